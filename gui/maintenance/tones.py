"""How results, outcomes and urgency look."""

from engine.maintenance.upkeep import Urgency
from engine.records.work import Result, WorkOutcome
from gui.kit.theme import Tone

RESULT_TONES = {Result.DONE: Tone.GOOD, Result.PROBLEM: Tone.WARNING, Result.SKIPPED: Tone.NEUTRAL}
OUTCOME_TONES = {
    None: Tone.INFO,
    WorkOutcome.CLEARED: Tone.GOOD,
    WorkOutcome.COMPLETED: Tone.GOOD,
    WorkOutcome.PERSISTS: Tone.BAD,
    WorkOutcome.OTHER_PROBLEM: Tone.BAD,
    WorkOutcome.INCONCLUSIVE: Tone.WARNING,
    WorkOutcome.UNVERIFIED: Tone.NEUTRAL,
}
URGENCY_TONES = {Urgency.FINE: Tone.GOOD, Urgency.SOON: Tone.INFO, Urgency.DUE: Tone.WARNING}
