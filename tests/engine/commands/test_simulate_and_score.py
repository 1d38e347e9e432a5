import json
import shutil

import pytest

from engine.demo import DEMO_CALIBRATION, DEMO_LOGS, HEALTHY_LOG
from engine.logs.reader import read_log


@pytest.fixture
def simulate(stackscout, tmp_path):
    def run(name, *words):
        out = tmp_path / name
        return stackscout("simulate", "--out", out, "--calibration", DEMO_CALIBRATION, *words)

    return run


def test_a_simulated_log_says_so_and_follows_its_seed(simulate, tmp_path):
    for name, seed in (("a.csv", 1), ("b.csv", 1), ("c.csv", 2)):
        code, out, _ = simulate(name, "--seed", seed, "--json")
        assert (code, json.loads(out)) == (0, {"rows": 3360, "stopped_by": None})
    first, again, other = ((tmp_path / name).read_bytes() for name in ("a.csv", "b.csv", "c.csv"))
    assert first == again != other
    assert read_log(tmp_path / "a.csv").simulated


def test_a_stopped_fan_ends_the_run_and_says_why(simulate):
    code, out, _ = simulate("fan.csv", "--fault", "f13", "--load", HEALTHY_LOG, "--lang", "es")
    assert code == 0
    assert "el módulo se pararía" in out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--fault", "F20"], "F20"),
        (["--size", "0.8"], "need a --fault"),
        (["--fault", "F13", "--size", "0.8"], "has no size"),
        (["--fault", "F3", "--size", "1.2"], "must be between"),
        (["--fault", "F3", "--onset", "9000"], "before the load ends"),
    ],
)
def test_bad_simulations_write_nothing(simulate, tmp_path, words, cause):
    code, _, err = simulate("bad.csv", *words)
    assert code == 2
    assert cause in err
    assert not (tmp_path / "bad.csv").exists()


def test_a_simulation_never_overwrites_its_load(simulate, tmp_path):
    shutil.copy(HEALTHY_LOG, tmp_path / "load.csv")
    assert simulate("load.csv", "--load", tmp_path / "load.csv")[0] == 2
    assert (tmp_path / "load.csv").read_bytes() == HEALTHY_LOG.read_bytes()


def test_score_reports_a_wrong_label_and_drops_channels(simulate, stackscout, tmp_path):
    simulate("air.csv", "--fault", "F12", "--size", "1,15", "--onset", "600")
    shutil.copy(HEALTHY_LOG, tmp_path / "healthy.csv")
    shutil.copy(DEMO_LOGS[0].path, tmp_path / "F3.csv")
    labels = tmp_path / "labels.csv"
    labels.write_text(
        "log,truth,size,onset_s\nair.csv,F12,1.15,600\nhealthy.csv,healthy\nF3.csv,F3"
    )
    words = ("score", tmp_path, "--labels", labels, "--calibration", DEMO_CALIBRATION)

    result = json.loads(stackscout(*words, "--json")[1])
    assert result["confusion"] == {"healthy": {"healthy": 1}, "F3": {"F14": 1}, "F12": {"F12": 1}}
    assert (result["right_first"], result["always_missed"]) == ({"count": 1, "out_of": 2}, ["F3"])
    assert result["size_error"] < 0.02
    assert result["table"]["catalogue_right"] == {"count": 1, "out_of": 2}
    assert result["table"]["pairs_right"] == {"count": 0, "out_of": 0}

    text = stackscout(*words, "--without", "air_flow,fan")[1]
    assert "right fault first: 0 of 1" in text
    assert "as not checked: 1 of 1" in text
    assert "F1 to F14 right: 0 of 1" in text
    assert "F3.csv: labelled F3, answered F14" in text
    assert stackscout(*words, "--without", "voltage")[0] == 2
