"""Reads and writes the scenario file, which people edit by hand: every entry is checked."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from engine.core.documents import Format
from engine.core.notices import InputError
from engine.lab.microgrid.scenario import Scenario
from resources import RESOURCES

_FORMAT = Format("microgrid", Scenario, strict=True)
save_scenario = _FORMAT.save


def load_scenario(path: Path) -> Scenario:
    scenario = _FORMAT.load(path)
    for lower, upper, holds in _orderings(scenario):
        if not holds:
            raise InputError("microgrid.error.order", path=str(path), lower=lower, upper=upper)
    table = scenario.series.file
    return with_series(scenario, path.parent / table) if table else scenario


def example_scenario() -> Scenario:
    """The thesis's laboratory."""
    return load_scenario(RESOURCES / "microgrid" / "labder.json")


def with_series(scenario: Scenario, table: Path) -> Scenario:
    return replace(scenario, series=replace(scenario.series, file=str(table)))


def _orderings(scenario: Scenario) -> Iterator[tuple[str, str, bool]]:
    """Pairs of entries of which the first must stay below the second, and whether it does."""
    for name in ("gasifier", "electrolyser", "fuel_cell"):
        unit = getattr(scenario, name)
        yield f"{name}.min_kw", f"{name}.max_kw", unit.min_kw <= unit.max_kw
    for name in ("electrolyser", "fuel_cell"):
        unit = getattr(scenario, name)
        yield f"{name}.min_nm3_h", f"{name}.max_nm3_h", unit.min_nm3_h <= unit.max_nm3_h
    for name in ("tank", "battery"):
        store = getattr(scenario, name)
        yield f"{name}.min_level", f"{name}.initial_level", store.min_level <= store.initial_level
    for number, module in enumerate(scenario.pv.modules, 1):
        entry = f"pv.modules[{number}]"
        yield f"{entry}.mpp_v", f"{entry}.open_circuit_v", module.mpp_v < module.open_circuit_v
        yield f"{entry}.mpp_a", f"{entry}.short_circuit_a", module.mpp_a < module.short_circuit_a
    for number, (slower, faster) in enumerate(pairwise(scenario.wind.curve), 1):
        names = [f"wind.curve[{each}].speed_m_s" for each in (number, number + 1)]
        yield names[0], names[1], slower.speed_m_s < faster.speed_m_s
