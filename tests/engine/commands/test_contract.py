"""What docs/cli.md promises of every command, whatever it computes."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from engine.commands.cli import COMMANDS
from engine.commands.output import to_json
from engine.demo import DEMO_CALIBRATION, DEMO_LOGS, HEALTHY_LOG

ROOT = Path(__file__).parents[3]
CURVE = "--cells 32 --area 64 --membrane 0.0178 --jmax 0.469 --temp 333 --ph2 1 --po2 0.21"
READERS = [
    "inspect FILE",
    "calibrate FILE --out new.json",
    "diagnose FILE",
    "diagnose log.csv --calibration FILE",
    "report FILE --out new.html",
    "monitor --port loop:// --seconds 0 --frames FILE",
    "monitor --port loop:// --seconds 0 --calibration FILE",
    "simulate --load FILE --out new.csv",
    "score FILE --labels log.csv --calibration unit.json",
    "score . --labels FILE --calibration unit.json",
    f"polarization FILE {CURVE}",
    "compare FILE",
    "life FILE",
    "usage FILE",
    "fleet --table FILE",
    "dispatch FILE",
    "predict FILE",
    "restore FILE",
]
# Each reads an empty log, which would be the complaint if the work had begun.
WRITERS = [
    "calibrate empty.csv --out OUT.json",
    "report empty.csv --out OUT.pdf",
    "simulate --load empty.csv --out OUT.csv",
    "dispatch --series empty.csv --out OUT.csv",
    "predict empty.csv --out OUT.csv",
]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(HEALTHY_LOG, "log.csv")
    shutil.copy(DEMO_CALIBRATION, "unit.json")
    Path("empty.csv").touch()
    Path("noise.csv").write_bytes(bytes(range(256)))
    for suffix in (".csv", ".json", ".pdf"):
        Path(f"folder{suffix}").mkdir()
    return tmp_path


@pytest.fixture
def refusal(stackscout, folder):
    def message(line):
        code, output, errors = stackscout(*line.split(), "--json")
        assert (code, output, errors.count("\n")) == (2, "", 1), errors
        return errors

    return message


def run_python(code):
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("line", READERS)
def test_a_file_that_cannot_be_used_gets_one_message(refusal, line):
    for name in ("absent.csv", "empty.csv", "noise.csv", "log.csv/below", "x" * 300):
        assert name.split("/")[-1] in refusal(line.replace("FILE", name))


@pytest.mark.parametrize("line", WRITERS)
@pytest.mark.parametrize("name", ["folder", "log.csv/below"])
def test_a_wrong_output_is_refused_before_the_work(refusal, folder, line, name):
    before = set(folder.rglob("*"))
    assert name.split("/")[-1] in refusal(line.replace("OUT", name))
    assert set(folder.rglob("*")) == before


@pytest.mark.parametrize("command", ["report", "predict", "dispatch --series"])
def test_a_wrong_suffix_is_refused_before_the_work(refusal, command):
    assert "new.txt" in refusal(f"{command} empty.csv --out new.txt")


@pytest.mark.parametrize(
    "command", ["calibrate", "simulate --load", "predict", "dispatch --series"]
)
def test_no_command_overwrites_its_input(refusal, folder, command):
    assert "is an input" in refusal(f"{command} log.csv --out {Path('..', folder.name, 'log.csv')}")
    assert Path("log.csv").read_bytes() == HEALTHY_LOG.read_bytes()


def test_a_missing_log_is_named_before_the_others_are_read(refusal):
    assert "absent.csv" in refusal("diagnose empty.csv absent.csv")


@pytest.mark.parametrize("value", ["nan", "inf", "1e400", "0", "many"])
def test_a_flag_takes_only_a_number_in_its_range(refusal, value):
    assert "--period" in refusal(f"inspect log.csv --period {value}")


def test_the_parsers_own_errors_follow_the_language(refusal):
    assert refusal("calibrate log.csv --lang es").startswith("Falta: --out")
    assert refusal("--lang=es fleet --strategy x").startswith("--strategy no puede ser")


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_has_help_in_both_languages_and_is_in_the_manual(stackscout, capsys, command):
    helps = []
    for language in ("en", "es"):
        with pytest.raises(SystemExit, match="0"):
            stackscout(command, "--help", "--lang", language)
        helps.append(capsys.readouterr().out)
    manual = "".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/*.md"))
    assert helps[1].startswith("uso:")
    assert [flag for flag in re.findall(r"--[a-z][\w-]+", helps[0]) if flag not in manual] == []


def test_json_has_null_for_what_is_not_a_number():
    document = {"values": np.array([1.5, np.nan, np.inf]), "count": np.int64(2)}
    assert json.loads(to_json(document)) == {"values": [1.5, None, None], "count": 2}


@pytest.mark.skipif(sys.platform == "win32", reason="it needs the C library's printf")
def test_what_c_prints_stays_out_of_the_json():
    printed = run_python(
        "import ctypes; from engine.commands.output import native_output_to_stderr\n"
        "with native_output_to_stderr(): ctypes.CDLL(None).printf(b'from C')\n"
        "print('{}')"
    )
    assert printed == "{}\n"


def test_a_polarization_fit_waits_for_no_heavy_library(tmp_path):
    curve = tmp_path / "curve.csv"
    curve.write_text("I_A,V_V\n" + "".join(f"{n},{29 - 0.4 * n:.1f}\n" for n in range(1, 25)))
    words = ["polarization", os.fspath(curve), *CURVE.split()]
    loaded = run_python(f"import sys, main; assert main.main({words!r}) == 0; print(*sys.modules)")
    assert {"pandas", "scipy", "numba", "PySide6"}.isdisjoint(loaded.split())


def test_a_diagnosis_waits_for_neither_pandas_nor_scipys_routines():
    words = ["diagnose", str(DEMO_LOGS[0].path), "--calibration", str(DEMO_CALIBRATION)]
    code = f"import sys, main; assert main.main({words!r}) == 0; print(*sys.modules)"
    run_python(code)  # compiling, if the cache is empty, loads more
    slow = {"pandas", "scipy.linalg", "scipy.ndimage", "scipy.optimize", "PySide6"}
    assert slow.isdisjoint(run_python(code).split())
