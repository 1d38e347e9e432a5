"""How results, outcomes and urgency look."""

from engine.maintenance.step import ChecklistStep, Role
from engine.maintenance.upkeep import Urgency
from engine.records.work import Result, WorkOutcome
from gui.kit.theme import Tone

_RESULT_TONES = {Result.DONE: Tone.GOOD, Result.PROBLEM: Tone.WARNING, Result.SKIPPED: Tone.NEUTRAL}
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


def result_tone(step: ChecklistStep, result: Result) -> Tone:
    """A referral, or a safety step skipped in older work, is never shown as good."""
    if step.role is Role.REFERRAL or (result is Result.SKIPPED and not step.may_skip):
        return Tone.WARNING
    return _RESULT_TONES[result]
