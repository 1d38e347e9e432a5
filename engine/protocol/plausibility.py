"""Tells a faulty sensor, which spoils one channel, from a wrong layout, which spoils several."""

from collections.abc import Mapping

import numpy as np

from engine.core.arrays import BoolArray, FloatArray
from engine.core.notices import Notice, notice
from engine.protocol.layout import FrameProfile

_SEVERAL = 2
_SMALLEST_READING = 1e-20  # bytes in the wrong order often make a number far below this


def implausible(profile: FrameProfile, channels: Mapping[str, FloatArray]) -> dict[str, BoolArray]:
    """For each field with a plausible range, the messages in which it lies outside."""
    found = {}
    for field in profile.fields:
        if field.plausible is not None and field.name in channels:
            values, (low, high) = channels[field.name], field.plausible
            tiny = (values != 0) & (np.abs(values) < _SMALLEST_READING)
            found[field.name] = (values < low) | (values > high) | tiny
    return found


def garbled(profile: FrameProfile, channels: Mapping[str, FloatArray]) -> BoolArray:
    """The messages with several implausible fields at once."""
    nothing = np.zeros(len(channels["voltage"]), dtype=np.int64)
    return sum(implausible(profile, channels).values(), nothing) >= _SEVERAL


def layout_doubt(profile: FrameProfile, channels: Mapping[str, FloatArray]) -> Notice | None:
    """Why the layout may be wrong, when most messages are garbled. A few are only line noise."""
    spoilt = garbled(profile, channels)
    if 2 * np.count_nonzero(spoilt) <= spoilt.size:
        return None
    names = [name for name, wrong in implausible(profile, channels).items() if wrong[spoilt].any()]
    labels = tuple(
        notice(f"common.channel.{name}") if name in profile.channels else name for name in names
    )
    return notice("live.layout.mismatch", channels=labels)
