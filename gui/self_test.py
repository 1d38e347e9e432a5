"""stackscout self-test: exercises an installation from end to end, in a scratch folder."""

import os
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

from engine import __version__
from engine.commands.output import to_json, warn
from engine.commands.parser import Parser
from engine.core.notices import InputError, Notice, notice
from engine.core.storage import file_error, home_folder
from gui.self_checks import CHECKS
from i18n import LANGUAGES, say, tr

_FAILED = 1
_INTERRUPTED = 130


@dataclass(frozen=True)
class Result:
    name: str
    passed: bool
    seconds: float
    problem: str | None


def run_self_test(words: Sequence[str]) -> int:
    parser = Parser("stackscout self-test", tr("commands.summary.self-test"))
    parser.add_argument("--json", action="store_true", help=tr("commands.option.json"))
    parser.add_argument("--lang", choices=LANGUAGES, help=tr("commands.option.lang"))
    as_json = parser.parse_args(words).json
    warn(notice("selftest.note.starting", version=__version__))
    results = []
    try:
        with _scratch_home() as folder:
            for name, check in CHECKS.items():
                results.append(_attempt(name, check, folder))
                if not as_json:
                    print(say(_line(results[-1])), flush=True)
    except KeyboardInterrupt:
        return _INTERRUPTED
    failures = sum(not result.passed for result in results)
    if as_json:
        checks = [asdict(result) for result in results]
        print(to_json({"version": __version__, "passed": not failures, "checks": checks}))
    elif failures:
        print(tr("selftest.summary.failed", failures=failures, checks=len(results)))
    else:
        print(tr("selftest.summary.passed", checks=len(results)))
    return _FAILED if failures else 0


@contextmanager
def _scratch_home() -> Iterator[Path]:
    """A temporary data folder inside the real one, which also proves that it can be written."""
    home, moved = home_folder(), os.environ.get("STACKSCOUT_HOME")
    try:
        home.mkdir(parents=True, exist_ok=True)
        # Accents and spaces are what a Spanish user's paths have.
        name = "self-test año " if sys.getfilesystemencoding() == "utf-8" else "self-test "
        scratch = tempfile.TemporaryDirectory(prefix=name, dir=home, ignore_cleanup_errors=True)
    except OSError as error:
        raise file_error(home / "self-test", error, writing=True) from error
    with scratch as folder:
        os.environ["STACKSCOUT_HOME"] = folder
        try:
            yield Path(folder)
        finally:
            if moved is None:
                del os.environ["STACKSCOUT_HOME"]
            else:
                os.environ["STACKSCOUT_HOME"] = moved


def _attempt(name: str, check: Callable[[Path], None], folder: Path) -> Result:
    began, problem = time.monotonic(), None
    try:
        check(folder)
    except InputError as error:
        problem = say(error.notice)
    except Exception as error:  # a damaged installation can fail in any way
        traceback.print_exc()
        problem = f"{type(error).__name__}: {error}"
    return Result(name, problem is None, round(time.monotonic() - began, 2), problem)


def _line(result: Result) -> Notice:
    check = notice(f"selftest.check.{result.name}")
    if result.passed:
        return notice("selftest.line.passed", check=check, seconds=result.seconds)
    return notice("selftest.line.failed", check=check, problem=result.problem)
