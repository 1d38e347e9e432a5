"""A run's totals in words, for the window, the terminal and the report."""

import math
from collections.abc import Sequence

from engine.analysis.totals import Totals
from engine.core.notices import Notice, notice
from engine.domain.stretch import elapsed_text
from i18n import local, tr

UNITS = {
    "duration_s": "",
    "gaps_s": "",
    "energy_wh": "Wh",
    "charge_ah": "Ah",
    "mean_power_w": "W",
    "peak_power_w": "W",
    "hydrogen_l": "L",
    "efficiency_lhv": "%",
    "purges": "",
    "starts": "",
}
_ONLY_IF_ANY = ("gaps_s", "starts")


def figure(value: float | None, like: float | None = None) -> str:
    """To about four digits, or to as many decimals as `like` would get."""
    if value is None or not math.isfinite(value):
        return "–"
    size = abs(value if like is None else like)
    decimals = min(max(3 - math.floor(math.log10(size)), 0), 5) if size > 0 else 0
    return local(value, f"z,.{decimals}f")


def total_name(name: str) -> Notice:
    return notice(f"workbench.total.{name}")


def total_value(totals: Totals | None, name: str) -> float | None:
    """In the unit of `UNITS`."""
    value = getattr(totals, name, None)
    return 100 * value if value is not None and name == "efficiency_lhv" else value


def total_text(totals: Totals | None, name: str) -> str:
    if (value := total_value(totals, name)) is None or isinstance(value, int):
        return "–" if value is None else local(value, ",")
    if name.endswith("_s"):
        return elapsed_text(value)
    return local(value, ".1f") if name == "efficiency_lhv" else figure(value)


def shown_totals(runs: Sequence[Totals | None]) -> list[str]:
    """Those that any of the runs has."""
    return [
        name
        for name in UNITS
        if any(
            value or (value is not None and name not in _ONLY_IF_ANY)
            for value in (getattr(totals, name, None) for totals in runs)
        )
    ]


def hydrogen_sentence(runs: Sequence[Totals | None]) -> Notice:
    sources = {totals.hydrogen_source for totals in runs if totals} - {None}
    source = "mixed" if len(sources) > 1 else next(iter(sources), "none")
    return notice(f"workbench.hydrogen.{source}")


def total_lines(totals: Totals) -> list[tuple[str, str]]:
    """Each total's name, and its figure with its unit."""
    return [
        (tr(f"workbench.total.{name}"), f"{total_text(totals, name)} {UNITS[name]}".rstrip())
        for name in shown_totals([totals])
    ]
