"""The one thread that opens, reads and closes the port, and opens it again when it is lost."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress

from engine.core.notices import InputError
from engine.live.keep_awake import keep_awake
from engine.live.ports import Port

_RETRY_S = 0.25
_log = logging.getLogger(__name__)


class Link:
    """`on_bytes` is called on the link's thread, with no bytes when none have come for a while."""

    def __init__(
        self,
        open_port: Callable[[], Port],
        on_bytes: Callable[[bytes], None],
        on_closed: Callable[[], None],
    ) -> None:
        self.lost = False
        self._open_port, self._on_bytes, self._on_closed = open_port, on_bytes, on_closed
        self._opened: Future[None] = Future()
        self._stop, self._reopen_asked = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="link", daemon=True)

    def start(self) -> None:
        """Return once the port is open, or raise why it cannot be."""
        self._thread.start()
        self._opened.result()

    def stop(self) -> None:
        self._stop.set()
        self._thread.join()

    def reopen(self) -> None:
        """Close the port and open it again, as its settings have changed."""
        self._reopen_asked.set()

    def _run(self) -> None:
        try:
            port: Port | None = self._open_port()
        except Exception as error:
            self._opened.set_exception(error)
            return
        self._opened.set_result(None)
        with keep_awake():
            while port is not None:
                self._listen(port)
                port = self._reopen()

    def _listen(self, port: Port) -> None:
        try:
            while not self._stop.is_set() and not self._reopen_asked.is_set():
                self._deliver(port.read())
        except Exception as error:  # drivers report a pulled cable in many ways
            _log.info("The port was lost: %s", error)
            self.lost = True
        finally:
            self._on_closed()
            with suppress(OSError):
                port.close()

    def _reopen(self) -> Port | None:
        while not self._stop.wait(_RETRY_S):
            self._deliver(b"")
            self._reopen_asked.clear()
            with suppress(InputError):
                port = self._open_port()
                self.lost = False
                return port
            self.lost = True
        return None

    def _deliver(self, chunk: bytes) -> None:
        try:
            self._on_bytes(chunk)
        except Exception:  # whatever went wrong with these bytes, the next must be recorded
            _log.exception("Received bytes could not be handled")
