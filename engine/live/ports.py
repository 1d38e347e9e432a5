"""Finds and opens serial ports, to listen only."""

import errno
import logging
import sys
from dataclasses import dataclass
from typing import Protocol

import serial

from engine.core.notices import InputError
from engine.protocol.layout import PARITIES, PortSettings

READ_TIMEOUT_S = 0.1
_log = logging.getLogger(__name__)


class Port(Protocol):
    """A read-only port. It has no write method, so nothing can command a module through it."""

    def read(self) -> bytes:
        """What has arrived, waiting up to READ_TIMEOUT_S. An exception means the port is lost."""

    def close(self) -> None: ...


@dataclass(frozen=True)
class Adapter:
    address: str
    description: str = ""
    usb_id: tuple[int, int] | None = None
    serial_number: str | None = None
    socket: str | None = None  # where on the USB tree it is plugged in


def list_adapters() -> list[Adapter]:
    """USB adapters first. Empty where the system cannot list them: a typed port still works."""
    try:
        from serial.tools.list_ports import comports  # even the import fails on some systems

        ports = sorted(comports())
    except Exception:  # each platform's listing fails in its own way
        _log.warning("The serial ports could not be listed", exc_info=True)
        return []
    adapters = [
        Adapter(
            port.device,
            "" if port.description == "n/a" else port.description,
            None if port.vid is None else (port.vid, port.pid),
            port.serial_number,
            port.location,
        )
        for port in ports
    ]
    return sorted(adapters, key=lambda adapter: adapter.usb_id is None)


class AdapterOpener:
    """Opens a port, and from then on the same adapter under whatever name it has."""

    def __init__(
        self, address: str, settings: PortSettings, *, rts: bool = False, dtr: bool = False
    ) -> None:
        self.address = address.strip()
        self.settings, self._rts, self._dtr = settings, rts, dtr
        self._adapter: Adapter | None = None
        self._bystanders: list[Adapter] = []

    def __call__(self) -> Port:
        present = list_adapters()
        address = self._find(self._adapter, present) if self._adapter and present else self.address
        port = _Listener(open_serial(address, self.settings, rts=self._rts, dtr=self._dtr))
        self.address = address
        if present:
            ours = [each for each in present if each.address.casefold() == address.casefold()]
            self._adapter = next((each for each in ours if each.usb_id), None)
            self._bystanders = [each for each in present if each not in ours]
        return port

    def _find(self, wanted: Adapter, present: list[Adapter]) -> str:
        """Where the adapter is now.

        Cheap ones have no serial number, so identical adapters that were already plugged in are
        excluded.
        """
        alike = [
            each
            for each in present
            if (each.usb_id, each.serial_number) == (wanted.usb_id, wanted.serial_number)
            and each not in self._bystanders
        ]
        if not alike:
            raise InputError("live.port.missing", port=self.address)
        return max(alike, key=lambda each: each.socket == wanted.socket).address


def open_serial(
    address: str, settings: PortSettings, *, rts: bool = False, dtr: bool = False
) -> serial.SerialBase:
    try:
        port = serial.serial_for_url(
            address,
            baudrate=settings.baud,
            bytesize=settings.data_bits,
            parity=PARITIES[settings.parity],
            stopbits=settings.stop_bits,
            timeout=READ_TIMEOUT_S,
            exclusive=True,
            do_not_open=True,
        )
        # Set before opening: with either line on, some converters drive the bus.
        port.rts, port.dtr = rts, dtr
        # pyserial would throw away what arrived while the port was being opened.
        port.reset_input_buffer = port._reset_input_buffer = lambda: None
        port.open()
    except Exception as error:  # the URL handlers raise more than SerialException
        raise _open_error(address, error) from error
    return port


def _open_error(address: str, error: Exception) -> InputError:
    # On Windows pyserial keeps the cause only as text.
    number, text = getattr(error, "errno", None), str(error)
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError(" in text:
        return InputError("live.port.busy", port=address)
    if number == errno.EACCES and sys.platform != "win32":
        return InputError("live.port.denied", port=address)
    if number in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError(" in text:
        return InputError("live.port.missing", port=address)
    return InputError("live.port.failed", port=address, cause=text)


class _Listener:
    def __init__(self, port: serial.SerialBase) -> None:
        self._port = port

    def read(self) -> bytes:
        # Asking for more than is waiting would lose it all if the cable came out meanwhile.
        return bytes(self._port.read(max(1, self._port.in_waiting)))

    def close(self) -> None:
        self._port.close()
