"""A simulated Ballard Nexa 1.2 kW module as its logger sees it, one row a second.

Sizes are tagged [T] thesis or its manual annex, [P] a paper's abstract, [R] recalled from the
manual or papers but not re-checked, [E] an estimate. Loads and `peak` are the EXTERNAL current;
`amps` is the stack current, which adds 1-4 A of parasitics. A failure shutdown latches and rows go
on to the session's end.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from math import exp, log, sqrt
from random import Random

from tests.simulators.common import (
    CELLS,
    FAILED,
    FARADAY,
    H2_SLPM_A,
    NO_FAULT,
    NORMAL,
    O2_SLPM_A,
    STANDBY,
    STARTING,
    STOPPING,
    WARNING,
    Fault,
    alarm_codes,
    check_run,
    clip,
    lag,
    load_plan,
    room_temperatures,
)


def _psat(t: float) -> float:
    return 0.611 * exp(17.27 * t / (t + 237.3))  # kPa


@dataclass(frozen=True)
class Unit:
    """One module on its bench. Spreads are [E], within +-5 % of the rated voltage [T]."""

    cell: tuple[
        float, float, float
    ]  # volts at 1 A free of oxide; factors on ohmic and on transport loss
    thermal: tuple[float, float]  # factors on cooling air flow and on heat capacity
    fan_law: str
    fan_shift: float  # K
    air_map: tuple[
        float, float, float
    ]  # gain, amps per step (0: a smooth curve), exponent of the curve
    air_tau: float  # s
    exchanger: float  # share of the exhaust's extra vapour given back to the inlet
    purge_drop: float  # sag of the purge pair that opens the valve, V
    supply: float  # barg
    amp_error: tuple[float, float, float]  # gain, offset A, drift A/K
    room_pickup: float  # share of the stack's temperature rise that the ambient sensor sees
    oxygen: float  # what the oxygen sensor reads in fresh air
    ageing: float  # V per cell per hour at rated current
    all_trips: bool = False  # the rest of table 8, which needs fail codes 4-9 and warn bits 3-6
    h2_meter: bool = (
        False  # litres from a flow meter (the real module has none), so that leaks count
    )

    @classmethod
    def draw(cls, seed: int, all_trips: bool = False, h2_meter: bool = False) -> "Unit":
        r = Random(f"unit {seed}")
        u = r.uniform
        return cls(
            cell=(u(0.936, 0.950), u(0.94, 1.06), u(0.88, 1.12)),
            thermal=(u(0.95, 1.08), u(0.9, 1.15)),
            fan_law=r.choice(("pi", "steps", "ramp")),
            fan_shift=u(-1.5, 0.5),
            air_tau=u(0.7, 1.4),
            air_map=(u(0.95, 1.04), r.choice((0, 0, 3, 5)), u(0.85, 1.25)),
            exchanger=u(0.52, 0.62),
            purge_drop=u(0.10, 0.17),
            supply=u(3, 8),
            room_pickup=u(0.03, 0.09),
            oxygen=u(20.6, 21.2),
            amp_error=(r.gauss(1, 0.007), r.gauss(0, 0.15), r.gauss(0, 0.012)),
            ageing=u(10e-6, 28e-6),
            all_trips=all_trips,
            h2_meter=h2_meter,
        )


class _Firmware:
    """Acts on readings only. 65 C target [T], 35 % floor [R]; the three fan laws are [E]."""

    def __init__(self, unit: Unit) -> None:
        self.unit, self.duty, self.integral, self.stage, self.level, self.last = (
            unit,
            35.0,
            0.0,
            0,
            0.0,
            1.0,
        )

    def fan(self, temp: float, amps: float) -> float:
        temp -= self.unit.fan_shift
        if self.unit.fan_law == "pi":  # current feed-forward, PI, conditional integration
            error = temp - 64.5
            want = 22 + 1.1 * amps + 3.5 * error + self.integral
            if (want > 35 or error > 0) and (want < 100 or error < 0):
                self.integral = clip(self.integral + 0.02 * error, -12, 40)
            self.duty = clip(want, 35, 100)
        elif self.unit.fan_law == "steps":  # a stage every 2.6 K from 54 C, 2 K of hysteresis
            edge = 54 + 2.6 * self.stage
            self.stage += (self.stage < 6 and temp > edge) - (self.stage > 0 and temp < edge - 4.6)
            self.duty = (35, 43, 52, 62, 73, 86, 100)[self.stage]
        else:  # piecewise linear and rate limited
            want = clip(max(35 + 1.4 * (temp - 48), 100 + 6 * (temp - 68.5)), 35, 100)
            self.duty += clip(want - self.duty, -0.3, 1.0)
        return self.duty

    def air(self, amps: float) -> float:
        """About 24 slpm at idle [R] to 90 at rated power [T]: oxygen excess 3.3 at 20 A,
        2.3 at full load."""
        gain, step, bend = self.unit.air_map
        amps, self.last = (
            (amps + self.last) / 2,
            amps,
        )  # the reading is filtered: half a second late [E]
        if step and abs(amps - self.level) > 0.6 * step:
            self.level = round(amps / step) * step
        return gain * (24 + 1.32 * self.level if step else 23 + 67 * float((amps / 50) ** bend))


class _Plant:
    """True state. Each method advances one second; `f` holds the faults' present values."""

    def __init__(
        self, unit: Unit, day: Random, room: float, rest: float, age_h: float, live: bool
    ) -> None:
        self.u, self.wear = (
            unit,
            unit.ageing * age_h,
        )  # 10-28 uV/cell/h [E]; the 1500 h life allows 57 [T]
        humidity, self.baro = day.uniform(0.28, 0.72), day.gauss(101.0, 0.8)  # [E], not logged
        self.damp = humidity * _psat(room) / self.baro  # mol of water per mol of room air
        self.bias = day.gauss(0, 0.002)  # catalyst state left by the last shutdown, 2 mV/cell [E]
        self.supply = unit.supply * day.gauss(
            1, 0.025
        )  # the bottle regulator's setting that day [E]
        self.stored = (1 - exp(-rest / 20)) * (
            1.3 - humidity
        )  # storage dry-out, 0.4 after two weeks [E]
        self.nodes = [room + 0.5 * live + 25 * exp(-rest * 30)] * 3  # cooling inlet, middle, outlet
        self.temp = self.plates = self.probe = self.board = self.nodes[0]
        self.inert, self.decay = day.uniform(0, 0.5), 0.5 * exp(-rest * 10)
        self.wet, self.oxide, self.liquid, self.o2, self.fed = 0.85, 0.6, 0.02, 0.205, 1.0
        self.gas, self.air, self.fan, self.volts = (
            float(live),
            24.0 * live,
            0.35 * live,
            43.0 * live,
        )
        self.kpa, self.vapour, self.evaporated, self.pair, self.cell = self.baro, 0.0, 0.0, 0.0, 0.0

    def water(self, amps: float, f: dict[str, float], chance: float) -> None:
        self.kpa = self.baro + 0.14 * self.air  # cathode back-pressure, 13 kPa at full flow [R]
        flow, made = (self.air + 0.2) / 1345, CELLS * amps / (2 * FARADAY)  # mol/s
        psat = min(_psat(self.temp), 0.8 * self.kpa)
        full, back = (
            psat / (self.kpa - psat),
            self.u.exchanger * (1 - f["drying"]),
        )  # exchanger [T], size [E]
        outlet = min(full, self.damp + made / flow / (1 - back))
        inlet = self.damp + back * (outlet - self.damp)
        self.evaporated, self.vapour = (outlet - inlet) * flow, (inlet + outlet) / 2
        a = min(1.0, (0.3 * inlet + 0.7 * outlet) / full + 0.002 * amps)
        target = (
            0.043 + 17.81 * a - 39.85 * a * a + 36 * a**3
        ) / 14  # Springer's sorption isotherm [R]
        # The membrane wets in 1-4 min and dries in about 5 [E]; storage loss goes in 10 min at 20 A
        # [E].
        tau = 280 / (1 + amps / 10) if target > self.wet else 7000 / (min(self.air, 40) + 0.2)
        self.wet = lag(self.wet, target, tau)
        self.stored *= exp(-amps / 12000)
        # Liquid fills ~7 % of the cathode's pores, more when cold; above 20 % it leaves in slugs
        # [E].
        drain = (0.002 + self.air / 11000) * (1 - 0.97 * f["flooding"])
        self.liquid += 0.14 * max(0.0, made - self.evaporated) * (1 - self.liquid)
        self.liquid *= 1 - drain - 0.004 * (1 - outlet / full)
        if chance < 0.15 * (self.liquid - 0.2):
            self.liquid *= 0.9

    def voltage(self, amps: float, f: dict[str, float], vent: float, barg: float) -> None:
        (e0, ohmic, transport), cross = (
            self.u.cell,
            0.15 + 3 * f["crossover"],
        )  # healthy crossover ~1 mA/cm2 [R]
        t, j, burnt = self.temp, amps / max(f["F3"], 0.05), amps + cross * self.gas
        # Oxygen left in 0.4 l of cathode [E]: dips behind a load step, runs out if the compressor
        # stops.
        self.o2 = max(
            1e-6, (24 * self.o2 + 0.2095 * self.air - O2_SLPM_A * burnt) / (24 + self.air)
        )
        po2 = sqrt(0.2095 * self.o2) * self.kpa / (1 + self.vapour) / 16  # about 1 at mid load
        # Kim-Chamberlin form fitted to 43 V idle, 26 V rated [T]. Of the 3.4 mohm, 1 is high-
        # frequency resistance [P]; its split and the 0.5 mV/K of kinetics are [E] (warmer is
        # better, 30-65 C [P]).
        wet, choke = (
            max(0.1, self.wet * (1 - 0.5 * self.stored)),
            j / sqrt(po2) / (1 - 0.6 * self.liquid),
        )
        ohms = ohmic * (0.0016 + 0.0018 * exp(1268 * (1 / (t + 273) - 1 / 328)) / wet**0.75)
        v = (
            e0
            + self.bias
            - 0.031 * log(j + cross)
            + 0.033 * log(po2)
            + 0.0005 * (t - 55) * j / (j + 3)
            - ohms * j
            - 0.0066 * transport * (exp(min(0.046 * choke, 9)) - 1)
            - 0.003 * self.liquid * j
        )
        v += 0.015 * log(
            clip(1 + barg - 0.35, 0.01, 1.33 + 0.004 * barg) / 1.35
        )  # anode held at 0.35 barg [R]
        v -= (
            0.022 * self.oxide
            + 0.010 * self.decay
            + 0.02 * self.stored
            + self.wear * (0.35 + j / 75)
        )
        # Channel ends starve until the compressor catches up: ~0.8 V for 2-3 s after a 20 A step
        # [E].
        self.fed = min(amps, lag(self.fed, amps, 1.5 * self.u.air_tau))
        v = max(0.0, v - 0.0016 * (amps - self.fed)) * (1 - exp(-self.o2 / 0.008))
        v *= self.gas * clip((barg - 0.1) / 0.3, 0, 1)
        # Platinum oxide, up to 22 mV: grows in minutes at high potential, strips in under one [E].
        cover = 1 / (1 + exp((0.78 - v) / 0.05))
        self.oxide = lag(self.oxide, cover, 260 if cover > self.oxide else 50)
        # Reversible decay, up to 10 mV over an hour or so of load, undone by rest [E].
        self.decay = (
            lag(self.decay, 1, 4000) if amps > 4 else lag(self.decay, 0, 1200 if amps else 300)
        )
        # Nitrogen and water gather in the dead end's last two cells [R]: a purge every ~40 s at
        # full load, every ~10 min at idle [E]. Unpurged, the blanket spreads to the other cells.
        gathered = 0.0016 * exp((t - 30) / 45) * (1 + 2 * f["crossover"]) + 0.00026 * amps * (
            1 + 3 * self.liquid
        )
        self.inert, load = (
            (self.inert + gathered * self.gas) * exp(-vent / 4),
            (0.3 + amps / 45) * self.gas,
        )
        self.cell = v = max(0.0, v - 0.0016 * load * self.inert)
        self.pair = max(0.0, 2 * v - 0.1 * load * self.inert**1.6)
        self.volts = (CELLS - 3 + f["F4"]) * v + self.pair

    def heat(self, amps: float, f: dict[str, float], duty: float, room: float) -> float:
        """Advance the temperatures; return the cooling air in slpm (3600 at full duty [T])."""
        self.fan = lag(self.fan, duty / 100 * f["F13"], 2.5)
        share = (0.02 + 0.98 * self.fan) * f["F14"] * self.u.thermal[0] * self.baro / 101 * 298 / (
            room + 273
        ) + 1e-3
        stream = 77.6 * share  # W/K
        taken = stream * (
            1 - exp(-0.42 * share**-0.35)
        )  # the air takes 72 % of what it could at full flow [E]
        # About 1.7 kW at rated power [R], after ~0.35 kW of evaporation; 5.5 kJ/K with the end
        # plates [R].
        watts = (
            1.481 * CELLS * (amps + 3 * f["crossover"] * self.gas)
            - self.volts * amps
            - 43000 * self.evaporated
            - (1.2 + 0.015 * self.air) * (self.temp - room)
            - 4 * (self.temp - self.plates)
        )
        old, air = (
            self.nodes[:],
            room + 0.02 * (self.temp - room),
        )  # a little warm air comes round again [E]
        for k, t in enumerate(old):  # 6-8 K from inlet to outlet at full load [R]
            cooled = taken * (t - air)
            air += cooled / stream
            spread = 30 * (old[max(k - 1, 0)] + old[min(k + 1, 2)] - 2 * t)
            self.nodes[k] += (watts / 3 - cooled + spread) / (1550 * self.u.thermal[1])
        self.plates += (4 * (self.temp - self.plates) - 0.6 * (self.plates - room)) / 1000
        self.temp = sum(self.nodes) / 3
        # The probe is in the cathode exhaust [T]: from idle to full flow it misses 13 to 5 % of the
        # rise and lags 18 to 8 s [E]. The ambient sensor sits on the board, 1-4 K above the room
        # [E].
        exhaust = (self.nodes[1] + self.nodes[2]) / 2
        self.probe = lag(
            self.probe, exhaust - (exhaust - room) * 5 / (15 + self.air), 4 + 480 / (10 + self.air)
        )
        pickup = self.u.room_pickup * (1 + 1.5 * exp(-self.fan / 0.15))
        self.board = lag(self.board, room + 0.8 + pickup * (self.temp - room), 90)
        return 3600 * share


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
) -> list[dict[str, float]]:
    """One session. Day, load and noise depend on `seed` alone, never on the faults."""
    faults = tuple(faults)
    check_run(faults, age_h, peak, rest_days)
    day, noise = Random(f"day {seed}"), Random(f"noise {seed}")
    base, rest = day.uniform(16, 29), 14 * day.random() ** 2  # short rests are the commoner
    base, rest = base if room_c is None else room_c, rest if rest_days is None else rest_days
    plan = load_plan(load, peak, startup, Random(f"load {seed}"))
    plant, firmware = _Plant(unit, day, base, rest, age_h, not startup), _Firmware(unit)
    gain, offset, drift = unit.amp_error  # 0.7 %, 0.15 A and 12 mA/K, one sigma [E]
    rows: list[dict[str, float]] = []
    fail, failed_at, purge, litres, leak, flicker = 0, 0, False, 0.0, 0.0, 0.0

    def read(
        x: float, sigma: float, step: float
    ) -> float:  # noise and about 10 bits of resolution [E]
        return round(round((x + noise.gauss(0, sigma)) / step) * step, 3)

    for t, ((state, demand), room) in enumerate(
        zip(plan, room_temperatures(base, len(plan), day), strict=True)
    ):
        f = NO_FAULT | {x.id: x.value(t, NO_FAULT[x.id]) for x in faults}
        ambient = [
            x.value(t, plant.board) for x in faults if x.id in ("F1", "F2") and t >= x.onset_s
        ] or [plant.board]
        state = state if not fail else STOPPING if t - failed_at <= 10 else STANDBY
        on, fuelled = state == NORMAL, state in (STARTING, NORMAL)
        # Parasitics: 38 W at idle [R], ~120 W at rated power [E] (published: 50-250 W [R]); else a
        # battery.
        own = 32 + 0.0065 * plant.air**2 + 70 * plant.fan**3
        amps = on * (demand * noise.gauss(1, 0.001) + own / max(plant.volts, 18))
        seen = max(
            0.0,
            read(
                (amps * gain + offset + drift * (plant.board - 25)) * f["F7"] * f["F8"], 0.05, 0.08
            ),
        )
        temp = read(plant.probe, 0.06, 0.1)
        duty = firmware.fan(temp, seen) if on else 50.0 * (state != STANDBY)
        blow = firmware.air(seen) if on else 45.0 * (state != STANDBY)
        plant.air = lag(plant.air, blow * f["F10"] * f["F11"] * f["F12"], unit.air_tau)
        plant.gas = lag(plant.gas, fuelled, 3 if fuelled else 18)
        # A purge lets out 0.1 l, under 1 % of the fuel [R]; a valve stuck fully open, 12 slpm [E].
        purge = purge if on else state == STARTING and t % 4 == 0
        vent = fuelled * max(6 * purge * (1 - f["purge_stuck_closed"]), 12 * f["purge_stuck_open"])
        used = H2_SLPM_A * (amps + 3 * f["crossover"] * fuelled) + vent
        barg = max(
            0.0, plant.supply * f["F9"] - 0.018 * used
        )  # the line droops [T], 0.3 bar at full flow [E]
        litres += (used if unit.h2_meter else H2_SLPM_A * seen * on + 6 * purge) / 60
        plant.water(amps, f, noise.random())
        plant.voltage(amps, f, vent, barg)
        cooling = plant.heat(amps, f, duty, room)
        leak = lag(
            leak, 1e6 * (vent + 0.2 * f["crossover"] * fuelled) / (cooling + 200), 8
        )  # purged to it [T]
        # Droplets make the voltage wander: ~25 mV at mid load, more when wet [E].
        flicker = 0.95 * flicker + noise.gauss(0, 0.0003) * amps * (0.7 + 7 * plant.liquid)
        row = {
            "time": t,
            "status": state,
            "fail": 0,
            "warn": 0,
            "stack_t": temp,
            "volts": max(0.0, read(plant.volts + flicker * plant.gas, 0.025, 0.05)),
            "amps": seen,
            "fuel_barg": max(0.0, round(read(barg, 0.012, 0.02) * f["F5"], 2)),
            "leak_ppm": max(0.0, read(min(leak, 12000), 6, 10)),
            "litres": round(litres, 2),
            "oxygen": round(
                read(unit.oxygen * (1.012 - plant.damp) * plant.baro / 101, 0.03, 0.05) * f["F6"], 2
            ),
            "room_t": read(ambient[-1], 0.06, 0.1),
            "purge_v": max(0.0, read(plant.pair, 0.003, 0.005)),
            "air_slpm": max(0.0, read(plant.air, 0.008 * plant.air, 0.1)),
            "fan_pct": round(duty * 2) / 2,
        }
        # The valve opens when the purge pair reads too far below the stack's average pair [T, R].
        purge = not purge and 2 * row["volts"] / CELLS - row["purge_v"] > unit.purge_drop
        if fuelled:
            fail, row["warn"] = alarm_codes(row, state, plant.cell * (1 + f["F4"]), unit.all_trips)
            failed_at = t
        row["fail"], row["status"] = (
            fail,
            FAILED if fail else WARNING if on and row["warn"] else state,
        )
        rows.append(row)
    return rows
