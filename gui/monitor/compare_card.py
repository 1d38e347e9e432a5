"""Choosing the runs to overlay, and taking them off again."""

from functools import partial

from PySide6.QtWidgets import QSizePolicy, QWidget

from engine.app.comparing import OtherRun, Repair, baseline_runs, recorded_run, repair_around
from engine.core.notices import InputError, notice, reported_to
from engine.domain.session import Session
from gui.importing.opening import read_logs
from gui.kit.dialogs import Dialog, pick_files
from gui.kit.layout import clear, column, row
from gui.kit.plot_parts import LegendKey
from gui.kit.table import Column, Table
from gui.kit.text import set_tip
from gui.kit.widgets import Button, Card, Label
from gui.monitor.open_log import OpenLog
from gui.monitor.plot_data import OVERLAY_INKS, overlay_name

_COLUMNS = (
    Column(notice("batch.column.date")),
    Column(notice("window.unit.label")),
    Column(notice("batch.column.log")),
    Column(notice("batch.column.duration"), "min", ".0f"),
)


class CompareCard(Card):
    def __init__(self, open_log: OpenLog) -> None:
        super().__init__(notice("workbench.compare.title"))
        self._open_log, self._workspace = open_log, open_log.workspace
        self._baseline: list[OtherRun] = []
        self._repair: Repair | None = None
        self.other_button = Button(notice("workbench.compare.other"), self._ask_run, "quiet", "add")
        self.baseline_button = Button(
            notice("workbench.compare.baseline"), self._against_baseline, "quiet", "calibration"
        )
        self.repair_button = Button("", self._before_and_after, "quiet", "maintenance")
        self.header.addWidget(self.other_button)
        self._overlays = column(gap=0)
        self.add(self._overlays, self.baseline_button, self.repair_button)
        self.body.setContentsMargins(13, 6, 8, 6)
        self.body.setSpacing(0)

    def refresh(self) -> None:
        log, in_use = self._open_log.log, self._workspace.in_use
        self._baseline, self._repair = [], None
        if log is not None:
            with reported_to(self._open_log.bar.show_problem):
                runs = baseline_runs(in_use)
                self._baseline = [run for run in runs if run.stretch or run.sha256 != log.sha256]
                self._repair = repair_around(in_use, log.sha256)
        self.baseline_button.setVisible(bool(self._baseline))
        self.repair_button.setVisible(self._repair is not None)
        if repair := self._repair:
            self.repair_button.set(notice("workbench.compare.repair"))
            logs = {"before": repair.before.source, "after": repair.after.source}
            set_tip(self.repair_button, notice("workbench.compare.repair_tip", **logs))
        clear(self._overlays)
        for position, run in enumerate(self._open_log.overlays):
            key = LegendKey(overlay_name(position, run), OVERLAY_INKS[position], "solid", 1.0)
            key.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            set_tip(key, overlay_name(position, run))
            remove = partial(self._open_log.remove_overlay, run)
            line = row(
                key, Button("", remove, "quiet", "close", notice("workbench.compare.remove"))
            )
            line.setStretch(0, 1)
            self._overlays.addLayout(line)

    def _against_baseline(self) -> None:
        self._open_log.overlay(self._baseline, alone=True)

    def _before_and_after(self) -> None:
        repair, log, workspace = self._repair, self._open_log.log, self._workspace
        assert repair is not None and log is not None
        other = repair.after if log.sha256 == repair.before.sha256 else repair.before
        overlay = partial(
            self._open_log.overlay, [recorded_run(workspace.records, other)], alone=True
        )

        def show_after(logs: list[Session]) -> None:
            workspace.show_session(logs[0], repair.after.path)
            overlay()

        if log.sha256 in (repair.before.sha256, repair.after.sha256):
            overlay()
        elif repair.after.path is not None:
            read_logs(self._open_log.bar, [repair.after.path], show_after)

    def _ask_run(self) -> None:
        RunPicker(self, self._open_log).open()


class RunPicker(Dialog):
    """Every unit's recorded runs, newest first, or any file."""

    def __init__(self, parent: QWidget, open_log: OpenLog) -> None:
        title, accept = notice("workbench.compare.pick"), notice("workbench.compare.overlay")
        super().__init__(parent, title, accept, self._overlay)
        self._open_log, records = open_log, open_log.workspace.records
        names = {unit.id: unit.name for unit in records.units.all()}
        own = open_log.log.sha256 if open_log.log else ""
        entries = (entry for unit_id in names for entry in records.sessions.of_unit(unit_id))
        others = (entry for entry in entries if entry.path and entry.sha256 != own)
        self._entries = sorted(others, key=lambda entry: entry.date, reverse=True)
        self.table = Table(_COLUMNS, max_rows=8)
        self.table.set_rows(
            [(e.date, names[e.unit_id], e.source, e.duration_s / 60) for e in self._entries]
        )
        self.table.activated.connect(self.accept)
        self.file_button = Button(notice("workbench.compare.file"), self._pick_files, icon="open")
        self.buttons.insertWidget(0, self.file_button)
        hint = "hint" if self._entries else "no_runs"
        self.add(Label(notice(f"workbench.compare.{hint}"), "muted"), self.table)
        self.table.setVisible(bool(self._entries))
        self.accept_button.setVisible(bool(self._entries))
        self.setMinimumWidth(720 if self._entries else 460)
        if self._entries:
            self.table.select_row(0)

    def _overlay(self) -> None:
        if (index := self.table.current_row()) is None:
            raise InputError("workbench.compare.choose")
        self._open_log.overlay(
            [recorded_run(self._open_log.workspace.records, self._entries[index])]
        )

    def _pick_files(self) -> None:
        if paths := pick_files(self, notice("workbench.compare.pick")):
            cells = self._open_log.workspace.profile.cells
            self._open_log.overlay([OtherRun(path, cells) for path in paths])
            self.reject()
