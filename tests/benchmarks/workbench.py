"""Two day-long logs at 5 Hz, overlaid in the real window: panning, dragging, memory. Linux only."""

import resource
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
from PySide6.QtWidgets import QApplication

from engine.app.comparing import OtherRun
from engine.core.storage import home_folder
from engine.demo import BASELINE_LOGS
from engine.domain.session import Session
from engine.logs.reader import read_log
from engine.logs.writer import write_log
from gui.application import warm_up
from gui.kit.spare_canvases import SpareCanvases
from tests.benchmarks.live import DAY_S, run_until
from tests.benchmarks.timing import timed
from tests.benchmarks.window import shown_window

FRAMES = 100


def write_day(source, path):
    """A demo log, over and over. Its counters restart each time."""
    log, time_s = read_log(source), np.arange(5 * DAY_S) / 5
    rows = time_s.astype(int) % log.time_s.size
    channels = {name: values[rows] for name, values in log.channels.items()}
    for name in ("voltage", "current", "stack_temp"):
        channels[name] = (
            channels[name] + np.random.default_rng(0).normal(0, 0.05, rows.size)
        ).round(2)
    write_log(path, Session(time_s, channels, started_at=log.started_at, simulated=True))


def frame_times_ms(act):
    """Of each step with its painting."""

    def frame(step):
        act(step)
        QApplication.processEvents()

    return 1000 * np.array([timed(frame, step).wall for step in range(FRAMES)])


def overlaid(page):
    pans = (
        frame_times_ms(lambda n, h=hours: page.plots.look_at(n * h, (n + 3600) * h))
        for hours in (23, 1, 1 / 30)
    )
    rates = "; ".join(f"{1000 / times.mean():.0f}" for times in pans)
    yield "Two days overlaid, panning 23 h; 1 h; 2 min", f"{rates} frames/s"
    page.plots.show_all()
    drags = frame_times_ms(lambda n: page.plots.cursors.place(600, DAY_S - 60 * n))
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    yield (
        "The same: totals after a drag, 95th percentile; peak memory",
        f"{np.percentile(drags, 95):.0f} ms; {peak_mb:.0f} MB",
    )


def measure():
    with shown_window() as (_, window):
        paths = [home_folder() / f"day-{number}.csv" for number in (1, 2)]
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:  # its memory must not count
            list(pool.map(write_day, BASELINE_LOGS, paths))
        workspace, page = window.workspace, window.show_page("monitor")
        warm_up(window)
        workspace.use_demo_unit()
        workspace.open_logs(paths[:1], stay=True)
        run_until(lambda: workspace.diagnosis and not workspace.jobs.busy)
        page.open_log.overlay([OtherRun(paths[1], workspace.profile.cells)])
        run_until(lambda: page.open_log.overlays and not workspace.jobs.busy)
        run_until(lambda: (store := window.findChild(SpareCanvases)) and not store.isActive())
        yield from overlaid(page)
