"""Small tables that people type: lists of stacks, labels, curves and series."""

import numpy as np
import pytest

from engine.calibration.curve_table import curve_of
from engine.core.notices import InputError
from engine.diagnosis.labels import Label, read_labels
from engine.lab.microgrid.scenario_file import example_scenario
from engine.lab.microgrid.series import series_from_table
from engine.life.fleet.sources import parse_demand
from engine.life.fleet.stack_table import read_stacks
from engine.reports.tables import export_table
from engine.tables.table import read_table
from i18n import say


@pytest.fixture
def typed(tmp_path):
    """Saves lines that "/" separates, with no line end after the last."""

    def save(text):
        (tmp_path / "typed.csv").write_text(text.replace(" / ", "\n"), encoding="utf-8")
        return tmp_path / "typed.csv"

    return save


def refusal(read, *arguments):
    with pytest.raises(InputError) as caught:
        read(*arguments)
    return say(caught.value.notice)


@pytest.mark.parametrize(
    "text",
    [
        "Name,Power (W),Life (h) / N,1200,1440 / S,1010,900",
        "Name,Power,Life / N,1.2 kW,1440 h / S,1010 W,900 h",
        "Name,Power,Life / ,kW,h / N,1.2,1440 / S,1.01,900",
        "Name,Life (hours),Power (watts) / N,1440,1200 / S,900,1010",
        "Name,Life,Power / N,1440,1200 / S,900,1010",
        "N,1440 h,1200 W / S,900 h,1.010 kW",
        "N,1200,1440 / S,1010,900",
        "N 1200 1440 / S 1010 900",
        "Flota, 2025 /  / Pila;Vida (días);Potencia_kW;Notas / N;60;1,2;nueva / S;37,5;1,01;",
        "Pila;Potencia (W);Vida (h) / N;1.200,0;1.440 / S;1 010;900 / Total;2210;2340",
        'Name,Power (W),Life (h) / N,"1,200.0","1,440" / S,"1,010",900',
        '"Name,Power (W),Life (h)" / "N,1200,1440" / # spare / "S,1010,900"',
    ],
)
def test_a_list_of_stacks(typed, text):
    stacks = [(s.name, s.pmax_w, s.rul_opt_h) for s in read_stacks(typed(text))]
    assert stacks == [("N", 1200, 1440), ("S", 1010, 900)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Name,Power (W),Life (h) / North,?,? / S,1150,1320", "Line 2 of typed.csv (North"),
        ("North,n/a,unknown / S,1150,1320", "Line 1 of typed.csv (North"),
        ("Name,Power,Life / North,high,long / S,1150,1320", "Line 2 of typed.csv (North"),
        ("Name,Power,Life / S,1150,1320 / North", "Line 3 of typed.csv (North"),
        ('Name,Power (W),Life (h) / N,"1,200","1,450" / S,950,900', "“1,200” could be a decimal"),
        ("Name;Power (W);Life (h) / N;1200;1.450", "“1.450” could be a decimal"),
        ("Name,Power,Life / N,1.2,1450", "in W or in kW"),
        ("Name,Power (hp),Life / N,2,1450", "“hp”"),
        ("Name,Power (W),Life (years) / N,1200,2", "“years”"),
        ("Name,Min power (W),Max power (W),Life / N,100,1200,900", "columns 2, 3"),
    ],
)
def test_a_doubtful_list_of_stacks_names_the_cause(typed, text, cause):
    assert cause in refusal(read_stacks, typed(text))


@pytest.mark.parametrize("text", ["2,000", "2.000", "2.000:10,500:5", "500:5,2.000:10"])
def test_a_demand_with_a_thousands_mark_is_asked_about(text):
    assert "thousands" in refusal(parse_demand, text)


def test_labels_under_a_title_or_in_a_workbook(typed, tmp_path):
    (log := tmp_path / "a.csv").touch()
    path = typed("Bench results; March / log,truth,size,onset_s / a.csv,F3,80 %,2 min")
    assert read_labels(path, tmp_path) == [Label(log, "F3", 0.8, 120)]
    export_table(tmp_path / "labels.xlsx", ["log", "truth"], [["a.csv", "healthy"]])
    assert read_labels(tmp_path / "labels.xlsx", tmp_path) == [Label(log, "healthy")]


@pytest.mark.parametrize(
    "text",
    [
        "I (A),V (V) / 0.5,29.25 / 2,26.41 / 28,16.5",
        "0.5,29.25 / 2,26.41 / 28,16.5",
        "Current,Voltage / 500 mA,29.25 V / 2 A,26410 mV / 28 A,16.5 V",
        "I (A),V (V) / 500 mA,29.25 / 2,26.41 / 28,16.5",
    ],
)
def test_a_curve_keeps_its_ends_and_each_cells_unit(typed, text):
    current_a, voltage_v, _ = curve_of(read_table(typed(text)), 32, 50)
    np.testing.assert_allclose([current_a, voltage_v], [[0.5, 2, 28], [29.25, 26.41, 16.5]])


def test_a_series_keeps_a_sparse_first_row_and_a_short_last_one(typed):
    table = read_table(typed("slot,x,y / 1,, / 2,1200,1300 / 3,1250,1400 / 4,1100,90"))
    np.testing.assert_equal(table.find("y").numbers, [np.nan, 1300, 1400, 90])


@pytest.mark.parametrize(
    "text", ["n;Load (W) / 1;1.200 / 2;1.350", "n;Load / 1;950 / 2;1,350", 'n,x / 1,"1,200"']
)
def test_an_open_thousands_mark_in_a_series_is_asked_about(typed, text):
    assert "thousands mark" in refusal(read_table, typed(text))


def test_a_microgrid_series_in_other_units(typed):
    def series(heading, row):
        return series_from_table(example_scenario(), read_table(typed(heading + f" / {row}" * 24)))

    usual = series("load,price,irradiance,wind_speed,temp", "1.5,0.1,500,8.9408,20")
    other = series("load (watts),price,irradiance,wind (mph),temp (°F)", "1500,0.1,500,20,68")
    for name in ("household_kw", "pv_kw", "wind_kw"):
        np.testing.assert_allclose(getattr(other, name), getattr(usual, name))
    assert "“hp”" in refusal(series, "load (hp),price", "2,0.1")
