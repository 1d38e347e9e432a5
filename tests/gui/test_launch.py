import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import i18n
from engine.core.notices import InputError
from gui import launch, unexpected
from gui.kit.dialogs import Dialog
from gui.settings import Settings, load_settings
from gui.system_libraries import Library
from gui.unexpected import ErrorDialog, ErrorReporter, error_log_path

ROOT = Path(__file__).parents[2]
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="other systems have a display")


@linux_only
def test_with_no_display_the_demo_is_diagnosed_in_the_terminal(stackscout, monkeypatch):
    for name in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    code, output, errors = stackscout()
    assert code == 0
    assert "no display" in errors
    assert "fault" in output.lower()


@linux_only
def test_a_missing_library_gets_its_install_line(stackscout, monkeypatch):
    monkeypatch.setattr(launch, "BASE", (Library("libabsent.so.1", "libabsent1"),))
    code, _, errors = stackscout()
    assert code == 1
    assert "install" in errors
    assert "libabsent" in errors


@pytest.mark.parametrize(
    ("saved", "asked", "shown"),
    [("", None, "es"), ("en", None, "en"), ("en", "es", "es"), ("xx", None, "es")],
)
def test_the_language_is_the_flag_then_the_saved_one_then_the_systems(
    monkeypatch, saved, asked, shown
):
    monkeypatch.setenv("LANGUAGE", "es_ES")
    monkeypatch.setattr("gui.application.run_window", lambda *_: i18n.language())
    Settings().update(language=saved)
    assert launch.open_window(None, asked) == shown


def test_the_real_program_paints_before_it_loads_anything_heavy_and_exits_cleanly():
    script = """
import sys, main, gui.application as application
from PySide6.QtCore import QTimer
def instead(window):
    print(window.isVisible(), *sorted({"numba", "pandas", "pyqtgraph", "scipy"} & set(sys.modules)))
    QTimer.singleShot(0, window.close)
application.warm_up = instead
sys.exit(main.main([]))
"""
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen"}
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, env=environment, capture_output=True, timeout=120
    )
    assert (run.returncode, run.stdout.strip()) == (0, b"True")


HEADING = {"format": "stackscout-settings", "version": 1}


@pytest.mark.parametrize(
    "content",
    ["", "\x00{", "[]", json.dumps({**HEADING, "unit_id": "x", "language": 3, "geometry": "zñ"})],
)
def test_damaged_settings_never_block_the_window(home, open_window, content):
    home.mkdir(exist_ok=True)
    (home / "settings.json").write_text(content, encoding="utf-8")
    window = open_window()
    window.top_bar.languages.set_value("es")
    assert load_settings().language == "es"


def test_a_newer_programs_settings_are_left_alone(home):
    home.mkdir(exist_ok=True)
    newer = json.dumps({**HEADING, "version": 2})
    (home / "settings.json").write_text(newer)
    load_settings().update(language="es")
    assert (home / "settings.json").read_text() == newer


def test_an_unexpected_error_is_logged_and_shown_once(window, wait, click, pick, tmp_path):
    reporter = ErrorReporter(window)
    reporter.window = window
    for _ in range(3):
        reporter.report(ValueError, ValueError("100% señal"), None)
    wait(lambda: window.findChild(ErrorDialog) is not None)
    (dialog,) = window.findChildren(ErrorDialog)
    assert not dialog.isModal()
    pick(tmp_path / "details.txt")
    click(dialog.save_button)
    for path in (tmp_path / "details.txt", error_log_path()):
        assert "ValueError: 100% señal" in path.read_text("utf-8")


def test_the_error_log_rotates_and_bad_input_stays_out_of_it(window, home, wait, monkeypatch):
    reporter = ErrorReporter(window)
    reporter.window = window
    reporter.report(InputError, InputError("common.error.not_found", path="x"), None)
    wait(lambda: window.findChild(Dialog) is not None)
    assert not error_log_path().exists()
    monkeypatch.setattr(unexpected, "_LOG_BYTES", 200)
    for number in range(20):
        reporter.report(ValueError, ValueError(number), None)
    assert len(list(home.glob("errors.log*"))) == 4
