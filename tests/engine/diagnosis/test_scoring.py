from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from engine.core.notices import InputError, notice
from engine.diagnosis.labels import Label, read_labels
from engine.diagnosis.result import Diagnosis, Finding, Verdict
from engine.diagnosis.scoring import Rate, is_wrong, score, table, trial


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


def answered(truth, verdict, *listed, group="", confidence=0.5, has_air_flow=True):
    faults = tuple(Finding(fault, None, 0, confidence) for fault in listed)
    diagnosis = Diagnosis(Verdict(verdict), steps=(), faults=faults)
    return trial(Label(Path("log"), truth, group=group), diagnosis, has_air_flow=has_air_flow)


RIGHT = [
    answered("healthy", "healthy", group="aged"),
    answered("F3", "fault", "F3", group="catalogue", confidence=0.9),
    answered("F7", "ambiguous", "F7", "F3", group="loads"),
    answered("F9", "fault", "F9", group="gradual", confidence=0.89),
    answered("F9+F4", "fault", "F4", "F9", confidence=0.95),
    answered("F15", "ambiguous", "F3", "F16", "F15"),
    answered("F11", "healthy", has_air_flow=False),
    answered("F12+F4", "fault", "F3", confidence=1, has_air_flow=False),
    *(answered("other", verdict) for verdict in ("unknown", "alarm")),
    answered("other", "ambiguous", "F4", "F3"),
]
WRONG = [
    *(answered("healthy", verdict) for verdict in ("insufficient_data", "unknown", "alarm")),
    answered("healthy", "fault", "F4", confidence=0.99),
    answered("healthy", "ambiguous", "F4", "F3"),
    answered("F3", "fault", "F3", "F14", confidence=0.95),
    answered("F3", "ambiguous", "F3", "F15"),
    answered("F3", "ambiguous", "F15", "F3"),
    answered("F11", "healthy"),
    answered("F8", "unknown", group="loads"),
    answered("F8", "healthy", group="gradual"),
    answered("F9+F4", "ambiguous", "F9", "F4"),
    answered("F9+F4", "fault", "F9"),
    answered("F9+F4", "fault", "F9", "F4", "F3"),
    answered("F16", "ambiguous", "F3", "F4", "F15", "F16"),
    answered("other", "fault", "F4"),
    answered("other", "healthy"),
]


def test_the_table_of_a_small_set():
    assert table(RIGHT + WRONG) == {
        "healthy_abnormal": Rate(4, 6),
        "healthy_called_healthy": Rate(1, 6),
        "catalogue_right": Rate(2, 5),
        "catalogue_ambiguous": Rate(2, 5),
        "loads_right": Rate(1, 2),
        "gradual_right": Rate(1, 2),
        "pairs_right": Rate(1, 4),
        "extensions_in_first_three": Rate(1, 2),
        "faulty_called_healthy": Rate(2, 15),
        "confident_right": Rate(4, 6),
        "disturbances_noticed": Rate(3, 5),
    }
    assert [run for run in RIGHT + WRONG if is_wrong(run)] == WRONG


def test_pairs_have_a_row_in_the_matrix_and_no_say_in_right_first():
    result = score([answered("F9+F4", "fault", "F4", "F9"), answered("F9+F4", "healthy")])
    assert result.confusion == {"F9+F4": {"F4": 1, "healthy": 1}}
    assert (result.right_first, result.called_healthy) == (Rate(0, 0), Rate(1, 2))


def test_a_pair_and_its_group_are_read(folder):
    (folder / "labels.csv").write_text("log,truth,group\naño.csv,f9 + F19,Pair", encoding="utf-8")
    [label] = read_labels(folder / "labels.csv", folder)
    assert (label.truth, label.faults, label.group) == ("F9+F19", {"F9", "F19"}, "pair")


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
        ("\n", "not_labels"),
        ("file,answer\naño.csv,F3", "not_labels"),
        ("log,truth\naño.csv,F99", "truth"),
        ("log,truth\naño.csv,F4+F4", "truth"),
        ("log,truth\naño.csv,F4+", "truth"),
        ("log,truth\naño.csv,healthy+F4", "truth"),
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
