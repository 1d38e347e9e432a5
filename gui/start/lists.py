"""The Start page's two lists: recent logs and the upkeep that is due."""

from functools import partial

from engine.core.notices import InputError, notice
from engine.maintenance.upkeep import SERVICE, Upkeep, Urgency, due
from engine.records.sessions import SessionEntry
from gui.kit.layout import STRETCH, add, clear, column, row
from gui.kit.status import Message, Remark
from gui.kit.table import Column, Table
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Card, Icon, Label, Rule
from gui.workspace import Workspace

_MOST_SHOWN = 6


class RecentLogs(Card):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(notice("start.recent.title"))
        self._workspace = workspace
        self._entries: list[SessionEntry] = []
        titles = ("log", "unit", "opened")
        self.table = Table(
            [Column(notice(f"start.recent.{title}"), minor=title == "opened") for title in titles]
        )
        self.table.activate_on_one_click()
        self.table.activated.connect(self._reopen)
        self._nothing = Label(notice("start.recent.none"), "muted")
        self.add(self.table, self._nothing, STRETCH)

    def refresh(self) -> None:
        records = self._workspace.records
        self._entries = records.sessions.recent(_MOST_SHOWN)
        names = {unit.id: unit.name for unit in records.units.all()}
        self.table.set_rows(
            [(entry.source, names.get(entry.unit_id), entry.opened_at) for entry in self._entries]
        )
        self.table.setVisible(bool(self._entries))
        self._nothing.setVisible(not self._entries)

    def _reopen(self, index: int) -> None:
        entry, workspace = self._entries[index], self._workspace
        if entry.path is not None and workspace.use_unit(
            workspace.records.units.get(entry.unit_id)
        ):
            workspace.open_logs([entry.path])


class DueUpkeep(Card):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(notice("start.due.title"))
        self._workspace = workspace
        self._list = column(gap=8)
        self.buttons: list[Button] = []
        self.add(self._list, STRETCH)

    def refresh(self) -> None:
        clear(self._list)
        self.buttons = []
        try:
            items = due(self._workspace.records)
        except InputError as error:  # the lab's own schedule file is at fault
            add(self._list, Message(Tone.BAD, error.notice))
            return
        for item in items:
            if self.buttons:
                add(self._list, Rule())
            self._add_item(item)
        if not items:
            add(self._list, Remark(Tone.GOOD, notice("start.due.none")))

    def _add_item(self, item: Upkeep) -> None:
        tone = Tone.WARNING if item.urgency == Urgency.DUE else Tone.INFO
        if item.kind == SERVICE:
            tone = Tone.BAD
        kind = notice(f"maintenance.kind.{item.kind}")
        title = Label(notice("start.due.item", unit=item.unit.name, kind=kind), "strong")
        show = partial(self._workspace.go_to, "maintenance", item)
        self.buttons.append(Button(notice("start.due.show"), show, "quiet"))
        about = column(title, Label(item.notice, "muted"), gap=2)
        line = row(Icon(tone, tone, 18), about, self.buttons[-1], gap=10)
        line.setStretchFactor(about, 1)
        add(self._list, line)
