"""What bootstrap.py does once it knows that this Python will serve. Standard library only."""

import hashlib
import importlib.util
import subprocess
import sys
import venv
from pathlib import Path

import i18n
from engine.core.notices import InputError
from gui import system_libraries

ROOT = Path(__file__).resolve().parents[1]
CONSTRAINTS = Path("packaging", "constraints.txt")
_CANNOT_SET_UP = 2
_INTERRUPTED = 130


def main(words: list[str]) -> int:
    i18n.set_language(i18n.system_language())
    try:
        if words[:1] == ["test"]:
            return _run_tests(words[1:])
        return subprocess.call([prepare(ROOT, tests=False), ROOT / "main.py", *words])
    except InputError as error:
        print(i18n.say(error.notice), file=sys.stderr)
        return _CANNOT_SET_UP
    except KeyboardInterrupt:
        return _INTERRUPTED


def prepare(root: Path, *, tests: bool) -> Path:
    """Bring `root`/.venv up to date, and return its Python."""
    folder = root / ".venv"
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    stamp = folder / ("stackscout-tests.stamp" if tests else "stackscout.stamp")
    wanted = _fingerprint(root)
    try:
        if stamp.is_file() and stamp.read_bytes() == wanted and _runs(python, "-c", ""):
            return python
        print(i18n.tr("setup.step.install", folder=str(folder)), file=sys.stderr, flush=True)
        if not _runs(python, "-m", "pip", "--version"):
            _create(folder)
        _install(python, root, ".[test]" if tests else ".")
        for finished in {stamp, folder / "stackscout.stamp"}:
            finished.write_bytes(wanted)
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        raise InputError("setup.error.create", folder=str(folder), cause=str(error)) from error
    return python


def _run_tests(words: list[str]) -> int:
    if line := system_libraries.install_line(system_libraries.BASE):
        raise InputError("setup.error.libraries", line=line)
    in_parallel = ["--numprocesses=logical", "--maxprocesses=4", "--dist=loadfile"]
    python = prepare(ROOT, tests=True)
    return subprocess.call([python, "-m", "pytest", *in_parallel, *words], cwd=ROOT)


def _fingerprint(root: Path) -> bytes:
    """Changes with the pins, and when the folder moves: the installed command holds its path."""
    pins = (root / "pyproject.toml").read_bytes() + (root / CONSTRAINTS).read_bytes()
    return hashlib.sha256(bytes(root) + pins).hexdigest().encode()


def _runs(python: Path, *words: str) -> bool:
    try:
        return subprocess.run([python, *words], capture_output=True).returncode == 0
    except OSError:
        return False


def _create(folder: Path) -> None:
    if importlib.util.find_spec("ensurepip") is None:  # Debian and Ubuntu package it apart
        package = f"python3.{sys.version_info.minor}-venv"
        line = f"sudo apt-get update && sudo apt-get install -y {package}"
        raise InputError("setup.error.no_venv", line=line)
    venv.create(folder, clear=True, symlinks=sys.platform != "win32", with_pip=True)


def _install(python: Path, root: Path, target: str) -> None:
    pip = [str(python), "-m", "pip", "install", "--disable-pip-version-check", "--prefer-binary"]
    pip += ["--constraint", str(CONSTRAINTS), "--editable", target]
    # Standard output is kept for the command that follows, which may print JSON.
    if subprocess.call(pip, cwd=root, stdout=sys.stderr) != 0:
        raise InputError("setup.error.install")
