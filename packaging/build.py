"""Build dist/StackScout-<version>-setup.exe on Windows: python packaging/build.py

It needs 64-bit Python 3.11 to 3.13 from python.org, and NSIS 3.
"""

import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

PACKAGING = Path(__file__).resolve().parent
ROOT = PACKAGING.parent
BUILD = ROOT / "build"


def main() -> None:
    if os.name != "nt":
        sys.exit("This script is for Windows. On Linux, use packaging/build-under-wine.sh.")
    makensis = _find_makensis()
    python = _fresh_environment()
    _run(python, "-m", "PyInstaller", "--noconfirm", "--clean", PACKAGING / "stackscout.spec")
    os.environ["STACKSCOUT_HOME"] = str(BUILD / "self-test")
    _run(ROOT / "dist" / "StackScout" / "stackscout.exe", "self-test")
    _run(makensis, "-V2", "-WX", "-INPUTCHARSET", "UTF8", PACKAGING / "installer.nsi")
    print(max((ROOT / "dist").glob("*-setup.exe"), key=lambda path: path.stat().st_mtime))


def _find_makensis() -> str:
    usual = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS")
    found = shutil.which("makensis") or shutil.which("makensis", path=usual)
    if found is None:
        sys.exit("NSIS 3 is needed: install it from https://nsis.sourceforge.io")
    return found


def _fresh_environment() -> Path:
    """PyInstaller ships whatever our libraries can import, so it gets nothing else."""
    venv.create(BUILD / "venv", clear=True, with_pip=True)
    python = BUILD / "venv" / "Scripts" / "python.exe"
    pins = ("--constraint", "packaging/constraints.txt", "--requirement", "packaging/freezing.txt")
    _run(python, "-m", "pip", "install", "--prefer-binary", *pins, "--editable", ".")
    return python


def _run(*command: str | Path) -> None:
    if code := subprocess.call(command, cwd=ROOT):
        sys.exit(f"Stopped, with exit code {code} from: {' '.join(map(str, command))}")


if __name__ == "__main__":
    main()
