"""A checklist being worked through. It enters the records with its first answer, not before."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from engine.core.notices import InputError, Notice, notice
from engine.diagnosis.result import Diagnosis
from engine.domain.profile import profile_from_document
from engine.domain.session import Session
from engine.maintenance.checklist import Checklist
from engine.maintenance.checklist_file import from_document, to_document
from engine.maintenance.fitting import fitted_to
from engine.maintenance.library import EXERCISE, Library, Subject, subjects_of
from engine.maintenance.route import Route
from engine.maintenance.step import ChecklistStep, Role
from engine.maintenance.verification import Verification, judge
from engine.records.diagnoses import DiagnosisEntry
from engine.records.service import Cause
from engine.records.sessions import SessionEntry
from engine.records.store import Records
from engine.records.units import Unit
from engine.records.work import Answer, Result, Work, WorkOutcome


@dataclass(frozen=True)
class WorkOrder:
    unit_id: int
    subject: Subject
    checklist: Checklist
    diagnosis_id: int | None = None
    work: Work | None = None
    unit_prohibition: Notice | None = None  # what forbids a run, outside this list

    @classmethod
    def of_work(cls, work: Work) -> "WorkOrder":
        subject = Subject(work.subject, work.sensor)
        return cls(work.unit_id, subject, from_document(work.checklist), work.diagnosis_id, work)

    @property
    def key(self) -> tuple[int, Subject, int | None]:
        """Identifies the order.

        A unit has one open list a subject, so only closed ones need an id.
        """
        return self.unit_id, self.subject, self.work.id if self.work and self.is_closed else None

    @property
    def route(self) -> Route:
        if self.unit_prohibition is None or self.is_closed:
            return self._own_route
        route = self.checklist.route(self._results, self.subject.sensor, out_of_service=True)
        return replace(route, prohibition=self._own_route.prohibition or self.unit_prohibition)

    @property
    def no_run_reason(self) -> Notice | None:
        """Why the module may not run.

        A list already closed as cleared is not judged by newer rules, unless it skipped a safety
        step.
        """
        route, outcome = self.route, self.work.outcome if self.work else None
        if outcome in (WorkOutcome.CLEARED, WorkOutcome.COMPLETED):
            return route.why_not_run if route.skipped_safety_step else None
        return route.prohibition

    @property
    def is_closed(self) -> bool:
        return self.work is not None and self.work.finished_at is not None

    @property
    def needs_verification(self) -> bool:
        return self.subject.id != EXERCISE

    def with_unit_state(self, records: Records) -> "WorkOrder":
        """A copy that knows the unit's parts, service state and other lists' open problems."""
        prohibition, service = None, records.service.state(self.unit_id)
        if service.only_awaits_leak_test:
            prohibition = notice("checklist.no_run.leak_test")
        elif not service.may_run:
            prohibition = notice("checklist.no_run.out_of_service")
        elif any(
            other.subject != self.subject and other.forbids_other_runs(records)
            for other in _unfinished(records, self.unit_id)
        ):
            prohibition = notice("checklist.no_run.other_list")
        return replace(self, checklist=self._fitted(records), unit_prohibition=prohibition)

    def refreshed(self, records: Records) -> "WorkOrder | None":
        """The order as now stored, or None: another window may have changed or deleted it."""
        for work in records.work.of_unit(self.unit_id):
            stored = WorkOrder.of_work(work)
            if work.id == self.work.id if self.work else stored.key == self.key:
                return stored.with_unit_state(records)
        return None if self.work else self.with_unit_state(records)

    def answer_to(self, step_id: str) -> Answer | None:
        return self.work.answers.get(step_id) if self.work else None

    def original_log(self, records: Records) -> SessionEntry | None:
        """The log in which the problem was found."""
        if self.diagnosis_id is None:
            return None
        return records.sessions.of_diagnosis(self.diagnosis_id)

    def answered(
        self, records: Records, step_id: str, result: Result, technician: str
    ) -> "WorkOrder":
        """Store an answer if the rules allow it.

        A halt or a referral takes the unit out of service.
        """
        order = self.refreshed(records) or self
        step = order._step_to_answer(step_id, result)
        work = order._stored(records, technician)
        if result is Result.PROBLEM and order._results.get(step_id) is not result:
            records.work.withdraw(work.id, order._outdated_by_problem(step))
        work = records.work.answer(work.id, step_id, result, technician=technician)
        before, after = order._own_route, WorkOrder.of_work(work)._own_route
        ends_here = after.steps[-1] == step
        if after.halted and (ends_here or not before.halted):
            records.service.take_out(work, Cause.HALTED, technician)
        elif after.referred and (ends_here or not before.referred):
            records.service.take_out(work, Cause.REFERRED, technician)
        elif after.passed_leak_tests and not before.passed_leak_tests:
            records.service.leak_tested(work, technician)
        return WorkOrder.of_work(work).with_unit_state(records)

    def annotated(
        self, records: Records, step_id: str, typed: Mapping[str, str], technician: str
    ) -> "WorkOrder":
        """`typed` holds the reading, the note or both. The step's result stays."""
        work_id = self._stored(records, technician).id
        work = records.work.annotate(work_id, step_id, **typed, technician=technician)
        return WorkOrder.of_work(work).with_unit_state(records)

    def verified(
        self, records: Records, run: Session, entry: DiagnosisEntry, technician: str
    ) -> tuple["WorkOrder", Verification]:
        if reason := self._own_route.why_not_run:
            raise InputError(reason.key, **reason.values)
        profile = profile_from_document(records.units.get(self.unit_id).profile)
        result = judge(self.subject, entry.diagnosis, run, profile, self.original_log(records))
        work = records.work.verify(self._stored(records, technician).id, result.outcome, entry.id)
        return replace(self, work=work).with_unit_state(records), result

    def closed(self, records: Records, technician: str) -> "WorkOrder":
        self._keep_forbidding(records, technician)
        completed = self._own_route.complete and not self.needs_verification
        outcome = WorkOutcome.COMPLETED if completed else WorkOutcome.UNVERIFIED
        return replace(self, work=records.work.close(self._stored(records, technician).id, outcome))

    def discard(self, records: Records, technician: str) -> None:
        if self.work is not None:
            self._keep_forbidding(records, technician)
            records.work.discard(self.work.id)

    def _keep_forbidding(self, records: Records, technician: str) -> None:
        """Before a list with an unrepaired problem is closed, take its unit out of service."""
        order = self.refreshed(records)
        if order and order.work and not order.is_closed and order.forbids_other_runs(records):
            records.service.take_out(order.work, Cause.UNREPAIRED, technician)

    def _fitted(self, records: Records) -> Checklist:
        """Work already begun keeps its steps, and so does a unit whose profile cannot be read."""
        if self.work is None:
            with suppress(InputError):
                profile = profile_from_document(records.units.get(self.unit_id).profile)
                return fitted_to(profile.kind, self.checklist)
        return self.checklist

    @property
    def _results(self) -> dict[str, Result]:
        return self.work.results if self.work else {}

    @property
    def _own_route(self) -> Route:
        return self.checklist.route(self._results, self.subject.sensor)

    def forbids_other_runs(self, records: Records) -> bool:
        """Whether an unrepaired problem here blocks the unit's other lists.

        A halt or a referral does not count: it has already taken the unit out of service.
        """
        route = self._own_route
        if not route.has_open_problem or route.halted or route.referred:
            return False
        log = self.original_log(records)
        is_practice = log and log.simulated and not records.units.get(self.unit_id).simulated
        return not is_practice

    def _step_to_answer(self, step_id: str, result: Result) -> ChecklistStep:
        self.checklist.check_answer(step_id, result)
        route = self.route
        step = next((step for step in route.steps if step.id == step_id), None)
        if step is None:
            raise InputError("checklist.error.not_offered")
        if result is not Result.PROBLEM and (earlier := route.waits_for(step)):
            raise InputError("checklist.step.waits", number=route.steps.index(earlier) + 1)
        return step

    def _outdated_by_problem(self, step: ChecklistStep) -> list[str]:
        """The finished steps to redo after a new problem at `step`: its remedies, and "ready"."""
        later = self.checklist.steps[self.checklist.steps.index(step) + 1 :]
        return [
            other.id
            for other in later
            if self._results.get(other.id) is Result.DONE
            and (other.role is Role.READY or step.id in other.if_problem)
        ]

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


def unfinished_orders(records: Records, unit: Unit) -> list[WorkOrder]:
    """Newest first."""
    return [order.with_unit_state(records) for order in reversed(_unfinished(records, unit.id))]


def orders_for(
    records: Records, unit: Unit, library: Library, diagnosis: Diagnosis, diagnosis_id: int | None
) -> list[WorkOrder]:
    """One for each checklist that the diagnosis calls for: the work done on it, or a new one."""
    related = {
        Subject(work.subject, work.sensor): work
        for work in records.work.of_unit(unit.id)
        if work.finished_at is None
        or (diagnosis_id is not None and diagnosis_id in (work.diagnosis_id, work.verification_id))
    }
    orders = [
        WorkOrder.of_work(related[subject])
        if subject in related
        else WorkOrder(unit.id, subject, library.get(subject.id), diagnosis_id)
        for subject in subjects_of(diagnosis)
    ]
    return [order.with_unit_state(records) for order in orders]


def _unfinished(records: Records, unit_id: int) -> list[WorkOrder]:
    works = records.work.of_unit(unit_id)
    return [WorkOrder.of_work(work) for work in works if work.finished_at is None]
