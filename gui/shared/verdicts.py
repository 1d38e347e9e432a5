"""How a verdict looks, wherever it is shown."""

from engine.diagnosis.result import Diagnosis, Verdict
from engine.wording.diagnosis import verdict_name
from gui.kit.status import Status
from gui.kit.theme import Tone

VERDICT_TONES = {
    Verdict.HEALTHY: Tone.GOOD,
    Verdict.FAULT: Tone.BAD,
    Verdict.ALARM: Tone.BAD,
    Verdict.AMBIGUOUS: Tone.WARNING,
    Verdict.UNKNOWN: Tone.WARNING,
    Verdict.INSUFFICIENT_DATA: Tone.INFO,
}


def verdict_status(diagnosis: Diagnosis) -> Status:
    return Status(VERDICT_TONES[diagnosis.verdict], verdict_name(diagnosis))
