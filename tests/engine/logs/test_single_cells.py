"""The voltages of single cells, under the headings that cell monitors give them."""

import json

import numpy as np
import pytest

from engine.core.notices import InputError
from engine.domain.channels import cell_voltages
from engine.domain.readings import readings_of
from engine.logs.assembly import build_session
from engine.logs.layout import parse_mapping, propose_layout
from engine.logs.preview import read_known_log
from engine.logs.question import LayoutError
from engine.logs.reader import read_log
from engine.logs.remembered import layouts_path, remember
from engine.logs.writer import write_log
from engine.tables.table import read_table
from tests.shared_data import SHARED_DATA

ROWS = 30
VOLTS = (0.6 + 0.01 * np.arange(12)[:, None] + 0.001 * (np.arange(ROWS) % 3)).round(3)
TWELVE = tuple(range(1, 13))


def save(tmp_path, cells, stack=True, units=None):
    columns = {"Time (s)": np.arange(ROWS), **cells, "Current (A)": np.full(ROWS, 5.0)}
    if stack:
        columns["Stack voltage (V)"] = VOLTS.sum(axis=0)
    lines = [",".join(columns), *([units] if units else [])]
    lines += [",".join(f"{x:.6g}" for x in row) for row in zip(*columns.values(), strict=True)]
    path = tmp_path / "cells.csv"
    path.write_text("\n".join([*lines, ""]), encoding="utf-8")
    return path


def headed(pattern, scale=1, first=1, volts=VOLTS):
    return {pattern.format(n): row * scale for n, row in enumerate(volts, first)}


def warned(session):
    return {warning.key.rpartition(".")[2] for warning in session.warnings}


@pytest.mark.parametrize(
    ("pattern", "scale"),
    [
        *((name, 1) for name in ("Cell {}", "U{} (V)", "CV_{:02}", "V{}", "Vcell{}", "C{} [V]")),
        *((name, 1) for name in ("cell_voltage_{:03}", "Tensión celda {}", "E_Cell{} (V)")),
        *((name, 1) for name in ("Cell #{} Voltage", "Célula nº {} (V)", "CVM{}", "V_{}")),
        *((name, 1000) for name in ("Celda {} (mV)", "Cell{}_mV", "CV{}", "U{}/mV")),
    ],
)
def test_cells_are_read_in_order_of_number(tmp_path, pattern, scale):
    as_text_sorts = dict(sorted(headed(pattern, scale).items()))
    session = read_log(save(tmp_path, as_text_sorts))
    for source in (session, readings_of(session)):
        cells = cell_voltages(source.channels)
        assert cells.numbers == TWELVE
        np.testing.assert_allclose(cells.volts, VOLTS)
    assert session.unused == ()


def test_cells_over_a_row_of_units(tmp_path):
    path = save(tmp_path, headed("U{}", 1000), units="s," + "mV," * 12 + "A,V")
    np.testing.assert_allclose(cell_voltages(read_log(path).channels).volts, VOLTS)


def test_cells_counted_from_zero_are_numbered_from_one(tmp_path):
    session = read_log(save(tmp_path, headed("Cell{}", first=0)))
    assert cell_voltages(session.channels).numbers == TWELVE
    assert warned(session) == {"cells_from_zero"}


@pytest.mark.parametrize(
    "others",
    [
        headed("Cell {} (°C)", 100),
        headed("Cell {}", 100),
        headed("Cell {} temperature"),
        headed("Load cell {} (V)"),
        headed("Cell {} set (V)"),
        headed("Stack {} voltage (V)"),
        headed("V{}", 20),
        headed("V{}", volts=VOLTS[:2]),
        headed("V{}", volts=VOLTS[:3] * [[0.3], [1], [3]]),
    ],
)
def test_other_numbered_columns_are_no_cells(tmp_path, others):
    cells = cell_voltages(read_log(save(tmp_path, others)).channels)
    assert cells.numbers == () and cells.volts.shape == (0, ROWS)


def test_the_sum_of_a_full_set_serves_for_the_stack(tmp_path):
    session = read_log(save(tmp_path, headed("Cell {} (V)"), stack=False))
    np.testing.assert_allclose(session.channels["voltage"], VOLTS.sum(axis=0))
    assert warned(session) == {"sum_of_cells"}


@pytest.mark.parametrize("numbers", [(1,), (3,), (1, 2, 4), (2, 3)])
def test_some_of_the_cells_are_never_the_stack(tmp_path, numbers):
    cells = {f"Cell {n} voltage (V)": VOLTS[n] for n in numbers}
    assert cell_voltages(read_log(save(tmp_path, cells)).channels).numbers == numbers
    with pytest.raises(LayoutError):
        read_log(save(tmp_path, cells, stack=False))


@pytest.mark.parametrize(("zeros", "kept"), [(1, 13), (4, 12)])
def test_spare_inputs_are_no_dead_cells(tmp_path, zeros, kept):
    volts = np.vstack([VOLTS, np.zeros((zeros, ROWS))])
    session = read_log(save(tmp_path, headed("CV{}", volts=volts)))
    assert len(cell_voltages(session.channels).numbers) == kept
    assert ("spare_cells" in warned(session)) == (kept == 12)


def test_map_names_cells_singly_or_as_a_range_or_leaves_them_out(tmp_path):
    path = save(tmp_path, headed("AI{}", 1000))
    assert cell_voltages(read_log(path, "cell_7=AI2:mV").channels).numbers == (7,)
    np.testing.assert_allclose(cell_voltages(read_log(path, "cells=2-13:mV").channels).volts, VOLTS)
    path = save(tmp_path, headed("Cell {}"))
    assert cell_voltages(read_log(path, "cells=0").channels).numbers == ()
    assert cell_voltages(read_log(path, "cell_1=0").channels).numbers == TWELVE[1:]
    for wrong in ("cell_0=2", "cell_501=2", "cells=5-2", "cells=all"):
        with pytest.raises(InputError):
            parse_mapping(wrong)


def test_cells_survive_our_own_log_and_a_remembered_layout(tmp_path):
    table = read_table(save(tmp_path, headed("AI{}", 1000)))
    layout = propose_layout(table, parse_mapping("cells=2-13:mV"))
    remember(table, layout)
    write_log(tmp_path / "own.csv", build_session(table, layout))
    for session in (read_known_log(tmp_path / "cells.csv"), read_log(tmp_path / "own.csv")):
        np.testing.assert_allclose(cell_voltages(session.channels).volts, VOLTS)


def test_a_layout_from_before_cells_were_read_gains_them(tmp_path):
    table = read_table(path := save(tmp_path, headed("Cell {}")))
    remember(table, propose_layout(table, parse_mapping("cells=0")))
    assert cell_voltages(read_known_log(path).channels).numbers == ()
    stored = json.loads(layouts_path().read_text(encoding="utf-8"))
    del stored["layouts"][0]["cells_asked"]
    layouts_path().write_text(json.dumps(stored), encoding="utf-8")
    assert cell_voltages(read_known_log(path).channels).numbers == TWELVE


@pytest.mark.skipif(not SHARED_DATA.is_dir(), reason="the measured logs may not be redistributed")
@pytest.mark.parametrize(
    ("name", "first_row"),
    [
        ("phm2014/FC1_Ageing_part3.csv", [0.652, 0.648, 0.641, 0.649, 0.642]),
        (
            "other-loggers/dead-cells.csv",
            [0.059, 0, 0, 0.383, 0.305, 0.438, 0.377, 0.644, 0.168, 0.405],
        ),
    ],
)
def test_measured_cells(name, first_row):
    session = read_log(SHARED_DATA / name)
    cells = cell_voltages(session.channels)
    np.testing.assert_allclose(cells.volts[:, 0], first_row)
    assert session.channels["voltage"][0] == pytest.approx(sum(first_row), abs=0.01)
