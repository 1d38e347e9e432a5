"""A unit's open faults and alarms. Only a verification, or a signed reason, ends one."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from engine.core.notices import InputError
from engine.records.database import Table, decoding, entry_of
from engine.records.findings import Kind, close_findings


@dataclass(frozen=True)
class FindingEntry:
    """One thing that one run showed."""

    id: int
    kind: str
    subject: str  # the id of its checklist
    sensor: str | None
    candidates: str  # the ids of an ambiguous verdict, with spaces between
    run_id: int
    diagnosis_id: int | None  # None once its log is removed
    source: str
    ran_at: datetime | None
    found_at: datetime
    closed_at: datetime | None
    technician: str
    action: str  # why it was closed; empty where a verification cleared it

    @property
    def date(self) -> datetime:
        return min(self.ran_at or self.found_at, self.found_at)


@dataclass(frozen=True)
class Problem:
    """One open fault or alarm, with every run that showed it."""

    kind: Kind
    findings: tuple[FindingEntry, ...]  # oldest first

    @property
    def leading(self) -> list[FindingEntry]:
        """The latest run's findings: one, or each candidate of an ambiguous verdict."""
        own = [finding for finding in self.findings if finding.kind == self.kind]
        return [finding for finding in own if finding.run_id == own[-1].run_id]

    @property
    def since(self) -> datetime:
        return min(finding.date for finding in self.findings)

    @property
    def run_count(self) -> int:
        return len({finding.run_id for finding in self.findings})


class Problems(Table):
    def open(self, unit_id: int) -> list[Problem]:
        """Alarms, faults, ambiguous verdicts and then the unknown."""
        return _problems(self._findings("unit_id = ? AND closed_at IS NULL", unit_id))

    def closed_by_hand(self, unit_id: int) -> list[Problem]:
        closings: dict[datetime | None, list[FindingEntry]] = {}
        for finding in self._findings("unit_id = ? AND closed_at > '' AND action > ''", unit_id):
            closings.setdefault(finding.closed_at, []).append(finding)
        return [problem for findings in closings.values() for problem in _problems(findings)]

    def close(self, problem: Problem, technician: str, reason: str) -> None:
        """Close the findings in `problem`. Any that a later run has added stay open."""
        if not technician.strip():
            raise InputError("glance.close.no_technician")
        if not reason.strip():
            raise InputError("glance.close.no_reason")
        with self._database.writing() as transaction:
            ids = [finding.id for finding in problem.findings]
            close_findings(transaction, ids, technician.strip(), reason.strip())

    def _findings(self, condition: str, unit_id: int) -> list[FindingEntry]:
        query = f"SELECT * FROM findings WHERE {condition} ORDER BY id"
        return [entry_of(FindingEntry, row) for row in self._database.rows(query, unit_id)]


@decoding()
def _problems(findings: Iterable[FindingEntry]) -> list[Problem]:
    """Group findings. An ambiguous one joins a fault that another diagnosis has since named."""
    findings = list(findings)
    named = {each.subject: each.sensor for each in findings if each.kind == Kind.FAULT}
    groups: dict[tuple[Kind, object, str | None], list[FindingEntry]] = {}
    for finding in findings:
        candidates = finding.candidates.split()
        key: tuple[Kind, object, str | None] = Kind(finding.kind), finding.subject, finding.sensor
        if settled := next((name for name in candidates if name in named), None):
            key = Kind.FAULT, settled, named[settled]
        elif candidates:
            key = Kind.CANDIDATE, frozenset(candidates), None
        groups.setdefault(key, []).append(finding)
    problems = [Problem(kind, tuple(group)) for (kind, *_), group in groups.items()]
    return sorted(problems, key=lambda problem: list(Kind).index(problem.kind))
