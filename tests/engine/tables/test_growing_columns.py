from unittest.mock import patch

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from engine.tables import growing_columns
from engine.tables.table import read_table

NUMBERS = st.from_regex(r" ?-?[0-9]{1,6}(\.[0-9]{1,6})?", fullmatch=True)
ROWS = st.lists(st.lists(NUMBERS, min_size=3, max_size=3), min_size=3, max_size=8)


@given(ROWS, st.sampled_from([",.", ";,", "\t.", "\t,"]), st.sampled_from(["1", "", "n/a", "1e3"]))
def test_a_short_table_reads_as_pandas_reads_it(tmp_path_factory, rows, marks, odd_cell):
    separator, decimal = marks
    lines = [["a", "b", "c"], ["1.5", odd_cell, "2.5"], *rows]
    path = tmp_path_factory.getbasetemp() / "short.csv"
    path.write_text("".join(separator.join(row).replace(".", decimal) + "\n" for row in lines))
    ours = read_table(path)
    with patch.object(growing_columns, "_FEW_CELLS", 0):
        theirs = read_table(path)
    for column, expected in zip(ours.columns, theirs.columns, strict=True):
        np.testing.assert_allclose(column.numbers, expected.numbers, rtol=1e-14)
