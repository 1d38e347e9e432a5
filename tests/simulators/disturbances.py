"""Plain disturbances outside the catalogue, laid over a healthy run's readings from mid-run.

Each is large enough to see on a plot. They change what is logged, and the module does not react.
"""

from collections.abc import Callable
from math import pi, sin
from random import Random

from tests.simulators.common import NORMAL, WARNING, Rows

Change = Callable[[dict[str, float], float], dict[str, float]]  # a row, seconds since the onset


def _spells(r: Random, apart_s: float, shortest_s: int, longest_s: int) -> Callable[[float], float]:
    """0 between spells, which come at random; during each, its own strength from 0.5 to 1."""
    begins, ends, strength = 0.0, float(longest_s), 1.0

    def at(t: float) -> float:
        nonlocal begins, ends, strength
        while t >= ends:
            begins = ends + 2 + r.expovariate(1 / apart_s)
            ends, strength = begins + r.randint(shortest_s, longest_s), r.uniform(0.5, 1)
        return strength * (t >= begins)

    return at


def _wave(r: Random, shortest_s: float, longest_s: float) -> Callable[[float], float]:
    period_s = r.uniform(shortest_s, longest_s)
    return lambda t: sin(2 * pi * t / period_s)


def loose_contact(r: Random) -> Change:
    spell, drop_v = _spells(r, 35, 1, 6), r.uniform(2, 4)
    return lambda row, t: {"volts": row["volts"] - drop_v * spell(t)}


def oscillating_voltage(r: Random) -> Change:
    wave, swing_v = _wave(r, 15, 90), r.uniform(0.6, 1.5)
    return lambda row, t: {"volts": row["volts"] + swing_v * wave(t)}


def noisy_voltage(r: Random) -> Change:
    sigma_v = r.uniform(0.5, 1.0)
    return lambda row, t: {"volts": r.gauss(row["volts"], sigma_v)}


def noisy_current(r: Random) -> Change:
    sigma_a = r.uniform(1.5, 3)
    return lambda row, t: {"amps": r.gauss(row["amps"], sigma_a)}


def intermittent_current(r: Random) -> Change:
    spell = _spells(r, 50, 2, 10)
    return lambda row, t: {"amps": row["amps"] * (1 - spell(t))}


def jumping_temperature(r: Random) -> Change:
    spell, jump_k = _spells(r, 80, 10, 60), r.uniform(7, 14)
    return lambda row, t: {"stack_t": row["stack_t"] - jump_k * spell(t)}


def drifting_temperature(r: Random) -> Change:
    """The probe works its way out of the exhaust, towards the room's air."""
    share, takes_s = r.uniform(0.4, 0.6), r.uniform(300, 600)
    return lambda row, t: {
        "stack_t": row["stack_t"] - share * min(1, t / takes_s) * (row["stack_t"] - row["room_t"])
    }


def hunting_regulator(r: Random) -> Change:
    wave, swing = _wave(r, 12, 70), r.uniform(0.1, 0.25)
    return lambda row, t: {"fuel_barg": row["fuel_barg"] * (1 + swing * wave(t))}


KINDS = {
    kind.__name__: kind
    for kind in (
        loose_contact,
        oscillating_voltage,
        noisy_voltage,
        noisy_current,
        intermittent_current,
        jumping_temperature,
        drifting_temperature,
        hunting_regulator,
    )
}


def disturb(rows: Rows, kind: str, seed: int) -> tuple[Rows, float]:
    """New rows, and the second from which they differ while the module runs."""
    r = Random(f"{kind} {seed}")
    onset_s = rows[round(len(rows) * r.uniform(0.35, 0.55))]["time"]
    change = KINDS[kind](r)

    def disturbed(row: dict[str, float]) -> dict[str, float]:
        if row["time"] < onset_s or row["status"] not in (NORMAL, WARNING):
            return dict(row)
        changed = change(row, row["time"] - onset_s)
        return row | {key: round(max(0.0, value), 2) for key, value in changed.items()}

    return [disturbed(row) for row in rows], onset_s
