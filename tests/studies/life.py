"""Back-tests on measured stacks, then simulated ones whose end is known.

`python -m tests.studies.life`; the measured part needs ../shared/data.

The band holds under 80 % of the hours from FC1's three latest starts. A wider wander, a drifting
rate in every law and equal priors on the laws do not improve that.
"""

import numpy as np

from engine.core.jobs import Job
from engine.life.assessment import LifeOptions
from engine.life.backtest import back_test
from engine.life.forecast import forecast
from engine.life.health import Health, Reference
from engine.life.history import build_history
from engine.life.trend import fit_trend, is_quickening
from engine.logs.reader import read_log
from tests.shared_data import SHARED_DATA

DATA = SHARED_DATA / "phm2014"
STARTS_H = {"FC1_30min.csv": range(200, 1001, 100), "FC2_first_550h.csv": range(150, 501, 50)}
FACTORS = {
    "rmse_v": 1000,
    "line_rmse_v": 1000,
    "no_change_rmse_v": 1000,
    "held_pct": 1,
    "band_width_v": 1000,
}
LOSSES = {  # each reaches 10 % at hour 2,000
    "slowing": lambda hours: 0.1 * np.log1p(hours / 200) / np.log1p(10),
    "steady": lambda hours: 0.1 * hours / 2000,
    "quickening": lambda hours: 0.1 * (hours / 2000) ** 1.5,
}


def health_of(hours, volts):
    return Health(Reference(25, None), hours, volts, np.arange(hours.size))


def measured():
    for name, starts_h in STARTS_H.items():
        history = build_history([read_log(DATA / name)])
        print(f"{name}: start, RMSE, line, no change (mV), held (%), width (mV)")
        rows = []
        for start_h in starts_h:
            scores = back_test(history, start_h, LifeOptions(), Job()).scores
            rows.append([scores[key] * factor for key, factor in FACTORS.items()])
            print(f"| {start_h} |", *(f"{value:.0f} |" for value in rows[-1]))
        print("| mean |", *(f"{value:.0f} |" for value in np.mean(rows, axis=0)))


def simulated(stacks=30):
    print("1,000 h left: inside the range, ending sooner, warned, median p05 and p50 (h)")
    rng = np.random.default_rng(1)
    hours, ahead_h = np.linspace(0, 1000, 25), np.arange(1001.0, 11_000)
    for name, loss in LOSSES.items():
        volts = 34 * (1 - loss(hours) + rng.normal(0, 0.002, (stacks, hours.size)))
        lives_h = [forecast(hours, each, ahead_h, 0.9 * 34, Job()).remaining_h for each in volts]
        soon_h, likely_h, late_h = np.transpose(lives_h)
        inside, sooner = np.sum((soon_h <= 1000) & (late_h >= 1000)), np.sum(soon_h > 1000)
        warned = sum(is_quickening(health_of(hours, each)) for each in volts)
        medians = f"{np.median(soon_h):.0f} | {np.median(likely_h):.0f}"
        print(f"| {name} | {inside} of {stacks} | {sooner} | {warned} | {medians} |")


def false_trends(stacks=2000):
    rng = np.random.default_rng(2)
    for count, memory in ((20, 0.0), (500, 0.95)):
        volts = rng.normal(0, 0.05, (count, stacks))
        for row in range(1, count):
            volts[row] += memory * volts[row - 1]
        healths = (health_of(np.arange(float(count)), 34 + each) for each in volts.T)
        share = np.mean([fit_trend(health).significant for health in healths])
        print(f"no ageing, {count} points correlated by {memory}: a trend in {share:.1%}")


if __name__ == "__main__":
    measured()
    simulated()
    false_trends()
