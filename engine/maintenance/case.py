"""A checklist being worked through. It enters the records with its first answer, not before."""

from dataclasses import dataclass, replace

from engine.diagnosis.result import Diagnosis
from engine.logs.session import Session
from engine.maintenance.checklist import Checklist, Route
from engine.maintenance.checklist_file import from_document, to_document
from engine.maintenance.library import EXERCISE, Library, Subject, subjects_of
from engine.maintenance.verification import Verification, judge
from engine.records.diagnoses import DiagnosisEntry
from engine.records.sessions import SessionEntry
from engine.records.store import Records
from engine.records.units import Unit
from engine.records.work import Answer, Result, Work, WorkOutcome
from engine.twin.profile import profile_from_document


@dataclass(frozen=True)
class Case:
    unit_id: int
    subject: Subject
    checklist: Checklist
    diagnosis_id: int | None = None
    work: Work | None = None

    @classmethod
    def of_work(cls, work: Work) -> "Case":
        subject = Subject(work.subject, work.sensor)
        return cls(work.unit_id, subject, from_document(work.checklist), work.diagnosis_id, work)

    @property
    def key(self) -> tuple[int, Subject, int | None]:
        """A unit has at most one open checklist on a subject, and any number of closed ones."""
        return self.unit_id, self.subject, self.work.id if self.work and self.is_closed else None

    @property
    def route(self) -> Route:
        return self.checklist.route(self.work.results if self.work else {}, self.subject.sensor)

    @property
    def is_closed(self) -> bool:
        return self.work is not None and self.work.finished_at is not None

    @property
    def needs_verification(self) -> bool:
        return self.subject.id != EXERCISE

    def refreshed(self, records: Records) -> "Case | None":
        """As the records now have it, since another window may have moved on or deleted it."""
        for work in records.work.of_unit(self.unit_id):
            stored = Case.of_work(work)
            if work.id == self.work.id if self.work else stored.key == self.key:
                return stored
        return None if self.work else self

    def answer_to(self, step_id: str) -> Answer | None:
        return self.work.answers.get(step_id) if self.work else None

    def original_log(self, records: Records) -> SessionEntry | None:
        """The log in which the problem was found."""
        if self.diagnosis_id is None:
            return None
        return records.sessions.of_diagnosis(self.diagnosis_id)

    def answered(
        self,
        records: Records,
        step_id: str,
        result: Result | None,
        reading: str,
        note: str,
        technician: str,
    ) -> "Case":
        work_id = self._stored(records, technician).id
        typed = {"reading": reading, "note": note, "technician": technician}
        return Case.of_work(records.work.answer(work_id, step_id, result, **typed))

    def verified(
        self, records: Records, run: Session, entry: DiagnosisEntry, technician: str
    ) -> tuple["Case", Verification]:
        profile = profile_from_document(records.units.get(self.unit_id).profile)
        result = judge(self.subject, entry.diagnosis, run, profile, self.original_log(records))
        work = records.work.verify(self._stored(records, technician).id, result.outcome, entry.id)
        return replace(self, work=work), result

    def closed(self, records: Records, technician: str) -> "Case":
        completed = self.route.complete and not self.needs_verification
        outcome = WorkOutcome.COMPLETED if completed else WorkOutcome.UNVERIFIED
        return replace(self, work=records.work.close(self._stored(records, technician).id, outcome))

    def _stored(self, records: Records, technician: str) -> Work:
        work = self.work or records.work.start(
            self.unit_id,
            self.subject.id,
            to_document(self.checklist),
            sensor=self.subject.sensor,
            diagnosis_id=self.diagnosis_id,
        )
        if technician and technician != work.technician:
            return records.work.sign(work.id, technician)
        return work


def unfinished_cases(records: Records, unit: Unit) -> list[Case]:
    """Newest first."""
    works = reversed(records.work.of_unit(unit.id))
    return [Case.of_work(work) for work in works if work.finished_at is None]


def cases_for(
    records: Records, unit: Unit, library: Library, diagnosis: Diagnosis, diagnosis_id: int | None
) -> list[Case]:
    """One for each checklist that the diagnosis calls for: the work done on it, or a new one."""
    related = {
        Subject(work.subject, work.sensor): work
        for work in records.work.of_unit(unit.id)
        if work.finished_at is None
        or (diagnosis_id is not None and diagnosis_id in (work.diagnosis_id, work.verification_id))
    }
    return [
        Case.of_work(related[subject])
        if subject in related
        else Case(unit.id, subject, library.get(subject.id), diagnosis_id)
        for subject in subjects_of(diagnosis)
    ]
