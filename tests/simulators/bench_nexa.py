"""A second simulated Nexa, with the interface of `field_nexa` and other laws throughout.

Butler-Volmer kinetics with a limiting current; a core in a housing; a fan that is trimmed in small
steps or follows an S-curve; air from a stoichiometry table; a purge by charge and by timer. The
ratings (43 V idle, 26 V at 46 A, 65 C, 90 slpm of air, 3600 of cooling) are the maker's. Every
other size is an estimate: none was fitted to a real module.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from math import asinh, exp, log, log1p, sqrt, tanh
from random import Random

from tests.simulators.common import (
    CELLS,
    FAILED,
    H2_SLPM_A,
    NO_FAULT,
    NORMAL,
    O2_SLPM_A,
    STANDBY,
    STARTING,
    STOPPING,
    WARNING,
    Fault,
    Rows,
    alarm_codes,
    check_run,
    clip,
    lag,
    load_plan,
    room_temperatures,
)

Faults = dict[str, float]  # each fault's present value
STOICHIOMETRY = ((0, 4.4), (10, 3.9), (20, 3.0), (32, 2.55), (50, 2.25), (90, 1.5))  # by amps
WATER_SLPM_A = H2_SLPM_A  # as vapour


def _saturation_bar(celsius: float) -> float:
    return 10 ** (5.1962 - 1730.63 / (celsius + 233.426))  # Antoine


def _stoichiometry(amps: float) -> float:
    low_a, low = STOICHIOMETRY[0]
    for high_a, high in STOICHIOMETRY[1:]:
        if amps < high_a:
            return low + (high - low) * (amps - low_a) / (high_a - low_a)
        low_a, low = high_a, high
    return low


@dataclass(frozen=True)
class Unit:
    activity: float  # factor on the exchange current
    contact_ohm: float  # a cell
    limit_a: float  # limiting current
    failing_cell: float  # the voltage of the cell that F4 shorts, as a share of the mean
    pair_offset_v: float  # the purge pair against two mean cells, at rated current
    cooling: float  # factor on the fan's flow
    core_j_k: float
    fan_law: str
    target_c: float
    air_floor_slpm: float
    air_gain: float
    air_release_s: float  # the compressor speeds up at once, and slows down with this lag
    purge_as: float  # charge between purges
    purge_timer_s: float  # longest wait between purges
    supply_barg: float
    line_loss_bar: float  # at rated flow
    shunt: tuple[float, float]  # gain, offset A
    board_warmth_k: float  # what the electronics add to the ambient sensor
    oxygen_pct: float
    leak_zero_ppm: float
    wear: float  # factor on the pace of ageing
    all_trips: bool = False
    h2_meter: bool = False

    @classmethod
    def draw(cls, seed: int, all_trips: bool = False, h2_meter: bool = False) -> "Unit":
        r = Random(f"bench unit {seed}")
        u = r.uniform
        return cls(
            activity=r.lognormvariate(0, 0.18),
            contact_ohm=u(0.0011, 0.0015),
            limit_a=u(94, 108),
            failing_cell=u(0.95, 1.02),
            pair_offset_v=u(-0.035, 0.01),
            cooling=u(0.94, 1.1),
            core_j_k=u(3500, 4700),
            fan_law=r.choice(("trim", "curve")),
            target_c=u(62.5, 65.5),
            air_floor_slpm=u(19, 29),
            air_gain=u(0.96, 1.07),
            air_release_s=u(4, 14),
            purge_as=u(1700, 2900),
            purge_timer_s=r.choice((180, 240, 300)),
            supply_barg=u(2.8, 9),
            line_loss_bar=u(0.1, 0.4),
            shunt=(r.gauss(1, 0.009), r.gauss(0, 0.1)),
            board_warmth_k=u(0.5, 2.5),
            oxygen_pct=u(20.5, 21.1),
            leak_zero_ppm=u(0, 90),
            wear=u(0.6, 1.3),
            all_trips=all_trips,
            h2_meter=h2_meter,
        )


class _Controller:
    """The firmware, which knows only what the sensors read."""

    def __init__(self, unit: Unit, day: Random) -> None:
        self.unit, self.duty, self.last_c, self.air = unit, 35.0, None, unit.air_floor_slpm
        self.charge_as, self.waited_s, self.open_s = day.uniform(0, 0.5) * unit.purge_as, 0, 0

    def fan(self, t: int, stack_c: float, watts: float) -> float:
        error = stack_c - self.unit.target_c
        if self.unit.fan_law == "curve":
            want = 35 + 65 * (0.5 + 0.5 * tanh((error - 0.5) / 5)) + 0.006 * watts
            self.duty = lag(self.duty, min(want, 100), 9)
        elif t % 6 == 0:  # a trim by the error and its trend, outside a dead band
            trend = 0.0 if self.last_c is None else stack_c - self.last_c
            trim = 0.55 * error * (abs(error) > 0.6) + 8 * trend
            self.duty, self.last_c = clip(self.duty + clip(trim, -3, 8), 35, 100), stack_c
        return 100.0 if stack_c > 69 else self.duty

    def compressor(self, amps: float) -> float:
        need = _stoichiometry(amps) * amps * O2_SLPM_A / 0.2095 * self.unit.air_gain
        want = max(self.unit.air_floor_slpm, need)
        self.air = max(want, lag(self.air, want, self.unit.air_release_s))
        return self.air

    def purge(self, amps: float) -> bool:
        self.charge_as += amps
        self.waited_s += 1
        if self.charge_as > self.unit.purge_as or self.waited_s > self.unit.purge_timer_s:
            self.charge_as, self.waited_s, self.open_s = 0.0, 0, 2
        self.open_s -= 1
        return self.open_s >= 0


class _Stack:
    """The true state. Each method advances one second."""

    def __init__(
        self, unit: Unit, day: Random, room_c: float, rest_days: float, age_h: float, live: bool
    ) -> None:
        self.unit = unit
        # Age: platinum coarsens fast at first; the contacts and the membrane go steadily.
        life = unit.wear * age_h / 1500
        self.platinum = 1 / sqrt(1 + 1.6 * life)
        self.contact_ohm = unit.contact_ohm + 0.00035 * life
        self.seepage_a = 0.22 * (1 + 0.35 * life)
        # The day: weather, how the last shutdown left the catalyst, the clamps, the regulator.
        self.room_vapour_bar = day.betavariate(4, 4.5) * _saturation_bar(room_c)
        self.bar = day.gauss(1.005, 0.009)
        self.activity = unit.activity * day.lognormvariate(0, 0.07)
        self.contact_ohm *= day.gauss(1, 0.025)
        self.supply_barg = unit.supply_barg * day.gauss(1, 0.02)
        # Rest: adsorbates settle on the catalyst, and the membrane gives up its water.
        self.adsorbed = min(0.6, 0.115 * log1p(rest_days / 2.5))
        self.water = 7 + 3.5 / (1 + rest_days / 9)  # molecules to each acid group
        self.oxide, self.film, self.nitrogen = 0.25, 0.0, day.uniform(0, 0.04)
        self.core_c = room_c + 28 * exp(-rest_days * 22) + 0.8 * live
        self.housing_c = self.probe_c = self.core_c
        self.board_c = room_c + 0.6 * unit.board_warmth_k
        self.hydrogen, self.air, self.blown = float(live), unit.air_floor_slpm * live, 0.35 * live
        self.oxygen_left, self.cell_v, self.pair_v, self.volts = 1.0, 0.9 * live, 0.0, 43.0 * live
        self.condensed = 0.0

    def crossing_a(self, f: Faults) -> float:
        return (
            self.hydrogen * (self.seepage_a + 2.6 * f["crossover"]) * exp((self.core_c - 50) / 90)
        )

    def moisten(self, amps: float, f: Faults, noise: Random) -> None:
        """The cathode's humidity sets the membrane's water; what it cannot carry forms a film."""
        made, air = WATER_SLPM_A * amps, self.air + 1
        returned = 0.75 * (1 - f["drying"]) * made
        vapour_bar = self.room_vapour_bar + (made + returned) / (air + made)
        humidity = vapour_bar / _saturation_bar(min(self.core_c, 95))
        settled = (3.5 + 10 * tanh(1.1 * humidity)) * (1 - 0.36 * f["drying"])
        self.water = lag(self.water, settled, 70 + 2400 / (amps + 6))
        self.condensed = clip(1 - 1 / max(humidity, 1e-3), 0, 1)
        wetting = amps * (1.2e-5 * self.condensed + 11e-5 * f["flooding"])
        shear = (0.003 + 0.007 * (air / 60) ** 2) * (1 - 0.78 * f["flooding"])
        self.film = clip(self.film + wetting * (1 - self.film) - shear * self.film, 0, 0.6)
        if noise.random() < 0.06 * (self.film - 0.12):  # a channel clears
            self.film *= noise.uniform(0.72, 0.95)

    def generate(self, amps: float, f: Faults, vent_slpm: float, barg: float) -> None:
        kelvin, area, crossing = self.core_c + 273.15, max(f["F3"], 0.05), self.crossing_a(f)
        used = O2_SLPM_A * (amps + crossing) / (0.2095 * self.air + 1e-3)
        self.oxygen_left = max(0.0, lag(self.oxygen_left, 1 - min(0.5 * used, 1.3), 2.5))
        oxygen = max(self.oxygen_left, 1e-3) * (self.bar + 0.0011 * self.air)  # 1 in fresh air
        # Nitrogen seeps through the membranes and is swept to the dead end, with water.
        self.nitrogen += (
            (1.0e-4 + 3.2e-4 * crossing + 2.6e-5 * amps * (1 + 2 * self.film))
            * (1 - self.nitrogen)
            * self.hydrogen
        )
        self.nitrogen *= exp(-vent_slpm / 4.5)
        fuel_bar = (self.bar + min(0.32, 0.6 * barg)) * (1 - 0.55 * self.nitrogen)
        nernst = (
            1.229 - 8.5e-4 * (kelvin - 298) + 4.31e-5 * kelvin * log(fuel_bar * sqrt(0.21 * oxygen))
        )
        exchange_a = (
            0.45e-3
            * self.activity
            * self.platinum
            * area
            * oxygen**0.6
            * (1 - self.oxide)
            * (1 - self.adsorbed)
            * exp(3400 * (1 / 303 - 1 / kelvin))
        )
        kinetic = 1.13e-4 * kelvin * asinh((amps + crossing) / (2 * exchange_a))
        membrane_ohm = 0.0245 / (self.water - 0.6) * exp(900 * (1 / kelvin - 1 / 333))
        limit_a = self.unit.limit_a * area * (oxygen / 0.85) ** 0.7 * (1 - 0.8 * self.film)
        transport = -0.105 * log(max(1 - amps / limit_a, 1e-3))
        cell = nernst - kinetic - amps * (self.contact_ohm + membrane_ohm) / area - transport
        cell -= 0.0018 * amps * self.nitrogen**2  # the blanket reaches the other cells
        self.cell_v = cell = max(0.0, cell) * self.hydrogen * clip(barg / 0.35, 0, 1)
        blanket = self.nitrogen * (0.22 + 0.017 * amps) * self.hydrogen
        self.pair_v = max(0.0, 2 * cell + self.unit.pair_offset_v * amps / 46 - blanket)
        self.volts = (CELLS - 2 - (1 - f["F4"]) * self.unit.failing_cell) * cell + self.pair_v
        # Oxide grows with the logarithm of time above 0.8 V. Low voltage strips it and adsorbates.
        self.oxide += 0.3 * max(0.0, cell - 0.8) * exp(-self.oxide / 0.09)
        self.oxide *= 1 - 0.12 * clip(0.8 - cell, 0, 0.3) * (amps > 0)
        self.adsorbed *= 1 - 0.006 * clip(0.79 - cell, 0, 0.3) * (amps > 0)

    def warm(self, amps: float, f: Faults, duty: float, room_c: float) -> float:
        """Returns the cooling air in slpm."""
        self.blown = lag(self.blown, (duty / 100) ** 1.1 * f["F13"], 4 if duty else 7)
        flow = self.blown * f["F14"] * self.unit.cooling
        heat_w = (1.254 + 0.16 * self.condensed) * CELLS * (
            amps + self.crossing_a(f)
        ) - self.volts * amps
        rise = self.core_c - room_c
        to_air = (46 * flow**0.8 + 0.022 * self.air + 0.5 * abs(rise) ** 0.25) * rise
        to_housing = 9 * (self.core_c - self.housing_c)
        self.core_c += (heat_w - to_air - to_housing) / self.unit.core_j_k
        self.housing_c += (to_housing - (1 + 2.5 * flow) * (self.housing_c - room_c)) / 2600
        # The probe sits in the exhaust: it feels the housing, and the electrode's own warmth.
        self.probe_c = lag(
            self.probe_c, 0.9 * self.core_c + 0.1 * self.housing_c + 0.0009 * heat_w, 12
        )
        warmth = self.unit.board_warmth_k * (0.6 + amps / 60) + 0.035 * (self.housing_c - room_c)
        self.board_c = lag(self.board_c, room_c + warmth, 200)
        return 3600 * flow


def run(
    unit: Unit,
    seed: int,
    faults: Iterable[Fault] = (),
    load: str = "stairs",
    peak: float | None = None,
    age_h: float = 0.0,
    room_c: float | None = None,
    rest_days: float | None = None,
    startup: bool = False,
) -> Rows:
    """One session. Day, load and noise depend on `seed` alone, never on the faults."""
    faults = tuple(faults)
    check_run(faults, age_h, peak, rest_days)
    day, noise, drops = (Random(f"bench {name} {seed}") for name in ("day", "noise", "drops"))
    usual_c, usual_rest = day.triangular(15, 30, 22), day.expovariate(1 / 4)
    room_c = usual_c if room_c is None else room_c
    rest_days = usual_rest if rest_days is None else rest_days
    plan = load_plan(load, peak, startup, Random(f"bench load {seed}"))
    stack, controller = (
        _Stack(unit, day, room_c, rest_days, age_h, not startup),
        _Controller(unit, day),
    )
    zero_a, zero_ppm = unit.shunt[1] + day.gauss(0, 0.04), unit.leak_zero_ppm + day.gauss(0, 10)
    oxygen_pct, creep_bar_s = (
        unit.oxygen_pct + day.gauss(0, 0.07),
        day.gauss(0, 0.003) * unit.supply_barg / 3600,
    )
    rows: Rows = []
    fail, failed_at, litres, sniffed, wander_v = 0, 0, 0.0, 0.0, 0.0

    def read(value: float, sigma: float, step: float) -> float:
        return round(round(noise.gauss(value, sigma) / step) * step, 3)

    for t, ((state, demand), room) in enumerate(
        zip(plan, room_temperatures(room_c, len(plan), day), strict=True)
    ):
        f = NO_FAULT | {x.id: x.value(t, NO_FAULT[x.id]) for x in faults}
        if fail:
            state = STOPPING if t - failed_at <= 10 else STANDBY
        on, fuelled = state == NORMAL, state in (STARTING, NORMAL)
        own_w = 24 + 0.55 * stack.air + 55 * stack.blown**2.5
        amps = on * (demand + own_w / max(stack.volts, 20))
        seen_a = max(
            0.0,
            read((amps * unit.shunt[0] + zero_a) * f["F7"] * f["F8"], 0.03 + 0.002 * amps, 0.01),
        )
        seen_c = read(stack.probe_c, 0.1, 0.25)
        duty = controller.fan(t, seen_c, seen_a * stack.volts) if on else 40.0 * (state != STANDBY)
        asked = controller.compressor(seen_a) if on else 60.0 * (state != STANDBY)
        stack.air = lag(stack.air, asked * f["F10"] * f["F11"] * f["F12"], 0.8)
        stack.hydrogen = lag(stack.hydrogen, fuelled, 2.2 if fuelled else 26)
        purging = controller.purge(seen_a) if on else state == STARTING and t % 6 < 3
        vent = fuelled * max(
            4.2 * purging * (1 - f["purge_stuck_closed"]), 7 * f["purge_stuck_open"]
        )
        drawn = H2_SLPM_A * (amps + stack.crossing_a(f) * fuelled) + vent
        supply = (stack.supply_barg + creep_bar_s * t) * f["F9"]
        barg = max(0.0, supply - unit.line_loss_bar * (drawn / 16) ** 1.75)
        litres += (drawn if unit.h2_meter else H2_SLPM_A * seen_a * on + 4.2 * purging) / 60
        stack.moisten(amps, f, drops)
        stack.generate(amps, f, vent, barg)
        cooling = stack.warm(amps, f, duty, room)
        # The sensor catches part of the plume; it rises faster than it recovers.
        plume = 0.7e6 * (vent + 0.12 * f["crossover"] * fuelled) / (cooling + 350)
        sniffed = lag(sniffed, plume, 5 if plume > sniffed else 16)
        wander_v = 0.985 * wander_v + noise.gauss(0, 0.0022 + 0.0007 * amps * stack.film)
        ambient_c = stack.board_c
        for fault in faults:
            if fault.id in ("F1", "F2") and t >= fault.onset_s:
                ambient_c = fault.value(t, stack.board_c)
        row = {
            "time": t,
            "status": state,
            "fail": 0,
            "warn": 0,
            "stack_t": seen_c,
            "volts": max(0.0, read(stack.volts + wander_v * stack.hydrogen, 0.04, 0.01)),
            "amps": seen_a,
            "fuel_barg": max(0.0, round(read(barg, 0.02, 0.01) * f["F5"], 2)),
            "leak_ppm": max(
                0.0, read(min(sniffed, 12000) + zero_ppm + 1.2 * (stack.board_c - 22), 9, 1)
            ),
            "litres": round(litres, 2),
            "oxygen": round(
                read(oxygen_pct - 0.015 * (stack.board_c - 22), 0.04, 0.1) * f["F6"], 2
            ),
            "room_t": read(ambient_c, 0.1, 0.25),
            "purge_v": max(0.0, read(stack.pair_v, 0.005, 0.01)),
            "air_slpm": max(0.0, read(stack.air, 0.45 * (stack.air > 1), 0.25)),
            "fan_pct": round(duty),
        }
        if fuelled:
            fail, row["warn"] = alarm_codes(
                row, state, stack.cell_v * (1 + f["F4"]), unit.all_trips
            )
            failed_at = t
        row["fail"], row["status"] = (
            fail,
            FAILED if fail else WARNING if on and row["warn"] else state,
        )
        rows.append(row)
    return rows
