"""Remembers which recordings are open, so that the next start can offer those cut short.

A recording holds a lock on its marker file. The system frees the lock however the process ends,
which tells an interrupted recording from one that another window is still making.
"""

import secrets
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import IO

from engine.core.documents import Format
from engine.core.notices import InputError
from engine.core.storage import discard, home_folder, take_lock

_FORMAT = Format("open-recording", dict)


@dataclass(frozen=True)
class InterruptedRecording:
    path: Path
    last_written: datetime
    marker: Path

    def dismiss(self) -> None:
        """Stop offering it. The recording itself stays."""
        _remove(self.marker)


def recordings_folder() -> Path:
    return home_folder() / "recordings"


def interrupted_recordings() -> list[InterruptedRecording]:
    """Newest first."""
    found = []
    for marker in _markers_folder().glob("*.json"):
        with suppress(OSError, InputError):
            if (lock := take_lock(marker.with_suffix(".lock"))) is None:
                continue  # still being recorded
            lock.close()
            path = Path(str(_FORMAT.load(marker).get("path")))
            if path.is_file() and path.stat().st_size:
                written = datetime.fromtimestamp(path.stat().st_mtime)
                found.append(InterruptedRecording(path, written, marker))
            else:
                _remove(marker)
    return sorted(found, key=lambda recording: recording.last_written, reverse=True)


class OpenMarker:
    """The marker file of an open recording. Failing to write it never stops the recording."""

    def __init__(self, recording: Path) -> None:
        self._path = _markers_folder() / f"{secrets.token_hex(8)}.json"
        self._held: IO[bytes] | None = None
        with suppress(OSError, InputError, UnicodeError):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._held = take_lock(self._path.with_suffix(".lock"))
            _FORMAT.save(self._path, {"path": str(recording.absolute())})

    def abandon(self) -> None:
        """Leave the marker for the next start to find, as a killed process does."""
        if self._held is not None:
            self._held.close()

    def release(self) -> None:
        self.abandon()
        _remove(self._path)


def _markers_folder() -> Path:
    return recordings_folder() / "open"


def _remove(marker: Path) -> None:
    for path in (marker, marker.with_suffix(".lock")):
        discard(path)
