"""The unit's calibrations: going back to one, and moving them in and out as files."""

from functools import partial

from engine.calibration.calibration import (
    Calibration,
    calibration_from_document,
    load_calibration,
    save_calibration,
)
from engine.core.notices import InputError, notice, reported_to
from engine.records.calibrations import CalibrationEntry
from gui.kit.dialogs import pick_file, save_as, show_problem
from gui.kit.layout import Flow
from gui.kit.table import Column, Marked, Table
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Card
from gui.workspace import Workspace

_COLUMNS = (
    Column(notice("calibration_page.history.date")),
    Column(notice("calibration_page.history.logs")),
    Column(notice("calibration_page.tile.voltage"), "V", ".2f"),
    Column(notice("calibration_page.tile.temperature"), "K", ".2f"),
    Column(notice("calibration_page.history.state")),
)


class History(Card):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(notice("calibration_page.history.title"))
        self._workspace = workspace
        self._entries: list[CalibrationEntry] = []
        self.table = Table(_COLUMNS, max_rows=5)
        self.use_button = Button(notice("calibration_page.history.use"), self._use_selected)
        self.load_button = Button(notice("calibration_page.history.load"), self._load, icon="open")
        self.save_button = Button(notice("calibration_page.history.save"), self._save, icon="save")
        self.add(self.table, Flow(self.use_button, self.load_button, self.save_button))
        self.table.selected.connect(self._offer_actions)
        workspace.calibration_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        workspace = self._workspace
        self._entries = workspace.records.calibrations.of_unit(workspace.unit.id)[::-1]
        self.table.set_rows([self._row(entry) for entry in self._entries])
        self.table.setVisible(bool(self._entries))
        self._offer_actions()

    def _row(self, entry: CalibrationEntry) -> tuple[object, ...]:
        try:
            calibration = calibration_from_document(entry.document)
        except InputError:
            unreadable = Marked(notice("calibration_page.history.unreadable"), Tone.WARNING)
            return entry.created_at, None, None, None, unreadable
        in_use = entry == self._workspace.calibration_entry
        state = Marked(notice("calibration_page.history.in_use"), Tone.GOOD) if in_use else ""
        names = tuple(log.name for log in calibration.logs)
        return calibration.created_at, names, calibration.fit.rmse_v, calibration.fit.rmse_t, state

    def _offer_actions(self) -> None:
        self.use_button.setEnabled(self.table.current_row() is not None)
        self.save_button.setEnabled(self._workspace.calibration_entry is not None)

    def _use_selected(self) -> None:
        entry = self._entries[self.table.current_row() or 0]
        with reported_to(partial(show_problem, self)):
            self._check_size(calibration_from_document(entry.document))
            self._workspace.records.calibrations.use(entry.unit_id, entry.id)
            self._workspace.reload_calibration()

    def _load(self) -> None:
        if path := pick_file(self, notice("calibration_page.history.load"), "*.json"):
            with reported_to(partial(show_problem, self)):
                calibration = load_calibration(path)
                self._check_size(calibration)
                self._workspace.accept_calibration(calibration)

    def _save(self) -> None:
        if (calibration := self._workspace.calibration) is not None:
            write = partial(save_calibration, calibration=calibration)
            title = notice("calibration_page.history.save")
            save_as(self, title, self._workspace.unit.name, write, ".json")

    def _check_size(self, calibration: Calibration) -> None:
        theirs, ours = calibration.twin.profile, self._workspace.profile
        if (theirs.cells, theirs.area_cm2) != (ours.cells, ours.area_cm2):
            raise InputError(
                "calibration_page.error.other_stack", cells=theirs.cells, area=theirs.area_cm2
            )
