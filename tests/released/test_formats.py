"""What users stored with release 1.0.0 opens whole."""

import pytest

import i18n
from tests.released import adapter
from tests.released.frozen import V1, read_json

RECORDS = read_json(V1 / "records-content.json")


def test_records(released_home):
    assert adapter.units() == RECORDS
    assert adapter.named_faults() == [["U1", "Inundación", "Dry the air outlet"]]


@pytest.mark.parametrize("language", ["en", "es"])
def test_stored_diagnoses_still_have_their_words(released_home, language):
    i18n.set_language(language)
    diagnoses = adapter.headlines()
    assert len(diagnoses) == 10
    assert all(" " in sentence for sentences in diagnoses for sentence in sentences)


def test_a_named_fault_is_still_recognised(released_home, answer):
    (entry,) = answer("diagnose logs/flooding.csv --calibration calibration.json")
    assert "Inundación" in [fault["name"] for fault in entry["faults"]]


def test_back_up(released, home, answer):
    restored = answer("restore backup.zip")
    assert [restored[key] for key in ("units", "sessions", "checklists", "files")] == [7, 10, 6, 4]
    assert adapter.units() == RECORDS
    assert "lab_bench" in adapter.lab_checklist("F14")["steps"]
    recording = "recordings/run.csv"
    assert (home / recording).read_bytes() == (V1 / "home" / recording).read_bytes()


def test_stack_calibration(released, answer):
    healthy, cooling = answer(
        "diagnose logs/healthy.csv logs/cooling.csv --calibration calibration.json"
    )
    assert (healthy["verdict"], healthy["rmse_v"]) == ("healthy", pytest.approx(0.11, abs=0.01))
    assert "F14" in [fault["id"] for fault in cooling["faults"]]


@pytest.mark.parametrize("device", ["battery", "electrolyser"])
def test_device_calibration(released, device):
    stored = read_json(V1 / f"{device}.json")
    opened = adapter.device_calibration(released / f"{device}.json", device)
    assert opened["cells"] == stored["cells"]
    assert opened["coefficients"].items() >= stored["coefficients"].items()


def test_stack_profile():
    profile = adapter.stack_profile(read_json(V1 / "stack-profile.json"))
    assert (profile["cells"], profile["area_cm2"]) == (24, 50)
    assert profile["limits"]["stack_hot"] == [70, 80]
    assert profile["limits"]["current_high"] == [None, None]


@pytest.mark.parametrize("name", ["run.csv", "run.raw.bin"])
def test_recording_and_raw_capture(released, answer, name):
    """Its messages came every 0.25 s, which a capture knows only from the times beside it."""
    log = answer(f"inspect home/recordings/{name}")
    assert (log["rows"], log["simulated"], log["warnings"]) == (75, True, [])
    assert log["duration_s"] == pytest.approx(18.5, abs=0.01)
    assert log["channels"]["current"]["median"] == pytest.approx(20, abs=0.2)
    assert log["channels"]["fuel_leak"]["max"] == pytest.approx(12_000, abs=50)


def test_frame_profile(released_home, answer):
    log = answer("inspect home/recordings/run.raw.bin")
    assert log["rows"] == 75
    assert "frames.toml" in " ".join(log["warnings"])


def test_settings(released_home):
    stored = {"language": "es", "unit_id": 6, "technician": "T1", "port": "COM3"}
    assert adapter.settings().items() >= stored.items()


def test_remembered_layout(released, released_home):
    readings = adapter.first_readings_by_remembered_layout(released / "logs" / "bench.csv")
    expected = {"duration_s": 9.5, "voltage": 40, "current": 5, "stack_temp": 40}
    assert readings == pytest.approx(expected)


def test_a_labs_checklist(released_home):
    checklist = adapter.lab_checklist("F14")
    assert checklist["steps"]["lab_bench"]["es"] == "Limpie el banco detrás del módulo."
    assert checklist["exercise_days"] == 45


def test_microgrid_scenario(released, answer):
    cost = answer("dispatch microgrid.json --days 1")["cost"]
    assert cost["milp"] == pytest.approx(15.18, rel=0.02)
