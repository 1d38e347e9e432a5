"""The plot behind a rule's finding: a quantity between its healthy limits."""

import numpy as np

from engine.core.arrays import FloatArray
from engine.diagnosis.result import Proof
from engine.domain.channels import channel_of
from engine.domain.readings import Readings

_MOST_POINTS = 600
_SHORTEST_PAST = 30


def thinned_proof(
    quantity: str,
    unit: str,
    time_s: FloatArray,
    values: FloatArray,
    low: FloatArray | float,
    high: FloatArray | float,
) -> Proof:
    every = slice(None, None, -(-len(time_s) // _MOST_POINTS))
    band = (np.broadcast_to(edge, time_s.shape)[every] for edge in (low, high))
    return Proof(quantity, unit, time_s[every], values[every], *band)


def reading_proof(readings: Readings, channel: str, onset_s: float) -> Proof:
    """A plain reading. Its band is what it spanned before the onset, if the log shows that."""
    values = readings.bridged(channel)
    before = values[(readings.time_s < onset_s - 5) & np.isfinite(values)]
    low, high = (
        np.percentile(before, [1, 99]) if before.size >= _SHORTEST_PAST else (np.nan, np.nan)
    )
    return thinned_proof(channel, channel_of(channel).unit, readings.time_s, values, low, high)
