"""When the anode was purged, from the saw-tooth of the purge cells' voltage."""

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.moving import moving_max, moving_min
from engine.domain.session import Session

_RECOVERY_S = 3  # a purge gives the pair its voltage back within this time
_LEAST_RECOVERY_V = 0.03
_NOISE_SIGMAS = 6.0
_LOAD_DROP = 0.15  # of the current; a lighter load lifts the pair too
_SLOWEST_PERIOD_S = 2.0


def purge_times_s(log: Session) -> FloatArray | None:
    """None where the log cannot show them: it lacks the channel, or is too slow."""
    from engine.domain.readings import readings_of

    names = ("purge_voltage", "voltage", "current")
    if not all(map(log.has, names)) or log.time_s.size <= 2 * _RECOVERY_S:
        return None
    readings = readings_of(Session(log.time_s, {name: log.channels[name] for name in names}))
    pair_v, stack_v, current_a = map(readings.bridged, names)
    working = (stack_v > 0.5 * np.nanmax(stack_v)) & (pair_v > 0) & np.isfinite(current_a)
    if readings.period_s > _SLOWEST_PERIOD_S or working.sum() <= 2 * _RECOVERY_S:
        return None
    # Against the stack's mean pair, so that the load's own effect cancels.
    sag_v = np.percentile(pair_v[working] / stack_v[working], 90) * stack_v - pair_v
    recovery_v = np.concatenate([np.zeros(_RECOVERY_S), sag_v[:-_RECOVERY_S] - sag_v[_RECOVERY_S:]])
    window = 2 * _RECOVERY_S + 1
    current_a = np.nan_to_num(current_a)
    highest_a = moving_max(current_a, window)
    calm = moving_min(working & ~readings.after_gap, window)
    if not calm.any():
        return None
    noise_v = 1.5 * np.median(np.abs(np.diff(sag_v, prepend=sag_v[0])[calm]))
    dropped = highest_a - np.roll(current_a, -1) > _LOAD_DROP * highest_a + 0.3
    recovering = calm & (recovery_v > max(_LEAST_RECOVERY_V, _NOISE_SIGMAS * noise_v))
    begins = recovering & ~np.roll(recovering, 1) & ~np.roll(recovering, 2)
    return readings.time_s[begins & ~dropped]
