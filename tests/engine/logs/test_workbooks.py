import io
import zipfile
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

MIDNIGHT = datetime(2025, 1, 23, 23, 58)


def typed(log):
    return [log.names, *([float(cell) for cell in row] for row in log.rows)]


def book_of(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def saved(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


def with_times(log, names, cells):
    first, *rows = typed(log)
    moments = (MIDNIGHT + timedelta(seconds=row[0]) for row in rows)
    return [
        [*names, *first[1:]],
        *([*cells(m), *r[1:]] for m, r in zip(moments, rows, strict=True)),
    ]


SHEETS = {
    "numbers": typed,
    "text with decimal commas": lambda log: [line.split(";") for line in log.lines(";", ",")],
    "numbers and such text mixed": lambda log: (
        typed(log)[:99] + [x.split(";") for x in log.lines(";", ",")[99:]]
    ),
    "titles and an offset": lambda log: [["Test 4"], [], *([None, None, *r] for r in typed(log))],
    "everything in column A": lambda log: [[line] for line in log.lines()],
    "cut at the decimal commas": lambda log: [line.split(",") for line in log.lines(";", ",")],
    "figures at the side": lambda log: [
        r + [None, "mean", 37.5] * (n == 3) for n, r in enumerate(typed(log))
    ],
    "dates with hours": lambda log: with_times(log, ["Time"], lambda m: [m]),
    "dates and hours apart": lambda log: with_times(
        log, ["Fecha", "Hora"], lambda m: [m.date(), m.time()]
    ),
    "durations": lambda log: with_times(log, ["Time"], lambda m: [m - datetime(2025, 1, 23)]),
}


@pytest.mark.parametrize("sheet", SHEETS)
def test_a_sheet_gives_the_true_values(log, sheet):
    assert log.warnings(saved(book_of(SHEETS[sheet](log)))) == ""


def test_the_1904_calendar(log):
    book = book_of(SHEETS["dates with hours"](log))
    book.epoch = CALENDAR_MAC_1904
    assert log.check(saved(book)).started_at == MIDNIGHT


def test_an_empty_last_cell_does_not_cost_its_row(log):
    rows = typed(log)
    del rows[8][4]
    log.truth["fuel_pressure"][7] = np.nan
    assert log.warnings(saved(book_of(rows))) == ""


def test_a_percentage_is_read_as_it_is_shown(log):
    book = book_of(typed(log.column(4, "Fan", lambda _: 0.35)))
    for cell in book.active["E"][1:]:
        cell.number_format = "0%"
    assert set(log.read(saved(book)).channels["fan"]) == {35}


def test_the_sheet_of_readings_is_found_and_named(log):
    book = book_of(typed(log))
    book.active.title = "Datos"
    summary, hidden = book.create_sheet("Resumen", 0), book.create_sheet("Old", 0)
    hidden.sheet_state = "hidden"
    for sheet, rows in ((summary, typed(log)[:3]), (hidden, typed(log)[:200])):
        for row in rows:
            sheet.append(row)
    book.active = 1
    assert "only “Datos” was read" in log.warnings(saved(book))


def test_a_workbook_that_unpacks_to_an_absurd_size_is_refused(log):
    content = io.BytesIO(saved(book_of(typed(log))))
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", b" " * 20_000_000)
    assert "too large a workbook" in log.refusal(content.getvalue())


def test_an_empty_or_half_copied_workbook(log):
    assert "no rows" in log.refusal(saved(openpyxl.Workbook()))
    assert "damaged" in log.refusal(saved(book_of(typed(log)))[:-200])
