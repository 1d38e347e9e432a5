"""A lab with many units and years of logs."""

import os
import tempfile
import time
from dataclasses import replace
from itertools import count
from unittest.mock import patch

UNITS, LOGS = 30, 3000


def measure():
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(STACKSCOUT_HOME=home, QT_QPA_PLATFORM="offscreen")
        yield from _measure()


def _measure():
    from PySide6.QtWidgets import QApplication

    from engine.app.filing import file_run
    from engine.maintenance.standing import standings
    from gui.kit.theme import follow_system_theme
    from gui.settings import load_settings
    from gui.window.main_window import MainWindow
    from tests.engine.maintenance.test_standing import HEALTHY, Bench, found, run_of

    benches, lab = [Bench(f"Nexa {n}") for n in range(UNITS)], f"{UNITS} units, {LOGS:,} logs"
    records, days = benches[0].records, count()
    # Searching for copies of each, as it is added, would only make the set-up slow.
    with records.database.together(), patch("engine.records.sessions.same_runs", return_value=[]):
        for bench in benches:
            bench.records = records
            for number in range(LOGS // UNITS):
                run = run_of(day := next(days)).between(0, 60)
                channels = {**run.channels, "voltage": run.channels["voltage"] + day % 300 / 50}
                verdict = HEALTHY if number % 10 else found("F14")
                bench.log(day, verdict, time_s=run.time_s, channels=channels)
    start = time.process_time()
    standings(records)
    read_s, start = time.process_time() - start, time.process_time()
    file_run(records, benches[0].unit, replace(run_of(LOGS), started_at=None), None)
    filed_s = time.process_time() - start

    application = QApplication([])
    follow_system_theme(application)
    window = MainWindow(load_settings())
    window.show()
    page, longest_s = window.pages.page("start"), 0.0
    application.processEvents()
    while len(page.lab.lines) < UNITS:
        start = time.thread_time()
        application.processEvents()
        longest_s = max(longest_s, time.thread_time() - start)
        time.sleep(0.001)
    window.close()
    yield (
        f"{lab}, CPU: reading; filing one; Start's longest pause",
        f"{read_s:.1f} s; {filed_s:.2f} s; {1000 * longest_s:.0f} ms",
    )
