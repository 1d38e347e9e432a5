"""Checklists in the current language."""

from engine.diagnosis.result import Diagnosis, Verdict
from engine.logs.session import channel_name
from engine.maintenance.case import Case
from engine.maintenance.step import Wording
from engine.maintenance.verification import Stage
from engine.records.work import Work
from engine.wording.diagnosis import fault_name, verdict_word
from i18n import language, local, say, tr


def worded(texts: Wording) -> str:
    """A lab may write its steps in one language only."""
    return texts.get(language()) or next(iter(texts.values()), "")


def case_title(case: Case) -> str:
    title, sensor = worded(case.checklist.title), case.subject.sensor
    names_a_sensor = case.subject.id == "sensor_dead" or any(
        step.sensors for step in case.checklist.steps
    )
    return f"{title} ({say(channel_name(sensor)).lower()})" if sensor and names_a_sensor else title


def work_state(work: Work) -> str:
    return tr(f"maintenance.outcome.{work.outcome or 'open'}")


def findings_text(diagnosis: Diagnosis) -> str:
    """The names of what was found, or the verdict if nothing has a name: one cell of a table."""
    faults = [local(fault_name(fault)) for fault in diagnosis.faults]
    if diagnosis.verdict is Verdict.AMBIGUOUS:
        faults = [tr("maintenance.step.or").join(faults)]
    alarms = dict.fromkeys(tr(f"diagnosis.alarm.{alarm.id}") for alarm in diagnosis.alarms)
    return "; ".join([*faults, *alarms]) or say(verdict_word(diagnosis.verdict))


def stage_text(stage: Stage) -> str:
    return tr("maintenance.step.stage", current=stage.current_a, minutes=stage.minutes)
