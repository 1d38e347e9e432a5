from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from engine.core.notices import InputError, notice
from engine.diagnosis.labels import Label, read_labels
from engine.diagnosis.result import Diagnosis, Finding, Verdict
from engine.diagnosis.scoring import Rate, score, trial


def run(truth, answer, *, label=(None, None), found=(None, 0), unchecked=(), has_air_flow=True):
    faults = (Finding(answer, *found, confidence=1),) if answer.startswith("F") else ()
    diagnosis = Diagnosis(
        Verdict.FAULT if faults else Verdict(answer),
        steps=(),
        faults=faults,
        not_checked=dict.fromkeys(unchecked, notice("common.channel.air_flow")),
    )
    return trial(Label(Path("log"), truth, *label), diagnosis, has_air_flow=has_air_flow)


def test_the_rates_of_a_small_set():
    result = score(
        [
            run("healthy", "healthy"),
            run("healthy", "insufficient_data"),
            run("F3", "F3", label=(0.8, 0), found=(0.7, 900)),
            run("F3", "F3", label=(0.8, 500), found=(0.82, 560)),
            run("F14", "F14", label=(0.7, 500), found=(None, 400)),
            run("F4", "F3", label=(None, 100)),
            run("F7", "healthy", unchecked=["F7"]),
            run("F11", "healthy", unchecked=["F11"], has_air_flow=False),
            run("F12", "healthy", has_air_flow=False),
            run("unknown", "unknown"),
            run("unknown", "healthy"),
        ]
    )
    assert (result.right_first, result.called_healthy) == (Rate(3, 5), Rate(2, 7))
    assert result.false_alarms == result.unknown == result.declared_unchecked == Rate(1, 2)
    assert result.always_missed == ("F4", "F7")
    assert (result.size_error, result.onset_error_s) == pytest.approx((0.1, 80))
    assert result.confusion["healthy"] == {"healthy": 1, "insufficient_data": 1}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "unit").mkdir()
    (tmp_path / "unit" / "año.csv").touch()
    return tmp_path / "unit"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("log,truth,size,onset_s\nunit/año.csv,F3,0.8,12\n\n", "utf-8"),
        ("Log;Truth;Size;Onset (s)\r\nunit\\año.csv; f3 ;0,8;12\r\n;;;\r\n", "cp1252"),
        ("onset_s\tsize\ttruth\tlog\n12\t0.8\tF3\taño.csv", "utf-16"),
    ],
)
def test_labels_are_read_as_spreadsheets_save_them(folder, text, encoding):
    (folder / "labels.csv").write_bytes(text.encode(encoding))
    assert read_labels(folder / "labels.csv", folder) == [Label(folder / "año.csv", "F3", 0.8, 12)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not_labels"),
        ("file,answer\naño.csv,F3", "not_labels"),
        ("log,truth\naño.csv,F20", "truth"),
        ("log,truth\nother.csv,F3", "no_log"),
        ("log,truth,size\naño.csv,F3,nan", "number"),
        ("log;truth;onset_s\naño.csv;F3;1.068", "thousands"),
        ("log,truth\naño.csv,F3\nunit/año.csv,F4", "repeated"),
    ],
)
def test_bad_labels_name_their_cause(folder, text, cause):
    (folder / "labels.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"scoring.error.{cause}"):
        read_labels(folder / "labels.csv", folder)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(content=st.binary(max_size=400))
def test_noise_under_a_good_heading_is_refused(folder, content):
    (folder / "labels.csv").write_bytes(b"truth,log\nF3," + content)
    with pytest.raises(InputError):
        read_labels(folder / "labels.csv", folder)
