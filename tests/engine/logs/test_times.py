"""Every way of telling the time, and every way in which a clock goes wrong."""

import random
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.tables.stamps import read_stamps

MIDNIGHT = datetime(2025, 3, 4, 23, 58, 20)  # 4 March or 3 April, until the day changes


def serial(moment):
    return (moment - datetime(1899, 12, 30)) / timedelta(days=1)


def unix(moment):
    return moment.replace(tzinfo=UTC).timestamp()


def spanish_clock(moment):
    return f"{moment:%I:%M:%S}\u00a0{'a' if moment.hour < 12 else 'p'}.\u00a0m."


DATED = {
    "ISO": {"timestamp": "%Y-%m-%dT%H:%M:%S"},
    "ISO with a zone": {"timestamp": "%Y-%m-%d %H:%M:%S.%f+01:00"},
    "ISO packed": {"timestamp": "%Y%m%dT%H%M%SZ"},
    "day first": {"Fecha": "%d/%m/%Y", "Hora": "%H:%M:%S"},
    "month first": {"Date": "%m/%d/%Y", "Time": "%H:%M:%S"},
    "hour before date": {"Hour": "%H:%M:%S", "Date": "%d.%m.%y"},
    "no padding": {"Date": lambda m: f"{m.month}/{m.day}/{m.year} {m.hour}:{m:%M:%S}"},
    "AM and PM": {"Date": "%m/%d/%Y", "Time": "%I:%M:%S %p"},
    "a. m. and p. m.": {"Fecha": "%d/%m/%Y", "Hora": spanish_clock},
    "month names": {"Date": "%d-%b-%y", "Hour": "%H:%M:%S"},
    "Spanish month names": {"Fecha": lambda m: f"{m.day} de marzo de 2025", "Hora": "%H:%M:%S"},
    "ctime": {"When": datetime.ctime},
    "no hour at midnight": {"Time": lambda m: f"{m:%d/%m/%Y %H:%M:%S}".removesuffix(" 00:00:00")},
    "date only where it changes": {
        "Date": lambda m: f"{m:%Y-%m-%d}" if m == MIDNIGHT or f"{m:%X}" == "00:00:00" else "",
        "Hour": "%H:%M:%S",
    },
    "date never moved on": {"Date": "2025-03-04", "Hour": "%H:%M:%S"},
    "Unix": {"time": unix},
    "Unix milliseconds": {"timestamp": lambda m: round(unix(m) * 1000)},
    "LabVIEW seconds": {"Time": lambda m: unix(m) + 2082844800},
    "Excel serial": {"Time": serial},
    "Excel serial under Date": {"Date": serial},
    "Excel serial in two columns": {
        "Date": lambda m: int(serial(m)),
        "Hour": lambda m: serial(m) % 1,
    },
    "packed digits": {"Date": "%Y%m%d", "Time": "%H%M%S"},
    "packed digits in one column": {"Timestamp": "%Y%m%d%H%M%S"},
    "with elapsed time as well": {
        "Date": "%d/%m/%Y",
        "Hour": "%X",
        "t (s)": lambda m: unix(m) % 1e5,
    },
}


@pytest.mark.parametrize("style", DATED)
def test_a_dated_clock_crosses_midnight(log, style):
    session = log.stamps(MIDNIGHT, **DATED[style]).check()
    assert (session.started_at, session.clock_origin_s, session.warnings) == (MIDNIGHT, 0, ())


@pytest.mark.parametrize(
    ("start", "columns"),
    [
        (MIDNIGHT, {"Hour": "%H:%M:%S"}),
        (MIDNIGHT, {"Time": "%M:%S.0"}),  # what Excel leaves of a time with decimals
        (MIDNIGHT, {"Time": "%M:%S"}),
        (MIDNIGHT, {"Time": lambda m: serial(m) % 1}),
        (MIDNIGHT, {"Date": "########", "Hour": "%H:%M:%S"}),
        (MIDNIGHT, {"Time": lambda m: m - datetime(2025, 3, 4)}),  # "1 day, 0:00:00"
        (datetime(2025, 1, 23, 12, 58), {"Time": "%I:%M:%S"}),
        (datetime(2025, 1, 23, 12, 58), {"Date": "%d/%m/%Y", "Time": "%I:%M:%S"}),
        (datetime(2025, 1, 23, 23, 58), {"Date": "%d/%m/%Y", "Time": "%I:%M:%S"}),
        (datetime(2025, 1, 23, 11, 58), {"Time": "%I:%M:%S %p"}),
    ],
)
def test_a_clock_that_leaves_something_out_still_runs_on(log, start, columns):
    assert log.warnings(log.stamps(start, **columns).text(";")) == ""


def test_a_date_and_hour_that_spaces_cut_in_two(log):
    assert log.stamps(Timestamp="%Y-%m-%d %I:%M:%S %p").check(log.text(" ")).started_at == log.start


def test_mapping_time_to_either_of_two_columns_uses_both(log):
    log.stamps(MIDNIGHT, A="%d/%m/%Y", B="%H:%M:%S")
    assert (
        log.check(mapping="time=1").started_at == log.check(mapping="time=2").started_at == MIDNIGHT
    )


def test_a_date_that_could_go_either_way_is_reported(log):
    log.stamps(datetime(2025, 2, 1, 9), Date="%d/%m/%Y", Hour="%X")
    assert "read as 1 February" in log.warnings()


def test_dates_that_excel_swapped_up_to_the_twelfth_are_mended(log):
    def swapped(moment):
        return f"{moment:%Y-%d-%m}" if moment.day <= 12 else f"{moment:%d/%m/%Y}"

    start = datetime(2025, 1, 12, 23, 58)
    assert log.stamps(start, Date=swapped, Hour="%X").check().started_at == start


def test_hours_and_minutes_or_minutes_and_seconds_is_asked(log):
    log.stamps(datetime(2025, 1, 23, 9, 5), Time="%M:%S")
    assert "hh:mm or mm:ss" in log.refusal()
    assert log.warnings(mapping="time=1:mm:ss") == ""


@pytest.mark.parametrize("style", ["%d/%m/%Y %H:%M", "%H:%M"])
def test_stamps_that_lost_their_seconds_are_spread(log, style):
    assert "1 s apart" in log.stamps(Time=style).warnings()


def test_five_rows_a_second_are_spread_but_not_across_a_gap(log):
    log.column(0, write=lambda n: (n + 3) // 5 + 100 * (n > 120))
    log.time_s = log.time_s / 5 + 100 * (log.time_s > 120)
    warnings = log.warnings()
    assert "0.2 s apart" in warnings
    assert "Gaps in time: 1" in warnings


@pytest.mark.parametrize(
    ("start", "hours"), [(datetime(2025, 3, 30, 1, 58), 1), (datetime(2025, 10, 26, 2, 58), -1)]
)
def test_daylight_saving_is_taken_out(log, start, hours):
    log.column(0, write=lambda s: s + 3600 * hours * (s >= 120))
    assert "daylight saving (lines 122)" in log.stamps(start, Date="%d/%m/%Y", Hour="%X").warnings()


def test_an_hour_with_no_rows_in_the_daytime_stays_a_gap(log):
    log.time_s[120:] += 3600
    log.column(0, write=lambda s: s + 3600 * (s >= 120))
    assert (
        "longest of 3,601 s" in log.stamps(datetime(2025, 3, 30, 10, 58), Time="%F %X").warnings()
    )


def test_a_zone_that_changes_needs_no_repair(log):
    def zoned(moment):
        is_summer = moment.hour >= 2
        return f"{moment + timedelta(hours=is_summer):%FT%X}+0{1 + is_summer}:00"

    assert log.stamps(datetime(2025, 3, 30, 1, 58), Time=zoned).warnings() == ""


def test_a_reset_under_steady_readings_is_joined(log):
    assert "carry on (lines 102, 202)" in log.column(0, write=lambda s: s % 100).warnings()


def test_a_wall_clock_that_falls_back_years_is_joined(log):
    log.column(0, write=lambda s: s - 8e8 * (s >= 100))
    assert "carry on (lines 102)" in log.stamps(Time="%F %X").warnings()


def test_two_runs_in_one_file_get_a_gap_between_them(log):
    second = log.column(2, write=lambda amps: amps + 1).lines()[1:]
    session = log.read(log.column(2, write=lambda amps: amps - 1).lines() + second)
    assert np.diff(session.time_s)[238:241].tolist() == [1, 600, 1]


@pytest.mark.parametrize(
    ("reorder", "said"),
    [
        (lambda rows: rows[::-1], "newest to oldest"),
        (lambda rows: sorted(rows, key=lambda row: row[2]), "now sorted"),
        (lambda rows: random.Random(1).sample(rows, len(rows)), "now sorted"),
        (lambda rows: rows[100:] + rows[:100], "now sorted"),
        (lambda rows: [*rows[:9], rows[10], rows[9], *rows[11:]], "now sorted: 1"),
        (lambda rows: rows[:50] + rows[49:], "repeated: 1 (lines 52)"),
        (lambda rows: rows[:150] + rows[100:], "repeated: 50"),
        (lambda rows: rows + rows, "repeated: 240"),
    ],
)
def test_rows_in_another_order_or_pasted_twice(log, reorder, said):
    log.stamps(Time="%F %X").rows = reorder(log.rows)
    assert said in log.warnings()


@pytest.mark.parametrize("garbled", ["5", "99999", "", "1o0"])
def test_one_garbled_time_costs_one_row(log, garbled):
    log.rows[100][0] = garbled
    assert "1 (lines 102)" in log.warnings(without=[100])


def test_a_few_garbled_times_in_a_row_and_a_sentinel_at_the_start(log):
    for row, cell in ((0, "-999"), (100, "0"), (101, "0"), (102, "0")):
        log.rows[row][0] = cell
    assert log.read().time_s.tolist() == [*range(99), *range(102, 239)]


def test_the_seconds_of_a_clock_in_several_columns_are_not_the_time(log):
    assert "only part" in log.refusal(log.stamps(Hour="%H", Min="%M", Sec="%S").text())


def test_excel_serials_half_an_hour_apart(log):
    log.time_s *= 1800
    assert (
        log.column(0, write=lambda s: s * 1800).stamps(Time=serial).check().started_at == log.start
    )


def test_an_elapsed_clock_keeps_its_origin(log):
    assert (
        log.column(0, "Time (h)", lambda s: 1046.5 + s / 3600).check().clock_origin_s
        == 1046.5 * 3600
    )


def test_a_period_serves_a_log_with_no_usable_time(log):
    log.column(0, "Time", lambda _: "1.73762E+09")
    assert "does not advance" in log.refusal()
    assert log.warnings(period_s=1) == ""
    assert "no time column" in log.refusal(log.column(0, "Sample").text())


def test_a_stretch_of_empty_rows_takes_time_where_a_period_is_used(log):
    log.column(0, "Sample").rows[100:120] = [[""] * 5] * 20
    assert "Gaps in time: 1" in log.warnings(period_s=1, without=range(100, 120))


def test_a_period_does_not_override_a_time_column(log):
    assert "period given was not used" in log.warnings(period_s=5)


@given(
    st.lists(st.datetimes(datetime(1971, 1, 1), datetime(2068, 1, 1)), min_size=1, max_size=9),
    st.sampled_from(
        ["%Y-%m-%dT%H:%M:%S.%f", "%d/%m/%y %I:%M:%S,%f %p", "%a, %d %B %Y %H:%M:%S.%f"]
    ),
)
def test_stamps_agree_with_the_standard_library(moments, style):
    stamps = read_stamps([moment.strftime(style) for moment in moments])
    for n, moment in enumerate(moments):
        day = datetime(int(stamps.year[n]), int(stamps.month[n]), int(stamps.day[n]))
        assert (moment - day).total_seconds() == pytest.approx(stamps.clock_s[n], abs=1e-6)
