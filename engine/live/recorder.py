"""Records a connection as it happens: a CSV log, the raw bytes, and when they arrived."""

import csv
import errno
import io
import itertools
import math
import threading
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

from engine.core.notices import InputError, Notice, notice
from engine.core.storage import discard, file_error, write_atomically
from engine.domain.channels import CHANNELS
from engine.live.appender import Appender
from engine.live.interrupted import OpenMarker, recordings_folder
from engine.logs.capture import TIMES_HEADING, times_path
from engine.logs.writer import Marks, first_line, read_marks
from engine.protocol.frames import Frame
from engine.protocol.layout import Field, FrameProfile

_SYNC_PERIOD_S = 1.0
_TIME = "Time (s)"


def new_recording_path(prefix: str = "") -> Path:
    stem = prefix + datetime.now().strftime("%Y-%m-%d_%H-%M-%S")
    names = itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(2)))
    paths = (recordings_folder() / f"{name}.csv" for name in names)
    return next(path for path in paths if not path.exists())


def read_notes(path: Path) -> list[tuple[float, str]]:
    """The operator's notes in one of our recordings. Any other file has none."""
    notes = []
    with suppress(OSError, ValueError, csv.Error), path.open(encoding="utf-8-sig") as file:
        if read_marks([file.readline(200)], path.name).started_at:
            separator = ";" if ";" in file.readline()[: len(_TIME) + 1] else ","
            lines = (line for line in file if line.endswith(("]\n", ']"\n')))
            for cells in csv.reader(lines, delimiter=separator):
                notes.append((float(cells[0].replace(",", ".")), cells[-1][1:-1]))
    return notes


class Recorder:
    """Failing to write never raises: it shows in `problem`, and is tried again each second.

    With `decimal_comma` the log is written as a Spanish Excel expects it.
    """

    def __init__(self, path: Path, profile: FrameProfile, *, decimal_comma: bool = False) -> None:
        _refuse_to_overwrite(path)
        self.path, self.raw_path = path, _raw_path(path)
        paths = (path, self.raw_path, times_path(self.raw_path))
        for each in paths[1:]:
            _refuse_to_overwrite(each)
        self.started_at = datetime.now()
        self._profile, self._decimal_comma = profile, decimal_comma
        self._new_paths = [each for each in paths if not each.exists()]
        self._files = self._log, self._raw, self._times = tuple(map(Appender, paths))
        self._times.add(f"{TIMES_HEADING} {self.started_at.isoformat()}\n".encode())
        self._marker = OpenMarker(path)
        self._lock = threading.Lock()  # notes come from another thread
        self._early_notes: list[list[str]] | None = []  # None once the heading is written
        self._synced_s = time.monotonic()
        self._timed_s = -math.inf
        self._heading = b""

    @property
    def problem(self) -> Notice | None:
        for file in self._files:
            if (error := file.error) is not None:
                if error.errno == errno.ENOSPC:
                    return notice("live.recording.disk_full", path=str(file.path))
                return file_error(file.path, error, writing=True).notice
        if any(file.overflowed for file in self._files):
            return notice("live.recording.incomplete")
        for file in self._files:
            if file.sync_error is not None:
                return file_error(file.path, file.sync_error, writing=True).notice
        return None

    @property
    def is_waiting(self) -> bool:
        """Something that was received is only in memory."""
        return bool(self._raw.size) and any(file.waiting for file in self._files)

    @property
    def waiting_rows(self) -> int:
        rows = self._log.waiting.removeprefix(self._heading).splitlines()
        return sum(not row.endswith((b"]", b']"')) for row in rows)  # a note is no reading

    @property
    def dropped_rows(self) -> int:
        """The rows lost because the backlog in memory was full too."""
        return self._log.dropped_lines

    def save_as(self, path: Path) -> None:
        """Write the whole of a closed recording elsewhere, with what was waiting in memory."""
        log, raw, times = (file.saved() for file in self._files)
        raw_path = _raw_path(path)
        write_atomically(raw_path, (raw or b"") + self._raw.waiting)
        if raw is not None and times is not None:  # they count from the capture's first byte
            write_atomically(times_path(raw_path), times + self._times.waiting)
        write_atomically(path, (self._heading if log is None else log) + self._log.waiting)

    def add_bytes(self, chunk: bytes) -> None:
        self._raw.add(chunk)

    def add_messages(self, arrival_s: float, messages: Sequence[tuple[float, Frame]]) -> None:
        """Record when the latest bytes arrived, and a row for each message they completed."""
        if messages or arrival_s - self._timed_s >= self._profile.period_s / 2:
            self._times.add(f"{self._raw.size} {arrival_s:.3f}\n".encode())
            self._timed_s = arrival_s
        if messages:
            with self._lock:
                self._write_heading(messages[0][0], messages[0][1].simulated)
                self._write(self._row(time_s, message) for time_s, message in messages)

    def add_note(self, time_s: float, text: str) -> None:
        # The brackets keep a spreadsheet from taking the note for a formula or a number.
        note = f"[{' '.join(text.split())}]"
        row = [*self._time_cells(time_s), *[""] * len(self._profile.fields), note]
        with self._lock:
            if self._early_notes is None:
                self._write([row])
            else:
                self._early_notes.append(row)

    def tend(self) -> None:
        """Retry failed writes and flush to disk, once a second.

        The link's thread calls it often.
        """
        if time.monotonic() - self._synced_s >= _SYNC_PERIOD_S:
            with self._lock:
                self._log.retry()
            self._raw.retry()
            self._times.retry()
            for file in self._files:
                file.sync()
            self._synced_s = time.monotonic()

    def close(self) -> None:
        with self._lock:
            self._write_heading(0.0, simulated=False)
        self._release()

    def discard(self) -> None:
        """Leave nothing behind of a recording that never began."""
        self._release()
        for path in self._new_paths:
            discard(path)

    def _release(self) -> None:
        for file in self._files:
            file.close()
        self._marker.release()

    def _write_heading(self, first_s: float, simulated: bool) -> None:
        """Left until the first message, which tells whether the module is simulated."""
        if self._early_notes is not None:
            marks = first_line(Marks(simulated, self.started_at + timedelta(seconds=first_s)))
            headings = [_TIME, "Clock", *map(_heading, self._profile.fields), "Note"]
            self._heading = f"{marks}\r\n".encode("utf-8-sig") + self._lines([headings])
            self._log.add(self._heading + self._lines(self._early_notes))
            self._early_notes = None

    def _write(self, rows: Iterable[Sequence[str]]) -> None:
        self._log.add(self._lines(rows))

    def _lines(self, rows: Iterable[Sequence[str]]) -> bytes:
        text = io.StringIO()
        csv.writer(text, delimiter=";" if self._decimal_comma else ",").writerows(rows)
        return text.getvalue().encode(errors="replace")

    def _row(self, time_s: float, message: Frame) -> list[str]:
        # Seven digits are all that the module's 32-bit numbers hold.
        values = (self._number(value, ".7g") for value in message.readings.values())
        return [*self._time_cells(time_s), *values, ""]

    def _time_cells(self, time_s: float) -> list[str]:
        clock = self.started_at + timedelta(seconds=time_s)
        return [self._number(time_s, ".3f"), clock.isoformat(" ", "seconds")]

    def _number(self, value: float, spec: str) -> str:
        text = format(value, spec) if math.isfinite(value) else ""
        return text.replace(".", ",") if self._decimal_comma else text


def _heading(field: Field) -> str:
    own = f"Extra {field.name} ({field.unit})" if field.unit else f"Extra {field.name}"
    return CHANNELS[field.name].heading if field.name in CHANNELS else " ".join(own.split())


def _raw_path(log: Path) -> Path:
    if log.exists() and not log.is_file():  # a device or a pipe has no place beside it
        log = new_recording_path()
    return log.with_name(f"{log.stem}.raw.bin")


def _refuse_to_overwrite(path: Path) -> None:
    try:
        if path.is_file() and path.stat().st_size:
            raise InputError("live.recording.exists", path=str(path))
    except OSError as error:
        raise file_error(path, error, writing=True) from error
