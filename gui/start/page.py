"""Where a technician begins: three ways in, the lab at a glance, and recent logs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import QWidget

from engine.core.notices import Notice, notice
from engine.demo import DEMO_LOGS
from engine.maintenance.standing import Standing, standings
from engine.records.sessions import SessionEntry
from engine.records.store import Records
from engine.wording.standing import Names, lab_names
from gui.kit.big_button import BigButton
from gui.kit.dialogs import pick_file, pick_folder
from gui.kit.forms import Select
from gui.kit.layout import GAP, STRETCH, Flow, row
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Card, Label
from gui.shared.page import Page
from gui.start.lab import LabCard
from gui.start.recent import MOST_SHOWN, RecentLogs
from gui.start.recovery import recovery_offer
from gui.workspace import Workspace

_FEW_UNITS = 4


@dataclass(frozen=True)
class _Glance:
    units: list[Standing]
    names: Names
    recent: list[SessionEntry]


def _read(records: Records) -> _Glance:
    return _Glance(standings(records), lab_names(records), records.sessions.recent(MOST_SHOWN))


class StartPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, notice("start.page.title"), notice("start.page.summary"))
        self.recent, self.lab = RecentLogs(workspace), LabCard(workspace)
        self._is_reading = self._is_stale = False
        if (offer := recovery_offer(workspace)) is not None:
            self.add(offer)
        self.add(self._ways_in(), self._other_ways(), self.lab, self.recent)
        self.add(self._demo_logs(), STRETCH)
        workspace.records_changed.connect(self.refresh_if_shown)

    def _ways_in(self) -> Flow:
        self.open_button = _way("open", "open", self.workspace.ask_for_logs)
        connect = _way("connect", "connect", partial(self.workspace.go_to, "monitor", "connect"))
        self.demo_button = _way("demo", "play", self.workspace.open_demo)
        return Flow(self.open_button, connect, self.demo_button, gap=GAP, cell_width=230)

    def _other_ways(self) -> Flow:
        question = notice("glance.filing.next")
        self.next_unit, self._filing = Select({}, question, letters=18), QWidget()
        self.next_unit.changed.connect(self._choose_unit)
        row(Label(question, wrap=False), self.next_unit, on=self._filing)
        self._filing.hide()
        return Flow(
            self._filing,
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

    def _choose_unit(self) -> None:
        self.workspace.use_unit(self.workspace.records.units.get(self.next_unit.value()))
        self.refresh()

    def refresh(self) -> None:
        """Read the records in a job. Calls made while one runs cause a single further read."""
        self._is_stale = self._is_reading
        if not self._is_reading:
            self._is_reading, records = True, self.workspace.records
            worker = self.workspace.jobs.start(lambda _: _read(records), self._show, self._explain)
            worker.ended.connect(self._read_ended)

    def _read_ended(self) -> None:
        self._is_reading = False
        if self._is_stale:
            self.refresh()

    def _show(self, glance: _Glance) -> None:
        units = sorted((standing.unit for standing in glance.units), key=lambda unit: unit.id)
        real = {unit.id: unit.name for unit in units if not unit.simulated}
        self.next_unit.set_options(real, self.workspace.real_unit.id)
        self._filing.setVisible(len(real) > 1)
        for button in self.findChildren(BigButton):  # with many units, hide the hints to make room
            button.hint.setVisible(len(real) <= _FEW_UNITS)
        self.lab.show_units(glance.units, glance.names)
        self.recent.show_logs(glance.recent, {unit.id: unit.name for unit in units})

    def _explain(self, problem: Notice) -> None:
        self.lab.show_units((), {})
        self.lab.problem.set(Tone.BAD, problem)


def _way(name: str, icon: str, on_click: Callable[[], object]) -> BigButton:
    return BigButton(icon, notice(f"start.{name}.title"), notice(f"start.{name}.hint"), on_click)
