"""What the simulated modules share: faults, load plans, the room and the maker's alarm limits.

Sizes are tagged [T] thesis or its manual annex, [R] recalled from the manual, [E] an estimate.
"""

from dataclasses import dataclass
from math import exp, pi, sin
from random import Random

CELLS, FARADAY, H2_SLPM_A, O2_SLPM_A = (
    47,
    96485.0,
    0.3276,
    0.1638,
)  # the flows are Faraday's law for 47 cells
STANDBY, STARTING, NORMAL, WARNING, STOPPING, FAILED = range(6)
# Default sizes. F1, F2: the reading in C. F3-F14: a factor on the healthy value.
SIZES = {
    "F1": 0.0,
    "F2": 72.0,
    "F3": 0.8,
    "F4": 0.0,
    "F5": 0.0,
    "F6": 0.0,
    "F7": 0.9,
    "F8": 1.1,
    "F9": 0.8,
    "F10": 0.0,
    "F11": 0.9,
    "F12": 1.1,
    "F13": 0.0,
    "F14": 0.8,
    # Severity 0-1: share lost of cathode drainage, of humidity exchange, of purge flow; valve
    # opening; pinholes (1 = 3 A of hydrogen crossing the average cell).
    "flooding": 0.8,
    "drying": 0.8,
    "purge_stuck_closed": 1.0,
    "purge_stuck_open": 0.5,
    "crossover": 0.5,
}
NO_FAULT = {name: float(name.startswith("F")) for name in SIZES}
Rows = list[dict[str, float]]  # one a second
Plan = list[tuple[int, float]]  # commanded state and external amps, each second


def clip(x: float, low: float, high: float) -> float:
    return low if x < low else high if x > high else x


def lag(x: float, target: float, tau_s: float) -> float:
    return target + (x - target) * exp(-1.0 / tau_s)


@dataclass(frozen=True)
class Fault:
    id: str
    size: float | None = None
    onset_s: float = 0
    ramp_s: float = 0

    def __post_init__(self) -> None:
        if self.id not in SIZES:
            raise ValueError(f"unknown fault {self.id!r}")
        low, high = (-40, 100) if self.id in ("F1", "F2") else (0, 1 + NO_FAULT[self.id])
        if self.ramp_s < 0 or (self.size is not None and not low <= self.size <= high):
            raise ValueError(f"{self.id}: size must be in {low}..{high} and ramp_s not negative")

    def value(self, t: float, healthy: float) -> float:
        share = (
            clip((t - self.onset_s) / self.ramp_s, 0, 1)
            if self.ramp_s
            else float(t >= self.onset_s)
        )
        return healthy + share * ((SIZES[self.id] if self.size is None else self.size) - healthy)


def load_plan(kind: str, peak: float | None, startup: bool, r: Random) -> Plan:
    drawn = r.uniform(15, 35) if kind in ("steady", "microgrid") else r.uniform(30, 44)
    top, u = drawn if peak is None else peak, r.uniform
    spells, total = [(0.0, u(150, 260))], u(1805, 2280)  # (amps, relative duration); seconds in all
    if kind == "stairs":
        n = r.randint(6, 9)
        spells += [(top * k / n, 800 / n) for k in range(1, n + 1)]
        spells += [(top * u(0.5, 1), u(40, 110)) for _ in range(8)]
        spells += [(top * k / 5, 80) for k in range(4, -1, -1)]
    elif kind == "steady":
        spells += [(top / 2, 30), (top, 1900)]
    elif kind == "polarization":
        spells += [(top * (14 - abs(k)) / 14, 70) for k in range(-13, 15)]
    elif kind == "random":
        spells += [(top * u(0.05, 1), u(20, 140)) for _ in range(24)]
    elif kind == "microgrid":
        total *= 3
        for _ in range(3):
            spells += [(top / 2, 30), (top * u(0.6, 1), u(1000, 2000)), (0, u(300, 700))]
    else:
        raise ValueError(f"unknown load {kind!r}")
    start: Plan = (
        [(STANDBY, 0.0)] * 15 + [(STARTING, 0.0)] * r.randint(15, 28) + [(NORMAL, 0.0)] * 5
    )  # times [R]
    stop: Plan = [(NORMAL, 0.0)] * 5 + [(STOPPING, 0.0)] * 45 + [(STANDBY, 0.0)] * 20
    scale = total / sum(s for _, s in spells)
    plan: Plan = []
    for k, (amps, s) in enumerate(spells):
        n = round(s * scale)
        if (
            startup and kind == "microgrid" and amps == 0 and 0 < k < len(spells) - 1
        ):  # really switched off
            plan += stop + [(STANDBY, 0.0)] * (n - len(stop) - len(start)) + start
        else:
            plan += [(NORMAL, amps)] * n
    return start + plan + stop if startup else plan


def room_temperatures(base: float, seconds: int, r: Random) -> list[float]:
    """Drift ~0.5 K/h; on 40 % of days air conditioning (+-0.3-0.9 K), on 40 % a door
    (-3..+1.5 K) [E]."""
    u = r.uniform
    drift, swing, period, phase = (
        r.gauss(0.2, 0.5),
        u(0.3, 0.9) * (u(0, 1) < 0.4),
        u(600, 1500),
        u(0, 2 * pi),
    )
    door, opens, stays = u(-3, 1.5) * (u(0, 1) < 0.4), u(200, 1700), u(120, 1200)
    out = [base]
    for t in range(1, seconds):
        cycle = swing if sin(2 * pi * t / period + phase) > 0 else -swing
        out.append(
            lag(out[-1], base + drift * t / 3600 + cycle + door * (0 < t - opens < stays), 70)
        )
    return out


def alarm_codes(
    row: dict[str, float], state: int, weakest_pair: float, all_trips: bool
) -> tuple[int, int]:
    """Fail code and warning bits by table 8 [T]; the numbering past 3 is the manual's [R]."""
    t, v, i, on = row["stack_t"], row["volts"], row["amps"], state == NORMAL
    fails, warns = [t > 73, on and v < 18, i > 75], [t > 71, on and v < 23, i > 65]
    if all_trips:
        p, leak, o2, pair = row["fuel_barg"], row["leak_ppm"], row["oxygen"], row["purge_v"]
        fails += [
            on and weakest_pair < 0.85,
            p < 0.5,
            leak >= 10000,
            o2 < 18.7,
            not on and row["room_t"] < 3,
            on and pair < 0.7,
        ]
        warns += [p < 1, leak > 8000, o2 < 19.2, on and pair < 0.8]
    return fails.index(True) + 1 if any(fails) else 0, sum(bit << k for k, bit in enumerate(warns))


def check_run(
    faults: tuple[Fault, ...], age_h: float, peak: float | None, rest_days: float | None
) -> None:
    if len({x.id for x in faults}) < len(faults) or min(age_h, peak or 0, rest_days or 0) < 0:
        raise ValueError("a fault is given twice, or age_h, peak or rest_days is negative")
