"""The healthy logs chosen for a calibration."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from engine.app.calibrating import Logs
from engine.app.screening import Screening, screen_logs
from engine.core.notices import Notice, notice, reported_to
from engine.demo import BASELINE_LOGS
from engine.domain.profile import StackProfile
from engine.domain.session import Session
from engine.domain.stretch import Excerpt, excerpt
from gui.importing.opening import read_logs
from gui.kit.dialogs import Dialog, pick_files
from gui.kit.jobs import JobBar
from gui.kit.layout import Flow, column
from gui.kit.status import Remark
from gui.kit.table import Column, Marked, Table
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Label
from gui.workspace import Workspace

_COLUMNS = (
    Column(notice("calibration_page.logs.log")),
    Column(notice("calibration_page.logs.duration"), "min", ".0f", minor=True),
    Column(notice("calibration_page.logs.highest"), "A", ".1f", minor=True),
    Column(notice("calibration_page.screen.column")),
)


class LogList(QWidget):
    """The chosen logs. The page must add `add_button` to its own layout."""

    changed = Signal()

    def __init__(self, workspace: Workspace, bar: JobBar) -> None:
        super().__init__()
        self._workspace, self._bar = workspace, bar
        self.logs: list[tuple[Session, Path | None]] = []
        self.other_kind: StackProfile | None = None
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
        workspace.calibration_changed.connect(self._show)
        workspace.diagnosis_changed.connect(self._offer_actions)
        self.clear()

    @property
    def sessions(self) -> list[Session]:
        return [session for session, _ in self.logs]

    def clear(self) -> None:
        self.logs, self.other_kind = [], None
        self._suspects: list[Session] = []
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
        new: list[tuple[Session, Path | None]] = []
        problems: list[Notice] = []
        for session, path in logs:
            with reported_to(problems.append):
                session.require("current", "voltage")
                replaces = isinstance(session, Excerpt) or not self._holds(session)
                if replaces and not any(_repeats(other, session) for other, _ in new):
                    new.append((session, path))
        if new:
            self._screen(new)
        for problem in problems:  # after the job has started, which clears the bar
            self._bar.show_problem(problem)

    def _screen(self, new: Logs) -> None:
        offered = [session for session, _ in new]
        work = partial(screen_logs, self._workspace.in_use, self.sessions, offered)
        self._bar.run(notice("calibration_page.screen.working"), work, partial(self._admit, new))

    def _admit(self, new: Logs, screening: Screening) -> None:
        self.other_kind = screening.other_kind
        judged = list(zip(new, screening.objections, strict=True))
        self._take([log for log, doubt in judged if doubt is None])
        if suspects := [log for log, doubt in judged if doubt is not None]:
            dialog = Dialog(
                self,
                notice("calibration_page.screen.title"),
                notice("workbench.action.anyway"),
                partial(self._take, suspects, suspect=True),
            )
            dialog.cancel_button.set(notice("calibration_page.screen.leave_out"))
            dialog.cancel_button.setDefault(True)
            dialog.cancel_button.set_kind("primary")
            dialog.accept_button.set_kind("normal")
            self._workspace.unit_changed.connect(dialog.reject)
            reasons = (Remark(Tone.WARNING, doubt) for doubt in screening.objections if doubt)
            dialog.open_with(*reasons, Label(notice("calibration_page.screen.question")))

    def _take(self, logs: Logs, *, suspect: bool = False) -> None:
        for session, path in logs:  # a stretch takes the place of what it overlaps
            self.logs = [log for log in self.logs if not _repeats(log[0], session)]
            self.logs.append((session, path))
            self._suspects += [session] * suspect
        self._show()

    def _standing(self, log: Session) -> Marked:
        calibration = self._workspace.calibration
        if any(log is suspect for suspect in self._suspects):
            return Marked(notice("calibration_page.screen.suspect"), Tone.WARNING)
        if calibration and any(used.covers(log) for used in calibration.logs):
            return Marked(notice("verdict.word.in_calibration"), Tone.INFO)
        return Marked(notice("verdict.word.nothing_found"), Tone.NEUTRAL)

    def _holds(self, session: Session) -> bool:
        return any(_repeats(held, session) for held in self.sessions)

    def _remove(self) -> None:
        if (index := self.table.current_row()) is not None:
            del self.logs[index]
            self.other_kind = None
            self._show()
            if self.logs:  # the remaining logs may suggest another kind of stack
                self._screen([])

    def _show(self) -> None:
        self.table.set_rows(
            [
                (
                    log.source,
                    log.duration_s / 60,
                    float(np.nanmax(log.channels["current"])),
                    self._standing(log),
                )
                for log in self.sessions
            ]
        )
        self.table.setVisible(bool(self.logs))
        self._offer_actions()
        self.changed.emit()

    def _offer_actions(self) -> None:
        session, diagnosis = self._workspace.session, self._workspace.diagnosis
        may_be_healthy = diagnosis is not None and not diagnosis.verdict.is_abnormal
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
