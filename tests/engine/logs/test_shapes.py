"""Signs, units, sheets, long tables and terminal captures, on random runs."""

import io
import json
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.core.notices import InputError
from i18n import say
from tests.engine.logs.runs import HEADINGS, SAVED, Run, few, read_bytes, runs, warnings_of

RUN = Run(1, 1, SAVED[0])
UNITS = {"voltage": "V", "current": "A", "stack_temp": "°C", "ambient_temp": "°C"}


def rows_of(run, **options):
    columns = run.columns(**options)
    return [
        [heading for heading, _ in columns],
        *map(list, zip(*(c for _, c in columns), strict=True)),
    ]


@few
@given(runs, st.sampled_from(["Stack I (A)", "Current (A)", "I/A"]))
def test_a_negative_output_is_turned(run, heading):
    session = run.read(run.columns(current=[(heading, -run.truth["current"])]))
    assert "sign was turned" in run.check(session)
    np.testing.assert_array_equal(session.as_logged().channels["current"], -run.truth["current"])


@pytest.mark.parametrize(
    ("names", "ohms", "scale"),
    [
        (("Voltage", "Current"), 0.02, 1),
        (("Stack V", "Stack I"), -0.03, 1),
        (("Battery voltage", "Battery current"), 0.1, 1),
        (("Voltage", "Current"), 0.02, 0),
    ],
    ids=["discharging", "charging", "named", "steady"],
)
def test_a_batterys_sign_is_kept(names, ohms, scale):
    amps = -(scale * RUN.truth["current"] + 2)
    volts = 12.8 + ohms * amps - 0.005 * RUN.time_s
    session = RUN.read([("Time (s)", RUN.time_s), (names[0], volts), (names[1], amps)])
    np.testing.assert_allclose(session.channels["current"], amps)


def test_the_user_can_say_that_a_current_is_negative():
    columns = RUN.columns(current=[("Shunt", -1000 * RUN.truth["current"])])
    assert RUN.check(RUN.read(columns, mapping="current=3:mAneg")) == ""


@few
@given(runs, st.integers(0, 6), st.sampled_from([None, "Sign", ""]))
def test_a_sign_apart_from_its_digits(run, spaces, column):
    amps = run.truth["current"]
    cells = [("Stack I (A)", [f"-{' ' * spaces}{a}".replace(".", run.saved[1]) for a in amps])]
    cells = (
        cells
        if column is None
        else [
            (column, ["-"] * 119 + ["-" if column else "+"]),
            ("Stack I (A)", np.append(amps[:-1], amps[-1] * (1 if column else -1))),
        ]
    )
    assert "sign was turned" in run.check(run.read(run.columns(current=cells)))


@pytest.mark.parametrize("style", ["+{:6.2f}", "{:.2f} {}", "+{:7.2f} {}"])
def test_signs_and_units_apart_between_spaces(style):
    lines = ["Time Voltage Current Tstack Tamb"]
    for seconds, *values in rows_of(RUN)[1:]:
        lines.append("  ".join([f"{seconds:g}", *map(style.format, values, UNITS.values())]))
    RUN.check(RUN.read_lines(lines))


@few
@given(
    runs,
    st.sampled_from(["Unit", "Unidades", "I unit", ""]),
    st.sampled_from(["{}", "{}DC", "{} DC"]),
    st.floats(0, 45),
)
def test_a_unit_in_the_next_column(run, heading, style, threshold):
    amps, kelvin = run.truth["current"], run.truth["stack_temp"] + 273.15
    small = amps < threshold
    current = [
        ("Current", np.where(small, 1000 * amps, amps)),
        (heading, [style.format("mA" if s else "A") for s in small]),
    ]
    temperature = [("Stack temp", kelvin), (heading, ["K"] * run.rows)]
    assert run.check(run.read(run.columns(current=current, stack_temp=temperature))) == ""


def test_a_row_in_a_unit_of_something_else_is_no_reading():
    current = [("Current", RUN.truth["current"]), ("Unit", ["Ohm"] * 2 + ["A"] * 118)]
    session = RUN.read(RUN.columns(current=current))
    assert np.isnan(session.channels["current"]).tolist() == [True] * 2 + [False] * 118
    assert "(lines 2, 3)" in warnings_of(session)


@pytest.mark.parametrize(
    "mark", [-327.67, -327.68, -127, 3276.7, -888.88, 1372, 1023.75, -273.15, -242.02, 2500]
)
def test_a_mark_for_no_probe(mark):
    celsius = np.where(RUN.time_s < 50, RUN.truth["stack_temp"], mark)
    session = RUN.read(RUN.columns(stack_temp=[("Stack T (C)", celsius)]))
    assert np.isnan(session.channels["stack_temp"][50:]).all()
    assert "mark for no reading" in warnings_of(session)
    assert "Stack temperature" in say(session.largely_dropped)
    spare = [("Stack T (C)", np.full(RUN.rows, mark)), ("Stack T (C)", RUN.truth["stack_temp"])]
    RUN.check(RUN.read(RUN.columns(stack_temp=spare)))


@few
@given(runs, st.sampled_from([1, 5]), st.sampled_from([np.round, np.floor]), st.booleans())
def test_a_rounded_copy_is_an_extra(run, step, cut, comes_first):
    amps = run.truth["current"]
    pair = [("Stack I (A)", amps), ("Stack I (A)", step * cut(amps / step))]
    session = run.read(run.columns(current=pair[::-1] if comes_first else pair))
    assert run.check(session) == ""
    assert list(session.extra) == ["Stack I (A)"]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Error", [0, 1, 2, 3]),
        ("Error", [0, 0, 0, 6]),
        ("Error code", [0, -113, 0, 4]),
        ("Status", [1] * 4),
        ("Status", [0] * 4),
        ("Status", [200] * 4),
        ("Estado", [0, 5, 3, 1]),
        ("Status", ["OK", "OK", "OK", "Warning"]),
        ("Status", ["Idle"] * 4),
        ("Warning", [0, 0, 1, 0]),
        ("Fault", [0, 0, 0, 1]),
        ("Error", [0.02, -0.01, 1, 2]),
    ],
)
def test_another_instruments_codes_are_not_the_modules(heading, cells):
    for column in (cells * 30, [cell for cell in cells for _ in range(30)]):
        RUN.check(RUN.read([*RUN.columns(), (heading, column)]))


@pytest.mark.parametrize("with_state", [False, True])
def test_an_error_that_stops_the_module_is_its_code(with_state):
    failed = RUN.time_s >= 100
    columns = RUN.columns(current=[("Stack I (A)", RUN.truth["current"] * ~failed)])
    columns += [("Error", 6 * failed), *[("Status", 2 + 3 * failed)] * with_state]
    session = RUN.read(columns)
    assert session.channels["failure_code"][-1] == 6
    assert session.has("state_code") == with_state


@few
@given(
    runs,
    st.booleans(),
    st.booleans(),
    st.permutations(range(3)),
    st.sampled_from(["Sensor", "Canal", "What"]),
)
def test_long_format(run, by_sensor, with_units, order, heading):
    rows = [
        [
            f"{moment}",
            HEADINGS[name][:-4] if with_units else HEADINGS[name],
            run.truth[name][n],
            UNITS[name],
        ]
        for n, moment in enumerate(run.moments())
        for name in HEADINGS
    ]
    rows = [
        ["Time", heading, "Value", "Unit"],
        *(sorted(rows, key=lambda r: r[1]) if by_sensor else rows),
    ]
    picked = [*order, 3] if with_units else order
    run.check(run.read_lines(run.lines([[row[n] for n in picked] for row in rows])))


def test_long_format_with_its_own_instant_and_rate_for_each_sensor():
    rows = [
        [n + 0.05 * place, heading, RUN.truth[name][n]]
        for n in range(RUN.rows)
        for place, (name, heading) in enumerate(HEADINGS.items())
        if n % 5 == 0 or place < 2
    ]
    del rows[40]  # a lost line shifts nothing
    session = RUN.read_lines(RUN.lines([["Time (s)", "Tag", "Value"], *rows]))
    np.testing.assert_allclose(session.time_s, RUN.time_s, atol=0.06)
    for name, values in session.channels.items():
        known = np.isfinite(values)
        assert known.sum() >= (23 if "temp" in name else 119)
        np.testing.assert_array_equal(values[known], RUN.truth[name][known])


@few
@given(
    runs,
    st.sets(st.integers(1, 119), min_size=1, max_size=3),
    st.sampled_from(["headed", "bare", "restarting", "newest first", "reordered"]),
)
def test_a_run_continued_over_sheets(run, cuts, style):
    heading, *rows = rows_of(run)
    book = openpyxl.Workbook()
    book.active.append(["Notes", "Bench 2"])
    for n, part in enumerate(np.split(np.array(rows), sorted(cuts))):
        if style == "restarting" and min(np.diff([0, *sorted(cuts), 120])) > 8:
            part[:, 0] -= part[0, 0]
        sheet = book.create_sheet(index=0 if style == "newest first" else None)
        for row in [heading] * (style != "bare" or not n) + part.tolist():
            sheet.append(row[::-1] if style == "reordered" and n else row)
    book.save(content := io.BytesIO())
    assert "read as one log" in run.check(read_bytes(content.getvalue()))


@few
@given(
    runs,
    st.sampled_from([10, 39, 58, 61, 64, 108]),
    st.sampled_from([[41.5], [1], ["ok", 7.25]]),
    st.booleans(),
)
def test_a_column_added_part_way(run, first, added, is_headed):
    heading, *rows = rows_of(run)
    later = [heading + ["Humidity", "Count"][: len(added)]] * is_headed + [
        row + added for row in rows[first:]
    ]
    assert "only the headed" in run.check(
        run.read_lines(run.lines([heading, *rows[:first], *later]))
    )


@pytest.mark.parametrize(
    "change", [lambda row: [*row[:2], 512, *row[2:]], lambda row: row[:1] + row[2:]]
)
@pytest.mark.parametrize("first", [20, 100])
def test_a_column_added_or_dropped_in_the_middle_is_refused(change, first):
    rows = rows_of(RUN)
    with pytest.raises(InputError) as caught:
        RUN.read_lines(RUN.lines(rows[:first] + [change(row) for row in rows[first:]]))
    assert f"From line {first + 1}," in say(caught.value.notice)


PREFIXES = ["{:%X}.141 -> ", "[{:%F %X}.020] ", "{:%X}.500 > ", "[{:%X}] ", "{:%F %X}\t"]
LABELLED = {
    "spaced": "Stack V: {} V  Stack I: {} A  Stack T: {} C  Ambient T: {} C",
    "tight": "Voltage = {} V Current = {} A Tstack = {} °C Tamb = {} °C",
    "bars": "Tensión: {} V | Corriente: {} A | Temp pila: {} ºC | Temp ambiente: {} ºC",
    "units in labels": "Stack V (V): {}, Stack I (A): {}, Stack T (C): {}, Ambient T (C): {}",
    "plotter": "Voltage:{},Current:{},StackT:{},AmbientT:{}",
    "a line each": "Voltage: {} V\nCurrent: {} A\nStack temp: {} C\nRoom temp: {} C\n-----",
    "JSON": json.dumps(dict.fromkeys(["voltage", "current", "stack_temp", "ambient_temp"], 0))
    .replace("{", "{{")
    .replace("}", "}}")
    .replace("0", "{}"),
}


def captured(run, prefix, top, texts):
    moments = run.moments()
    lines = [prefix.format(moments[0]) + line for line in top]
    return lines + [
        prefix.format(m) + line
        for m, text in zip(moments, texts, strict=True)
        for line in text.split("\n")
    ]


@pytest.mark.parametrize("prefix", PREFIXES)
@few
@given(runs)
def test_a_terminal_with_a_time_before_each_line(prefix, run):
    run = replace(run, saved=(*run.saved[:3], "") if run.saved[3] == "" else SAVED[0])
    heading, *texts = run.lines(rows_of(run, time=None))
    run.check(run.read_lines(captured(run, prefix, ["Booting v1.2", heading], texts)))


@pytest.mark.parametrize("style", LABELLED)
@few
@given(runs, st.sampled_from(["", *PREFIXES]))
def test_a_terminal_with_labels(style, run, prefix):
    texts = [LABELLED[style].format(*row) for row in rows_of(run, time=None)[1:]]
    lines = captured(run, prefix, ["boot", "Sensor ready: 1"], texts)
    run.check(run.read_lines(lines, period_s=None if prefix else run.period_s))


def test_a_label_that_a_line_lacks_shifts_nothing():
    texts = [
        f"{1000 * t:.0f} ms  Voltage: {v} V  Current: {i} A  StackT: {c} C"
        for t, v, i, c, _ in rows_of(RUN)[1:]
    ]
    texts[7] = "7000 ms  Current: 5 A  StackT: 31 C"
    session = RUN.read_lines(texts)
    assert session.duration_s == 119
    np.testing.assert_array_equal(
        [values[7] for values in session.channels.values()], [np.nan, 5, 31]
    )


@pytest.mark.parametrize(
    "headings",
    [
        ["Stack V Last (V)", "Stack I Last (A)", "Stack T Last (C)", "Ambient T Last (C)"],
        ["101 <Stack V> (VDC)", "102 <Stack I> (ADC)", "103 <Stack T> (C)", "104 <Ambient> (C)"],
        [
            "Volt, V (LGR S/N: 1, SEN S/N: 2)",
            "Curr, Amps (LGR S/N: 1)",
            "Temp, °C (LBL: Stack T)",
            "Temp, °C (LGR S/N: 1, SEN S/N: 3, LBL: Ambiente)",
        ],
    ],
    ids=["PicoLog", "scanner", "HOBO"],
)
def test_the_headings_of_common_loggers(headings):
    stamps = [f"{m:%m/%d/%Y %X}:125" for m in RUN.moments()]
    columns = [("Scan", RUN.time_s + 1), ("Time", stamps)]
    for number, column in enumerate(zip(headings, RUN.truth.values(), strict=True), 101):
        columns += [column, (f"Alarm {number}", 0 * RUN.time_s)]
    assert RUN.check(RUN.read(columns)) == ""


@pytest.mark.parametrize("saved", SAVED)
def test_a_terminal_capture_that_a_spreadsheet_saved_again(saved):
    run = replace(RUN, saved=saved)
    rows = rows_of(run, time=None)
    for row, moment in zip(rows, run.moments()[:1] + run.moments(), strict=True):
        row[0] = f"{moment:%X}.141 -> {row[0]}"
    run.check(run.read_lines(run.lines(rows)))


def test_a_meters_readings_are_known_by_their_units():
    meters = {
        name: [("Reading", RUN.truth[name]), ("Unit", [f"{UNITS[name]}DC"] * RUN.rows)]
        for name in ("voltage", "current")
    }
    assert "Column 4 (Reading) was taken as “Current”" in RUN.check(RUN.read(RUN.columns(**meters)))


def test_a_column_added_half_way_when_neither_width_has_a_majority():
    heading, *rows = rows_of(RUN)
    later = [[*row, 1] for row in rows[63:]]
    RUN.check(RUN.read_lines(RUN.lines([heading, *rows[:63], *later])))
