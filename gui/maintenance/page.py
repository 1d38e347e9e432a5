"""The Maintenance page: the checklist in hand, the unit's history, and all checklists."""

from typing import TYPE_CHECKING, cast

from engine.core.notices import notice
from engine.maintenance.library import EXERCISE, Subject, load_library
from engine.maintenance.upkeep import Upkeep
from engine.maintenance.work_order import WorkOrder
from gui.maintenance.checklist_tab import ChecklistTab
from gui.shared.page import Tool, ToolHost
from gui.workspace import Workspace

if TYPE_CHECKING:
    from gui.maintenance.history_tab import HistoryTab

TOOLS = (
    Tool("work", notice("checklist.tab.work"), "gui.maintenance.checklist_tab:ChecklistTab"),
    Tool("history", notice("checklist.tab.history"), "gui.maintenance.history_tab:HistoryTab"),
    Tool("library", notice("checklist.tab.library"), "gui.maintenance.library_tab:LibraryTab"),
)


class MaintenancePage(ToolHost):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, TOOLS)
        self.checklist = cast(ChecklistTab, self.stack.page("work"))

    def handle(self, request: object) -> None:
        """Takes an Upkeep, WorkOrder, Subject, "checklist", "verify_open_log", "backup" or tab."""
        if isinstance(request, Upkeep):
            self._attend_to(request)
        elif isinstance(request, WorkOrder):
            self.checklist.open_order(request)
            self.tool("work")
        elif request == "checklist" or isinstance(request, Subject):
            self.checklist.follow_diagnosis(request if isinstance(request, Subject) else None)
            self.tool("work")
        elif request == "verify_open_log":
            self.tool("work")
            self.checklist.view.verification.use_open_log()
        elif request == "backup":
            tab = cast("HistoryTab", self.tool("history"))
            tab.backup.save_button.click()
        else:
            super().handle(request)

    def _attend_to(self, item: Upkeep) -> None:
        if not self.workspace.use_unit(item.unit):
            return
        if item.work_id is not None:
            self.handle(WorkOrder.of_work(self.workspace.records.work.get(item.work_id)))
        elif item.kind == EXERCISE:
            self.handle(WorkOrder(item.unit.id, Subject(EXERCISE), load_library().get(EXERCISE)))
        elif item.kind == "recalibration":
            self.workspace.go_to("calibration")
        else:
            self.tool("history")
