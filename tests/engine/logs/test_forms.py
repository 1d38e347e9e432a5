"""One run, saved in the ways that loggers, Windows and spreadsheets save text."""

import hashlib
import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.core.jobs import Cancelled, Job
from engine.logs.reader import read_log
from engine.tables import source
from engine.tables.cells import numeral
from engine.tables.table import read_table

UNITS_ROW = ["Time,Voltage,Current,Stack temp,Fuel pressure", "s,V,A,°C,barg"]
LVM = [
    "LabVIEW Measurement\t",
    "Separator\tTab",
    "Decimal_Separator\t,",
    "Date\t2025/01/23",
    "Time\t09:30:20,5",
    "***End_of_Header***\t",
    "\t",
]
LVM_SEGMENT = [
    "Channels\t4\t\t\t\t",
    "Samples\t120\t120\t120\t120\t",
    "Y_Unit_Label\tVolts\tAmps\tdeg C\tbar\t",
    "X0\t0,0E+0\t0,0E+0\t0,0E+0\t0,0E+0\t",
    "Delta_X\t1,000000\t1,000000\t1,000000\t1,000000\t",
    "***End_of_Header***\t\t\t\t\t",
    "X_Value\tVoltage\tCurrent\tStack temp\tFuel pressure\tComment",
]


def inserted(lines, place, *extra):
    return [*lines[:place], *extra, *lines[place:]]


def glued(log, *patterns):
    for index, pattern in enumerate(patterns, 1):
        log.column(index, write=pattern.format)
    return log


FORMS = {
    "clean": lambda log: log.text(),
    "semicolons and decimal commas": lambda log: log.text(";", ","),
    "semicolons and decimal points": lambda log: log.text(";"),
    "tabs and decimal commas": lambda log: log.text("\t", ","),
    "bars": lambda log: log.text(" | "),
    "comma and space": lambda log: log.text(", "),
    "one space, also inside headings": lambda log: log.text(" "),
    "spaces and decimal commas": lambda log: log.text(" ", ","),
    "aligned columns": lambda log: ["".join(f"{c:>16}" for c in r) for r in [log.names, *log.rows]],
    "quoted decimal commas": lambda log: log.text(",", ",", '"'),
    "whole lines quoted": lambda log: [f'"{line}"' for line in log.lines()],
    "whole lines quoted and padded": lambda log: [f'"{x}";;' for x in log.lines()],
    "semicolons padded with commas": lambda log: [
        x + "," * (6 - x.count(",")) for x in log.lines(";", ",")
    ],
    "separator hint": lambda log: ["sep=;", *log.lines(";", ",")],
    "old Mac line ends": lambda log: log.text(end="\r"),
    "doubled carriage returns": lambda log: log.text(end="\r\r\n"),
    "no last line end": lambda log: log.text().rstrip(),
    "DOS end mark": lambda log: log.text() + "\x1a",
    "zeros after a power cut": lambda log: log.text() + "\0" * 5000,
    "trailing separators": lambda log: [line + ",,," for line in log.lines()],
    "trailing separators on data only": lambda log: [
        log.lines()[0],
        *(x + "," for x in log.lines()[1:]),
    ],
    "empty first column": lambda log: ["," + line for line in log.lines()],
    "row numbers": lambda log: [f"{n or ''},{line}" for n, line in enumerate(log.lines())],
    "titles": lambda log: ["Nexa test, 23/01/2025", "Cells,47", "", *log.lines()],
    "padded titles": lambda log: ["Cells,47,,,", "1,2,3,,", ",,,,", *log.lines()],
    "more titles than rows": lambda log: (
        [f"Step {n}; and so, on" for n in range(600)] + log.lines()
    ),
    "one unit in the row of units": lambda log: inserted(
        log.column(3, "Stack T", lambda c: c * 1.8 + 32).lines(), 1, ",,,F,"
    ),
    "commented headings": lambda log: ["# bench 2", "# " + log.text()],
    "comment among rows": lambda log: inserted(log.lines(), 50, "# load changed, 1,2,3,4"),
    "blank rows": lambda log: inserted(log.lines(), 50, "", ",,,,", "   "),
    "units row": lambda log: UNITS_ROW + log.lines()[1:],
    "bracketed units row": lambda log: [UNITS_ROW[0], "[s],[V],[A],[C],[bar]", *log.lines()[1:]],
    "headings in two rows": lambda log: [
        "Elapsed,Stack,Stack,Stack,Fuel",
        "time (s),voltage,current,temp (C),pressure (bar)",
        *log.lines()[1:],
    ],
    "headings with line breaks": lambda log: log.column(1, '"Stack V\n(V)"').text(),
    "repeated headings": lambda log: inserted(log.lines(), 100, "\ufeff" + log.lines()[0]),
    "doubled headings": lambda log: [log.lines()[0], *log.lines()],
    "copied column": lambda log: [f"{line},{line.split(',')[1]}" for line in log.lines()],
    "a formula column with no heading": lambda log: [
        log.lines()[0] + ",",
        *(x + ",1.5" for x in log.lines()[1:]),
    ],
    "a remark beyond the headings": lambda log: [
        x + ",purge, twice" * (n == 9) for n, x in enumerate(log.lines())
    ],
    "a remark in three lines": lambda log: [
        x + {0: ",Note", 9: ',"a,\nb\nc"'}.get(n, ",") for n, x in enumerate(log.lines())
    ],
    "a stray quote": lambda log: [
        x + {0: ",Note", 9: ',1/4" pipe'}.get(n, ",") for n, x in enumerate(log.lines())
    ],
    "a notes column whose empty cells are dropped": lambda log: [
        x + {0: ",Note", 9: ",hello"}.get(n, "") for n, x in enumerate(log.lines())
    ],
    "glued units": lambda log: glued(log, "{}V", "{} A", "{}°C", "{}bar").text(),
    "labels and no headings": lambda log: glued(
        log.column(0, write="t={}s".format), "V={}", "I={}", "Tstack:{}C", "fuel_p={}bar"
    ).lines()[1:],
    "a unit in a label": lambda log: glued(
        log.column(0, write="t={}s".format).column(1, write=lambda v: v * 1000),
        "V_mV={}",
        "I={}",
        "Tstack:{}C",
        "fuel_p={}bar",
    ).lines()[1:],
    "units that change with the size": lambda log: log.column(
        2, write=lambda a: f"{a}A" if a > 5 else f"{a * 1000:g}mA"
    ).text(),
    "exponents": lambda log: glued(log, *["{:.5E}"] * 4).text(";", ","),
    "plus signs and padding": lambda log: glued(log, *["{:+09.3f}"] * 4).text(),
    "three decimals everywhere": lambda log: glued(log, *["{:.3f}"] * 4).text("\t", ","),
    "numbers kept as text": lambda log: glued(log, '="{}"', "'{}").text(),
    "the decimal mark changes half-way": lambda log: (
        log.lines(";")[:100] + log.lines(";", ",")[100:]
    ),
    "millivolts with spaces for thousands": lambda log: log.column(
        1, "Stack V (mV)", lambda v: f"{v * 1000:,.0f}".replace(",", "\u00a0")
    ).text(";", ","),
    "millivolts with both marks": lambda log: log.column(
        1, "Stack V (mV)", lambda v: f'"{v * 1000:,.1f}"'
    ).text(),
    "LabVIEW in segments": lambda log: (
        LVM + LVM_SEGMENT + inserted(log.lines("\t", ",")[1:], 120, "", *LVM_SEGMENT)
    ),
    "LabVIEW with no time column": lambda log: (
        LVM + LVM_SEGMENT + log.column(0, write=lambda _: "").lines("\t", ",")[1:]
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_gives_the_true_values_and_no_warning(log, form):
    assert log.warnings(FORMS[form](log)) == ""


@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "cp1252",
        "cp850",
        "mac_roman",
        "gbk",
    ],
)
def test_spanish_headings_survive_an_encoding(log, encoding):
    log.names = [
        "Tiempo (s)",
        "TENSIÓN (V)",
        "Corriente (A)",
        "Temp. pila (°F)",
        "Presión H2 (bar)",
    ]
    log.column(3, write=lambda celsius: celsius * 1.8 + 32)
    assert log.warnings(log.text(";", ",").encode(encoding, "replace")) == ""


def test_utf8_that_excel_read_as_windows_text_is_mended(log):
    log.column(1, "Tensión (V)").column(3, "Temperatura de la pila (ºC)")
    assert log.warnings(log.text().encode().decode("cp1252")) == ""


def test_thousands_marks_known_only_from_other_columns_are_reported(log):
    log.column(1, "Stack V (mV)", lambda volts: f"{volts * 1000:,.0f}".replace(",", "'"))
    assert "thousands mark" in log.warnings(log.text(";", ",").replace("'", "."))


def test_a_log_with_no_headings_opens_by_column_number(log):
    mapping = "time=1:s,voltage=2,current=3,stack_temp=4:C,fuel_pressure=5:bar"
    assert log.warnings(log.lines()[1:], mapping=mapping) == ""
    assert "no headings" in log.refusal(log.lines()[1:])


@pytest.mark.parametrize("lost", [2, 3, 4, 5, 9, 18])
def test_a_half_written_last_line_is_skipped(log, lost):
    text = log.column(4, write="{:.3f}".format).text().rstrip()[:-lost]
    assert "1 (lines 241)" in log.warnings(text, without=[239])


def test_blocks_can_end_anywhere(log, monkeypatch):
    monkeypatch.setattr(source, "_CHUNK_BYTES", 257)
    monkeypatch.setattr("engine.tables.table._FIRST_LINES", 40)
    lines = [x + (';"ñ\nb"' if n else ";Nota") for n, x in enumerate(log.lines(";", ","))]
    lines[200] = "broken"
    assert "(lines 400)" in log.warnings("\r\n".join([*lines, ""]).encode("utf-16"), without=[199])


def test_a_growing_file_is_read_as_it_was_when_opened(log):
    content = log.save().read_bytes()

    def append(_progress):
        with log.path.open("a") as file:
            file.write("900,1,1,1,1\n")

    session = read_log(log.path, job=Job(append))
    assert session.duration_s == 239
    assert session.sha256 == hashlib.sha256(content).hexdigest()


def test_reading_can_be_cancelled(log):
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(Cancelled):
        read_log(log.save(), job=Job(cancel=cancel))


def test_any_table_gives_its_columns_by_heading_or_number(log):
    table = read_table(log.save("I_A;Tensión (V)\n0,6;29\n2,1;26,31\n"))
    assert table.find("tension").numbers.tolist() == [29, 26.31]
    assert table.find(1).numbers.tolist() == [0.6, 2.1]


@given(
    st.decimals(-(10**7), 10**7, places=2),
    st.sampled_from([("", "."), ("", ","), (",", "."), (".", ","), (" ", ","), ("'", ".")]),
    st.sampled_from(["{}", "{} V", "v1:{},", ">>{}°C"]),
)
def test_a_number_reads_back_in_any_style(value, marks, dress):
    text = f"{value:,.2f}".translate({ord(","): marks[0], ord("."): marks[1]})
    assert numeral(dress.format(text)).value("") == float(value)
