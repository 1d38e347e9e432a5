"""The demo's logs, which a simulator other than our twin made, and ways to alter them."""

from dataclasses import replace
from functools import cache

import numpy as np

from engine.calibration.calibration import load_calibration
from engine.demo import DEMO_CALIBRATION
from engine.logs.reader import read_log


@cache
def demo(name):
    return read_log(DEMO_CALIBRATION.with_name(f"simulated-{name}.csv"))


@cache
def calibration():
    return load_calibration(DEMO_CALIBRATION)


def changed(session, since_s=0.0, until_s=np.inf, **channels):
    """Each channel becomes a value, or a function of its old readings, for that time."""
    rows = (session.time_s >= since_s) & (session.time_s < until_s)
    new = {
        name: np.where(
            rows, to(session.channels[name]) if callable(to) else to, session.channels[name]
        )
        for name, to in channels.items()
    }
    return replace(session, channels={**session.channels, **new})


def kept(session, rows):
    channels = {name: values[rows] for name, values in session.channels.items()}
    return replace(session, time_s=session.time_s[rows], channels=channels)
