"""Where the user's data lives, and how a file is written without risking the old one."""

import errno
import os
import secrets
import shutil
import stat
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, TypeVar

import platformdirs

from engine.core.notices import InputError, notice

_Result = TypeVar("_Result")
_WINDOWS_PATH_LETTERS = 247  # for a folder; a file may have 12 more
_MAX_TEXT_BYTES = 20_000_000
_PAUSES_S = (0.01, 0.03, 0.06, 0.1, 0.2, 0.3, 0.4, 0.4)  # between tries at a held file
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
    except OSError as error:
        raise file_error(path, error, writing=True) from error
    with drafted(path) as draft:
        draft.write_bytes(content)


@contextmanager
def drafted(path: Path) -> Iterator[Path]:
    """Yields a temporary file, which replaces `path` once the block has ended and it is on disk."""
    draft = _draft_in(path.parent)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        sync_file(draft)
        move_file(draft, path)
    except OSError as error:
        raise file_error(path, error, writing=True) from error
    finally:
        discard(draft)


def patiently(operation: Callable[[], _Result]) -> _Result:
    """Retry for up to 1.5 s: on Windows a virus scanner, Excel or a sync client holds files."""
    for pause_s in _PAUSES_S:
        try:
            return operation()
        except OSError as error:
            if not isinstance(error, PermissionError) and error.errno != errno.EBUSY:
                raise
        time.sleep(pause_s)
    return operation()


def move_file(source: Path, target: Path) -> None:
    """Rename, replacing any `target`. Raises OSError, as `delete_file` and `sync_file` do."""
    patiently(lambda: source.replace(target))


def delete_file(path: Path) -> None:
    patiently(lambda: path.unlink(missing_ok=True))


def sync_file(path: Path) -> None:
    with patiently(lambda: path.open("r+b")) as file:
        os.fsync(file.fileno())


def discard(path: Path) -> None:
    """Delete a file or a folder that would do no harm if it stayed."""
    with suppress(OSError):
        if path.is_dir():
            patiently(lambda: shutil.rmtree(path))
        else:
            delete_file(path)


def take_lock(path: Path) -> IO[bytes] | None:
    """Lock the file, or return None if it is locked. Closing it or exiting frees the lock."""
    file = patiently(lambda: path.open("ab"))
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        file.close()
        if error.errno in (errno.EACCES, errno.EAGAIN):
            return None
        raise
    return file


def check_writable(path: Path) -> None:
    """Raise now what `write_atomically` would raise after a long run. It leaves nothing behind."""
    try:
        if _is_stream(path):
            return
        if path.is_dir():
            raise IsADirectoryError
        draft = _draft_in(next(filter(Path.exists, path.parents), path.parent))
        draft.touch(exist_ok=False)
        discard(draft)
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
    is_missing = isinstance(error, FileNotFoundError)
    # Unless long paths are turned on, Windows calls a path that is too long "not found".
    is_long = sys.platform == "win32" and len(str(path.absolute())) > _WINDOWS_PATH_LETTERS
    if is_missing and not writing and not is_long:
        return InputError("common.error.not_found", path=str(path))
    known = "common.cause.long_path" if is_missing and is_long else _CAUSES.get(error.errno or 0)
    key = "common.error.cannot_write" if writing else "common.error.cannot_read"
    return InputError(key, path=str(path), cause=notice(known) if known else error.strerror)


def read_text(path: Path) -> str:
    """A small file that a person may have edited, in any encoding that Notepad saves."""
    try:
        with patiently(lambda: path.open("rb")) as file:
            content = file.read(_MAX_TEXT_BYTES)
    except OSError as error:
        raise file_error(path, error) from error
    is_wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    try:
        return content.decode("utf-16" if is_wide else "utf-8-sig")
    except UnicodeError:
        return content.decode("cp1252", "replace")
