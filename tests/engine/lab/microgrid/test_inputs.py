import json
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import i18n
from engine.core.jobs import Job
from engine.core.notices import InputError
from engine.lab.microgrid.dispatch import load_series
from engine.lab.microgrid.renewables import pv_power_kw, shape_coefficients, wind_power_kw
from engine.lab.microgrid.scenario import SeriesColumn, SeriesSource
from engine.lab.microgrid.scenario_file import example_scenario, load_scenario, save_scenario
from engine.reports.microgrid_files import save_example

EXAMPLE = example_scenario()


def test_the_modules_coefficients_are_those_of_table_1():
    published = [(1.64029e-6, 0.07507), (1.83985e-7, 0.06448), (1.50857e-5, 0.09007)]
    first, second, third = EXAMPLE.pv.modules
    second = replace(second, short_circuit_a=8.3)  # the table lists 8.6 A, but worked from this
    computed = [shape_coefficients(module) for module in (first, second, third)]
    assert np.allclose(computed, published, rtol=2e-4, atol=0)


def test_one_module_gives_its_data_sheet_power_and_less_when_hot():
    module = replace(EXAMPLE.pv.modules[1], count=1)
    pv = replace(EXAMPLE.pv, modules=(module,), inverter_efficiency=1.0, noct_c=20.0)
    cool, hot, dark = pv_power_kw(pv, np.array([1000.0, 1000, 0]), np.array([25.0, 60, 25]))
    assert cool == pytest.approx(0.230, rel=0.06)
    assert 0.85 * cool < hot < 0.92 * cool
    assert dark == 0


def test_the_turbine_follows_its_curve_at_hub_height():
    hub_m_s = np.array([3.4, 8, 12, 17.6])
    power_kw = wind_power_kw(EXAMPLE.wind, hub_m_s / 2.1**0.143, np.full(4, 15.0))
    assert power_kw == pytest.approx([0, 1.11 * 0.93, 2.5, 0])


def test_the_fuel_cells_hydrogen_is_equation_7():
    litres_s = np.polyval([42.199e-9, 136.454e-6, 1.906e-3], np.array([300, 1100]) * 1200 / 1100)
    cell = EXAMPLE.fuel_cell
    assert [cell.min_nm3_h, cell.max_nm3_h] == pytest.approx(3.6 * litres_s, abs=1e-3)


def test_the_saved_example_reads_back_as_the_example(tmp_path):
    save_example(tmp_path / "mine.json")
    saved = load_scenario(tmp_path / "mine.json")
    assert replace(saved, series=EXAMPLE.series) == EXAMPLE
    ours, theirs = load_series(EXAMPLE, Job()), load_series(saved, Job())
    assert theirs.simulated and theirs.warnings == ()
    for name in ("pv_kw", "wind_kw", "household_kw", "price"):
        assert getattr(theirs, name) == pytest.approx(getattr(ours, name))
    with pytest.raises(InputError, match="exists"):
        save_example(tmp_path / "mine.json")


def edited(folder, group, name, value):
    path = folder / "scenario.json"
    save_scenario(path, EXAMPLE)
    document = json.loads(path.read_text(encoding="utf-8"))
    (document[group] if group else document)[name] = value
    path.write_text(json.dumps(document))
    return path


@pytest.mark.parametrize(
    ("group", "name", "value", "message"),
    [
        ("", "version", 2, "newer StackScout"),
        ("", "households", 2.5, "“households” must be a whole number"),
        ("", "househods", 3, "“househods” is not an entry"),
        ("", "loads", [{"name": "oven"}], "“loads[1].household” is missing"),
        ("", "tank", 10, "“tank” must be a group"),
        ("battery", "efficiency", 90, "“battery.efficiency” must be a number from 0.1 to 1"),
        ("costs", "sale", float("nan"), "“costs.sale” must be a number"),
        ("gasifier", "min_kw", 9, "“gasifier.min_kw” must be less than “gasifier.max_kw”"),
        ("wind", "curve", [], "“wind.curve” must be a list of 2"),
    ],
)
def test_a_wrong_entry_is_named(tmp_path, group, name, value, message):
    with pytest.raises(InputError) as refusal:
        load_scenario(edited(tmp_path, group, name, value))
    assert message in i18n.say(refusal.value.notice)


@given(
    name=st.sampled_from(sorted(vars(EXAMPLE))),
    value=st.recursive(
        st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
        lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.just("name"), inner),
        max_leaves=4,
    ),
)
def test_any_value_is_taken_or_refused_by_name(tmp_path_factory, name, value):
    try:
        scenario = load_scenario(edited(tmp_path_factory.getbasetemp(), "", name, value))
    except InputError as error:
        assert name in error.notice.values["entry"]
    else:
        assert getattr(scenario, name) == (() if value == [] else value)


def series_of(folder, heading, rows, columns=()):
    path = folder / "series.csv"
    path.write_text("\n".join([heading, *rows]), encoding="utf-8")
    return load_series(replace(EXAMPLE, series=SeriesSource(str(path), columns)), Job())


def stamps(count, minutes=60, hour=0):
    return [datetime(2024, 5, 20, hour) + timedelta(minutes=minutes * n) for n in range(count)]


def keys(series):
    return {warning.key.rpartition(".")[2] for warning in series.warnings}


def test_a_spanish_half_hourly_table_is_averaged_from_its_first_midnight(tmp_path):
    rows = [f"{t:%d/%m/%Y %H:%M};{100 * t.hour + t.minute};85,5" for t in stamps(70, 30, hour=20)]
    series = series_of(tmp_path, "Fecha;Consumo (W);Precio (€/MWh)", rows)
    assert series.household_kw == pytest.approx(0.1 * np.arange(24) + 0.015)
    assert series.price == pytest.approx(np.full(24, 0.0855))
    assert keys(series) == {"no_pv", "no_wind", "fewer_days"}
    assert not series.simulated


def test_the_scenario_may_assign_and_scale_a_column(tmp_path):
    columns = (SeriesColumn("load", "GC", 0.5), SeriesColumn("pv", "3", 1.0))
    series = series_of(tmp_path, "price,GC,GG", ["0.1,4,3", "0.1,4,-1"] * 12, columns)
    assert series.household_kw.tolist() == [2] * 24
    assert series.pv_kw.tolist() == [3, 0] * 12
    assert {"no_time", "negative"} <= keys(series)


def test_a_column_called_wind_is_a_power_or_a_speed_by_its_unit(tmp_path):
    as_power = series_of(tmp_path, "load,price,Wind (kW)", ["1,0.1,2"] * 24)
    as_speed = series_of(tmp_path, "load,price,Wind (m/s)", ["1,0.1,2"] * 24)
    assert (as_power.wind_kw[0], as_speed.wind_kw[0]) == (2, 0)


def test_a_meters_energy_per_row_becomes_a_power(tmp_path):
    rows = [f"{time},250,0.1" for time in stamps(96, 15)]
    assert series_of(tmp_path, "time,load (Wh),price", rows).household_kw == pytest.approx(1)


def test_a_short_gap_is_bridged_and_a_long_one_refused(tmp_path):
    rows = [f"{time},{time.hour},0.1" for time in stamps(24)]
    series = series_of(tmp_path, "time,load,price", rows[:5] + rows[8:])
    assert series.household_kw == pytest.approx(np.arange(24))
    assert "bridged" in keys(series)
    with pytest.raises(InputError) as refusal:
        series_of(tmp_path, "time,load,price", rows[:5] + rows[9:])
    assert "4 hours from day 1 of the plan at 5:00" in i18n.say(refusal.value.notice)


@pytest.mark.parametrize(
    ("heading", "rows", "key"),
    [
        ("load,cost", ["1,2"] * 24, "no_column"),
        ("load,price", ["1,2"] * 23, "no_day"),
        ("load,price,temperature", ["1,2,293"] * 24, "implausible"),
    ],
)
def test_an_unusable_table_is_refused(tmp_path, heading, rows, key):
    with pytest.raises(InputError, match=key):
        series_of(tmp_path, heading, rows)


def test_the_rye_series_is_recognised(shared_data):
    source = SeriesSource(str(shared_data / "microgrid" / "rye.csv"), ())
    series = load_series(replace(EXAMPLE, series=source), Job())
    lines = (shared_data / "microgrid" / "rye.csv").read_text().splitlines()
    midnight = next(line for line in lines if line.startswith("2020-01-02 00:00")).split(",")
    first = [series.pv_kw[0], series.wind_kw[0], series.household_kw[0], series.price[0]]
    assert first == pytest.approx([float(cell) for cell in midnight[1:5]])
