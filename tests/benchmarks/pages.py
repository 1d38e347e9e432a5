"""The first visit to every page and tab, with a faulty log open."""

import time
from functools import partial

import numpy as np
from PySide6.QtCore import QEventLoop, QTimer

from engine.demo import DEMO_LOGS
from gui.application import share_time_with_jobs, warm_up
from gui.shared.page import ToolHost
from gui.window.groundwork import Groundwork
from gui.window.side_bar import PAGES
from tests.benchmarks.timing import Times
from tests.benchmarks.window import shown_window

QUIET_S = 0.5  # before the next click


def longest_pause(act, is_busy):
    """Between two turns of the event loop, from `act` until the window has gone quiet."""
    loop, heartbeat, beats = QEventLoop(), QTimer(interval=2), []
    busy_at = time.perf_counter()

    def beat():
        nonlocal busy_at
        beats.append(Times(time.perf_counter(), time.thread_time()))
        if len(beats) == 1:
            act()
        if is_busy() or len(beats) == 1:
            busy_at = time.perf_counter()
        elif beats[-1].wall - busy_at > QUIET_S:
            loop.quit()

    heartbeat.timeout.connect(beat)
    heartbeat.start()
    loop.exec()
    heartbeat.stop()
    return Times(*np.diff(beats, axis=0).max(axis=0))


def first_visits(window, is_busy):
    for name in list(PAGES)[1:]:
        yield name, longest_pause(partial(window.show_page, name), is_busy)
        if isinstance(page := window.pages.page(name), ToolHost):
            for tab in range(1, page.tabs.count()):
                show = partial(page.tabs.setCurrentIndex, tab)
                yield f"{name} tab {tab + 1}", longest_pause(show, is_busy)


def measure():
    with shown_window() as (application, window):
        application.processEvents()
        warm_up(window)
        share_time_with_jobs(application)
        workspace = window.workspace

        def is_busy():
            return workspace.jobs.busy or window.findChild(Groundwork).isActive()

        starting = longest_pause(workspace.use_demo_unit, is_busy)
        longest_pause(partial(workspace.open_logs, [DEMO_LOGS[0].path], stay=True), is_busy)
        pauses = dict(first_visits(window, is_busy))
    worst = max(pauses, key=lambda name: pauses[name].wall)
    wall_ms, cpu_ms = 1000 * np.array(list(pauses.values())).T
    yield (
        f"First visit to {len(pauses)} pages and tabs, longest pause: median; worst",
        f"{np.median(wall_ms):.0f}; {wall_ms.max():.0f} ms, {worst} "
        f"(CPU {np.median(cpu_ms):.0f}; {cpu_ms.max():.0f})",
    )
    yield (
        "Loading after the window is up, longest pause",
        f"{1000 * starting.wall:.0f} ms (CPU {1000 * starting.cpu:.0f})",
    )
