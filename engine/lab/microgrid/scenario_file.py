"""Reads and writes the scenario file, which people edit by hand: every entry is checked."""

from collections.abc import Iterator
from dataclasses import asdict, fields, is_dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin

from engine.lab.microgrid.scenario import Scenario, Within
from engine.notices import InputError
from engine.storage import read_document, write_document
from resources import RESOURCES

_KIND = "microgrid"
_VERSION = 1
_ANY = Within(-1e9, 1e9)


def load_scenario(path: Path) -> Scenario:
    document = read_document(path, _KIND, _VERSION)
    del document["format"], document["version"]
    scenario: Scenario = _Reader(str(path)).record(Scenario, document, "")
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


def save_scenario(path: Path, scenario: Scenario) -> None:
    write_document(path, _KIND, _VERSION, asdict(scenario))


class _Reader:
    """Builds the scenario's dataclasses from JSON, naming the entry at fault."""

    def __init__(self, path: str) -> None:
        self._path = path

    def record(self, kind: Any, given: object, prefix: str) -> Any:
        if not isinstance(given, dict):
            raise InputError("microgrid.error.not_group", path=self._path, entry=prefix[:-1])
        known = {each.name: each for each in fields(kind)}
        if strange := [name for name in given if name not in known]:
            raise InputError("microgrid.error.unknown", path=self._path, entry=prefix + strange[0])
        if absent := [name for name in known if name not in given]:
            raise InputError("microgrid.error.missing", path=self._path, entry=prefix + absent[0])
        return kind(
            **{
                name: self._value(each.type, given[name], prefix + name)
                for name, each in known.items()
            }
        )

    def _value(self, kind: Any, given: Any, entry: str) -> Any:
        if is_dataclass(kind):
            return self.record(kind, given, f"{entry}.")
        kind, (lowest, highest) = get_args(kind) if get_origin(kind) is Annotated else (kind, _ANY)
        facts = {"path": self._path, "entry": entry, "lowest": lowest, "highest": highest}
        if kind is str:
            if not isinstance(given, str) or not given.isprintable():
                raise InputError("microgrid.error.not_text", **facts)
            return given
        if get_origin(kind) is tuple:
            if not isinstance(given, list) or not lowest <= len(given) <= highest:
                raise InputError("microgrid.error.not_list", **facts)
            return tuple(
                self._value(get_args(kind)[0], item, f"{entry}[{number}]")
                for number, item in enumerate(given, 1)
            )
        if type(given) not in (int, float) or not lowest <= given <= highest:
            raise InputError("microgrid.error.not_number", **facts)
        if kind is int and given != int(given):
            raise InputError("microgrid.error.not_whole", **facts)
        return kind(given)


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
