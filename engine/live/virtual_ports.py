"""The ways in which the virtual Nexa's bytes reach a listener."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Protocol

import serial

from engine.core.notices import InputError
from engine.live.ports import READ_TIMEOUT_S, open_serial
from engine.live.virtual import VirtualNexa
from engine.protocol.frames import Decoder
from engine.protocol.layout import FrameProfile

_LONGEST_CATCH_UP_S = 1.0
_LISTEN_FIRST_S = 1.0
_STALE_BYTES = 1024


class InProcessPort:
    """Needs no driver and no network. It has its own clock, so `speed` can be raised."""

    def __init__(self, module: VirtualNexa, speed: float = 1.0) -> None:
        self.module, self.speed = module, speed
        self.plugged = True
        self._owed_s = 0.0
        self._read_at_s = time.monotonic()

    def clock(self) -> float:
        return self.module.time_s

    def open(self) -> "InProcessPort":
        if not self.plugged:
            self._sent_meanwhile()  # the module runs on, unheard
            raise InputError("live.advice.lost")
        return self

    def read(self) -> bytes:
        if not self.plugged:
            raise OSError("unplugged")
        time.sleep(READ_TIMEOUT_S / 2)
        return self._sent_meanwhile()

    def close(self) -> None:
        """There is nothing to release."""

    def _sent_meanwhile(self) -> bytes:
        period_s = self.module.frames.period_s
        now_s = time.monotonic()
        self._owed_s += min(now_s - self._read_at_s, _LONGEST_CATCH_UP_S) * self.speed
        self._read_at_s = now_s
        due, self._owed_s = divmod(self._owed_s, period_s)
        return b"".join(self.module.next_message() for _ in range(int(due)))


class Outlet(Protocol):
    address: str

    def send(self, message: bytes) -> None: ...


@contextmanager
def open_outlet(address: str | None, frames: FrameProfile) -> Iterator[Outlet]:
    """The given port, or else a new pseudo-terminal."""
    if address is not None:
        with open_serial(address, frames.port) as port:
            yield _SparePort(address, port, frames)
    elif sys.platform == "win32":
        raise InputError("live.virtual.needs_port")
    else:
        ours, theirs = os.openpty()
        try:
            yield _PseudoTerminal(ours, theirs)
        finally:
            os.close(ours)
            os.close(theirs)


class _SparePort:
    """The only place where StackScout writes to a port. It will not where a module is heard."""

    def __init__(self, address: str, port: serial.SerialBase, frames: FrameProfile) -> None:
        self.address, self._port = address, port
        self._decoder = Decoder(frames)
        time.sleep(_LISTEN_FIRST_S)
        with self._failing_clearly():
            port.write_timeout = READ_TIMEOUT_S
            if port.in_waiting:
                raise InputError("live.virtual.occupied", port=address)

    def send(self, message: bytes) -> None:
        with self._failing_clearly():
            # A two-wire converter echoes what we send, which carries the mark.
            heard = self._decoder.feed(self._port.read(self._port.in_waiting))
            if not all(frame.simulated for frame in heard):
                raise InputError("live.virtual.occupied", port=self.address)
            with suppress(serial.SerialTimeoutException):  # nobody is listening yet
                self._port.write(message)

    @contextmanager
    def _failing_clearly(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError("live.port.failed", port=self.address, cause=str(error)) from error


if sys.platform != "win32":
    import fcntl
    import termios
    import tty

    class _PseudoTerminal:
        def __init__(self, ours: int, theirs: int) -> None:
            tty.setraw(theirs)
            self.address = os.ttyname(theirs)
            self._ours, self._theirs = ours, theirs

        def send(self, message: bytes) -> None:
            unread = fcntl.ioctl(self._theirs, termios.FIONREAD, bytes(4))
            # Drop unread bytes, as a real line would.
            if int.from_bytes(unread, sys.byteorder) > _STALE_BYTES:
                termios.tcflush(self._theirs, termios.TCIFLUSH)
            os.write(self._ours, message)
