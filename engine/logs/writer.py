"""StackScout's own log file: a CSV whose first line says what it is."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from engine.core.notices import InputError
from engine.core.storage import write_atomically
from engine.domain.channels import channel_of, in_order
from engine.domain.session import Session

_VERSION = 1


@dataclass(frozen=True)
class Marks:
    simulated: bool = False
    started_at: datetime | None = None


def write_log(path: Path | str, session: Session) -> None:
    names = in_order(session.channels)
    columns = [_cells((session.time_s + session.clock_origin_s).round(6).tolist(), ".15g")]
    columns += [_cells(session.channels[name].tolist(), ".10g") for name in names]
    lines = [
        first_line(Marks(session.simulated, session.started_at)),
        ",".join(["Time (s)", *(channel_of(name).heading for name in names)]),
        *map(",".join, zip(*columns, strict=True)),
    ]
    write_atomically(Path(path), "\r\n".join([*lines, ""]).encode())


def first_line(marks: Marks) -> str:
    """It has no comma or semicolon, so that a spreadsheet keeps it in one cell."""
    line = f"# StackScout log format {_VERSION}"
    if marks.started_at:
        line += f" - started {marks.started_at.isoformat(timespec='milliseconds')}"
    return line + " - simulated" * marks.simulated


def read_marks(preamble: Sequence[str], log: str) -> Marks:
    for line in preamble:
        if version := re.search(r"StackScout log format (\d{1,9})", line):
            if int(version[1]) > _VERSION:
                raise InputError("common.error.newer_format", path=log)
            return Marks("- simulated" in line, _started_at(line))
    return Marks()


def _started_at(line: str) -> datetime | None:
    found = re.search(r"started ([-\d]+T[\d:.]+)", line)
    try:
        return datetime.fromisoformat(found[1]) if found else None
    except ValueError:
        return None


def _cells(values: Sequence[float], style: str) -> list[str]:
    return [format(value, style) if math.isfinite(value) else "" for value in values]
