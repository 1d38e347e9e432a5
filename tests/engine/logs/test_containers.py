"""Logs in .xls, .ods and .tdms files, and what is done with damaged or oversize ones."""

import io
import random
import struct
import tracemalloc
import zipfile
from datetime import datetime, timedelta

import numpy as np
import pytest
import xlwt
from nptdms import ChannelObject, TdmsWriter

from engine.core.notices import InputError
from engine.logs.reader import read_log
from engine.tables import limits
from resources import RESOURCES

SAMPLES = RESOURCES / "samples"  # the workbooks were saved by LibreOffice
START = datetime(2025, 1, 23, 23, 58)
SPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text")
)


def typed(log):
    return [log.names, *([float(cell) for cell in row] for row in log.rows)]


def xls(rows, time_format="General", calendar_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = calendar_1904
    sheet, styles = book.add_sheet("Run"), [xlwt.easyxf(num_format_str=time_format), xlwt.easyxf()]
    for number, row in enumerate(rows):
        for column, value in row.items() if isinstance(row, dict) else enumerate(row):
            sheet.write(number, column, value, styles[column > 0])
    book.save(content := io.BytesIO())
    return content.getvalue()


def bare_xls(rows):
    """Excel 2's records with no container, as the export of many old loggers is."""
    records = [(0x09, struct.pack("<HH", 2, 0x10))]
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            place = struct.pack("<HH3x", number, column)
            if isinstance(value, str):
                records.append((4, place + bytes([len(value)]) + value.encode()))
            else:
                records.append((3, place + struct.pack("<d", value)))
    return b"".join(struct.pack("<HH", k, len(body)) + body for k, body in [*records, (10, b"")])


def ods_cell(value, repeats=1):
    start = f'<table:table-cell table:number-columns-repeated="{repeats}"'
    if isinstance(value, timedelta):
        span = f"PT00H{value.seconds // 60:02}M{value.seconds % 60:02}S"
        return f'{start} office:value-type="time" office:time-value="{span}"/>'
    if isinstance(value, float):
        return f'{start} office:value-type="float" office:value="{value}"/>'
    return f"{start}><text:p>{value.replace(' ', '<text:s/>')}</text:p></table:table-cell>"


def ods_row(cells, repeats=1):
    return f'<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>'


def ods(body, prologue="", manifest="", tables=1):
    if isinstance(body, list):  # padded to the sheet's edges, as LibreOffice does
        rows = [ods_row("".join(map(ods_cell, row)) + ods_cell("", 16000)) for row in body]
        body = "".join(rows) + ods_row(ods_cell("", 16384), 1_048_576 - len(rows))
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", manifest)
        table = f'<table:table table:name="Run">{body}</table:table>'
        archive.writestr(
            "content.xml", f"{prologue}<office:body {SPACES}>{table * tables}</office:body>"
        )
    return content.getvalue()


def tdms(*segments):
    with TdmsWriter(content := io.BytesIO()) as writer:
        for channels in segments:
            writer.write_segment(channels)
    return content.getvalue()


def tdms_channels(log, rows=slice(None), group="Run", only=slice(None), **properties):
    names = ("Stack V", "Stack I", "Stack T", "Fuel P")
    columns = zip(names, log.truth.values(), ("Volts", "Amps", "Deg C", "barg"), strict=True)
    return [
        ChannelObject(group, name, values[rows].copy(), {"unit_string": unit, **properties})
        for name, values, unit in list(columns)[only]
    ]


def waveform(log, rows=slice(None), **options):
    start = START + timedelta(seconds=rows.start or 0)
    step = float(rows.step or 1)
    return tdms_channels(log, rows, wf_increment=step, wf_start_time=start, **options)


def timed(log, clock):
    return [[clock(row[0]) if n else "Time", *row[1:]] for n, row in enumerate(typed(log))]


def moment(seconds):
    return START + timedelta(seconds=seconds)


def with_clock(log, name, values):
    return tdms(
        [ChannelObject("Run", name, np.array(values)), *tdms_channels(log, wf_increment=5.0)]
    )


FILES = {
    "xls": lambda log: xls(typed(log)),
    "xls of text": lambda log: xls([line.split(";") for line in log.lines(";", ",")]),
    "xls with dates": lambda log: xls(timed(log, moment), "dd/mm/yy hh:mm"),
    "xls of 1904": lambda log: xls(timed(log, moment), "dd/mm/yy hh:mm", True),
    "xls with durations": lambda log: xls(timed(log, lambda s: 0.999 + s / 86400), "[h]:mm:ss"),
    "xls of Excel 2": lambda log: bare_xls(typed(log)),
    "ods": lambda log: ods(typed(log)),
    "ods with a title and a margin": lambda log: ods([["Test"], *(["", *r] for r in typed(log))]),
    "ods with durations": lambda log: ods(timed(log, lambda s: timedelta(seconds=s))),
    "tdms waveforms": lambda log: tdms(waveform(log)),
    "tdms in segments": lambda log: tdms(
        *(tdms_channels(log, slice(n, n + 8), wf_increment=1.0) for n in range(0, 240, 8))
    ),
    "tdms with timestamps": lambda log: with_clock(
        log, "Untitled", [np.datetime64(moment(s), "us") for s in log.time_s]
    ),
    "tdms with milliseconds": lambda log: with_clock(log, "Tiempo (ms)", log.time_s * 1000),
    "tdms with times as text": lambda log: with_clock(
        log, "Time", [str(moment(s)) for s in log.time_s]
    ),
    "tdms with time in a group of its own": lambda log: tdms(
        [ChannelObject("X", "Time (s)", log.time_s), *tdms_channels(log, wf_increment=5.0)]
    ),
    "tdms with one time too many": lambda log: with_clock(log, "Time (s)", np.arange(241.0)),
    "tdms continued in a group": lambda log: tdms(
        waveform(log, slice(0, 100)), waveform(log, slice(100, 240), group="Run 1")
    ),
    "tdms with a group for each card": lambda log: tdms(
        waveform(log, only=slice(2)), waveform(log, only=slice(2, 4), group="Slow")
    ),
}


@pytest.mark.parametrize("form", FILES)
def test_a_container_gives_the_true_values(log, form):
    assert log.warnings(FILES[form](log), within_s=2e-3) == ""


@pytest.mark.parametrize("form", ["xls with dates", "xls of 1904", "tdms waveforms"])
def test_the_start_is_kept(log, form):
    assert log.read(FILES[form](log)).started_at == START


@pytest.mark.parametrize("suffix", ["xls", "ods", "tdms"])
def test_the_samples_with_their_hidden_sheet_comment_and_percentages(suffix):
    session = read_log(SAMPLES / f"simulated.{suffix}")
    assert session.started_at == datetime(2025, 1, 23, 23, 59, 58) and session.warnings == ()
    assert session.channels["voltage"].tolist() == [41.5, 36.25, 28.0] * 2
    np.testing.assert_allclose(session.channels["oxygen"], 20.9)


def test_a_slower_tdms_channel_is_placed_by_its_own_clock(log):
    slow = waveform(log, slice(20, 200, 10), only=slice(2, 3), group="Slow")
    temp_c = log.read(tdms(waveform(log, only=slice(2)), slow)).channels["stack_temp"]
    np.testing.assert_allclose(temp_c[20:190], log.truth["stack_temp"][20:190:10].repeat(10))
    assert np.isnan(temp_c[:9]).all() and np.isnan(temp_c[202:]).all()


def test_tdms_channels_with_no_clock_in_common_are_named(log):
    loose = tdms_channels(log, slice(50), only=slice(3, 4), group="Other")
    content = tdms(waveform(log, only=slice(3)), loose)
    del log.truth["fuel_pressure"]
    assert "clock of the others: Fuel P" in log.warnings(content)


def test_two_stacks_side_by_side_in_a_tdms_file_bring_a_question(log):
    first = waveform(log, group="A")
    log.truth["voltage"] = log.truth["voltage"] + 1
    assert "could be" in log.refusal(tdms(first, waveform(log, group="B")))


def test_a_tdms_file_cut_short_keeps_its_whole_segments(log):
    content = FILES["tdms in segments"](log)[:-30]
    assert "may be missing" in log.warnings(content, without=range(232, 240))


def looped_xls(log):
    """The sample, with the first short sector of its workbook stream leading to itself."""
    content = bytearray((SAMPLES / "simulated.xls").read_bytes())
    struct.pack_into("<i", content, 56, 2**30)
    table = 512 + 512 * struct.unpack_from("<i", content, 60)[0]
    content[table : table + 512] = bytes(512)
    return bytes(content)


def protected_xls(log):
    window_record = b"\xe1\x00\x02\x00"  # becomes FILEPASS
    return xls(typed(log)).replace(window_record, b"\x2f\x00\x02\x00", 1)


def protected_xlsx(log):
    names = [name.ljust(32, "\0").encode("utf-16-le") for name in ("Workbook", "EncryptedPackage")]
    return xls(typed(log)).replace(names[0] + b"\x12\0", names[1] + b"\x22\0")


def empty_segments(count):
    return (b"TDSm" + struct.pack("<iiQQ", 0, 4713, 0, 0)) * count


def many_channels(count):
    return tdms([ChannelObject("g", f"c{n}", np.ones(2)) for n in range(count)])


ENTITIES = '<!DOCTYPE x [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>'
BAD_FILES = {
    "half an xls": (lambda log: xls(typed(log))[:9000], "damaged"),
    "an xls with a loop": (looped_xls, "damaged"),
    "a protected xls": (protected_xls, "password"),
    "a protected xlsx": (protected_xlsx, "password"),
    "an xls of far corners": (lambda _: xls([{255: 1.0}] * 11_000), "too large"),
    "an xls of one long text": (lambda _: xls([["x" * 30_000] * 20] * 50), "too large"),
    "half an ods": (lambda log: ods(typed(log))[:-300], "damaged"),
    "a protected ods": (lambda log: ods(typed(log), manifest="<encryption-data/>"), "password"),
    "an ods bomb": (lambda _: ods(" " * 30_000_000), "too large"),
    "an ods of endless rows": (lambda _: ods(ods_row(ods_cell(1.0, 2), 10**12)), "rows"),
    "an ods of endless columns": (lambda _: ods(ods_row(ods_cell(1.0, 10**12), 9)), "columns"),
    "an ods of one repeated cell": (lambda _: ods(ods_row(ods_cell(1.0, 200), 10**6)), "too large"),
    "an ods with entities": (lambda log: ods(typed(log), ENTITIES), "too large"),
    "an ods of many sheets": (lambda _: ods("", tables=201), "too large"),
    "half a tdms": (lambda log: tdms(waveform(log))[:4000], "damaged"),
    "a tdms index": (lambda log: b"TDSh" + tdms(waveform(log))[4:], "only the index"),
    "a tdms of many channels": (lambda _: many_channels(600), "columns"),
    "a tdms of many segments": (lambda _: many_channels(2000) + empty_segments(11_000), "too many"),
}


@pytest.mark.parametrize("case", BAD_FILES)
def test_a_bad_container_is_refused_for_its_cause_in_little_memory(log, case):
    make, cause = BAD_FILES[case]
    content = make(log)
    tracemalloc.start()
    try:
        assert cause in log.refusal(content)
        assert tracemalloc.get_traced_memory()[1] < 80e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("form", "limit", "cause"),
    [
        ("xls", "MAX_WORKBOOK_BYTES", "too large"),
        ("ods", "MAX_WORKBOOK_BYTES", "too large"),
        ("tdms waveforms", "MAX_ROWS", "more than 100 rows"),
    ],
)
def test_the_limits_on_size_apply(log, monkeypatch, form, limit, cause):
    monkeypatch.setattr(limits, limit, 100)
    assert cause in log.refusal(FILES[form](log))


@pytest.mark.parametrize("suffix", ["xls", "ods", "tdms"])
def test_changed_bytes_give_a_log_or_a_refusal(log, suffix):
    chance, refused = random.Random(19), 0
    for _ in range(60):
        content = bytearray((SAMPLES / f"simulated.{suffix}").read_bytes())
        for _ in range(chance.randint(1, 6)):
            content[chance.randrange(len(content))] = chance.choice([0, 127, 255])
        try:
            assert (np.diff(log.read(bytes(content)).time_s) > 0).all()
        except InputError:
            refused += 1
    assert refused
