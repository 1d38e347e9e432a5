import csv
import zipfile
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import i18n
from engine.core.notices import InputError, notice
from engine.reports.tables import export_table

TEXTS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "#N/A", '<b>ñ</b> "a";b,c', "two\nlines"]


def test_text_in_a_workbook_is_never_a_formula(tmp_path):
    path = tmp_path / "table.xlsx"
    export_table(path, ["=note", "n"], [[text, np.float64(-1.5)] for text in TEXTS])
    assert pd.read_excel(path, na_filter=False).to_dict("list") == {
        "=note": TEXTS,
        "n": [-1.5] * len(TEXTS),
    }
    with zipfile.ZipFile(path) as archive:
        assert b"<f>" not in archive.read("xl/worksheets/sheet1.xml")


def test_text_in_a_csv_is_never_a_formula_and_numbers_stay_numbers(tmp_path):
    path = tmp_path / "table.csv"
    export_table(path, ["note", "n"], [[text, -1.5] for text in [*TEXTS, "-3"]])
    with path.open(encoding="utf-8-sig", newline="") as file:
        notes, numbers = zip(*list(csv.reader(file))[1:], strict=True)
    assert list(notes) == [f"'{text}" for text in TEXTS[:5]] + TEXTS[5:] + ["-3"]
    assert set(numbers) == {"-1.5"}


def test_a_spanish_csv_opens_in_a_spanish_spreadsheet(tmp_path):
    i18n.set_language("es")
    row = [0.25, float("nan"), datetime(2025, 1, 2, 3, 4), "a\x00"]
    headers = [notice("common.channel.voltage"), "b", "c", "d"]
    export_table(tmp_path / "t.csv", headers, [row], local_style=True)
    expected = "\ufeffTensión;b;c;d\r\n0,25;;2025-01-02 03:04:00;a\ufffd\r\n"
    assert (tmp_path / "t.csv").read_bytes().decode() == expected


def test_another_suffix_is_refused(tmp_path):
    with pytest.raises(InputError):
        export_table(tmp_path / "table.doc", ["a"], [])
