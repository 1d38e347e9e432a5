"""How each unit stands, by the records alone, and what to do about it next."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from engine.diagnosis.result import DANGERS_TO_PEOPLE, Diagnosis, Verdict
from engine.domain.faults import LEAK_TEST_FAULTS
from engine.maintenance.upkeep import SERVICE, Upkeep, counted_runs, due, operating_hours
from engine.records.findings import Kind
from engine.records.holds import FOUND_IN_A_LOG, ServiceState
from engine.records.problems import Problem
from engine.records.store import Records
from engine.records.units import Unit

_CAUSES_FIRST = (Kind.FAULT, Kind.CANDIDATE, Kind.ALARM, Kind.UNKNOWN)


@dataclass(frozen=True)
class Standing:
    unit: Unit
    service: ServiceState
    last: Diagnosis | None  # of the last run that was diagnosed
    last_run_at: datetime | None
    problems: tuple[Problem, ...]  # dangers to people, then causes, then symptoms
    hours: float
    run_count: int
    due: tuple[Upkeep, ...]  # most urgent first

    @property
    def verdict(self) -> Verdict | None:
        return self.last.verdict if self.last else None

    @property
    def open_faults(self) -> tuple[str, ...]:
        """By id, with each candidate of an ambiguous verdict."""
        named = (each for each in self.problems if each.kind in (Kind.FAULT, Kind.CANDIDATE))
        return tuple(dict.fromkeys(found.subject for each in named for found in each.leading))

    @property
    def next_step(self) -> Upkeep | Problem | None:
        """What to do next; None means open a log. Out of service, only steps towards a release."""
        unfinished = [item for item in self.due if item.work_id is not None]
        if self.service.holds:
            held = {hold.subject for hold in self.service.holds if hold.cause in FOUND_IN_A_LOG}
            causes = [each for each in self.problems if held & _subjects(each)]
            review = [item for item in self.due if item.kind == SERVICE]
            steps: list[Upkeep | Problem] = [*causes, *unfinished, *review]
        else:
            steps = [*self.problems, *unfinished, *(self.due if self.run_count else ())]
        return next(iter(steps), None)


def standings(records: Records, now: datetime | None = None) -> list[Standing]:
    """Worst first, with the simulated units after the real ones."""
    upkeep = due(records, now)
    return sorted((_standing(records, unit, upkeep) for unit in records.units.all()), key=_rank)


def _standing(records: Records, unit: Unit, upkeep: Sequence[Upkeep]) -> Standing:
    runs, last = counted_runs(records, unit), records.diagnoses.latest(unit.id)
    return Standing(
        unit=unit,
        service=records.service.state(unit.id),
        last=last.diagnosis if last else None,
        last_run_at=records.sessions.get(last.session_id).date if last else None,
        problems=tuple(sorted(records.problems.open(unit.id), key=_urgency)),
        hours=operating_hours(unit, runs),
        run_count=len(runs),
        due=tuple(item for item in upkeep if item.unit.id == unit.id),
    )


def _subjects(problem: Problem) -> set[str]:
    return {finding.subject for finding in problem.leading}


def _urgency(problem: Problem) -> tuple[bool, int]:
    is_danger = _subjects(problem) & {*DANGERS_TO_PEOPLE, *LEAK_TEST_FAULTS}
    return not is_danger, _CAUSES_FIRST.index(problem.kind)


def _rank(standing: Standing) -> tuple[object, ...]:
    problems = standing.problems
    return (
        standing.unit.simulated,
        standing.service.may_run,
        not problems,
        all(_urgency(problem)[0] for problem in problems),
        not any(problem.kind in (Kind.FAULT, Kind.ALARM) for problem in problems),
        -len(problems),
        not standing.run_count,
        -max((item.urgency for item in standing.due), default=0),
        not (standing.verdict and standing.verdict.is_abnormal),
        standing.unit.name.casefold(),
    )
