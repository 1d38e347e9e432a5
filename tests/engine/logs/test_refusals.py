"""A file that cannot be read surely gets one message that names the cause."""

import gzip
import random

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from engine.core.notices import InputError
from engine.logs.reader import read_log
from engine.tables import limits
from i18n import say

HEADINGS = "Time (s),Stack V (V),Stack I (A)\n"
FILES = {
    "is empty": [b"", b"\xef\xbb\xbf", b"\r\n \r\n"],
    "a picture": [b"\x89PNG\r\n\x1a\n" + bytes(99), b"\xff\xd8\xff\xe0" + bytes(99)],
    "a document": [b"%PDF-1.7\n1 0 obj", b"<html><td>1</td><td>2</td>"],
    "damaged or half-copied": [b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"],
    "compressed": [gzip.compress(b"1,2,3")],
    "damaged": [b"PK\x03\x04 and no more"],
    "neither text": [random.Random(1).randbytes(5000)],
    "no rows": [HEADINGS, "Dear Ana,\nthe log is attached.\n"],
    "a line of more than": ["1," * 10**6],
    "500 columns": [("1.5," * 600 + "\n") * 9, ("1.5;" * 5000 + "\n") * 9],
    "more than 10 years": [HEADINGS + "0,40,1\n1,40,1\n2,40,1\n1e12,40,1\n"],
    "both the separator and the decimal mark": [HEADINGS + "0,40,5,1,5\n1,40,6,1,5\n"],
    "or a thousands mark": ["t (s);V (mV);I (mA)\n0;41.071;900\n1;41.324;1.200\n"],
    "no date or time": [HEADINGS + "noon,40,1\nlater,40,1\n"],
    "Most lines": [HEADINGS + "0,40,1\n" * 999 + "?\n" * 21_000],
}


@pytest.mark.parametrize("cause", FILES)
def test_the_message_names_the_cause(log, cause):
    for content in FILES[cause]:
        assert cause in log.refusal(content)


@pytest.mark.parametrize(
    "damage", [("Power (W)", None), (None, lambda _: ""), (None, lambda _: -999)]
)
def test_a_log_with_no_current(log, damage):
    assert log.column(2, *damage).refusal() == "run.csv has no column with readings of: Current."


def test_a_folder_and_a_missing_file(tmp_path):
    for path, cause in ((tmp_path, "is a folder"), (tmp_path / "gone.csv", "does not exist")):
        with pytest.raises(InputError) as caught:
            read_log(path)
        assert cause in say(caught.value.notice)


def test_the_size_and_row_limits(log, monkeypatch):
    assert limits.MAX_ROWS > 3 * 7 * 86400 * 5
    monkeypatch.setattr("engine.tables.rows.MAX_ROWS", 200)
    assert "more than 200 rows" in log.refusal()
    monkeypatch.setattr("engine.tables.source.MAX_FILE_BYTES", 1000)
    assert "larger than the limit" in log.refusal()


@pytest.mark.parametrize(
    "later",
    [
        "Time (s),Stack I (A),Stack V (V),Stack T (C),Fuel P (barg)",
        "Time (s),Stack V (V),Stack I (A),Stack T (F),Fuel P (barg)",
    ],
)
def test_headings_that_change_part_way(log, later):
    lines = log.lines()
    assert "change at line 101" in log.refusal([*lines[:100], later, *lines[100:]])


def test_a_units_row_that_changes_part_way(log):
    names, *rows = ["t,V,I,T,Fuel P", *log.lines()[1:]]
    lines = [names, "s,V,A,C,bar", *rows[:99], names, "s,V,A,F,bar", *rows[99:]]
    assert "change at line 103" in log.refusal(lines)


@pytest.mark.parametrize(
    "names", [["Date", "Time", "V", "I", "T", "Fuel P"], ["V", "I", "T", "Fuel P"]]
)
def test_headings_that_may_stand_over_the_wrong_columns_are_not_trusted(log, names):
    log.names = names
    assert "no headings" in log.refusal(log.text(";"))


def test_decimal_points_that_a_spreadsheet_took_for_thousands(log):
    log.column(1, write=lambda v: f"{v:g}" if round(v, 2) == v else round(v * 1000))
    assert "took the decimal point for a thousands mark" in log.refusal()


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(
        st.tuples(st.integers(0, 600), st.integers(0, 9), st.text(',;.:"\n\t\0 -/09eé#')),
        max_size=6,
    )
)
def test_a_damaged_log_gives_a_sound_session_or_a_message(log, edits):
    text = "\n".join(log.lines()[:25])
    for place, removed, added in edits:
        text = text[:place] + added + text[place + removed :]
    try:
        session = log.read(text)
    except InputError as error:
        assert say(error.notice)
    else:
        assert session.time_s[0] == 0
        assert (session.time_s[1:] > session.time_s[:-1]).all()
