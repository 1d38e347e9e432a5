"""The diagnosis on the measured H-100, each log left out of its calibration.

python -m tests.studies.measured
"""

from collections import Counter
from functools import cache

from engine.calibration.calibrate import calibrate
from engine.diagnosis.flowchart import diagnose
from engine.domain.profile import stack_profile
from engine.logs.reader import read_log
from tests.engine.demo_logs import changed
from tests.engine.diagnosis.test_shared_logs import RACE, SWEEP
from tests.shared_data import SHARED_DATA

PROFILE = stack_profile(20, 22.0)
LONG_S = 550
# The last of each list stands in for the log that is being judged.
BASELINES = {
    "three alike": "simulated_lap_galot simulated_lap_galot2 simulated_lap1 simulated_lap2",
    "three short": "10msshort base_IV resistor_outside4 base_IV2",
    "six varied": "fullRace base_IV2 15msshort simulated_lap1 testjul12_inside resistor_outside4"
    " simulated_lap_galot",
}
SET_ASIDE = (
    "discharge_cycle",
    "fast_discharge3",
    "load_shorting",
    "recalibration",
    "resistor_outside",
    "simulated_lap_galot3",
)


@cache
def logs():
    paths = sorted(SHARED_DATA.glob("h100/**/*.*"))
    return {p.stem: read_log(p, RACE if p.stem[:4] in ("full", "trac") else SWEEP) for p in paths}


@cache
def calibration(names):
    return calibrate([logs()[name] for name in names], PROFILE)


def judge(log, name, baseline):
    if baseline not in BASELINES:
        return diagnose(log, None, PROFILE if baseline == "only its size" else None)
    names = BASELINES[baseline].split()
    return diagnose(log, calibration(tuple(n for n in names if n != name)[: len(names) - 1]))


def main():
    for baseline in (*BASELINES, "only its size", "nothing"):
        tallies = {"in view": Counter(), "set aside": Counter()}
        for name, log in logs().items():
            tally = tallies["set aside" if name in SET_ASIDE else "in view"]
            found = judge(log, name, baseline)
            tally[found.verdict.value] += 1
            if found.verdict not in ("healthy", "insufficient_data"):
                print(f"  {name}: {found.verdict} {[(f.id, f.onset_s) for f in found.faults]}")
            if log.duration_s > LONG_S:
                weaker = changed(log, log.duration_s / 2, voltage=lambda volts: volts * 19 / 20)
                first = [fault.id for fault in judge(weaker, name, baseline).faults[:1]]
                tally["step named F4" if first == ["F4"] else "step not named"] += 1
        print(baseline, {part: dict(tally) for part, tally in tallies.items()}, flush=True)


if __name__ == "__main__":
    main()
