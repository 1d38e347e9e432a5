"""Whether a guided run may be offered, printed or carried on with."""

from dataclasses import dataclass

from engine.core.notices import InputError, Notice, notice
from engine.domain.faults import needs_air_flow
from engine.domain.profile import profile_from_document
from engine.guided.plans import Kind
from engine.maintenance.library import EXERCISE, Subject, load_library
from engine.maintenance.work_order import WorkOrder, unfinished_orders
from engine.records.store import Records
from engine.records.units import Unit

EXERCISE_STEP = "rejuvenate"


@dataclass(frozen=True)
class Request:
    kind: Kind
    order: WorkOrder | None = None  # the checklist that a verification or an exercise belongs to


@dataclass(frozen=True)
class Permission:
    order: WorkOrder | None = None  # as the records now have it
    refusal: Notice | None = None  # why neither a run nor a printed plan is allowed
    not_live: Notice | None = None  # why only the printed plan is allowed

    @property
    def obstacle(self) -> Notice | None:
        return self.refusal or self.not_live


def permission(records: Records, unit: Unit, request: Request) -> Permission:
    """Never raises: records that cannot be read allow no run."""
    state = records.service.state(unit.id)
    if not state.is_known:
        return Permission(refusal=notice("service.state.unknown_detail"))
    if not state.may_run:
        return Permission(refusal=notice("checklist.no_run.out_of_service"))
    if request.order is not None and request.order.unit_id != unit.id:
        return Permission(refusal=notice("guided.refusal.other_unit"))
    try:
        orders = unfinished_orders(records, unit)
        if any(order.forbids_other_runs(records) for order in orders):
            return Permission(refusal=notice("guided.refusal.unrepaired"))
        if request.order is not None:
            orders = list(filter(None, [request.order.refreshed(records)]))
        if request.kind is Kind.VERIFICATION:
            return _to_verify(orders)
        if request.kind is Kind.EXERCISE:
            return _to_exercise(records, unit, orders)
    except InputError as error:
        return Permission(refusal=error.notice)
    return Permission()


def _to_verify(orders: list[WorkOrder]) -> Permission:
    for order in orders:
        if order.needs_verification and order.route.complete and not order.is_closed:
            is_blind = needs_air_flow(order.subject.id)
            return Permission(
                order, None, notice("checklist.verify.air_flow") if is_blind else None
            )
    return Permission(refusal=notice("guided.refusal.no_checklist"))


def _to_exercise(records: Records, unit: Unit, orders: list[WorkOrder]) -> Permission:
    """An exercise is allowed only through its checklist, which has the leak test first."""
    if not profile_from_document(unit.profile).kind.has_service_schedule:
        return Permission(refusal=notice("guided.refusal.no_exercise"))
    for order in orders:
        if is_at_exercise(order):
            return Permission(order)
    order = WorkOrder(unit.id, Subject(EXERCISE), load_library().get(EXERCISE))
    return Permission(order.refreshed(records), not_live=notice("guided.refusal.checks_first"))


def is_at_exercise(order: WorkOrder) -> bool:
    """Whether the list has an exercise run, and every check before it allows that."""
    route = order.route
    step = next((step for step in route.steps if step.id == EXERCISE_STEP), None)
    if step is None or order.is_closed or route.prohibition or route.has_open_problem:
        return False
    return route.waits_for(step) is None
