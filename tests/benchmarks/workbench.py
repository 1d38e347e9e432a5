"""Two day-long logs at 5 Hz, overlaid in the real window: panning, dragging, memory. Linux only."""

import os
import resource
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QApplication

from engine.app.comparing import OtherRun
from engine.demo import BASELINE_LOGS
from engine.domain.session import Session
from engine.logs.reader import read_log
from engine.logs.writer import write_log
from gui.application import make_application, warm_up
from gui.kit.spare_canvases import SpareCanvases
from gui.settings import load_settings
from gui.window.main_window import MainWindow
from tests.benchmarks.live import DAY_S, run_until
from tests.benchmarks.timing import timed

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
    with tempfile.TemporaryDirectory() as home:
        os.environ["STACKSCOUT_HOME"] = home
        paths = [Path(home) / f"day-{number}.csv" for number in (1, 2)]
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:  # its memory must not count
            list(pool.map(write_day, BASELINE_LOGS, paths))
        make_application()
        window = MainWindow(load_settings())
        window.resize(1366, 768)
        window.show()
        workspace, page = window.workspace, window.show_page("monitor")
        warm_up(window)
        workspace.use_demo_unit()
        try:
            workspace.open_logs(paths[:1], stay=True)
            run_until(lambda: workspace.diagnosis and not workspace.jobs.busy)
            page.open_log.overlay([OtherRun(paths[1], workspace.profile.cells)])
            run_until(lambda: page.open_log.overlays and not workspace.jobs.busy)
            run_until(lambda: (store := window.findChild(SpareCanvases)) and not store.isActive())
            yield from overlaid(page)
        finally:
            window.close()
