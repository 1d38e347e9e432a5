"""Checks a command's files before the work starts, so that a mistake fails at once."""

import glob
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from engine.core.file_names import is_reserved
from engine.core.notices import InputError
from engine.core.storage import check_writable, file_error


def expand_wildcards(names: Iterable[str]) -> list[str]:
    """cmd and PowerShell leave * and ? to the program. Brackets are ordinary letters to them."""
    expanded = []
    for name in names:
        if os.path.lexists(name) or not ("*" in name or "?" in name):
            expanded.append(name)
            continue
        # Path.glob would rewrite the rest of the path, which the JSON reports as it was given.
        matches = filter(os.path.isfile, glob.glob(name.replace("[", "[[]")))  # noqa: PTH207
        if not (files := sorted(matches, key=lambda file: (file.casefold(), file))):
            raise InputError("commands.error.no_match", pattern=name)
        expanded += files
    return expanded


def check_inputs(*paths: Path | str) -> None:
    for path in map(Path, paths):
        try:
            path.stat()
        except OSError as error:
            raise file_error(path, error) from error


def check_name(out: Path) -> None:
    """Windows would send `CON.csv` to the console, and hide `run:1.csv` inside a file `run`."""
    if sys.platform == "win32" and is_reserved(out.name) and out.name.lower() != os.devnull:
        raise InputError("commands.error.reserved", name=out.name)


def check_output(out: Path, *inputs: Path | str | None) -> None:
    """Refuse an output that cannot be written, or that is one of the inputs under any name."""
    check_name(out)
    check_writable(out)
    for path in filter(None, inputs):
        with suppress(OSError):  # one of them does not exist
            if out.samefile(path):
                raise InputError("commands.error.overwrites", path=str(out))
