"""Where the user's data lives, and how a file is written without risking the old one."""

import errno
import os
import secrets
import stat
from contextlib import suppress
from pathlib import Path

import platformdirs

from engine.core.notices import InputError, notice

_MAX_TEXT_BYTES = 20_000_000
# The system words its errors in its own language, so the usual ones come from the catalogue.
_CAUSES = {
    errno.ENOSPC: "common.cause.disk_full",
    errno.ENAMETOOLONG: "common.cause.long_name",
    errno.ENOTDIR: "common.cause.not_a_folder",
    errno.EEXIST: "common.cause.not_a_folder",
    errno.EROFS: "common.cause.read_only",
}


def home_folder() -> Path:
    """The folder of all stored data and settings. It may not exist yet."""
    moved = os.environ.get("STACKSCOUT_HOME")
    return Path(moved) if moved else platformdirs.user_data_path("StackScout", appauthor=False)


def write_atomically(path: Path, content: bytes) -> None:
    """Replace `path` whole or not at all."""
    try:
        if _is_stream(path):
            path.write_bytes(content)
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = _draft_in(path.parent)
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


def check_writable(path: Path) -> None:
    """Raise now what `write_atomically` would raise after a long run. It leaves nothing behind."""
    try:
        if _is_stream(path):
            return
        if path.is_dir():
            raise IsADirectoryError
        draft = _draft_in(next(filter(Path.exists, path.parents), path.parent))
        draft.touch(exist_ok=False)
        draft.unlink()
    except OSError as error:
        raise file_error(path, error, writing=True) from error


def _is_stream(path: Path) -> bool:
    """A pipe or a device, such as the null device, takes bytes and must never be replaced."""
    with suppress(FileNotFoundError):
        mode = path.stat().st_mode
        return stat.S_ISFIFO(mode) or stat.S_ISCHR(mode)
    return False


def _draft_in(folder: Path) -> Path:
    return folder / f".{secrets.token_hex(6)}.tmp"


def file_error(path: Path, error: OSError, *, writing: bool = False) -> InputError:
    if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises on too long a name
        return InputError("common.error.is_folder", path=str(path))
    if isinstance(error, PermissionError):  # also what Windows says of a file open in Excel
        return InputError("common.error.locked", path=str(path))
    if isinstance(error, FileNotFoundError) and not writing:
        return InputError("common.error.not_found", path=str(path))
    known = _CAUSES.get(error.errno or 0)
    key = "common.error.cannot_write" if writing else "common.error.cannot_read"
    return InputError(key, path=str(path), cause=notice(known) if known else error.strerror)


def read_text(path: Path) -> str:
    """A small file that a person may have edited, in any encoding that Notepad saves."""
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_TEXT_BYTES)
    except OSError as error:
        raise file_error(path, error) from error
    is_wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    try:
        return content.decode("utf-16" if is_wide else "utf-8-sig")
    except UnicodeError:
        return content.decode("cp1252", "replace")
