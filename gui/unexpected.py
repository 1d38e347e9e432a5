"""Logs and shows an unexpected error, and lets the program carry on."""

import logging
import platform
import sys
import threading
import traceback
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QWidget

from engine import __version__
from engine.core.notices import InputError, notice
from engine.core.storage import home_folder, write_atomically
from gui.kit.dialogs import Dialog, save_as, show_problem
from gui.kit.widgets import Button, Label

_LOG_BYTES = 500_000
_OLD_LOGS = 3


def error_log_path() -> Path:
    return home_folder() / "errors.log"


class ErrorReporter(QObject):
    _raised = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.window: QWidget | None = None
        self._dialog: ErrorDialog | None = None
        self._shown: set[str] = set()
        # Queued: the error may come from another thread, or from the middle of painting.
        self._raised.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        sys.excepthook = self.report
        threading.excepthook = lambda raised: self.report(raised.exc_type, raised.exc_value, None)

    def report(self, kind: type, error: BaseException | None, trace: TracebackType | None) -> None:
        if not isinstance(error, InputError):
            _log(_details(error))
        if self.window is None:  # there is no window yet to show it in
            traceback.print_exception(error)
        self._raised.emit(error)

    def _show(self, error: BaseException) -> None:
        if isinstance(error, InputError):
            show_problem(self.window, error.notice)
        elif self._dialog is None and (details := _details(error)) not in self._shown:
            self._shown.add(details)  # one that comes back on every redraw is shown only once
            self._dialog = ErrorDialog(self.window, details)
            self._dialog.finished.connect(self._forget_dialog)
            self._dialog.show()

    def _forget_dialog(self) -> None:
        self._dialog = None


class ErrorDialog(Dialog):
    def __init__(self, parent: QWidget | None, details: str) -> None:
        super().__init__(parent, notice("launch.unexpected.title"))
        self._details = details
        self.save_button = Button(notice("launch.unexpected.save"), self._save, icon="save")
        self.add(Label(notice("launch.unexpected.text")))
        self.add(Label(notice("launch.unexpected.logged", path=str(error_log_path())), "caption"))
        self.buttons.insertWidget(0, self.save_button)

    def _save(self) -> None:
        def write(path: Path) -> None:
            write_atomically(path, self._details.encode(errors="replace"))

        save_as(self, notice("launch.unexpected.save"), "stackscout-error", write, ".txt")


def _details(error: BaseException | None) -> str:
    versions = f"StackScout {__version__}, Python {platform.python_version()}"
    return f"{versions}, {platform.platform()}\n{''.join(traceback.format_exception(error))}"


def _log(details: str) -> None:
    """Opened for each entry, so that two windows can both rotate the file on Windows."""
    with suppress(OSError):
        error_log_path().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(error_log_path(), "a", _LOG_BYTES, _OLD_LOGS, "utf-8")
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
        handler.emit(logging.makeLogRecord({"msg": details}))
        handler.close()
