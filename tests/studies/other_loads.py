"""The diagnosis on kinds of load that the calibration never saw.

    python -m tests.studies.other_loads

The logs come from the small simulator below, whose equations are not the twin's: Amphlett's
activation, Springer's membrane with its water, an exponential concentration loss, nitrogen that
builds up between purges, and a housing that loses heat of its own.
"""

from collections import Counter

import numpy as np
from numba import njit

from engine.calibration.calibrate import calibrate
from engine.diagnosis.flowchart import diagnose
from engine.domain.profile import nexa_profile
from engine.domain.session import Session
from tests.studies.diagnosis import outcome

SECONDS = 2100
UNITS = 4
# The factors on area, cells, the current reading and the fan.
FAULTS = {
    "healthy": (1, 1, 1, 1),
    "F3": (0.77, 1, 1, 1),
    "F4": (1, 46 / 47, 1, 1),
    "F7": (1, 1, 0.89, 1),
    "F8": (1, 1, 1.11, 1),
    "F13": (1, 1, 1, 0),
    "F14": (1, 1, 1, 0.72),
}


def held(levels_a):
    return np.repeat(levels_a, -(-SECONDS // len(levels_a)))[:SECONDS].astype(float)


def stairs(rng):
    top_a = rng.uniform(36, 44)
    middle_a = rng.uniform(0.6, 1, 5) * top_a
    return held([1.3, 1.3, *np.linspace(6, top_a, 7), *middle_a, *np.linspace(0.6 * top_a, 1.3, 4)])


LOADS = {
    "Stairs, as in calibration": stairs,
    "Steady from cold": lambda rng: held([rng.uniform(22, 40)]),
    "Idle to full load and back": lambda rng: held([1.3, rng.uniform(36, 43)] * 5),
    "Random steps": lambda rng: held(rng.uniform(1.3, 42, 35)),
    "Sine": lambda rng: 21 - 18 * np.cos(np.arange(SECONDS) / rng.uniform(30, 150)),
    "Light": lambda rng: held(rng.uniform(6, 18, 10)),
}


@njit
def run(load_a, room_c, first_c, unit, day, factors, onset_s):
    out = np.zeros((len(load_a), 2))
    core = housing = sensed = first_c
    water, nitrogen, integral = 9.0, 0.0, 0.0
    for k, amps in enumerate(load_a):
        area, cells, _, fan = factors if k >= onset_s else np.ones(4)
        j, kelvin = amps / (158 * area), core + 273.15
        water += (9 + 14 * j / (1 + j) - 0.04 * (core - 40) - water) / (45 * unit[0])
        nitrogen = (nitrogen + amps / 2200) % 1
        siemens = (0.005139 * water - 0.00326) * np.exp(1268 * (1 / 303 - 1 / kelvin))
        activation = 0.86 - 0.0022 * kelvin + 1.75e-4 * kelvin * np.log(158 * j + 0.6)
        ohmic = j * (0.022 * unit[1] * day[0] / siemens + 0.18)
        cell = 1.19 - 0.85e-3 * (core - 25) + day[1] - activation - 0.04 - ohmic
        cell -= 0.004 * np.exp(7 * j) + 0.02 * nitrogen * j
        integral = min(max(integral + 0.015 * (sensed - 64), 0), 40)
        duty = min(35 + 2.2 * max(sensed - 49, 0) + integral, 100) / 100
        cooling = (2.0 + 0.05 * amps + 36 * unit[2] * day[2] * (duty * fan) ** 0.85) * (
            core - room_c
        )
        core += (47 * cells * amps * (1.3 - cell) - cooling - 7 * (core - housing)) / (
            3800 * unit[3]
        )
        housing += (7 * (core - housing) - 1.2 * (housing - room_c)) / 1800
        sensed += (core - sensed) / 7
        out[k] = 47 * cells * cell, sensed
        if sensed > 73:
            return out[: k + 1]
    return out


def log_of(rng, unit, load_a, truth="healthy", onset_s=0):
    room_c = rng.uniform(17, 29)
    day = rng.normal([1, 0, 1], [0.02, 0.0015, 0.015])
    factors = np.array(FAULTS[truth], float)
    volts, celsius = run(load_a, room_c, room_c + rng.uniform(0, 10), unit, day, factors, onset_s).T
    time_s = np.arange(float(len(volts)))
    channels = {
        "current": load_a[: len(volts)] * np.where(time_s >= onset_s, factors[2], 1),
        "voltage": volts,
        "stack_temp": celsius,
        "ambient_temp": np.full(len(volts), room_c),
    }
    return Session(time_s, {name: rng.normal(values, 0.05) for name, values in channels.items()})


if __name__ == "__main__":
    rng, tallies = np.random.default_rng(0), {title: Counter() for title in LOADS}
    for _ in range(UNITS):
        unit = rng.uniform(0.92, 1.08, 4)
        calibration = calibrate([log_of(rng, unit, stairs(rng)) for _ in range(3)], nexa_profile())
        cases = [("healthy", 0)] * 7 + [(truth, s) for truth in list(FAULTS)[1:] for s in (0, 800)]
        for title, load in LOADS.items():
            for truth, onset_s in cases:
                found = diagnose(log_of(rng, unit, load(rng), truth, onset_s), calibration)
                tallies[title][outcome(truth, found)] += 1
    for title, tally in tallies.items():
        print(f"{title}: {dict(tally)}")
