"""What a command hands back, and how it reaches the terminal."""

import json
import math
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from engine.core.jobs import Job, Progress
from engine.core.notices import Notice, notice
from i18n import say


@dataclass(frozen=True)
class Output:
    document: object  # printed with --json
    text: str  # printed without it


def to_json(document: object) -> str:
    return json.dumps(_plain(document), indent=1, allow_nan=False)


def warn(*notices: Notice) -> None:
    for each in notices:
        print(say(each), file=sys.stderr)


def explain_the_wait() -> None:
    if sys.stderr.isatty():
        warn(notice("commands.compiling"))


def terminal_job() -> Job:
    """A job that shows its progress on standard error, when a person is watching."""

    def show(progress: Progress) -> None:
        print(f"{progress.fraction:4.0%}", end="\r", file=sys.stderr, flush=True)

    return Job(show if sys.stderr.isatty() else None)


@contextmanager
def native_output_to_stderr() -> Iterator[None]:
    """HiGHS now and then prints a line from C, which would spoil the JSON."""
    import ctypes

    if sys.__stdout__ is None or sys.__stderr__ is None:  # started with no console
        yield
        return
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)


def _plain(value: object) -> object:
    if hasattr(value, "tolist"):  # NumPy arrays and scalars, without importing NumPy
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
