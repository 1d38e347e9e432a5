"""What can be done with a stretch of the open log."""

from pathlib import PurePath

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from engine.core.jobs import Job
from engine.core.notices import notice, reported_to
from engine.domain.session import Session
from engine.domain.stretch import Stretch, excerpt
from gui.kit.dialogs import pick_save
from gui.kit.widgets import Button
from gui.monitor.cursors import Cursors
from gui.monitor.open_log import OpenLog
from gui.shared.reporting import save_report


class StretchActions(QWidget):
    def __init__(self, open_log: OpenLog, cursors: Cursors) -> None:
        super().__init__()
        self._open_log, self._workspace, self._cursors = open_log, open_log.workspace, cursors
        self._report_wanted = False
        actions = {
            "diagnose": self._diagnose,
            "calibrate": self._calibrate,
            "export": self._export,
            "report": self._report,
        }
        grid = QGridLayout(self)
        grid.setSpacing(6)
        grid.setContentsMargins(0, 4, 0, 0)
        self.buttons: dict[str, Button] = {}
        for place, (name, act) in enumerate(actions.items()):
            text, tip = notice(f"workbench.action.{name}"), notice(f"workbench.action.{name}_tip")
            button = self.buttons[name] = Button(text, act, tip=tip)
            button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
            grid.addWidget(button, *divmod(place, 2))
        cursors.changed.connect(self._offer)
        # Queued, because a job signals `ended` just before it delivers its result.
        queued = Qt.ConnectionType.QueuedConnection
        self._workspace.diagnosis_changed.connect(self._diagnosis_changed, queued)
        self._workspace.session_changed.connect(self._forget_report)

    def _offer(self) -> None:
        self.setEnabled(len(set(self._cursors.ends_s)) == 2)

    def _chosen(self) -> tuple[Session, Stretch]:
        assert self._open_log.log is not None and self._cursors.stretch is not None
        return self._open_log.log, self._cursors.stretch

    def _part(self) -> Stretch | None:
        """The chosen stretch, or None if it is the whole log."""
        log, stretch = self._chosen()
        return None if stretch == Stretch(0.0, log.duration_s) else stretch

    def _diagnose(self) -> None:
        self._workspace.diagnose_stretch(self._part())
        self._workspace.go_to("diagnosis")

    def _calibrate(self) -> None:
        log, stretch = self._chosen()
        with reported_to(self._open_log.bar.show_problem):
            self._workspace.go_to("calibration", excerpt(log, stretch) if self._part() else log)

    def _export(self) -> None:
        (log, stretch), plot_data = self._chosen(), self._open_log.plot_data()
        assert plot_data is not None
        name = f"{PurePath(log.source).stem} {stretch.start_s:.0f}-{stretch.end_s:.0f} s"
        path = pick_save(self, notice("workbench.action.export"), name, ".csv", ".xlsx")
        if path is None:
            return
        own = self._workspace.session_path
        if own is not None and path.resolve() == own.resolve():
            self._open_log.bar.show_problem(notice("workbench.action.own_file"))
            return

        def write(job: Job) -> None:
            from engine.app.exporting import export_stretch

            export_stretch(path, log, plot_data.series, stretch)

        saved = notice("checklist.report.where", path=str(path))
        self._open_log.bar.save(notice("workbench.action.exporting"), write, saved)

    def _report(self) -> None:
        workspace = self._workspace
        if workspace.stretch != self._part() or workspace.diagnosis is None:
            workspace.diagnose_stretch(self._part())
            self._report_wanted = True
        else:
            save_report(workspace, self)

    def _diagnosis_changed(self) -> None:
        workspace = self._workspace
        if self._report_wanted and workspace.diagnosis is not None:
            self._report_wanted = False
            save_report(workspace, self)
        elif not workspace.diagnosing:  # it was cancelled, or it failed
            self._report_wanted = False

    def _forget_report(self) -> None:
        self._report_wanted = False
