import json

import pytest

LOG = "Time (s);Voltaje (mV);I (A)\n0;40000;1,5\n1;41000;2\nroto\n2;45000;#N/D\n"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "run.csv").write_text(LOG)
    return tmp_path / "run.csv"


def test_json_gives_fixed_units_and_the_warnings(stackscout, path):
    code, output, errors = stackscout("inspect", path, "--json")
    document = json.loads(output)
    assert (code, document["rows"], document["duration_s"]) == (0, 3, 2)
    assert document["channels"]["voltage"] == {"min": 40, "median": 41, "max": 45}
    assert "(lines 4)" in document["warnings"][0]
    assert errors.splitlines() == [f"run.csv: {warning}" for warning in document["warnings"]]


def test_text_follows_the_language(stackscout, path):
    _, output, _ = stackscout("inspect", path, "--lang", "es")
    assert output.splitlines()[-1].split() == ["Corriente", "A", "1,5", "1,75", "2"]


@pytest.mark.parametrize("content", [b"", b"\x89PNG\r\n\x1a\n", b"Time (s),Voltage\n0,40\n1,41\n"])
def test_a_bad_file_gets_one_message(stackscout, path, content):
    path.write_bytes(content)
    code, output, errors = stackscout("inspect", path, "--json")
    assert (code, output, errors.count("\n")) == (2, "", 1)
    assert errors.startswith("run.csv ")


def test_a_question_names_the_options_that_answer_it(stackscout, path):
    path.write_text("40 1.5\n41 1.6\n")
    assert "--map" in stackscout("inspect", path)[2]
    options = ("--map", "voltage=1,current=2", "--period", "0,2", "--json")
    assert json.loads(stackscout("inspect", path, *options)[1])["duration_s"] == 0.2
