"""A microgrid's equipment, loads and costs, as its scenario file holds them."""

from dataclasses import dataclass
from typing import Annotated

from engine.core.entries import Check, length, within
from engine.core.notices import notice

REFERENCES = ("rules", "timer")  # the plans that savings are measured against
PLANNERS = (*REFERENCES, "evolutionary", "milp")
HOURS = 24
MAX_DAYS = 366
MAX_FIRST_DAY = 9999
MAX_HOUSEHOLDS = 1000

Line = Annotated[str, Check(str.isprintable, notice("common.entry.line"))]
Kilowatts = Annotated[float, within(0, 1e5)]
Fraction = Annotated[float, within(0, 1)]
Efficiency = Annotated[float, within(0.1, 1)]
Cost = Annotated[float, within(0, 1e4)]


@dataclass(frozen=True)
class PvModules:
    """Equal modules, by their data sheet at 1000 W/m² and 25 °C."""

    count: Annotated[int, within(1, 100_000)]
    mpp_v: Annotated[float, within(0.1, 1000)]
    mpp_a: Annotated[float, within(0.01, 1000)]
    open_circuit_v: Annotated[float, within(0.1, 1000)]
    short_circuit_a: Annotated[float, within(0.01, 1000)]


@dataclass(frozen=True)
class PvString:
    modules: Annotated[tuple[PvModules, ...], length(0, 20)]
    current_per_k: Annotated[float, within(-0.01, 0.01)]
    voltage_per_k: Annotated[float, within(-0.01, 0.01)]
    noct_c: Annotated[float, within(20, 80)]
    inverter_efficiency: Efficiency
    inverter_kw: Kilowatts


@dataclass(frozen=True)
class CurvePoint:
    speed_m_s: Annotated[float, within(0, 100)]
    power_kw: Kilowatts


@dataclass(frozen=True)
class Turbine:
    curve: Annotated[tuple[CurvePoint, ...], length(2, 100)]  # from cut-in to cut-out
    hub_m: Annotated[float, within(1, 300)]
    anemometer_m: Annotated[float, within(1, 300)]
    hellmann: Fraction
    inverter_efficiency: Efficiency
    inverter_kw: Kilowatts


@dataclass(frozen=True)
class Gasifier:
    min_kw: Kilowatts
    max_kw: Kilowatts
    steady_hours: Annotated[int, within(1, 6)]
    hopper_kwh: Annotated[float, within(0, 1e8)]
    # A polynomial in kW, highest power first.
    biomass_kg_h: Annotated[tuple[float, ...], length(1, 6)]


@dataclass(frozen=True)
class Converter:
    """An electrolyser or a fuel cell, whose hydrogen flow is linear between its two limits."""

    min_kw: Kilowatts
    max_kw: Kilowatts
    min_nm3_h: Annotated[float, within(0, 1e5)]
    max_nm3_h: Annotated[float, within(0, 1e5)]


@dataclass(frozen=True)
class Tank:
    capacity_nm3: Annotated[float, within(0, 1e7)]
    min_level: Fraction
    initial_level: Fraction


@dataclass(frozen=True)
class Battery:
    capacity_kwh: Annotated[float, within(0, 1e7)]
    min_level: Fraction
    initial_level: Fraction
    max_kw: Kilowatts
    efficiency: Efficiency  # each way
    voltage_v: Annotated[float, within(1, 2000)]


@dataclass(frozen=True)
class ShiftableLoad:
    name: Line
    # 0 is communal: its power is per household.
    household: Annotated[int, within(0, MAX_HOUSEHOLDS)]
    power_kw: Kilowatts
    hours: Annotated[int, within(1, HOURS)]
    usual_start: Annotated[int, within(0, HOURS - 1)]


@dataclass(frozen=True)
class Costs:
    """Levelised costs, and the price of a sale, per kWh."""

    pv: Cost
    wind: Cost
    gasifier: Cost
    fuel_cell: Cost
    battery: Cost
    sale: Annotated[float, within(-1e4, 1e4)]


@dataclass(frozen=True)
class SeriesColumn:
    quantity: Line
    column: Line
    scale: float


@dataclass(frozen=True)
class SeriesSource:
    file: Line  # from the scenario file's folder; empty for the simulated summer
    # Only those not found by their name.
    columns: Annotated[tuple[SeriesColumn, ...], length(0, 10)]


@dataclass(frozen=True)
class Scenario:
    currency: Line
    series: SeriesSource
    first_day: Annotated[int, within(1, MAX_FIRST_DAY)]  # of the series
    days: Annotated[int, within(1, MAX_DAYS)]
    horizon_days: Annotated[int, within(1, 14)]
    households: Annotated[int, within(1, MAX_HOUSEHOLDS)]
    standby_kw: Kilowatts
    loads: Annotated[tuple[ShiftableLoad, ...], length(0, 40)]
    costs: Costs
    pv: PvString
    wind: Turbine
    gasifier: Gasifier
    electrolyser: Converter
    fuel_cell: Converter
    tank: Tank
    battery: Battery

    @property
    def present_loads(self) -> tuple[ShiftableLoad, ...]:
        return tuple(load for load in self.loads if load.household <= self.households)
