"""The Qt application: made, shown, and then warmed up in the background."""

import ctypes
import gc
import signal
import sys
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

import i18n
from engine import __version__
from engine.commands.output import warn
from engine.core.jobs import Job
from engine.core.notices import notice
from gui.kit.dialogs import show_problem
from gui.kit.text import switch_language
from gui.kit.theme import follow_system_theme, logo
from gui.settings import Settings
from gui.single_window import Claim, WindowLock
from gui.unexpected import ErrorReporter
from gui.window.groundwork import Groundwork
from gui.window.main_window import MainWindow

_SLOW_MODULES = ("engine.logs.reader", "engine.diagnosis.flowchart", "engine.calibration.quality")
_COLLECT_EVERY_MS = 500
_RETRY_MS = 250
_ALREADY_OPEN = 1


def make_application() -> QApplication:
    if _under_wine():  # Qt crashes on asking Wine 8 for the desktop's settings
        QApplication.setDesktopSettingsAware(False)
    application = QApplication.instance() or QApplication(sys.argv[:1])
    assert isinstance(application, QApplication)
    application.setApplicationName("StackScout")
    application.setApplicationVersion(__version__)
    application.setWindowIcon(logo())
    follow_system_theme(application)
    switch_language(i18n.language())
    return application


def run_window(settings: Settings, log: Path | None) -> int:
    application, lock = make_application(), WindowLock()
    claim = lock.claim(log)
    if claim is Claim.HANDED_OVER:
        warn(notice("launch.open.handed_over"))
        return 0
    if claim is Claim.UNANSWERED:
        warn(problem := notice("launch.open.unanswered"))
        show_problem(None, problem).finished.connect(application.quit)
        application.exec()
        return _ALREADY_OPEN
    try:
        return _run_only_window(application, lock, settings, log)
    finally:
        lock.release()


def _run_only_window(
    application: QApplication, lock: WindowLock, settings: Settings, log: Path | None
) -> int:
    reporter = ErrorReporter(application)
    reporter.install()
    window = reporter.window = MainWindow(settings)
    window.show()
    application.processEvents()  # the first frame is painted before anything slow begins
    warm_up(window)
    window.records_warning.keep_copies()
    if log is not None:
        window.workspace.open_logs([log])
    lock.listen(window, partial(come_forward, window))
    share_time_with_jobs(application)
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window, window.close))
    window.closed.connect(application.exit)
    # At log-off Windows closes no window: this signal is the last chance to end a recording.
    application.aboutToQuit.connect(lambda: window.isVisible() and window.close())
    return application.exec()


def come_forward(window: MainWindow, logs: list[Path]) -> None:
    window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)
    window.raise_()
    window.activateWindow()
    _open_when_free(window, logs)


def _open_when_free(window: MainWindow, logs: list[Path]) -> None:
    """Wait until no job or dialog is open: a new log cancels the job, and may change the unit."""
    if QApplication.activeModalWidget() or window.workspace.bar.running:
        QTimer.singleShot(_RETRY_MS, window, partial(_open_when_free, window, logs))
    else:
        window.workspace.open_logs(logs)


def warm_up(window: MainWindow) -> None:
    """Compile the kernels, or load them from the cache, while the technician picks a log."""
    window.workspace.jobs.preload(*_SLOW_MODULES)
    window.banner.preparing.show()
    worker = window.workspace.jobs.start(_exercise_kernels)
    worker.ended.connect(window.banner.preparing.hide)
    worker.ended.connect(_set_libraries_aside)
    worker.ended.connect(Groundwork(window).start)


def _exercise_kernels(job: Job) -> None:
    from engine.demo import warm_up

    warm_up(job)


def _set_libraries_aside() -> None:
    """Exempt the libraries' objects from garbage collection, which would stall on scanning them."""
    gc.collect()
    gc.freeze()


def share_time_with_jobs(application: QApplication) -> None:
    """Keeps painting prompt while a job runs, and collects garbage on the GUI thread alone.

    Left to itself, Python may collect a plot's Qt objects on a worker thread, and crash.
    """

    def collect() -> None:
        counts = zip(gc.get_count(), gc.get_threshold(), strict=True)
        due = [age for age, (count, limit) in enumerate(counts) if count > limit]
        if due:
            gc.collect(due[-1])

    sys.setswitchinterval(0.001)
    gc.disable()
    timer = QTimer(application, interval=_COLLECT_EVERY_MS)
    timer.timeout.connect(collect)
    timer.start()


def _under_wine() -> bool:
    if sys.platform != "win32":
        return False
    return hasattr(ctypes.CDLL("ntdll"), "wine_get_version")
