"""Diagnoses for tests. Every sentence of each must also exist in both languages."""

import i18n
from engine.diagnosis.flowchart import diagnose
from engine.wording import diagnosis as wording
from engine.wording.condition import condition_parts, condition_sentence
from tests.engine.demo_logs import calibration

NOTHING_FOUND = ("healthy", "insufficient_data")


def judged(log, calibrated=True, **options):
    """`calibrated` may also be a calibration other than the demo's."""
    fitted = calibration() if calibrated is True else calibrated or None
    found = diagnose(log, fitted, **options)
    notices = [wording.headline(found, log.started_at, 47), *wording.blind_spot_sentences(found)]
    notices += [line for step in found.steps for line in step.evidence]
    notices += [line for alarm in found.alarms for line in wording.alarm_sentences(alarm, None)]
    notices += [wording.finding_sentence(fault, None, 47) for fault in found.faults]
    if found.condition:
        notices += [condition_sentence(found.condition), condition_parts(found.condition)]
    for language in reversed(i18n.LANGUAGES):
        i18n.set_language(language)
        assert all(i18n.say(line) for line in (*notices, *found.advice))
    i18n.set_language("en")
    assert all(fault.proof in found.proofs for fault in found.faults if not fault.name)
    return found


def ids(entries):
    return [entry.id for entry in entries]


def advice(found):
    return [line.key.rpartition(".")[2] for line in found.advice]
