"""Exports of test stands: the measured ones where they are present, and imitations."""

import numpy as np
import openpyxl
import pytest

from engine.domain.channels import cell_voltages
from engine.logs.reader import read_log
from tests.shared_data import SHARED_DATA


def cut(log, rows, mark="."):
    """A format for each row, of its time `t`, voltage `v`, current `i` and temperature `c`."""
    log.truth.pop("fuel_pressure", None)
    columns = zip(log.time_s, *log.truth.values(), strict=True)
    values = [
        {"n": n, "t": t, "v": v, "i": i, "c": c, "ma": 1000 * i, "cell": v / 50}
        for n, (t, v, i, c) in enumerate(columns)
    ]
    return [rows.format(**row).replace(".", mark).split("|") for row in values]


def table(text):
    return [line.split("|") for line in text.split("\n")]


def greenlight(log, coolant=True):
    probes = "{c}|{c}" if coolant else "0.000000|0.000000"
    rows = cut(log, "{t}||3|{cell}|{cell}|{cell}|0|50|25|{i}|{v}|{v}|150|4|80|" + probes + "|{c}|0")
    head = table(
        "Format|1\nEmerald Version|3.4\nNumber Of Tags|17\nInitial Log Rate|1000 ms\n"
        f"{'-----|' * 19}-----\n"
        "|||Cells|Cell 1|Cell 2|Cell 3|Cell 4|Voltage|Current Set|Current|Mean|Voltage\n"
        "|s||N/A|V|V|V|V|V|A|A|V|V|kPag|<enum>|°C|°C|°C|°C|%\n"
        "Time Stamp|Elapsed Time|File Mark|cell_count_total|cell_voltage_001|cell_voltage_002|"
        "cell_voltage_003|cell_voltage_004|voltage_set|current_set|current|eis01.dc_voltage|"
        "voltage|pressure_anode_inlet|system.state|temp_coolant_set|temp_coolant_inlet|"
        "temp_coolant_outlet|temp_cathode_endplate|signal_in_h2_sensor"
    )
    return head + [[f"2024-02-01 10:{n // 60:02}:{n % 60:02}", *r] for n, r in enumerate(rows)]


def scribner(log, temperature="Temp (C)"):
    head = "FUELCELL DATA\n  FuelCell: Version 4.3\n  Time: 09:50:44\n  SurfaceArea: 25\n"
    head += "".join(f"  DataColumn{n}:     {n + 10}\n" for n in range(1, 60))
    head += "  Time (Sec)|I (mA/cm²)|I (A)|Power (Watts)|E_Stack (V)|E_Avg (V)|E_iR_Stack (V)|"
    head += f"Cell Temp (C)|{temperature}|Temp_Anode (C)|Ctrl_Flow_Anode (l/min)\nEnd Comments"
    return table(head) + cut(log, "{t:.2f}|{ma:.4E}|{i:.4E}|1.0|{v:.5E}|{cell}|0.01|80|{c}|78|0.4")


def gamry(log, mark=".", rest_rows=0, curves=1):
    head = "EXPLAIN\nTAG|GALVANOSTATIC\nTITLE|LABEL|Hold 2|Test &Id\nTIME|LABEL|9:39:21|Time"
    head += f"\nISTEP1|QUANT|1{mark}00000E-001|Current (A)\nVLIMIT|QUANT|3|Voltage|V" * 9
    if rest_rows:
        head += f"\nOCVCURVE|TABLE|{rest_rows}\n|Pt|T|Vf|Vm|Ach|Over|Temp\n|#|s|V|V|V|bits|deg C"
        head += "".join(f"\n|{n}|{n}|44|44|0|.....|21" for n in range(rest_rows))
    lines = table(head)
    rows = cut(log, "|{n}|{t:g}|{v:.5E}|{i:.5E}|0.00000E+000|{cell:.5E}|1.0E-004|11|{c}", mark)
    for number, part in enumerate(np.array_split(np.arange(len(rows)), curves), 1):
        lines += table(
            f"CURVE{number if curves > 1 else ''}|TABLE|{len(part)}\n"
            "|Pt|T|Vf|Im|Vu|Sig|Ach|IERange|Temp|Over\n|#|s|V vs. Ref.|A|V|V|V|#|deg C|bits"
        )
        lines += [[*rows[n], "..........."] for n in part]
    return [*lines, ["EXPERIMENTABORTED", "TOGGLE", "T", "Experiment Aborted"]]


def biologic(log, mark=".", voltage="Ewe/V", current="I/mA"):
    head = "EC-Lab ASCII FILE\nNb header lines : 12\n\nChronopotentiometry\n"
    head += "Ns                  0         1         2\nIs     10.000    20.000    30.000\n"
    head += "unit Is             A         A         A\nEwe ctrl range : min = 0 V, max = 50 V\n\n"
    head += f"mode|ox/red|error|time/s|control/mA|{voltage}|{current}|P/W|Temperature/°C|"
    return table(head) + cut(log, "1|0|1|{t:.15E}|2.0E+004|{v:.7E}|{ma:.7E}|9.5|{c}", mark)


EXPORTS = {
    "Greenlight": greenlight,
    "Greenlight with no coolant": lambda log: greenlight(log, coolant=False),
    "Scribner": scribner,
    "Scribner of another version": lambda log: scribner(log, "Cell (C)"),
    "Gamry": gamry,
    "Gamry with decimal commas": lambda log: gamry(log, ","),
    "Gamry after a long rest": lambda log: gamry(log, rest_rows=1600),
    "Gamry in three curves": lambda log: gamry(log, curves=3),
    "BioLogic": biologic,
    "BioLogic with means": lambda log: biologic(log, ",", "<Ewe>/V", "<I>/mA"),
    "BT-Lab": lambda log: biologic(log, voltage="Ecell/V"),
}


def check(log, content):
    session = log.read(content)
    assert session.warnings == ()
    assert session.without("cell_1", "cell_2", "cell_3").channels.keys() == log.truth.keys()
    np.testing.assert_allclose(session.time_s, log.time_s)
    for name, values in log.truth.items():
        np.testing.assert_allclose(session.channels[name], values, atol=1e-3)
    return session


def joined(rows, separator="\t"):
    return [separator.join(row) for row in rows]


@pytest.mark.parametrize("export", EXPORTS)
def test_an_export_gives_its_measurements_and_no_set_point(log, export):
    check(log, joined(EXPORTS[export](log), "," if "Greenlight" in export else "\t"))


@pytest.mark.parametrize("export", [greenlight, scribner, gamry, biologic])
def test_an_export_saved_again_by_a_spreadsheet(log, export):
    rows, book = export(log), openpyxl.Workbook()
    width = max(map(len, rows))
    check(log, "\r\n".join([*joined([r + [""] * (width - len(r)) for r in rows], ";"), ""]))
    for row in rows:
        book.active.append(row)
    book.save(log.path)
    check(log, log.path.read_bytes())


def test_greenlight_says_how_many_cells_there_are(log):
    assert cell_voltages(check(log, joined(greenlight(log), ",")).channels).numbers == (1, 2, 3)


def test_a_gas_sensor_of_unknown_scale_is_named_until_it_is_mapped(log):
    rows = [[*row[:-1], "0.2"] if row[-1] == "0" else row for row in greenlight(log)]
    assert [w.key for w in log.read(joined(rows)).warnings] == ["logs.warning.stand_gas_sensor"]
    session = log.read(joined(rows), mapping="fuel_leak=signal_in_h2_sensor:%LEL")
    assert session.warnings == () and set(session.channels["fuel_leak"]) == {80}


def test_a_set_point_never_stands_in_for_a_missing_measurement(log):
    assert "stack_temp" not in log.read(joined(scribner(log, "RH_Anode (%)"))).channels
    assert "Current" in log.refusal(joined(biologic(log, current="dq/mA.h")))


def test_a_second_gamry_table_of_other_columns_is_refused(log):
    rows = gamry(log) + table("ZCURVE|TABLE\n|Pt|Time|Freq|Zreal|Zimag|Zsig|Zmod|Zphz|Idc|Vdc")
    assert f"change at line {len(rows)}" in log.refusal(joined(rows))


def test_the_candidates_are_ranked_by_heading(log):
    names = ["Aux 2 (V)", "Bus voltage set (V)", "Bus voltage max (V)", "Bus voltage (V)", "x (V)"]
    log.names[1:2] = names
    for row in log.rows:
        row[1:2] = [row[2], "40", row[1], row[1], "0"]
    message = log.refusal()
    assert "likeliest columns are 5 (Bus voltage (V)), " in message and "…" in message


def test_of_two_rivals_the_one_that_moves_is_named_first(log):
    log.names.insert(1, "Stack voltage (V)")
    for row in log.rows:
        row.insert(1, "40")
    assert "3 (Stack V (V)), 2 (Stack voltage (V))" in log.refusal()


@pytest.mark.skipif(not SHARED_DATA.is_dir(), reason="the measured logs may not be redistributed")
@pytest.mark.parametrize(
    ("name", "rows", "duration_s", "medians"),
    [
        ("greenlight.csv", 378, 3709, {"voltage": 0.6, "current": 7.54, "stack_temp": 79.1}),
        ("scribner.txt", 1604, None, {"voltage": 0.676, "current": 2.5, "stack_temp": 79.9}),
        ("gamry.DTA", 6373, 318.6, {"current": 0.080}),
        ("ec-lab.txt", 2999, 299.6, {}),
    ],
)
def test_the_measured_exports(name, rows, duration_s, medians):
    session = read_log(SHARED_DATA / "test-stands" / name)
    assert session.time_s.size == rows
    assert duration_s is None or session.duration_s == pytest.approx(duration_s, abs=0.1)
    assert session.has("stack_temp") == ("stack_temp" in medians)
    for channel, median in medians.items():
        assert np.median(session.channels[channel]) == pytest.approx(median, rel=0.007)


def test_greenlight_without_its_column_of_dates(log):
    check(log, joined([row[1:] for row in greenlight(log)], ","))
