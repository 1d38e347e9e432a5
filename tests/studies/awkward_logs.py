"""The first simulator's runs, with other calibrations and dirt.

python -m tests.studies.awkward_logs
"""

import csv
from collections import Counter
from dataclasses import replace

import numpy as np

from engine.calibration.calibrate import calibrate
from engine.diagnosis.flowchart import diagnose
from engine.domain.profile import nexa_profile
from engine.logs.reader import read_log
from tests.engine.demo_logs import kept
from tests.shared_data import SHARED_DATA

BARE = ("current", "voltage", "stack_temp")
RNG = np.random.default_rng(0)


def spiky(log):
    channels = {name: values.copy() for name, values in log.channels.items()}
    for name, values in channels.items():
        rows = RNG.choice(len(values), 0 if "code" in name else len(values) // 100)
        values[rows] = RNG.choice([0, np.nan, 999, -5, 2 * values.max()], len(rows))
    return replace(log, channels=channels)


def bare(log):
    return log.without(*(set(log.channels) - set(BARE)))


# Each: what happens to the runs, and which logs calibrate.
TRIALS = {
    "As given": (None, None),
    "One row every 10 s": (lambda log: kept(log, log.time_s % 10 == 0), None),
    "A 5-minute gap": (lambda log: kept(log, abs(log.time_s - 1300) > 150), None),
    "The first 18 minutes cut": (
        lambda log: log.between(min(1080, log.duration_s - 200), 1e9),
        None,
    ),
    "1 % of each channel spiked": (spiky, None),
    "Current, voltage and temperature only": (bare, lambda given: map(bare, given)),
    "Calibrated on one log": (None, lambda given: given[:1]),
}


def outcome(truth, found):
    answer = found.faults[0].id if found.faults else found.verdict
    if answer == truth:
        return "right"
    if truth in found.not_checked:
        return "listed as not checked"
    if truth == "healthy" and answer != "insufficient_data":
        return "false alarm"
    return (
        "false healthy" if answer == "healthy" else "wrong fault" if found.faults else "undecided"
    )


def simulated():
    folder, units = SHARED_DATA / "simulated-nexa", []
    for unit in ("unit-a", "unit-b"):
        labels = csv.DictReader((folder / f"{unit}-labels.csv").read_text().splitlines())
        runs = [
            (row["truth"].replace("unknown", "F15"), read_log(folder / row["log"]))
            for row in labels
        ]
        units.append(([read_log(path) for path in sorted(folder.glob(f"{unit}/base*"))], runs))
    for title, (alter, choose) in TRIALS.items():
        tally, errors = Counter(), []
        for given, runs in units:
            chosen = list(choose(given)) if choose else given
            calibration = calibrate(chosen, nexa_profile())
            for truth, log in runs:
                found = diagnose(alter(log) if alter else log, calibration)
                tally[outcome(truth, found)] += 1
                errors += [(found.rmse_v, found.rmse_t)] * (truth == "healthy")
        volts, kelvin = np.median(errors, axis=0)
        print(f"{title}: {dict(tally)}; healthy median {volts:.3f} V, {kelvin:.2f} K", flush=True)


if __name__ == "__main__":
    simulated()
