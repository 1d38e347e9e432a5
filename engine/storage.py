"""Where the user's data lives, and how a file is written without risking the old one."""

import json
import os
import secrets
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import platformdirs

from engine.documents import checked_document
from engine.notices import InputError

_MAX_DOCUMENT_BYTES = 20_000_000


def home_folder() -> Path:
    """The folder of all stored data and settings. It may not exist yet."""
    moved = os.environ.get("STACKSCOUT_HOME")
    return Path(moved) if moved else platformdirs.user_data_path("StackScout", appauthor=False)


def write_atomically(path: Path, content: bytes) -> None:
    """Replace `path` whole or not at all."""
    draft = path.parent / f".{secrets.token_hex(6)}.tmp"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise file_error(path, error, writing=True) from error


def file_error(path: Path, error: OSError, *, writing: bool = False) -> InputError:
    if path.is_dir():
        return InputError("common.error.is_folder", path=str(path))
    if isinstance(error, PermissionError):  # also what Windows says of a file open in Excel
        return InputError("common.error.locked", path=str(path))
    if writing:
        return InputError("common.error.cannot_write", path=str(path), cause=error.strerror)
    if isinstance(error, FileNotFoundError):
        return InputError("common.error.not_found", path=str(path))
    return InputError("common.error.cannot_read", path=str(path), cause=error.strerror)


def write_document(path: Path, kind: str, version: int, body: Mapping[str, Any]) -> None:
    """Save JSON that names its own format and version."""
    document = {"format": f"stackscout-{kind}", "version": version, **body}
    text = json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False)
    write_atomically(path, (text + "\n").encode())


def read_document(path: Path, kind: str, newest_version: int) -> dict[str, Any]:
    """Open what `write_document` saved, refusing other formats and later versions."""
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_DOCUMENT_BYTES)
    except OSError as error:
        raise file_error(path, error) from error
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError("common.error.not_json", path=str(path)) from error
    with checked_document(document, kind, newest_version, str(path)):
        return dict(document)
