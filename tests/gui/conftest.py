import gc
import threading

import pytest
from PySide6.QtCore import QEvent, Qt, QThread
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QFileDialog
from shiboken6 import isValid

from gui.kit.text import switch_language
from gui.kit.theme import follow_system_theme
from gui.settings import load_settings
from gui.window.main_window import MainWindow

PATIENCE_MS = 180_000  # enough to compile the kernels on a busy machine


@pytest.fixture(scope="session", autouse=True)
def theme(qapp):
    follow_system_theme(qapp)


@pytest.fixture(autouse=True)
def english(theme, home):
    switch_language("en")


@pytest.fixture(autouse=True)
def no_collection_on_workers():
    """As in the program: a collection on a worker thread may delete Qt objects, and crash."""
    gc.collect()
    gc.freeze()  # what is left belongs to the libraries, and would slow each collection
    gc.disable()
    yield
    gc.collect()
    gc.enable()


@pytest.fixture
def open_window(english, qtbot):
    """Opens main windows, and fails the test if a thread or a window outlives them."""
    windows, threads = [], set(threading.enumerate())
    strangers = set(QApplication.topLevelWidgets())

    def open_one():
        windows.append(MainWindow(load_settings()))
        windows[-1].resize(1366, 768)
        windows[-1].show()
        return windows[-1]

    yield open_one
    running = []
    for window in filter(isValid, windows):
        window.close()
        running += [thread for thread in window.findChildren(QThread) if thread.isRunning()]
        window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    pooled = ("twin", "Dummy")  # the kernels' idle pool, and Python's names for our QThreads
    running += [t for t in set(threading.enumerate()) - threads if not t.name.startswith(pooled)]
    assert running == []
    assert [w for w in set(QApplication.topLevelWidgets()) - strangers if w.isVisible()] == []


@pytest.fixture
def window(open_window):
    return open_window()


@pytest.fixture
def workspace(window):
    return window.workspace


@pytest.fixture
def wait(qtbot):
    return lambda condition: qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)


@pytest.fixture
def settle(wait, workspace):
    """Waits until no job is running."""
    return lambda: wait(lambda: not workspace.jobs.busy)


@pytest.fixture
def click(qtbot):
    """Clicks a button that a user could click."""

    def press(button):
        assert button.isVisible()
        assert button.isEnabled()
        qtbot.mouseClick(button, Qt.MouseButton.LeftButton)

    return press


@pytest.fixture
def caption(tmp_path):
    """The line over a plot's saved picture."""

    def of(plot):
        plot.export(tmp_path / "picture.png")
        return QImage(str(tmp_path / "picture.png")).text("Description")

    return of


@pytest.fixture
def pick(monkeypatch):
    """Sets what the file pickers answer."""

    def answer(*paths):
        names = [str(path) for path in paths]
        monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (names, ""))
        monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (names[0], ""))
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (names[0], ""))
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: names[0])

    return answer
