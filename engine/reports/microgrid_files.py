"""The files that the microgrid planner writes: an hourly plan, and the example to edit."""

from pathlib import Path

import numpy as np

from engine.core.notices import InputError
from engine.core.storage import check_writable
from engine.lab.microgrid.dispatch import Dispatch
from engine.lab.microgrid.example import example_hours
from engine.lab.microgrid.hourly import hourly_columns, load_powers
from engine.lab.microgrid.scenario import HOURS
from engine.lab.microgrid.scenario_file import example_scenario, save_scenario, with_series
from engine.lab.predictor.dataset import USUAL_TARGETS
from engine.reports.tables import export_table
from engine.wording.microgrid import load_name
from i18n import say, tr

_EXAMPLE_DAYS = 15
_EXAMPLE_HEADINGS = {
    "irradiance": "irradiance (W/m2)",
    "temperature": "temperature (C)",
    "wind_speed": "wind_speed (m/s)",
    "load": "load (kW)",
    "price": "price (EUR/kWh)",
}


def export_plan(path: Path, result: Dispatch, planner: str, *, local_style: bool = False) -> None:
    schedule = result.schedules[planner]
    day, hour = np.divmod(np.arange(result.days * HOURS), HOURS)
    headers = [tr("microgrid.heading.day"), tr("microgrid.heading.hour")]
    columns = [day + 1, hour]
    for name, (unit, values) in hourly_columns(result.scenario, result.site, schedule).items():
        symbol = f" {name}" if name in USUAL_TARGETS else ""  # the predictor looks for these
        headers.append(f"{tr(f'microgrid.column.{name}')}{symbol} ({unit})")
        columns.append(values.round(6) + 0.0)
    headers += [f"{say(load_name(load))} (kW)" for load in result.scenario.present_loads]
    columns += list(load_powers(result.site, schedule).round(6))
    rows = [(*row, 1) for row in zip(*columns, strict=True)]
    export_table(path, [*headers, tr("microgrid.text.simulated")], rows, local_style=local_style)


def save_example(path: Path) -> Path:
    """Write the example as a scenario to edit, and return the table written beside it."""
    if path.suffix.lower() != ".json":
        raise InputError("microgrid.error.suffix", path=str(path))
    table = path.with_name(f"{path.stem}-series.csv")
    check_writable(table)
    if table.exists():  # it may hold the user's own data by now
        raise InputError("microgrid.error.exists", path=str(table))
    hourly = example_hours(1, _EXAMPLE_DAYS)
    times = np.datetime64("2016-06-13T00") + np.arange(_EXAMPLE_DAYS * HOURS)
    columns = [times, *(hourly[name] for name in _EXAMPLE_HEADINGS), np.ones(times.size, int)]
    save_scenario(path, with_series(example_scenario(), Path(table.name)))
    headers = ["time", *_EXAMPLE_HEADINGS.values(), "simulated"]
    export_table(table, headers, zip(*columns, strict=True))
    return table
