"""Where a technician begins: three ways in, recent logs, and what is due."""

from collections.abc import Callable
from functools import partial

from engine.core.notices import notice
from engine.demo import DEMO_LOGS
from gui.kit.big_button import BigButton
from gui.kit.dialogs import pick_file, pick_folder
from gui.kit.layout import GAP, STRETCH, Columns, Flow
from gui.kit.widgets import Button, Card
from gui.shared.page import Page
from gui.start.lists import DueUpkeep, RecentLogs
from gui.start.recovery import recovery_offer
from gui.workspace import Workspace


class StartPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, notice("start.page.title"), notice("start.page.summary"))
        self.recent, self.due = RecentLogs(workspace), DueUpkeep(workspace)
        if (offer := recovery_offer(workspace)) is not None:
            self.add(offer)
        lists = Columns(self.recent, self.due, narrow=760)
        self.add(self._ways_in(), self._other_ways(), lists, self._demo_logs(), STRETCH)
        workspace.records_changed.connect(self.refresh_if_shown)

    def _ways_in(self) -> Flow:
        self.open_button = _way("open", "open", self.workspace.ask_for_logs)
        connect = _way("connect", "connect", partial(self.workspace.go_to, "monitor", "connect"))
        self.demo_button = _way("demo", "play", self.workspace.open_demo)
        return Flow(self.open_button, connect, self.demo_button, gap=GAP, cell_width=230)

    def _other_ways(self) -> Flow:
        return Flow(
            Button(notice("start.open.folder"), self._open_folder, "quiet", "folder"),
            Button(notice("start.open.columns"), self._choose_columns, "quiet", "edit"),
        )

    def _demo_logs(self) -> Card:
        self.demo_links = [
            Button(log.title, partial(self.workspace.open_demo, index), icon="file")
            for index, log in enumerate(DEMO_LOGS)
        ]
        return Card(notice("start.demo.logs"), Flow(*self.demo_links))

    def _open_folder(self) -> None:
        if folder := pick_folder(self, notice("start.open.folder")):
            self.workspace.open_logs([folder])

    def _choose_columns(self) -> None:
        if path := pick_file(self, notice("window.action.open")):
            self.workspace.open_logs([path], ask_columns=True)

    def refresh(self) -> None:
        self.recent.refresh()
        self.due.refresh()


def _way(name: str, icon: str, on_click: Callable[[], object]) -> BigButton:
    return BigButton(icon, notice(f"start.{name}.title"), notice(f"start.{name}.hint"), on_click)
