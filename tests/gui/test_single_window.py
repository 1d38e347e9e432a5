import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from engine.demo import HEALTHY_LOG
from gui import single_window
from gui.application import come_forward
from gui.kit.dialogs import Dialog
from gui.single_window import Claim, WindowLock

ROOT = Path(__file__).parents[2]
HOLDER = """
import sys
from gui.single_window import WindowLock
lock = WindowLock()
print(lock.claim(None).name, flush=True)
sys.stdin.read()
"""


@contextmanager
def deaf_window():
    """Another process holds the lock, never answers, and is killed at the end."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HOLDER], cwd=ROOT, **pipes) as process:
        assert process.stdout.readline().strip() == b"OURS"
        yield process
        process.kill()


@pytest.fixture
def lock(home):
    lock = WindowLock()
    yield lock
    lock.release()


def test_a_second_launch_hands_over_its_log_and_commands_still_run(
    lock, window, workspace, wait, settle, tmp_path, stackscout
):
    assert lock.claim(None) is Claim.OURS
    lock.listen(window, lambda logs: come_forward(window, logs))
    window.showMinimized()
    (tmp_path / "año 2.csv").write_bytes(HEALTHY_LOG.read_bytes())
    with subprocess.Popen([sys.executable, ROOT / "main.py", "año 2.csv"], cwd=tmp_path) as second:
        try:
            wait(lambda: second.poll() is not None)
        finally:
            second.kill()
    assert second.returncode == 0
    wait(lambda: workspace.session is not None)
    settle()
    assert (workspace.session.source, window.isMinimized()) == ("año 2.csv", False)
    assert stackscout("backup", tmp_path / "b.zip")[0] == 0


def test_a_log_waits_for_an_open_dialog(window, workspace, wait, settle):
    dialog = Dialog(window, "Busy")
    dialog.open()
    come_forward(window, [HEALTHY_LOG])
    settle()
    assert workspace.session is None
    dialog.reject()
    wait(lambda: workspace.session is not None)


def test_a_running_windows_lock_holds_and_a_crashed_ones_does_not(lock, home, monkeypatch):
    monkeypatch.setattr(single_window, "_PATIENCE_S", 0.2)
    with deaf_window():
        assert lock.claim(HEALTHY_LOG) is Claim.UNANSWERED
    assert [path.name for path in home.iterdir()] == ["window.lock"]
    assert lock.claim(None) is Claim.OURS


@pytest.mark.parametrize(
    "left",
    [
        "",
        "\0\0\0",
        pytest.param(f"{os.getpid()}\n\n\n", id="own process"),
        "1\npython\nother-host\n",
    ],
)
def test_a_lock_left_in_any_state_blocks_nothing(lock, home, left):
    home.mkdir(exist_ok=True)
    (home / "window.lock").write_text(left)
    assert lock.claim(None) is Claim.OURS


def test_a_data_folder_that_cannot_be_made_does_not_keep_the_window_shut(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("STACKSCOUT_HOME", str(tmp_path / "file" / "home"))
    assert WindowLock().claim(None) is Claim.OURS
