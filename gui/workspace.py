"""What the pages share: the unit in use, the open log, its diagnosis and the live state."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTemporaryDir, Signal

from engine.app.calibrating import Logs, accept
from engine.app.diagnosing import Diagnosed, diagnose_log
from engine.app.units import UnitInUse, demo_unit, usual_unit
from engine.calibration.calibration import Calibration, calibration_from_document
from engine.core.notices import InputError, Notice, notice, reported_to
from engine.demo import DEMO_LOGS
from engine.diagnosis.result import Diagnosis
from engine.domain.profile import StackProfile, profile_from_document
from engine.domain.session import Session
from engine.domain.stretch import Stretch
from engine.maintenance.no_run import safely_advised
from engine.records.calibrations import CalibrationEntry
from engine.records.diagnoses import DiagnosisEntry
from engine.records.holds import ServiceState
from engine.records.sessions import SessionEntry
from engine.records.store import Records, records_path
from engine.records.units import Unit
from engine.wording.clock import Clock, use_elapsed_time
from engine.wording.service import release_notice
from gui.importing.opening import read_logs
from gui.kit.dialogs import pick_files
from gui.kit.jobs import JobBar, Jobs
from gui.kit.status import Status
from gui.kit.text import refresh_all
from gui.kit.theme import Tone
from gui.settings import Settings


class Workspace(QObject):
    """Lives on the GUI thread. A job is given the values it needs, never the workspace."""

    unit_changed = Signal()  # another unit, or this one was edited
    calibration_changed = Signal()
    session_changed = Signal()
    diagnosis_changed = Signal()  # also when one starts or is dropped
    records_changed = Signal()  # emitted by whoever writes to the records
    service_changed = Signal()
    live_changed = Signal()
    page_wanted = Signal(str, object)
    batch_wanted = Signal(object)  # a list of files and folders

    records: Records
    unit: Unit
    service: ServiceState
    calibration: Calibration | None
    calibration_entry: CalibrationEntry | None

    def __init__(self, settings: Settings, parent: QObject) -> None:
        super().__init__(parent)
        self.settings = settings
        use_elapsed_time(settings.elapsed_time)
        self.jobs = Jobs(self)
        self.bar = JobBar(self.jobs)  # the window shows it on every page
        self.jobs.unheard_failure.connect(self.bar.show_problem)
        self.bar.running_changed.connect(self._bar_changed)
        self.session: Session | None = None
        self.session_path: Path | None = None
        self.stretch: Stretch | None = None  # what the diagnosis covers, if not the whole log
        self.diagnosis = None
        self.diagnosis_entry: DiagnosisEntry | None = None
        self.diagnosing = False
        self._elsewhere: SessionEntry | None = None
        self.live: Status | None = None
        self.connected = False
        self.records_problem: Notice | None = None
        self._keep_session = False
        self._open_records()
        self.records_changed.connect(self.check_service)  # first, so that the pages see the result

    @property
    def may_run(self) -> bool:
        return self.service.may_run

    @property
    def diagnosis(self) -> Diagnosis | None:
        """The open log's diagnosis. While the unit may not run, its advice asks for no run."""
        return self._advised

    @diagnosis.setter
    def diagnosis(self, diagnosis: Diagnosis | None) -> None:
        self._found = diagnosis
        self._advised = diagnosis and safely_advised(diagnosis, may_run=self.may_run)

    @property
    def filed_elsewhere(self) -> SessionEntry | None:
        """The open log's entry under another unit, which kept it out of this one's records."""
        return self._elsewhere if self.diagnosis and not self.diagnosis_entry else None

    @property
    def profile(self) -> StackProfile:
        return profile_from_document(self.unit.profile, self.unit.name)

    @property
    def real_unit(self) -> Unit:
        """The unit that will get the next real log."""
        return self._usual_unit() if self.unit.simulated else self.unit

    @property
    def in_use(self) -> UnitInUse:
        entry = self.calibration_entry
        return UnitInUse(self.records, self.unit, self.calibration, entry.id if entry else None)

    def go_to(self, page: str, request: object = None) -> None:
        """Show a page, and pass `request` to its `handle`."""
        self.page_wanted.emit(page, request)

    @property
    def clock(self) -> Clock:
        """The open log's."""
        return Clock(self.session.started_at if self.session else None)

    def switch_clock(self) -> None:
        """The open log's clock."""
        self.settings.update(elapsed_time=not self.settings.elapsed_time)
        use_elapsed_time(self.settings.elapsed_time)
        refresh_all()

    def show_moment(self, time_s: float) -> None:
        """Go to the Monitor page, and mark this second of the open log on its plots."""
        self.go_to("monitor", float(time_s))

    def check_service(self) -> None:
        """Read again whether the unit may run: a job or a command may have changed that."""
        state, before = self.records.service.state(self.unit.id), self.diagnosis
        if state != self.service:
            self.service = state
            self.diagnosis = self._found
            self.service_changed.emit()
            if before and self.diagnosis and before.advice != self.diagnosis.advice:
                self.diagnosis_changed.emit()

    def set_live(self, status: Status | None, *, connected: bool = False) -> None:
        """During a live run or a replay the banner shows `status`, and the unit cannot change."""
        self.connected = connected
        if status != self.live:
            self.live = status
            self.live_changed.emit()

    def use_unit(self, unit: Unit) -> bool:
        """Switch to `unit`, or reload it after an edit. False if a live run prevents the switch."""
        is_other = unit.id != self.unit.id
        if is_other and self.live is not None:
            self.bar.say(Tone.WARNING, notice("window.unit.locked"))
            return False
        judged_alike = not is_other and unit.profile == self.unit.profile
        self._load_unit(unit)
        if is_other:
            self.close_log()
        self.diagnosis = self._found  # the service state was read again
        self._announce_unit()
        if not judged_alike:
            self.diagnose()
        return True

    def use_real_unit(self) -> bool:
        """Leave the demo unit, whose calibration says nothing about a real stack."""
        return not self.unit.simulated or self.use_unit(self._usual_unit())

    def use_demo_unit(self) -> bool:
        return self.use_unit(demo_unit(self.records))

    def accept_calibration(self, calibration: Calibration, logs: Logs = ()) -> None:
        accept(self.in_use, calibration, logs, self.settings.technician)
        self.reload_calibration()

    def reload_calibration(self) -> None:
        """Take up the calibration that the records now have in use, and diagnose again."""
        self._load_calibration(self.unit)
        self.calibration_changed.emit()
        self.records_changed.emit()
        self.diagnose()

    def reload(self) -> None:
        """Start again from the records, after they were restored or a unit was removed."""
        # Holds raised on temporary records belong to the unit used last.
        holds = (
            self.records.service.state(self._usual_unit().id).holds if self.records_problem else ()
        )
        self._open_records()
        self.close_log()
        with reported_to(self.bar.show_problem):
            self.records.service.adopt(self.unit.id, holds)
        self.service = self.records.service.state(self.unit.id)
        self._announce_unit()

    def ask_for_logs(self) -> None:
        self.open_logs(pick_files(self.bar, notice("glance.filing.pick", unit=self.real_unit.name)))

    def open_logs(
        self, paths: Sequence[Path], *, ask_columns: bool = False, stay: bool = False
    ) -> None:
        """One file is opened and diagnosed. Several, or a folder, are a batch.

        The Diagnosis page is then shown, unless `stay` keeps the page that is in view.
        """
        if len(paths) == 1 and not paths[0].is_dir():
            read_logs(
                self.bar, paths, lambda read: self._opened(read[0], paths[0], stay), ask_columns
            )
        elif paths:
            self.batch_wanted.emit(list(paths))

    def open_demo(self, index: int = 0) -> None:
        if self.use_demo_unit():
            self.open_logs([DEMO_LOGS[index].path])

    def show_session(
        self, session: Session, path: Path | None = None, *, keep: bool = True
    ) -> None:
        """Make `session` the open log and diagnose it. With `keep`, both go in the records."""
        self.session, self.session_path, self._keep_session = session, path, keep
        self.stretch = None
        self.diagnosis = self.diagnosis_entry = None
        self.session_changed.emit()
        self.diagnose()

    def show_result(
        self,
        session: Session,
        path: Path | None,
        diagnosis: Diagnosis,
        entry: DiagnosisEntry | None,
    ) -> None:
        """Show a run that was diagnosed elsewhere, as a live one is."""
        if self.diagnosing:
            self.bar.cancel()
        self.session, self.session_path, self._keep_session = session, path, False
        self.diagnosis, self.diagnosis_entry, self.stretch = diagnosis, entry, None
        self._elsewhere = None
        self.session_changed.emit()
        self.diagnosis_changed.emit()
        self.records_changed.emit()

    def close_log(self) -> None:
        self.session = self.session_path = self.diagnosis = self.diagnosis_entry = None
        self.stretch = None
        self.bar.cancel()
        self.bar.dismiss()
        self.session_changed.emit()
        self.diagnosis_changed.emit()

    def diagnose(self) -> None:
        """Diagnose the open log, if there is one, in place of any diagnosis under way."""
        if self.session is None:
            return
        log = self.session, self.session_path
        work = partial(
            diagnose_log, self.in_use, *log, keep=self._keep_session, stretch=self.stretch
        )
        self.bar.run(notice("window.job.diagnosing"), work, self._diagnosed)
        self.diagnosis = self.diagnosis_entry = None
        self.diagnosing = True
        self.diagnosis_changed.emit()

    def diagnose_stretch(self, stretch: Stretch | None) -> None:
        """From now on judge only this part of the open log, or with None all of it again."""
        self.stretch = stretch
        self.diagnose()

    def _opened(self, session: Session, path: Path, stay: bool) -> None:
        chosen = self.unit
        if session.simulated or self.use_real_unit():
            self.show_session(session, path)
            if self.unit.id != chosen.id:
                self.bar.say(Tone.INFO, notice("window.unit.left_demo", name=self.unit.name))
            if not stay:
                self.go_to("diagnosis")

    def _diagnosed(self, finished: Diagnosed) -> None:
        self.check_service()
        self.diagnosis, self.diagnosis_entry = finished.diagnosis, finished.entry
        self._elsewhere = finished.elsewhere
        if finished.problem is not None and finished.elsewhere is None:
            self.bar.say(Tone.WARNING, notice("window.records.not_kept", why=finished.problem))
        elif finished.releases and self.may_run:
            release = release_notice(finished.releases[-1])
            self.bar.say(Tone.INFO, notice("service.state.released_log", release=release))
        self.diagnosis_changed.emit()
        self.records_changed.emit()

    def _bar_changed(self) -> None:
        if self.diagnosing:  # it ended, was cancelled, or gave way to another job
            self.diagnosing = False
            self.diagnosis_changed.emit()

    def _open_records(self) -> None:
        try:
            self.records, self.records_problem = Records(), None
            self._load_unit(self._usual_unit())
        except InputError as error:
            # The file is left as it is, and the technician can still diagnose.
            self._spare_folder = QTemporaryDir()
            self.records = Records(
                Path(self._spare_folder.path()) / records_path().name, stand_in=True
            )
            self.records_problem = error.notice
            self._load_unit(self._usual_unit())

    def _usual_unit(self) -> Unit:
        return usual_unit(self.records, self.settings.unit_id)

    def _load_unit(self, unit: Unit) -> None:
        self._load_calibration(unit)
        self.unit, self.service = unit, self.records.service.state(unit.id)
        if not unit.simulated and self.records_problem is None:
            self.settings.update(unit_id=unit.id)

    def _load_calibration(self, unit: Unit) -> None:
        """One that another version stored may be unreadable, and the unit then has none."""
        self.calibration_entry = entry = self.records.calibrations.current(unit.id)
        self.calibration_problem: Notice | None = None
        try:
            self.calibration = calibration_from_document(entry.document) if entry else None
        except InputError:
            self.calibration = self.calibration_entry = None
            self.calibration_problem = notice("window.unit.unreadable", name=unit.name)

    def _announce_unit(self) -> None:
        self.unit_changed.emit()
        self.service_changed.emit()
        self.calibration_changed.emit()
        self.records_changed.emit()
