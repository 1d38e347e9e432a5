import numpy as np
import pytest


@pytest.mark.parametrize(
    ("cell", "said"),
    [
        ("", ""),
        ("NaN", ""),
        ("n/a", ""),
        ("#¡DIV/0!", "unreadable"),
        ("#N/D", "unreadable"),
        ("-1.#IND", "unreadable"),
        ("27-sep", "unreadable"),
        ("43.1.5", "unreadable"),
        ("43 A", "unreadable"),
        ("I=43", "unreadable"),
        ("TRUE", "unreadable"),
        ("-999", "no reading"),
        ("9999", "no reading"),
        ("65535", "no reading"),
        ("9.9E+37", "no reading"),
        ("-Infinity", "no reading"),
    ],
)
def test_a_cell_with_no_reading_becomes_nan_and_its_row_stays(log, cell, said):
    log.rows[7][1], log.truth["voltage"][7] = cell, np.nan
    warnings = log.warnings()
    assert (said in warnings and "(lines 9)" in warnings) if said else warnings == ""


def test_a_sentinels_number_is_kept_where_it_is_a_likely_reading(log):
    log.column(1, "Stack V (mV)", lambda volts: round(volts * 1000))
    log.rows[7][1], log.truth["voltage"][7] = "32767", 32.767
    assert log.warnings() == ""


@pytest.mark.parametrize("cell", ["255", "-1", "0.5"])
def test_a_number_that_is_no_code_raises_no_warning_bit(log, cell):
    log.column(4, "Warning Code", lambda _: 0).rows[7][4] = cell
    assert np.nanmax(log.read().channels["warning_code"]) == 0


def test_a_spike_is_left_for_the_diagnosis_to_judge(log):
    log.rows[7][3], log.truth["stack_temp"][7] = "180", 180
    assert log.warnings() == ""


@pytest.mark.parametrize("minus", ["-1.5", "−1.5", "(1.5)", "1.5-"])
def test_every_minus_sign(log, minus):
    log.rows[7][2], log.truth["current"][7] = minus, -1.5
    assert log.warnings() == ""


@pytest.mark.parametrize(
    "line",
    [
        "50,12.5,35,4.2",
        "50,39,25,12.5,35,4.2",
        "Error!!! Battery low",
        "50,39.2\0\0\x0051,39.2,12.5,35,4.2",
    ],
)
def test_a_row_whose_cells_may_have_shifted_is_skipped_and_counted(log, line):
    lines = log.lines()
    lines[51] = line
    assert "1 (lines 52)" in log.warnings(lines, without=[50])


@pytest.mark.parametrize(
    "footer", ["Average,37,20,42,4.2", "119.5,37,20,42,4.2", "28680,8880,4800,10080,1008"]
)
def test_a_row_of_averages_or_sums_is_not_a_sample(log, footer):
    assert "(lines 243)" in log.warnings([*log.lines(), "", footer])


def test_a_row_of_totals_is_not_a_sample_in_a_log_with_no_time(log):
    lines = [*log.column(0, "Sample").lines(), "Total,8880,4800,10080,1008"]
    assert "(lines 242)" in log.warnings(lines, period_s=1)


def test_a_note_on_its_own_row_is_no_loss(log):
    lines = [line + ("," if n else ",Note") for n, line in enumerate(log.lines())]
    lines.insert(50, '48.5,,,,,"valve opened, 2 turns"')
    assert log.warnings(lines) == ""


def test_a_last_column_that_falls_silent_loses_no_rows(log):
    log.rows[180:] = [row[:4] for row in log.rows[180:]]
    log.truth["fuel_pressure"][180:] = np.nan
    assert log.warnings() == ""


def test_rows_above_late_headings_are_counted(log):
    lines = log.lines()
    session = log.read([*lines[1:4], lines[0], *lines[4:]])
    assert session.warnings[0].values == {"count": 3, "lines": (1, 2, 3)}
