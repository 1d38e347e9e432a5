"""A day of messages through the real window. Linux only."""

import os
import time
from pathlib import Path

from PySide6.QtCore import QEventLoop, Qt, QTimer

from engine.calibration.calibration import load_calibration
from engine.demo import DEMO_CALIBRATION
from engine.live.virtual import VirtualNexa
from gui.application import share_time_with_jobs, warm_up
from gui.kit.spare_canvases import SpareCanvases
from tests.benchmarks.window import shown_window

DAY_S = 24 * 3600
CYCLE_MESSAGES = 3750  # one turn of the virtual Nexa's load steps
CHUNK_MESSAGES = 50
HEARTBEAT_MS = 5


class FastPort:
    """A warmed-up load cycle, over and over, as fast as it is read."""

    def __init__(self):
        self.module, self.speed = VirtualNexa(load_calibration(DEMO_CALIBRATION).twin), 1
        messages = [self.module.next_message() for _ in range(5 * CYCLE_MESSAGES)]
        starts = range(4 * CYCLE_MESSAGES, len(messages), CHUNK_MESSAGES)
        self._chunks = [b"".join(messages[at : at + CHUNK_MESSAGES]) for at in starts]
        self.wait_s = 0.002
        self._sent, self.until_s, self.plugged = 0, 0.0, True

    def clock(self):
        return self._sent * CHUNK_MESSAGES * self.module.frames.period_s

    def open(self):
        return self

    def read(self):
        time.sleep(self.wait_s)  # a real port's thread spends its time waiting, too
        if self.clock() >= self.until_s:
            return b""
        self._sent += 1
        return self._chunks[self._sent % len(self._chunks)]

    def close(self):
        pass


def resident_mb():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def run_until(condition):
    """The longest wait between two turns of the event loop, in seconds, and the peak memory."""
    loop, heartbeat = (
        QEventLoop(),
        QTimer(interval=HEARTBEAT_MS, timerType=Qt.TimerType.PreciseTimer),
    )
    last_s, longest_s, peak_mb = time.perf_counter(), 0.0, 0.0

    def beat():
        nonlocal last_s, longest_s, peak_mb
        now_s = time.perf_counter()
        last_s, longest_s, peak_mb = (
            now_s,
            max(longest_s, now_s - last_s),
            max(peak_mb, resident_mb()),
        )
        if condition():
            loop.quit()

    heartbeat.timeout.connect(beat)
    heartbeat.start()
    loop.exec()
    heartbeat.stop()
    return longest_s, peak_mb


def stream_a_day(page):
    port = FastPort()

    def play_until(time_s):
        port.until_s = time_s
        return run_until(
            lambda: (
                (run := page.control.run)
                and run.latched
                and run.latched.window.duration_s >= time_s - 60
            )
        )

    before_mb = resident_mb()
    page.control.connect_virtual(port)
    play_until(600)
    longest_s, peak_mb = play_until(DAY_S - 600)
    port.wait_s = CHUNK_MESSAGES * port.module.frames.period_s / 60
    calmer_s, last_mb = play_until(DAY_S)
    yield (
        "A live day: memory growth; longest pause flat out; at 60× speed",
        f"{max(peak_mb, last_mb) - before_mb:.0f} MB; "
        f"{1000 * longest_s:.0f} ms; {1000 * calmer_s:.0f} ms",
    )


def measure():
    with shown_window() as (application, window):
        page = window.show_page("monitor")
        warm_up(window)
        share_time_with_jobs(application)
        run_until(lambda: (store := window.findChild(SpareCanvases)) and not store.isActive())
        yield from stream_a_day(page)
