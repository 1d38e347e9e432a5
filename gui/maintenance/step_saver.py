"""Saves a checklist's entries off the GUI thread, and knows which are not yet stored."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import QObject, Signal

from engine.app.answering import (
    StepEntry,
    is_storage_failure,
    store_change,
    store_entry,
    takes_out,
)
from engine.core.notices import Notice
from engine.maintenance.work_order import WorkOrder
from engine.records.work import Result
from gui.kit.write_queue import WriteQueue
from gui.workspace import Workspace


class StepSaver(QObject):
    stored = Signal(object, object)  # the WorkOrder as it now is, and the StepEntry
    failed = Signal(object, object, object)  # the WorkOrder, the StepEntry and why

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self.queue = WriteQueue(workspace.jobs)
        self._typed: dict[tuple[object, ...], tuple[WorkOrder, StepEntry]] = {}
        self._answering: list[tuple[object, ...]] = []

    def unsaved_typing(self, order: WorkOrder, step_id: str) -> Mapping[str, str]:
        waiting = self._typed.get(self._place(order, step_id))
        return waiting[1].typed if waiting else {}

    def is_answering(self, order: WorkOrder, step_id: str) -> bool:
        return self._place(order, step_id) in self._answering

    def save(
        self, order: WorkOrder, step_id: str, typed: Mapping[str, str], result: Result | None = None
    ) -> None:
        """Queue an entry, together with any earlier typing for this step that failed to save."""
        place, typed = self._place(order, step_id), {**self.unsaved_typing(order, step_id), **typed}
        entry = StepEntry(step_id, self._workspace.settings.technician, typed, result)
        if typed:
            self._typed[place] = order, entry
        if result is not None:
            self._answering.append(place)

        def end(*, keep_typing: bool) -> None:
            if result is not None:
                self._answering.remove(place)
            if not keep_typing and self._typed.get(place, (None, None))[1] is entry:
                del self._typed[place]

        def stored(changed: WorkOrder) -> None:
            end(keep_typing=False)
            self.stored.emit(changed, entry)

        def failed(problem: Notice) -> None:
            is_refused = not is_storage_failure(problem)
            end(keep_typing=not is_refused)
            self.failed.emit(order, entry, problem)
            if is_refused and result is not None:  # the records may have changed meanwhile
                if typed:
                    self.save(order, step_id, typed)
                self._workspace.records_changed.emit()
            elif takes_out(order, entry):
                self._workspace.check_service()

        self.queue.put(partial(store_entry, self._workspace.records, order, entry), stored, failed)

    def change(
        self,
        order: WorkOrder,
        change: Callable[[WorkOrder], WorkOrder],
        on_done: Callable[[WorkOrder], object],
        on_failed: Callable[[Notice], object],
    ) -> None:
        write = partial(store_change, self._workspace.records, order, change)
        self.queue.put(write, on_done, on_failed)

    def finish(self) -> None:
        """Store all pending entries now, before the window closes."""
        self.queue.finish()
        for order, entry in list(self._typed.values()):
            if self.unsaved_typing(order, entry.step_id):
                self.save(order, entry.step_id, {})
        self.queue.finish()

    def _place(self, order: WorkOrder, step_id: str) -> tuple[object, ...]:
        """A step's key.

        It includes the records, because a restore gives the same ids to other units.
        """
        return self._workspace.records, order.key, step_id
