"""The clocks that the benchmarks share."""

import resource
import time
from typing import NamedTuple

import numpy as np


class Times(NamedTuple):
    wall: float
    cpu: float  # of every thread, and of the child processes that have ended


def _now():
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu_s = time.process_time() + children.ru_utime + children.ru_stime
    return np.array([time.perf_counter(), cpu_s])


def timed(function, *arguments):
    started = _now()
    function(*arguments)
    return Times(*(_now() - started))


def in_turns(rounds, *functions):
    """Each one's median. Taking turns, they share any change in the machine's speed."""
    times = [[timed(function) for function in functions] for _ in range(rounds)]
    return [Times(*each) for each in np.median(times, axis=0)]


def warm(function, rounds=3):
    function()
    return in_turns(rounds, function)[0]
