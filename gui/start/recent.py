"""The logs that were opened last."""

from collections.abc import Mapping, Sequence

from engine.core.notices import notice
from engine.records.sessions import SessionEntry
from gui.kit.layout import STRETCH
from gui.kit.table import Column, Table
from gui.kit.widgets import Card
from gui.workspace import Workspace

MOST_SHOWN = 6


class RecentLogs(Card):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(notice("start.recent.title"))
        self._workspace = workspace
        self._entries: Sequence[SessionEntry] = ()
        titles = ("log", "unit", "opened")
        self.table = Table(
            [Column(notice(f"start.recent.{title}"), minor=title == "opened") for title in titles]
        )
        self.table.activate_on_one_click()
        self.table.activated.connect(self._reopen)
        self.add(self.table, STRETCH)
        self.hide()

    def show_logs(self, entries: Sequence[SessionEntry], unit_names: Mapping[int, str]) -> None:
        self._entries = entries
        self.table.set_rows([(e.source, unit_names.get(e.unit_id), e.opened_at) for e in entries])
        self.setVisible(bool(entries))

    def _reopen(self, index: int) -> None:
        entry, workspace = self._entries[index], self._workspace
        if entry.path is not None and workspace.use_unit(
            workspace.records.units.get(entry.unit_id)
        ):
            workspace.open_logs([entry.path])
