"""A third simulated Nexa, set aside as a blind test while the diagnosis was tuned.

It has the interface of `field_nexa`. Squadrito's polarization curve; a fan led by the waste heat or
by a set point that follows the load; an open-loop compressor; a double purge, on a schedule or on
the purge pair's own fall; a membrane whose anode side dries behind a load step; ageing that lies
mostly in mass transport. The ratings are the maker's, and every other size is an estimate.
"""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from math import exp, log, sqrt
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
PURGE_PULSES = (1, 0, 0, 1)  # the valve, second by second
PURGE_SLPM = 4.8


def _vapour_kpa(celsius: float) -> float:
    return exp(18.78 - 5250 / (celsius + 273.15))  # Clausius-Clapeyron, for 15 to 75 C


@dataclass(frozen=True)
class Unit:
    one_amp_v: float  # a cell
    tafel_v: float
    cell_ohm: float
    transport_v: float
    end_cell_share: float  # the purge pair runs cooler, and loses this much more than the others
    fan_law: str
    fan_offset_k: float
    cooling_w_k: float  # at full duty
    capacity_j_k: float
    probe_delay_s: int
    air_idle_slpm: float
    air_rated_slpm: float
    air_per_k: float  # the firmware gives a cold stack more air, to carry its water off
    purge_law: str
    purge_pace: float
    supply_barg: float
    droop: float  # share of the supply lost at rated flow
    amp_gain: float
    amp_zero_a: float
    intake_share: float  # of the cooling air's warmth that returns to the ambient sensor
    oxygen_pct: float
    wear: float
    all_trips: bool = False
    h2_meter: bool = False

    @classmethod
    def draw(cls, seed: int, all_trips: bool = False, h2_meter: bool = False) -> "Unit":
        r = Random(f"sealed unit {seed}")
        u = r.uniform
        return cls(
            one_amp_v=u(0.936, 0.954),
            tafel_v=u(0.043, 0.046),
            cell_ohm=u(0.0031, 0.0035),
            transport_v=u(0.058, 0.072),
            end_cell_share=u(0.005, 0.04),
            fan_law=r.choice(("heat", "schedule")),
            fan_offset_k=u(-1.5, 1),
            cooling_w_k=u(49, 56),
            capacity_j_k=u(5000, 6800),
            probe_delay_s=r.randint(3, 9),
            air_idle_slpm=u(17, 26),
            air_rated_slpm=u(82, 91),
            air_per_k=u(0.001, 0.004),
            purge_law=r.choice(("schedule", "fall")),
            purge_pace=u(0.8, 1.25),
            supply_barg=u(3, 10),
            droop=u(0.02, 0.07),
            amp_gain=r.gauss(1, 0.008),
            amp_zero_a=r.gauss(0, 0.12),
            intake_share=u(0.02, 0.1),
            oxygen_pct=u(20.4, 21.1),
            wear=u(0.65, 1.3),
            all_trips=all_trips,
            h2_meter=h2_meter,
        )


class _Firmware:
    def __init__(self, unit: Unit, day: Random) -> None:
        self.unit, self.slow_w, self.slow_a, self.integral, self.duty = unit, 0.0, 0.0, 0.0, 35.0
        self.due, self.best_gap_v, self.gap_v = day.uniform(0, 0.6), -1.0, 0.0
        self.pulses: deque[int] = deque()

    def fan(self, stack_c: float, amps: float, volts: float) -> float:
        stack_c -= self.unit.fan_offset_k
        if self.unit.fan_law == "heat":
            self.slow_w = lag(self.slow_w, (1.25 * CELLS - volts) * amps, 45)
            want = 30 + 26 * (self.slow_w / 1500) ** 2 + 4.5 * max(0.0, stack_c - 58)
        else:
            self.slow_a = lag(self.slow_a, amps, 25)
            error = stack_c - min(65.0, 49 + 0.4 * self.slow_a)
            self.integral = clip(self.integral + 0.045 * error, 0, 65)
            want = 35 + self.integral + 5 * error
        if abs(want - self.duty) > 1.5:  # the duty is rewritten only when it is worth it
            self.duty = clip(want, 35, 100)
        return self.duty

    def compressor(self, amps: float, stack_c: float) -> float:
        idle, rated = self.unit.air_idle_slpm, self.unit.air_rated_slpm
        slpm = sqrt(idle**2 + (rated**2 - idle**2) * (amps / 48) ** 1.7)
        return slpm * (1 + self.unit.air_per_k * clip(55 - stack_c, 0, 30))

    def purge(self, amps: float, volts: float, pair_v: float) -> bool:
        if self.pulses:
            return bool(self.pulses.popleft())
        if self.unit.purge_law == "schedule":
            self.due += self.unit.purge_pace / (
                420 if amps < 5 else 150 if amps < 18 else 85 if amps < 33 else 55
            )
        else:  # the pair has fallen from its best since the last purge
            self.gap_v = lag(self.gap_v, pair_v - 2 * volts / CELLS, 3)
            self.best_gap_v = max(self.best_gap_v, self.gap_v)
            fallen = self.best_gap_v - self.gap_v > 0.06 / self.unit.purge_pace
            self.due += 1 / 12 if fallen else 1 / 900
        if self.due >= 1:
            self.due, self.best_gap_v = 0.0, -1.0
            self.pulses.extend(PURGE_PULSES)
        return False


class _Module:
    """The true state. Each method advances one second."""

    def __init__(
        self, unit: Unit, day: Random, room_c: float, rest_days: float, age_h: float, live: bool
    ) -> None:
        self.unit = unit
        life = unit.wear * age_h / 1500
        self.lost_v = 0.009 * life + 0.00008 * rest_days + day.gauss(0, 0.003)
        self.transport_v = (
            unit.transport_v * (1 + 0.16 * life + 0.08 * life**2) * day.gauss(1, 0.04)
        )
        self.holds_water = 1 + 0.3 * life  # the diffusion layer loses its water repellence
        self.room_kpa = day.uniform(0.25, 0.75) * _vapour_kpa(room_c)
        self.density = day.gauss(1, 0.008) * 295 / (room_c + 273)
        self.supply_barg = unit.supply_barg * day.uniform(0.96, 1.04)
        self.dormant = rest_days**0.7 / (rest_days**0.7 + 9)  # undone by the water that it makes
        self.cathode_wet = self.anode_wet = 0.8 - 0.2 * self.dormant
        self.pores, self.fast_oxide, self.slow_oxide = 0.02, 0.7, day.uniform(0.2, 0.6)
        self.inert, self.plug = day.uniform(0, 0.3), 0.0
        self.stack_c = room_c + 0.3 * live + 30 / (1 + 60 * rest_days) ** 2
        self.exhaust = deque([self.stack_c] * unit.probe_delay_s, maxlen=unit.probe_delay_s)
        self.probe_c, self.intake_c = self.stack_c, room_c + 0.5
        self.fuel, self.fan, self.air, self.air_rate = float(live), 0.35 * live, 22.0 * live, 0.0
        self.depletion, self.cell_v, self.pair_v, self.volts = 0.05, 0.9 * live, 0.0, 43.0 * live

    def blow(self, asked_slpm: float) -> None:
        """The compressor overshoots a little."""
        self.air_rate = 0.25 * self.air_rate + 0.55 * (asked_slpm * self.density - self.air)
        self.air = max(0.0, self.air + self.air_rate)

    def hydrate(self, amps: float, f: Faults, drops: Random) -> None:
        shortfall_kpa = _vapour_kpa(min(self.stack_c, 90)) - self.room_kpa
        carried_a = self.air * max(shortfall_kpa, 0.2) / 101 / H2_SLPM_A * (0.4 + 0.6 * f["drying"])
        surplus = (amps + 0.5) / (amps + 0.5 + carried_a)  # above a half, water stays behind
        settled = clip(0.4 + 0.8 * surplus, 0, 1) * (1 - 0.28 * f["drying"])
        self.cathode_wet += (settled - self.cathode_wet) * (0.003 + amps / 5000)
        # Protons drag water off the anode side at once, and diffusion brings it back late.
        self.anode_wet += (
            0.04 * (self.cathode_wet - self.anode_wet) - 0.00012 * amps * self.anode_wet
        )
        self.dormant *= 1 - amps * self.cathode_wet / 21000
        filled = 0.22 * max(0.0, surplus - 0.4) * self.holds_water + 0.55 * f["flooding"]
        self.pores = lag(self.pores, filled * amps / (amps + 12), 210)
        # A drop plugs a channel now and then, until the air pushes it out.
        arrives, leaves = drops.random(), drops.random()
        self.plug += 0.05 * (arrives < 0.5 * self.pores**2)
        self.plug *= 0.3 if leaves < self.air / 1500 else 0.995

    def generate(self, amps: float, f: Faults, vent_slpm: float, barg: float) -> None:
        unit, density_a = self.unit, amps / max(f["F3"], 0.05)
        stray_a = 0.3 + 3.2 * f["crossover"]
        wanted = O2_SLPM_A * (amps + 0.3 * stray_a * self.fuel) / (0.2095 * self.air + 0.01)
        self.depletion = lag(self.depletion, min(wanted, 1.6), 3)
        resistance = (
            unit.cell_ohm * (0.5 + 0.36 / self.anode_wet) * (1 + 0.004 * (58 - self.stack_c))
        )
        blocked = clip(self.pores + self.plug, 0, 0.7)
        used = density_a / 92 * (0.8 + 0.5 * self.depletion) / (1 - 0.8 * blocked)
        cell = (
            unit.one_amp_v
            - self.lost_v
            - unit.tafel_v * log(density_a + stray_a)
            + 0.00035 * (self.stack_c - 40)
            + 0.03 * log(max(1 - self.depletion / 2, 0.01))
            - resistance * (1 + 0.14 * self.dormant) * density_a
            - 0.016 * self.dormant
            - 0.012 * self.fast_oxide
            - 0.014 * self.slow_oxide
            + self.transport_v * (density_a / 46) ** 0.6 * log(max(1 - used, 0.002))
        )
        cell *= clip(4 * (1.05 - self.depletion), 0, 1) * self.fuel * clip(barg / 0.4, 0, 1)
        self.inert += self.fuel * (0.0012 + 0.0011 * stray_a + 0.00033 * amps * (1 + 2 * blocked))
        self.inert *= 0.9992 / (1 + 0.5 * vent_slpm)
        choked = self.inert / (self.inert + 6) * (0.25 + amps / 48) * self.fuel
        self.cell_v = cell = max(0.0, cell - 0.06 * choked * self.inert / (self.inert + 4))
        self.pair_v = max(
            0.0, 2 * cell - 2 * unit.end_cell_share * max(0.0, 0.92 - cell) - 0.75 * choked
        )
        self.volts = (CELLS - 3 + f["F4"]) * cell + self.pair_v
        high = clip((cell - 0.68) / 0.2, 0, 1)
        self.fast_oxide = lag(self.fast_oxide, high, 20)
        self.slow_oxide = lag(self.slow_oxide, high, 900 if high > self.slow_oxide else 240)

    def cool(self, amps: float, f: Faults, duty: float, room_c: float) -> float:
        """Returns the cooling air in slpm."""
        self.fan += clip(duty / 100 * f["F13"] - self.fan, -0.06, 0.12)
        flow = self.fan * f["F14"] * self.density
        conductance = 3 + self.unit.cooling_w_k * 1.5 * flow / (0.5 + flow) * (0.55 + 0.45 * flow)
        burnt_a = amps + 3.2 * f["crossover"] * self.fuel
        latent = 0.12 * clip(
            (68 - self.stack_c) / 35, 0, 1
        )  # less water leaves a cold stack as vapour
        heat_w = (1.27 + latent) * CELLS * burnt_a - self.volts * amps
        rise = self.stack_c - room_c
        self.stack_c += (heat_w - conductance * rise) / self.unit.capacity_j_k
        self.probe_c = lag(self.probe_c, self.exhaust[0], 7)
        self.exhaust.append(self.stack_c - 0.04 * rise * (0.5 + flow))
        self.intake_c = lag(
            self.intake_c, room_c + 0.5 + self.unit.intake_share * rise * (0.4 + self.fan), 45
        )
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
    day, noise, drops = (Random(f"sealed {name} {seed}") for name in ("day", "noise", "drops"))
    usual_c, usual_rest = clip(day.gauss(22, 3.5), 14, 29), day.choice((0.7, 0.7, 1, 2.7, 3, 7, 12))
    room_c = usual_c if room_c is None else room_c
    rest_days = usual_rest if rest_days is None else rest_days
    plan = load_plan(load, peak, startup, Random(f"sealed load {seed}"))
    module, firmware = (
        _Module(unit, day, room_c, rest_days, age_h, not startup),
        _Firmware(unit, day),
    )
    background_ppm, oxygen_pct = day.uniform(0, 40), unit.oxygen_pct * day.gauss(1, 0.004)
    rows: Rows = []
    fail, failed_at, litres, duct, sensed, ripple_v = 0, 0, 0.0, 0.0, 0.0, 0.0

    def read(value: float, sigma: float, step: float) -> float:
        return round(round(noise.gauss(value, sigma) / step) * step, 3)

    for t, ((state, demand), room) in enumerate(
        zip(plan, room_temperatures(room_c, len(plan), day), strict=True)
    ):
        f = NO_FAULT | {x.id: x.value(t, NO_FAULT[x.id]) for x in faults}
        if fail:
            state = STOPPING if t - failed_at <= 10 else STANDBY
        on, fuelled = state == NORMAL, state in (STARTING, NORMAL)
        own_w = 30 + 0.03 * module.air**1.7 + 48 * module.fan**2
        amps = on * (demand * noise.gauss(1, 0.002) + own_w / max(module.volts, 20))
        seen_a = max(
            0.0, read((amps * unit.amp_gain + unit.amp_zero_a) * f["F7"] * f["F8"], 0.07, 0.05)
        )
        seen_c = read(module.probe_c, 0.08, 0.01)
        duty = firmware.fan(seen_c, seen_a, module.volts) if on else 45.0 * (state != STANDBY)
        asked = firmware.compressor(seen_a, seen_c) if on else 38.0 * (state != STANDBY)
        module.blow(asked * f["F10"] * f["F11"] * f["F12"])
        module.fuel = lag(module.fuel, fuelled, 2.6 if fuelled else 14)
        purging = (
            firmware.purge(seen_a, module.volts, module.pair_v)
            if on
            else state == STARTING and t % 3 == 0
        )
        vent = fuelled * max(
            PURGE_SLPM * purging * (1 - f["purge_stuck_closed"]), 9 * f["purge_stuck_open"]
        )
        drawn = H2_SLPM_A * (amps + 3.2 * f["crossover"] * fuelled) + vent
        barg = module.supply_barg * f["F9"] * (1 - unit.droop * sqrt(drawn / 16))
        litres += (drawn if unit.h2_meter else H2_SLPM_A * seen_a * on + PURGE_SLPM * purging) / 60
        module.hydrate(amps, f, drops)
        module.generate(amps, f, vent, barg)
        cooling = module.cool(amps, f, duty, room)
        duct = lag(duct, 0.85e6 * (vent + 0.08 * f["crossover"] * fuelled) / (cooling + 300), 4)
        sensed = lag(sensed, duct, 9)
        ripple_v = 0.8 * ripple_v + noise.gauss(0, 0.008 + 0.0005 * amps)
        ambient_c = module.intake_c
        for fault in faults:
            if fault.id in ("F1", "F2") and t >= fault.onset_s:
                ambient_c = fault.value(t, module.intake_c)
        row = {
            "time": t,
            "status": state,
            "fail": 0,
            "warn": 0,
            "stack_t": seen_c,
            "volts": max(0.0, read(module.volts + ripple_v * module.fuel, 0.02, 0.06)),
            "amps": seen_a,
            "fuel_barg": max(0.0, round(read(barg, 0.004 * barg, 0.025) * f["F5"], 3)),
            "leak_ppm": max(0.0, read(min(sensed, 12000) + background_ppm, 4 + 0.01 * sensed, 20)),
            "litres": round(litres, 2),
            "oxygen": round(read(oxygen_pct - 0.00004 * t * on, 0.05, 0.01) * f["F6"], 2),
            "room_t": read(ambient_c, 0.08, 0.01),
            "purge_v": max(0.0, read(module.pair_v, 0.004, 0.004)),
            "air_slpm": max(0.0, read(module.air, 0.08 * sqrt(module.air), 0.5)),
            "fan_pct": round(duty, 1),
        }
        if fuelled:
            fail, row["warn"] = alarm_codes(
                row, state, module.cell_v * (1 + f["F4"]), unit.all_trips
            )
            failed_at = t
        row["fail"], row["status"] = (
            fail,
            FAILED if fail else WARNING if on and row["warn"] else state,
        )
        rows.append(row)
    return rows
