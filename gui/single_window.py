"""One window for a data folder. A later launch leaves a request there, and the window takes it.

Files serve instead of a local socket, because the installer leaves Qt's network module out.
"""

import ctypes
import os
import secrets
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from enum import Enum, auto
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from engine.core.notices import InputError
from engine.core.storage import home_folder, patiently, write_atomically

_PATIENCE_S = 30.0  # the first window may still be starting, or closing
_LOOK_EVERY_MS = 250
_REQUESTS = "open-*.request"
_ANY_PROCESS = -1


class Claim(Enum):
    OURS = auto()
    HANDED_OVER = auto()
    UNANSWERED = auto()


class WindowLock:
    def __init__(self) -> None:
        self._folder = home_folder().absolute()
        self._lock = QLockFile(str(self._folder / "window.lock"))
        self._lock.setStaleLockTime(0)  # a window may stay open for weeks

    def claim(self, log: Path | None) -> Claim:
        """Take the data folder, or have the window that holds it come forward with `log`."""
        if self._take():
            return Claim.OURS
        if sys.platform == "win32":  # only the program that the user started may pass on the focus
            ctypes.windll.user32.AllowSetForegroundWindow(_ANY_PROCESS)
        request = self._folder / _REQUESTS.replace("*", f"{time.time_ns()}-{secrets.token_hex(4)}")
        try:
            write_atomically(request, os.fsencode(log.absolute()) if log else b"")
        except InputError:
            return Claim.UNANSWERED
        deadline_s = time.monotonic() + _PATIENCE_S
        try:
            while request.exists():
                if self._take():
                    return Claim.OURS
                if time.monotonic() > deadline_s:
                    return Claim.UNANSWERED
                time.sleep(0.05)
            return Claim.HANDED_OVER
        finally:
            with suppress(OSError):
                patiently(request.unlink)

    def listen(self, parent: QObject, on_launch: Callable[[list[Path]], object]) -> None:
        """Call `on_launch` with the logs, perhaps none, of later launches."""

        def look() -> None:
            if names := self._take_requests():
                on_launch([Path(name) for name in dict.fromkeys(names) if name])

        timer = QTimer(parent, interval=_LOOK_EVERY_MS)
        timer.timeout.connect(look)
        timer.start()

    def release(self) -> None:
        self._lock.unlock()

    def _take(self) -> bool:
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
        # Qt does not see that a lock is stale if it is garbled or its process id was reused.
        # Removing it is safe: the system refuses while a running window holds it.
        if self._lock.tryLock(0) or (self._lock.removeStaleLockFile() and self._lock.tryLock(0)):
            self._drop_abandoned_requests()
            return True
        # A folder that cannot be written holds no lock, and must not keep the window shut.
        return self._lock.error() != QLockFile.LockError.LockFailedError

    def _drop_abandoned_requests(self) -> None:
        for request in self._folder.glob(_REQUESTS):
            with suppress(OSError):
                if time.time() - request.stat().st_mtime > _PATIENCE_S:
                    patiently(request.unlink)

    def _take_requests(self) -> list[str]:
        names = []
        for request in sorted(self._folder.glob(_REQUESTS)):
            with suppress(OSError, UnicodeError):
                content = request.read_bytes()
                patiently(request.unlink)
                names.append(os.fsdecode(content))
        return names
