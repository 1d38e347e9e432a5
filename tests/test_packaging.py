import os
import re
import runpy
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest
from PIL import Image

import main
from resources import RESOURCES

ROOT = Path(__file__).parents[1]
PACKAGING = ROOT / "packaging"
SHIPPED = ("numba", "llvmlite", "numpy", "scipy", "pandas", "openpyxl", "reportlab", "serial")
SHIPPED += ("nptdms", "xlrd")


def test_the_notices_hold_the_licence_of_each_library_and_of_the_fonts():
    text = runpy.run_path(PACKAGING / "third_party.py")["notices"]([*SHIPPED, "PySide6", "engine"])
    for name in ("numba", "scipy", "pyserial", "PySide6_Essentials"):
        assert f"\n{name} {metadata.version(name)}\n====" in text
    for words in ("GNU LESSER GENERAL PUBLIC LICENSE", "Chris Liechti", "Bitstream Vera"):
        assert words in text
    assert "Qt-Commercial" not in text


def test_a_library_with_no_licence_text_stops_the_build():
    module = runpy.run_path(PACKAGING / "third_party.py")
    del module["_KEPT_HERE"]["pyserial"]
    with pytest.raises(LookupError, match="pyserial"):
        module["notices"](["serial"])


def test_the_icon_is_the_logo_in_the_sizes_that_windows_asks_for(tmp_path):
    write_icon = runpy.run_path(PACKAGING / "artwork.py")["write_icon"]
    write_icon(RESOURCES / "theme" / "logo.svg", tmp_path / "icon.ico")
    with Image.open(tmp_path / "icon.ico") as icon:
        assert {(16, 16), (32, 32), (48, 48), (256, 256)} <= icon.info["sizes"]
        assert (icon.getpixel((0, 0))[3], icon.getpixel((128, 128))[3]) == (0, 255)


def test_the_installer_has_every_text_in_both_languages():
    script = (PACKAGING / "installer.nsi").read_text(encoding="utf-8")
    used = set(re.findall(r"\$\((\w+)\)", script))
    for language in ("ENGLISH", "SPANISH"):
        assert set(re.findall(rf"LangString (\w+) \${{LANG_{language}}}", script)) == used


def test_each_frozen_program_keeps_its_own_kernels(monkeypatch, home):
    monkeypatch.setattr(main, "_FROZEN", True)
    caches = set()
    for name in ("stackscout.exe", "stackscout-window.exe"):
        monkeypatch.delenv("NUMBA_CACHE_DIR")
        monkeypatch.setattr(sys, "executable", name)
        main._prepare_process()
        caches.add(Path(os.environ["NUMBA_CACHE_DIR"]))
    assert [cache.parent for cache in caches] == [home / "cache"] * 2


def test_a_command_runs_with_no_console(tmp_path):
    script = "import sys, main; sys.stdout = sys.stderr = None; sys.exit(main.main())"
    command = [sys.executable, "-c", script, "backup", tmp_path / "copy.zip"]
    assert subprocess.call(command, cwd=ROOT) == 0
    assert (tmp_path / "copy.zip").is_file()
