"""Stores what a technician enters in a checklist: each entry whole, or not at all."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from engine.core.notices import InputError, Notice
from engine.maintenance.work_order import WorkOrder
from engine.records.store import Records
from engine.records.work import Result

_REFUSALS = ("records.error.gone", "records.error.closed")


@dataclass(frozen=True)
class StepEntry:
    step_id: str
    technician: str
    typed: Mapping[str, str] = field(default_factory=dict)  # the reading, the note or both
    result: Result | None = None


def store_entry(records: Records, order: WorkOrder, entry: StepEntry) -> WorkOrder:
    """Store an entry.

    If it halts the list, the unit goes out of service in the same transaction.
    """

    def enter(order: WorkOrder) -> WorkOrder:
        if entry.typed:
            order = order.annotated(records, entry.step_id, entry.typed, entry.technician)
        if entry.result is None:
            return order
        return order.answered(records, entry.step_id, entry.result, entry.technician)

    try:
        return store_change(records, order, enter)
    except InputError as error:
        if is_storage_failure(error.notice) and takes_out(order, entry):
            records.service.doubt(order.unit_id)
        raise


def store_change(
    records: Records, order: WorkOrder, change: Callable[[WorkOrder], WorkOrder]
) -> WorkOrder:
    """Apply `change` to the order as it is now stored, since `order` may be out of date."""
    with records.database.together():
        return change(order.refreshed(records) or order)


def takes_out(order: WorkOrder, entry: StepEntry) -> bool:
    if entry.result is None:
        return False
    results = {**(order.work.results if order.work else {}), entry.step_id: entry.result}
    route = order.checklist.route(results, order.subject.sensor)
    return route.halted or route.referred


def is_storage_failure(problem: Notice) -> bool:
    """Whether the disk or a lock caused the error, so that it is worth trying again."""
    is_storage = problem.key.startswith(("records.error.", "common.error."))
    return is_storage and problem.key not in _REFUSALS
