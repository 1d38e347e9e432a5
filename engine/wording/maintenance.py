"""Checklists in the current language."""

from engine.core.notices import Notice, notice
from engine.diagnosis.result import Diagnosis, Verdict
from engine.domain.channels import channel_name
from engine.guided.plans import Stage
from engine.maintenance.lab_lists import ListWarning
from engine.maintenance.step import ChecklistStep, Wording
from engine.maintenance.work_order import WorkOrder
from engine.records.work import Result, Work
from engine.wording.diagnosis import fault_name, verdict_name
from i18n import language, local, say, tr


def worded(texts: Wording) -> str:
    """The text in the current language, or in another if the lab wrote only that one."""
    return texts.get(language()) or next(iter(texts.values()), "")


def order_title(order: WorkOrder) -> str:
    title, sensor = worded(order.checklist.title), order.subject.sensor
    names_a_sensor = order.subject.id == "sensor_dead" or any(
        step.sensors for step in order.checklist.steps
    )
    return f"{title} ({say(channel_name(sensor)).lower()})" if sensor and names_a_sensor else title


def answer_word(step: ChecklistStep, result: Result) -> Notice:
    """What a stored result means for this step: "done" on an inspection is "nothing wrong"."""
    if result is Result.SKIPPED:
        return notice("maintenance.result.skipped")
    return notice(f"checklist.answer.{step.role}.{result}")


def warning_text(warning: ListWarning) -> str:
    title = worded(warning.checklist.title)
    if not warning.dropped:
        return tr("checklist.warning.no_safety", checklist=title)
    steps = "; ".join(f"{worded(step.do).rstrip('.')} ({step.id})" for step in warning.dropped)
    return tr("checklist.warning.dropped", checklist=title, steps=steps)


def work_state(work: Work) -> str:
    return tr(f"maintenance.outcome.{work.outcome or 'open'}")


def findings_text(diagnosis: Diagnosis) -> str:
    """The names of what was found, or the verdict if nothing has a name: one cell of a table."""
    faults = [local(fault_name(fault)) for fault in diagnosis.faults]
    if diagnosis.verdict is Verdict.AMBIGUOUS:
        faults = [tr("maintenance.step.or").join(faults)]
    alarms = dict.fromkeys(tr(f"diagnosis.alarm.{alarm.id}") for alarm in diagnosis.alarms)
    return "; ".join([*faults, *alarms]) or say(verdict_name(diagnosis))


def stage_text(stage: Stage) -> str:
    return tr("maintenance.step.stage", current=stage.load_a, minutes=stage.minutes)
