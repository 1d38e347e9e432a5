"""Files that other people's loggers wrote, against NumPy's or pandas's reading of them."""

import numpy as np
import pandas as pd
import pytest

from engine.logs.reader import read_log

RACE = "time=10:ms,voltage=7,current=8,stack_temp=13:F"


@pytest.mark.parametrize(
    ("name", "mapping", "period_s", "rows", "hours", "volts"),
    [
        ("h100/fullRace2.txt", RACE, None, 22124, 0.6145, 15.8),
        ("h100/track_2018-07-11_run3.TXT", RACE, None, 19964, 0.5588, 15.6),
        (
            "h100/base_IV2.txt",
            "time=8:ms,voltage=5,current=6,stack_temp=13:F",
            None,
            6635,
            0.0933,
            15.5,
        ),
        ("other-loggers/FC0RAW.TXT", "voltage=1,current=2,stack_temp=7", 1, 239, 0.0661, 54.5),
        ("other-loggers/polar3.tsv", "voltage=v1,current=a1", None, 4194, 0.0391, 16.2),
        ("other-loggers/fcdlc_excerpt.csv", None, None, 2735, 0.7594, 0.76),
        ("other-loggers/FC1_Pola_T000.xlsx", None, 1, 5023, 1.395, 3.63),
        ("phm2014/FC1_30min.csv", None, None, 2310, 1154.5, 3.26),
        ("phm2014/FC1_Ageing_part3.csv", None, None, 12792, 107.31, 3.22),
        ("phm2014/FC2_first_550h.csv", None, None, 5462, 549.79, 3.23),
        ("lead-acid/telemetry.csv", None, None, 13221, 237.37, 12.5),
    ],
)
def test_each_logger_opens(shared_data, name, mapping, period_s, rows, hours, volts):
    session = read_log(shared_data / name, mapping, period_s)
    assert session.time_s.size == rows
    assert (np.diff(session.time_s) > 0).all()
    assert session.duration_s / 3600 == pytest.approx(hours, rel=2e-3)
    assert np.nanmedian(session.channels["voltage"]) == pytest.approx(volts, rel=0.01)


def test_the_race_agrees_with_numpy(shared_data):
    path = shared_data / "h100/fullRace.txt"
    columns, session = np.loadtxt(path).T, read_log(path, RACE)
    np.testing.assert_allclose(session.time_s + session.clock_origin_s, columns[9] / 1000)
    np.testing.assert_allclose(session.channels["current"], columns[7])
    np.testing.assert_allclose(session.channels["stack_temp"], (columns[12] - 32) / 1.8)


def test_the_electrolyser_keeps_the_time_of_its_empty_rows(shared_data):
    path = shared_data / "electrolyser/test2_subset.csv"
    frame, session = pd.read_csv(path).dropna(how="all"), read_log(path, period_s=1)
    np.testing.assert_array_equal(session.time_s, frame.index)
    np.testing.assert_allclose(session.channels["cell_voltage"], frame["CV-mean"])


def test_a_capture_is_known_by_its_content(shared_data, tmp_path):
    (tmp_path / "run.csv").write_bytes((shared_data / "simulated-nexa/capture.bin").read_bytes())
    capture = read_log(tmp_path / "run.csv")
    table = read_log(shared_data / "simulated-nexa/unit-a/baseline-1.csv")
    assert capture.time_s.size == 990
    np.testing.assert_allclose(
        capture.channels["voltage"][:50], table.channels["voltage"][:50], 1e-6
    )
