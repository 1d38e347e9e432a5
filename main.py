"""StackScout's entry point: a command runs headless, and no command opens the window."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

import i18n
from engine.commands.cli import BAD_INPUT, COMMANDS, run_command, window_parser
from engine.commands.output import warn
from engine.core.notices import InputError, reported_to
from engine.core.storage import home_folder

__all__ = ["main"]

_FROZEN = getattr(sys, "frozen", False)


def main(argv: Sequence[str] | None = None) -> int:
    """Run StackScout with these arguments and return its exit code."""
    words = list(sys.argv[1:] if argv is None else argv)
    _prepare_process()
    language = _asked_language(words)
    i18n.set_language(language or i18n.system_language())
    command = _take_command(words)
    _settle_interrupted_restore()
    try:
        if command in COMMANDS:
            if argv is None:  # the process is ours alone
                _collect_less_garbage()
            return run_command(command, words)
        if command == "self-test":
            from gui.self_test import run_self_test

            return run_self_test(words)
        log = window_parser().parse_args(words).log
        if log is not None and not os.path.exists(log):  # noqa: PTH110 - it never raises
            raise InputError("commands.error.neither", name=log)
    except InputError as error:
        warn(error.notice)
        return BAD_INPUT
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    from gui.launch import open_window

    return open_window(Path(log) if log else None, language)


def _prepare_process() -> None:
    cache = home_folder() / "cache"
    if _FROZEN:  # numba ties its cache to the executable, so our two would evict each other
        cache /= Path(sys.executable).stem
    os.environ.setdefault("NUMBA_CACHE_DIR", str(cache))
    # Our matrices are small, and BLAS threads would only compete with the kernels' own.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if sys.stdout is None or sys.stderr is None:  # the windowed program has no console
        sys.stdout = sys.stderr = Path(os.devnull).open("w")  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a legacy console cannot show every character
            stream.reconfigure(errors="replace")


def _collect_less_garbage() -> None:
    """Searching the libraries' objects, as they load and at exit, is a fifth of a diagnosis."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def _settle_interrupted_restore() -> None:
    """Before anything reads the lab's files, of which it may have replaced only some."""
    if os.path.exists(home_folder() / ".restore"):  # noqa: PTH110 - it never raises
        from engine.records.swap import settle_interrupted

        with reported_to(warn):
            settle_interrupted()


def _asked_language(words: list[str]) -> str | None:
    """Found before parsing, because the parser's own help and errors need it."""
    line = f" {' '.join(words).replace('--lang=', '--lang ')} "
    return next((code for code in i18n.LANGUAGES if f" --lang {code} " in line), None)


def _take_command(words: list[str]) -> str | None:
    """Remove and return the command, which only global flags may precede."""
    for position, word in enumerate(words):
        if word in (*COMMANDS, "self-test"):
            return words.pop(position)
        if not word.startswith(("--lang", "--json")) and word not in i18n.LANGUAGES:
            break
    return None


if __name__ == "__main__":
    if _FROZEN:  # the solver's process is this same executable
        import multiprocessing

        multiprocessing.freeze_support()
    sys.exit(main())
