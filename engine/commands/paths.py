"""Checks a command's files before the work starts, so that a slip costs no wait and no data."""

from contextlib import suppress
from pathlib import Path

from engine.core.notices import InputError
from engine.core.storage import check_writable, file_error


def check_inputs(*paths: Path | str) -> None:
    for path in map(Path, paths):
        try:
            path.stat()
        except OSError as error:
            raise file_error(path, error) from error


def check_output(out: Path, *inputs: Path | str | None) -> None:
    """It must be writable, and none of the inputs under any name."""
    check_writable(out)
    for path in filter(None, inputs):
        with suppress(OSError):  # one of them does not exist
            if out.samefile(path):
                raise InputError("commands.error.overwrites", path=str(out))
