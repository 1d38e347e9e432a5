"""Streams the simulated runs through the running verdict, as the serial port would give them.

    python -m tests.studies.streaming DATA_FOLDER [PATTERN]

DATA_FOLDER holds `unit-*/` and `unit-*-labels.csv`. Each unit is calibrated on its baselines.
"""

import csv
import math
import statistics
import sys
from pathlib import Path

from engine.calibration.calibrate import calibrate
from engine.core.jobs import Job
from engine.diagnosis.baseline import Baseline
from engine.domain.profile import nexa_profile
from engine.live.latch import is_abnormal
from engine.live.replay import Replay
from engine.live.verdict import RunningVerdict
from engine.logs.reader import read_log

NOT_ON_THE_PORT = ("air_flow", "fan", "stack_life")
DEAD_SENSORS = ("F1", "F2", "F5", "F6")


def stream(session, baseline):
    """When the verdict first turned abnormal, and what it was at the end."""
    replay, verdict = Replay(session, speed=1), RunningVerdict(baseline)
    flagged_s = math.inf
    while not replay.finished:
        replay.advance(1.0)
        verdict.update(replay.history.samples(), Job(), final=replay.finished)
        if is_abnormal(verdict.latched.diagnosis):
            flagged_s = min(flagged_s, replay.now_s)
    return flagged_s, verdict.latched.diagnosis


def runs(folder, pattern):
    for labels in sorted(folder.glob("unit-*-labels.csv")):
        logs = sorted((folder / labels.name.removesuffix("-labels.csv")).glob("baseline-*.csv"))
        baseline = Baseline(nexa_profile(), calibrate(list(map(read_log, logs)), nexa_profile()))
        with labels.open() as file:
            for row in csv.DictReader(file):
                mid_run = float(row["onset_s"] or 0) > 0
                if (row["truth"] == "healthy" or mid_run) and Path(row["log"]).match(pattern):
                    yield row, read_log(folder / row["log"]).without(*NOT_ON_THE_PORT), baseline


def main(folder, pattern="*"):
    false_alarms, delays_s, early = [], [], 0
    for row, session, baseline in runs(Path(folder), pattern):
        flagged_s, last = stream(session, baseline)
        delay_s = flagged_s - float(row["onset_s"] or 0)
        if row["truth"] == "healthy":
            false_alarms.append(math.isfinite(flagged_s))
        else:
            early += delay_s < 0
            delays_s.append((row["truth"], delay_s if delay_s >= 0 else math.inf))
        found = " ".join(fault.id for fault in last.faults)
        print(f"{row['log']} {row['truth']:8}{delay_s:6.0f} s  {last.verdict} {found}", flush=True)
    print(f"Healthy runs that ever alarmed: {sum(false_alarms)} of {len(false_alarms)}")
    print(f"Faulty runs flagged before their onset (counted as missed): {early}")
    for name, chosen in (
        ("All mid-run faults", [s for _, s in delays_s]),
        ("Dead sensors", [s for truth, s in delays_s if truth in DEAD_SENSORS]),
        ("The others", [s for truth, s in delays_s if truth not in DEAD_SENSORS]),
    ):
        if flagged := [s for s in chosen if math.isfinite(s)]:
            print(
                f"{name}: {len(flagged)} of {len(chosen)} flagged; "
                f"median {statistics.median(chosen):.0f} s, slowest flagged {max(flagged):.0f} s"
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
