"""Takes the README's screenshot and the guide's pictures: python -m tests.studies.screenshots"""

import os
import tempfile
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer

import i18n
from engine.demo import BASELINE_LOGS
from gui.application import make_application
from gui.kit.text import switch_language
from gui.settings import Settings
from gui.window.guide import GUIDE
from gui.window.main_window import MainWindow

README_PICTURE = Path(__file__).parents[2] / "docs" / "screenshot.png"
GUIDE_SIZE = (1120, 680)


def settle(window):
    while True:
        was_busy, loop = window.workspace.jobs.busy, QEventLoop()
        QTimer.singleShot(400, loop.quit)
        loop.exec()
        if not was_busy:
            return


def save(window, path, size=GUIDE_SIZE):
    window.resize(*size)
    settle(window)
    window.grab().save(str(path))


def photograph(language):
    switch_language(language)
    window = MainWindow(Settings())
    window.show()
    save(window, GUIDE / f"{language}-start.png", (1120, 600))
    window.workspace.open_demo()
    settle(window)
    window.show_page("diagnosis")
    if language == "en":
        save(window, README_PICTURE, (1366, 768))
    save(window, GUIDE / f"{language}-diagnosis.png", (1120, 780))
    window.show_page("maintenance", "checklist")
    save(window, GUIDE / f"{language}-checklist.png", (1120, 740))
    window.workspace.close_log()
    page = window.show_page("calibration")
    page.logs.add_files(BASELINE_LOGS)
    window.resize(*GUIDE_SIZE)
    settle(window)
    page.calibrate_button.click()
    save(window, GUIDE / f"{language}-calibration.png")
    window.close()


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = make_application()
    for code in i18n.LANGUAGES:
        with tempfile.TemporaryDirectory() as home:
            os.environ["STACKSCOUT_HOME"] = home
            photograph(code)
