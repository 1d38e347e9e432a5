"""Held-out errors of the electrolyser and the battery on the measured data in ../shared/data.

Run from the project's folder: python -m tests.studies.devices
"""

from dataclasses import replace

import numpy as np

from engine.lab.devices import DEVICES
from engine.lab.devices.calibration import calibrate_device, hold_out, score
from engine.lab.devices.device import Size
from engine.logs.reader import read_log
from engine.optimise.problem import SearchOptions
from tests.shared_data import SHARED_DATA

DATA = SHARED_DATA
SEEDS = range(5)
INERT = {"pressure_resistance": 0.0, "v_overcharge": 100.0, "v_depletion": 0.0, "tail_rate": 0.0}


def without(device, *extensions):
    """The device with these extensions held where they have no effect."""

    def pinned(parameter):
        if parameter.name not in extensions:
            return parameter
        return replace(parameter, lower=INERT[parameter.name], upper=INERT[parameter.name])

    return replace(device, parameters=lambda size: tuple(map(pinned, device.parameters(size))))


def report(title, device, size, seen, unseen):
    """Prints the median and range over the seeds, and returns the median seed's held-out score."""
    fits = [calibrate_device(device, size, seen, SearchOptions(seed=seed)) for seed in SEEDS]
    scores = sorted((score(fit.model, unseen) for fit in fits), key=lambda each: each.mape_pct)
    fitted, middle = np.median([fit.score.mape_pct for fit in fits]), scores[len(scores) // 2]
    print(
        f"{title:<48} fitted {fitted:.2f} %, held out {middle.mape_pct:.2f} % "
        f"({scores[0].mape_pct:.2f} to {scores[-1].mape_pct:.2f})"
    )
    return middle


def electrolyser():
    device, size = DEVICES["electrolyser"], Size(4)
    two, three = (
        [read_log(DATA / "electrolyser" / f"test{run}_subset.csv", period_s=1)] for run in "23"
    )
    report("Electrolyser, run 2 then run 3", device, size, two, three)
    report("  without the extension", without(device, *INERT), size, two, three)
    report("Electrolyser, run 3 then run 2", device, size, three, two)


def battery():
    device, size = DEVICES["battery"], Size(6, 17.0)
    first, second = hold_out([read_log(DATA / "lead-acid" / "telemetry.csv")])
    unseen = report("Battery, first half then second", device, size, first, second)
    errors_pct = 100 * np.abs(unseen.model_v / unseen.measured_v - 1)
    for name, rows in (
        ("discharge or rest", unseen.current_a >= 0),
        ("charge", unseen.current_a < 0),
    ):
        print(
            f"  held out, {name}: {errors_pct[rows].mean():.2f} % on {rows.mean():.0%} of samples"
        )
    report("  without the float stage", without(device, "tail_rate"), size, first, second)
    report("  without depletion", without(device, "v_depletion"), size, first, second)
    report("  without any extension", without(device, *INERT), size, first, second)
    report("Battery, second half then first", device, size, second, first)


if __name__ == "__main__":
    electrolyser()
    battery()
