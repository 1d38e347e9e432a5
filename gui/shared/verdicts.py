"""How a verdict looks, wherever it is shown."""

from engine.diagnosis.result import Diagnosis, Verdict
from engine.wording.diagnosis import matches_itself, verdict_name
from gui.kit.status import Status
from gui.kit.theme import Tone

_VERDICT_TONES = {
    Verdict.HEALTHY: Tone.GOOD,
    Verdict.FAULT: Tone.BAD,
    Verdict.ALARM: Tone.BAD,
    Verdict.AMBIGUOUS: Tone.WARNING,
    Verdict.UNKNOWN: Tone.WARNING,
    Verdict.INSUFFICIENT_DATA: Tone.INFO,
}


def verdict_status(diagnosis: Diagnosis) -> Status:
    tone = Tone.NEUTRAL if matches_itself(diagnosis) else _VERDICT_TONES[diagnosis.verdict]
    return Status(tone, verdict_name(diagnosis))
