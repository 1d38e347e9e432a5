"""The healthy logs chosen for a calibration."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from engine.core.notices import notice, reported_to
from engine.demo import BASELINE_LOGS
from engine.diagnosis.result import Verdict
from engine.domain.session import Session
from engine.domain.stretch import Excerpt, excerpt
from gui.importing.opening import read_logs
from gui.kit.dialogs import pick_files
from gui.kit.jobs import JobBar
from gui.kit.layout import Flow, column
from gui.kit.table import Column, Table
from gui.kit.widgets import Button, Label
from gui.workspace import Workspace

_NOTHING_FOUND = (Verdict.HEALTHY, Verdict.INSUFFICIENT_DATA)
_COLUMNS = (
    Column(notice("calibration_page.logs.log")),
    Column(notice("calibration_page.logs.duration"), "min", ".0f"),
    Column(notice("calibration_page.logs.highest"), "A", ".1f"),
)


class LogList(QWidget):
    """Its owner places `add_button`."""

    changed = Signal()

    def __init__(self, workspace: Workspace, bar: JobBar) -> None:
        super().__init__()
        self._workspace, self._bar = workspace, bar
        self.logs: list[tuple[Session, Path | None]] = []
        self.table = Table(_COLUMNS, max_rows=5)
        self.add_button = Button(notice("calibration_page.logs.add"), self._ask, icon="add")
        self.open_log_button = Button(
            notice("calibration_page.logs.use_open"), self._add_open_log, "quiet", "add"
        )
        self.demo_button = Button(
            notice("calibration_page.logs.use_demo"),
            partial(self.add_files, BASELINE_LOGS),
            "quiet",
            "add",
        )
        self.remove_button = Button(
            notice("calibration_page.logs.remove"), self._remove, "quiet", "remove"
        )
        buttons = Flow(self.open_log_button, self.demo_button, self.remove_button)
        self.hint = Label(notice("calibration_page.logs.hint"), "muted")
        column(self.hint, self.table, buttons, on=self)
        self.table.selected.connect(self._offer_actions)
        workspace.diagnosis_changed.connect(self._offer_actions)
        self.clear()

    @property
    def sessions(self) -> list[Session]:
        return [session for session, _ in self.logs]

    def clear(self) -> None:
        self.logs = []
        self._show()

    def add_files(self, paths: Sequence[Path]) -> None:
        read_logs(self._bar, paths, lambda read: self.add(list(zip(read, paths, strict=True))))

    def _ask(self) -> None:
        if paths := pick_files(self, notice("calibration_page.logs.title")):
            self.add_files(paths)

    def _add_open_log(self) -> None:
        log, stretch = self._workspace.session, self._workspace.stretch
        if log is not None:  # only what was judged
            self.add([(excerpt(log, stretch) if stretch else log, self._workspace.session_path)])

    def add(self, logs: list[tuple[Session, Path | None]]) -> None:
        if (
            not all(session.simulated for session, _ in logs)
            and not self._workspace.use_real_unit()
        ):
            return
        for session, path in logs:
            with reported_to(self._bar.show_problem):
                session.require("current", "voltage")
                if isinstance(session, Excerpt):  # it takes the place of what it overlaps
                    self.logs = [log for log in self.logs if not _repeats(log[0], session)]
                if not self._holds(session):
                    self.logs.append((session, path))
        self._show()

    def _holds(self, session: Session) -> bool:
        return any(_repeats(held, session) for held in self.sessions)

    def _remove(self) -> None:
        if (index := self.table.current_row()) is not None:
            del self.logs[index]
            self._show()

    def _show(self) -> None:
        self.table.set_rows(
            [
                (log.source, log.duration_s / 60, float(np.nanmax(log.channels["current"])))
                for log in self.sessions
            ]
        )
        self.table.setVisible(bool(self.logs))
        self._offer_actions()
        self.changed.emit()

    def _offer_actions(self) -> None:
        session, diagnosis = self._workspace.session, self._workspace.diagnosis
        may_be_healthy = diagnosis is not None and diagnosis.verdict in _NOTHING_FOUND
        self.open_log_button.setVisible(
            session is not None and may_be_healthy and not self._holds(session)
        )
        self.demo_button.setVisible(self._workspace.unit.simulated and not self.logs)
        self.remove_button.setVisible(bool(self.logs))
        self.remove_button.setEnabled(self.table.current_row() is not None)


def _repeats(held: Session, new: Session) -> bool:
    if held is not new and not (new.sha256 and held.sha256 == new.sha256):
        return False
    if isinstance(held, Excerpt) and isinstance(new, Excerpt):
        return held.stretch.start_s < new.stretch.end_s and new.stretch.start_s < held.stretch.end_s
    return True
