import json
import re

import pytest

from engine.demo import BASELINE_LOGS, DEMO_CALIBRATION, DEMO_LOGS, HEALTHY_LOG


def test_calibrate_then_diagnose_keeps_the_json_contract(stackscout, tmp_path):
    saved = tmp_path / "unit.json"
    code, out, _ = stackscout("calibrate", *BASELINE_LOGS, "--out", saved, "--json")
    keys = {"rmse_v", "rmse_t", "error_pct", "evaluations", "samples", "seconds"}
    assert (code, json.loads(out).keys()) == (0, keys | {"kind", "quality", "remarks"})
    assert json.loads(out)["quality"] == "good"

    logs = [DEMO_LOGS[0].path, HEALTHY_LOG]
    code, out, _ = stackscout("diagnose", *logs, "--calibration", saved, "--json")
    faulty, healthy = json.loads(out)
    assert faulty.keys() >= {
        "log",
        "verdict",
        "faults",
        "not_checked",
        "alarms",
        "rmse_v",
        "rmse_t",
    }
    assert faulty["faults"][0].keys() >= {"id", "size", "onset_s"}
    assert [faulty["log"], healthy["log"]] == [str(log) for log in logs]
    assert (code, faulty["faults"][0]["id"], healthy["verdict"]) == (0, "F14", "healthy")


def test_an_explicit_budget_is_what_is_spent(stackscout, tmp_path):
    budget = ("--algorithm", "scout", "--population", 20, "--iterations", 5, "--no-polish")
    _, out, _ = stackscout(
        "calibrate", HEALTHY_LOG, "--out", tmp_path / "c.json", *budget, "--json"
    )
    assert json.loads(out)["evaluations"] == 100


def test_calibrating_on_a_faulty_log_warns(stackscout, tmp_path):
    code, out, err = stackscout(
        "calibrate", DEMO_LOGS[0].path, "--out", tmp_path / "c.json", "--json"
    )
    assert (code, json.loads(out)["quality"]) == (0, "doubtful")
    assert "does not look healthy" in err


def test_calibrate_never_writes_over_a_log(stackscout, tmp_path):
    log = tmp_path / "log.csv"
    log.write_bytes(HEALTHY_LOG.read_bytes())
    assert stackscout("calibrate", log, "--out", log)[0] == 2
    assert log.read_bytes() == HEALTHY_LOG.read_bytes()


def test_the_verdict_reads_as_a_spanish_sentence(stackscout):
    _, out, _ = stackscout(
        "diagnose", DEMO_LOGS[0].path, "--calibration", DEMO_CALIBRATION, "--lang", "es"
    )
    assert re.search(r"La refrigeración es un 2\d % más débil desde las 09:43\.", out)


@pytest.mark.parametrize(
    "content", [b"", b"\x89PNG\r\n\x1a\n" + bytes(99), b"Time (s),Voltage (V)\n0,40\n1,40\n"]
)
def test_a_bad_log_gets_one_message(stackscout, tmp_path, content):
    (tmp_path / "bad.csv").write_bytes(content)
    code, out, err = stackscout("diagnose", tmp_path / "bad.csv", "--json")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert "bad.csv" in err
