"""Clocks of every kind, on random runs saved in random ways."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.logs.question import LayoutError
from i18n import say
from tests.engine.logs.runs import HEADINGS, SAVED, Run, few, runs, warnings_of

days = st.dates(datetime(2013, 1, 2).date(), datetime(2031, 12, 30).date())
RUN = Run(1, 1, SAVED[0])


def before_midnight(day):
    return datetime(day.year, day.month, day.day, 23, 59)


def since(moment, year=1970):
    return (moment - datetime(year, 1, 1)) // timedelta(seconds=1)


DATED = {
    "year first": lambda m: f"{m:%y/%m/%d %X}",
    "year first, dashes": lambda m: f"{m:%y-%m-%d %X}",
    "day first, short year": lambda m: f"{m:%d.%m.%y %X}",
    "month first, short year": lambda m: f"{m:%m/%d/%y %I:%M:%S %p}",
    "packed, short year": lambda m: f"{m:%y%m%d%H%M%S}",
    ".NET ticks": lambda m: str(since(m, 1) * 10**7),
    ".NET milliseconds": lambda m: str(since(m, 1) * 1000),
    "Windows file time": lambda m: str(since(m, 1601) * 10**7),
    "MATLAB": lambda m: since(m, 1) / 86400 + 367,
    "p. m.": lambda m: f"{m:%d/%m/%Y %I:%M:%S} {'ap'[m.hour > 11]}.\u00a0m.",
}


@pytest.mark.parametrize("kind", DATED)
@few
@given(runs, days)
def test_a_dated_clock_across_midnight(kind, run, day):
    start = before_midnight(day)
    session = run.read(run.columns(("Timestamp", list(map(DATED[kind], run.moments(start))))))
    assert run.check(session) == ""
    assert abs(session.started_at - start) < timedelta(milliseconds=2)


def parts(seconds):
    return seconds // 86400, seconds // 3600 % 24, seconds // 60 % 60, seconds % 60


@pytest.mark.parametrize(
    "style",
    [
        "{}d {:02}:{:02}:{:02}",
        "{} {:02}:{:02}:{:02}",
        "{}.{:02}:{:02}:{:02}",
        "{}:{:02}:{:02}:{:02}",
        "{}-{:02}:{:02}:{:02}",
        "{} días {}:{:02}:{:02}",
        "{}d {}h {}m {}s",
        "P{}DT{}H{}M{}S",
    ],
)
@few
@given(runs, st.integers(0, 40))
def test_days_with_hours(style, run, day):
    seconds = (run.time_s + 86400 * day + 86350).astype(int)
    assert (
        run.check(run.read(run.columns(("Elapsed", [style.format(*parts(s)) for s in seconds]))))
        == ""
    )


def test_a_day_number_beside_the_hour_keeps_a_pause_of_days():
    seconds = (RUN.time_s + 36000 + 2 * 86400 * (RUN.time_s >= 60)).astype(int)
    hours = ["{1}:{2:02}:{3:02}".format(*parts(s)) for s in seconds]
    session = RUN.read([("Day", seconds // 86400 + 1), *RUN.columns(("Time", hours))])
    assert session.duration_s == 2 * 86400 + 119


def test_hundredths_after_a_colon_are_not_seconds():
    stamps = [f"10:05:{n // 4:02}:{n % 4 * 25:02}" for n in range(RUN.rows)]
    assert RUN.read(RUN.columns(("Time", stamps))).duration_s == 29.75


def test_a_stopwatch_that_leaves_out_its_empty_parts():
    stamps = [f"{s // 60}m {s % 60}s" if s >= 60 else f"{s}s" for s in range(RUN.rows + 20)]
    run = replace(RUN, rows=140)
    assert run.check(run.read(run.columns(("Time", stamps)))) == ""


@pytest.mark.parametrize(
    ("heading", "stamp", "date", "is_doubted"),
    [
        ("Time", "04/03/2025 %I:%M:%S p.m.", "2025-03-04", True),
        ("Fecha", "04/03/2025 %I:%M:%S PM", "2025-03-04", True),
        ("Time", "04/03/2025 %I:%M:%S PM", "2025-04-03", True),
        ("Time", "25/03/18 %X", "2018-03-25", True),
        ("Time (yy/mm/dd hh:mm:ss)", "25/03/18 %X", "2025-03-18", False),
        ("Fecha (mm/dd/aaaa)", "04/03/2025 %X", "2025-04-03", False),
    ],
)
def test_a_date_that_no_midnight_settles(heading, stamp, date, is_doubted):
    session = RUN.read(RUN.columns((heading, [f"{m:{stamp}}" for m in RUN.moments()])))
    assert ("it was read as" in RUN.check(session)) == is_doubted
    assert str(session.started_at.date()) == date


@pytest.mark.parametrize("style", ["%F %X", "%d/%m/%Y %X", "%y-%m-%d %X", "unix"])
@few
@given(runs, st.integers(1, 110), st.sampled_from([1970, 2000]))
def test_a_clock_that_is_set_after_boot(style, run, rows, year):
    moments = (
        run.moments(datetime(year, 1, 1, 0, 0, 5))[:rows]
        + run.moments(datetime(2025, 3, 18, 23, 59))[rows:]
    )
    cells = [since(m) if style == "unix" else f"{m:{style}}" for m in moments]
    session = run.read(run.columns(("Timestamp", cells)))
    assert "clock leaps forward" in run.check(session)
    assert "%y" in style or session.started_at == datetime(2025, 3, 18, 23, 59)


def test_a_reboot_part_way_keeps_the_true_times():
    moments = RUN.moments()
    moments[50:70] = RUN.moments(datetime(1970, 1, 1))[:20]
    assert "(lines 72)" in RUN.check(RUN.read(RUN.columns(("Time", [f"{m}" for m in moments]))))


CLOCK_HEADINGS = {
    "alike": lambda n, name: "Time (s)",
    "numbered": lambda n, name: f"Time {n + 1} (s)",
    "by pandas": lambda n, name: f"time.{n}" if n else "time",
    "by channel": lambda n, name: f"{name.split(' (')[0]} time (s)",
    "short": lambda n, name: f"t{n + 1} (s)",
}


@pytest.mark.parametrize("style", CLOCK_HEADINGS)
@few
@given(
    runs,
    st.lists(st.tuples(st.integers(0, 20), st.integers(1, 4)), min_size=2, max_size=2),
    st.booleans(),
)
def test_a_time_column_for_each_channel(style, run, paces, comes_last):
    kept = [slice(None)] * 2 + [slice(first, None, step) for first, step in paces]
    columns = []
    for n, (name, rows) in enumerate(zip(HEADINGS, kept, strict=True)):
        pair = [
            (CLOCK_HEADINGS[style](n, HEADINGS[name]), run.time_s[rows]),
            (HEADINGS[name], run.truth[name][rows]),
        ]
        columns += pair[::-1] if comes_last else pair
    session = run.read(columns)
    np.testing.assert_array_equal(session.time_s, run.time_s)
    for name, rows in zip(HEADINGS, kept, strict=True):
        expected = np.full(run.rows, np.nan)
        expected[rows] = run.truth[name][rows]
        np.testing.assert_array_equal(session.channels[name], expected)


def two_loggers(run, first, second, rows=slice(None)):
    values = [(HEADINGS[name], cells) for name, cells in run.truth.items()]
    others = [(heading, cells[rows]) for heading, cells in [*second, *values[2:]]]
    return [*first, *values[:2], ("", []), *others]


def date_and_hour(moments):
    return [("Date", [f"{m:%d/%m/%Y}" for m in moments]), ("Time", [f"{m:%X}" for m in moments])]


@few
@given(runs, st.integers(1, 40), st.booleans())
def test_two_loggers_side_by_side(run, late, is_dated):
    clock = date_and_hour(run.moments(datetime(2025, 3, 18, 23, 59)))
    session = run.read(two_loggers(run, clock, clock[not is_dated :], slice(late, None)))
    np.testing.assert_array_equal(
        session.channels["stack_temp"][late:], run.truth["stack_temp"][late:]
    )
    np.testing.assert_array_equal(session.channels["voltage"], run.truth["voltage"])


def test_two_loggers_of_equal_length_that_started_apart():
    session = RUN.read(
        two_loggers(
            RUN,
            date_and_hour(RUN.moments()),
            date_and_hour(RUN.moments(datetime(2025, 3, 18, 10, 39, 30))),
        )
    )
    assert session.started_at == datetime(2025, 3, 18, 10, 39, 30)
    np.testing.assert_array_equal(session.channels["voltage"][30:], RUN.truth["voltage"])
    np.testing.assert_array_equal(session.channels["stack_temp"][:120], RUN.truth["stack_temp"])
    assert session.dropped_share < 0.25


def test_two_loggers_on_different_days_bring_a_question():
    columns = two_loggers(
        RUN, date_and_hour(RUN.moments()), date_and_hour(RUN.moments(datetime(2025, 3, 20, 8, 10)))
    )
    with pytest.raises(LayoutError) as caught:
        RUN.read(columns)
    assert "cover different periods" in say(caught.value.notice)
    RUN.check(RUN.read(columns, period_s=1))


@pytest.mark.parametrize(
    "timer",
    [
        ("Step time (s)", RUN.time_s % 30),
        ("Test time (s)", RUN.time_s + 17),
        ("Response time (ms)", RUN.time_s * 7 % 5),
        ("On time (h)", (RUN.time_s / 3600).round(2)),
        ("Clock", [f"{m}" for m in RUN.moments()]),
    ],
)
def test_a_timer_among_the_columns_is_not_a_second_clock(timer):
    columns = RUN.columns()
    assert RUN.check(RUN.read([*columns[:3], timer, *columns[3:]])) == ""


def test_labview_with_a_time_column_for_each_channel():
    top = ["LabVIEW Measurement\t", "X_Columns\tMulti", "***End_of_Header***", ""]
    top += ["Y_Unit_Label\tV\t\tA\t\tdeg F\t", "Delta_X\t1\t\t1\t\t2\t", "***End_of_Header***"]
    top += ["X_Value\tVoltage\tX_Value\tCurrent\tX_Value\tStack temp\tComment"]
    rows = [
        f"{n}\t{43 - n / 10}\t{n}\t{n / 3:.2f}" + f"\t{2 * n}\t{68 + 1.8 * n:.1f}" * (n < 30)
        for n in range(60)
    ]
    session = RUN.read_lines(top + rows)
    np.testing.assert_allclose(session.channels["stack_temp"][::2], 20 + np.arange(30))
    assert session.time_s.size == 60
    assert "separate clocks" in warnings_of(session)


def test_a_second_leak_sensor_keeps_its_own_clock():
    first = [("Time (s)", RUN.time_s[::4]), ("H2 leak 1 (ppm)", np.full(30, 40))]
    second = [("Time (s)", RUN.time_s), ("H2 leak 2 (ppm)", 9000 * (RUN.time_s >= 100))]
    leak = RUN.read([*RUN.columns(), *first, *second]).channels["fuel_leak"]
    np.testing.assert_array_equal(leak > 5000, RUN.time_s >= 100)


def test_a_count_that_gains_a_thousands_mark():
    seconds = [f"{940 + n:,}".replace(",", ".") for n in range(RUN.rows)]
    assert RUN.check(RUN.read(RUN.columns(("Time (s)", seconds)))) == ""
