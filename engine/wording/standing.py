"""A unit's open faults and condition, in a few words."""

from collections.abc import Mapping

from engine.core.notices import Notice, notice
from engine.diagnosis.result import Condition
from engine.domain.channels import channel_name
from engine.domain.faults import CATALOGUE
from engine.records.findings import Kind
from engine.records.problems import FindingEntry, Problem
from engine.records.store import Records
from engine.wording.condition import NOTICEABLE_MV
from i18n import local, tr

Names = Mapping[str, str]  # of the lab's own faults, by id


def lab_names(records: Records) -> Names:
    return {fault.id: fault.name for fault in records.learned.all()}


def finding_name(finding: FindingEntry, names: Names) -> Notice | str:
    """A named fault that has since been deleted is an unknown fault again."""
    if finding.kind == Kind.ALARM:
        alarm = notice(f"diagnosis.alarm.{finding.subject}")
        sensor = finding.sensor and channel_name(finding.sensor)
        return notice("glance.problem.sensor", alarm=alarm, sensor=sensor) if sensor else alarm
    if finding.subject in CATALOGUE:
        return notice(f"diagnosis.fault.{finding.subject}")
    return names.get(finding.subject) or notice("diagnosis.verdict.unknown")


def problem_name(problem: Problem, names: Names) -> str:
    each = (local(finding_name(finding, names)) for finding in problem.leading)
    return tr("maintenance.step.or").join(each)


def condition_in_brief(condition: Condition) -> Notice:
    if abs(condition.cell_mv) < NOTICEABLE_MV:
        return notice("glance.condition.same")
    side = "above" if condition.cell_mv > 0 else "below"
    return notice(f"glance.condition.{side}", volts=abs(condition.stack_v))


def problem_origin(problem: Problem) -> Notice:
    first, others = min(problem.findings, key=lambda each: each.date), problem.run_count - 1
    found = notice("glance.problem.found", log=first.source, date=first.date)
    return notice("glance.problem.again", found=found, count=others) if others else found
