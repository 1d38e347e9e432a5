import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import i18n
from engine import demo
from gui import self_checks, self_test
from gui.kit.plot import Plot

MAIN = Path(__file__).parents[2] / "main.py"


@pytest.fixture
def only(monkeypatch):
    def keep(*names):
        monkeypatch.setattr(self_test, "CHECKS", {name: self_checks.CHECKS[name] for name in names})

    return keep


def test_a_sound_installation_passes_with_no_display_and_stores_nothing(home):
    headless = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "QT_QPA_PLATFORM")}
    command = [sys.executable, MAIN, "self-test", "--json"]
    finished = subprocess.run(command, env=headless, capture_output=True)
    document = json.loads(finished.stdout)
    problems = {check["name"]: check["problem"] for check in document["checks"]}
    assert problems == dict.fromkeys(self_checks.CHECKS)
    assert (finished.returncode, document["passed"]) == (0, True)
    assert list(home.iterdir()) == []


def test_a_plot_that_draws_no_curve_fails(stackscout, only, monkeypatch):
    only("curve")
    monkeypatch.setattr(Plot, "curve", lambda *_: None)
    code, output, _ = stackscout("self-test")
    assert code == 1
    assert "The plot stayed empty" in output


def test_a_wrong_verdict_fails(stackscout, only, monkeypatch):
    only("diagnosis")
    monkeypatch.setattr(demo, "HEALTHY_LOG", demo.DEMO_LOGS[0].path)
    code, output, _ = stackscout("self-test")
    assert code == 1
    assert "Expected 'healthy', and got 'fault'" in output


def test_a_missing_library_fails_its_own_check_alone(stackscout, only, monkeypatch, home):
    only("serial", "database")
    monkeypatch.setitem(sys.modules, "engine.live.ports", None)
    code, output, _ = stackscout("self-test", "--lang", "es")
    assert code == 1
    assert [line.split()[0] for line in output.splitlines()[:2]] == ["FALLA", "bien"]
    assert os.environ["STACKSCOUT_HOME"] == str(home)


def test_a_data_folder_that_cannot_be_written_is_named(stackscout, home):
    home.write_text("a file in its place")
    code, _, error = stackscout("self-test")
    assert code == 2
    assert str(home) in error


def test_every_check_has_a_name_to_show():
    texts = i18n.area_texts("en", "selftest")
    assert [name for name in self_checks.CHECKS if f"selftest.check.{name}" not in texts] == []
