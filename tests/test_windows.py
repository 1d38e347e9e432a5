"""What differs on Windows, as far as any system can show it."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest

from engine.commands import paths
from engine.core import storage
from engine.core.file_names import file_stem, is_reserved
from engine.core.notices import InputError
from engine.demo import HEALTHY_LOG
from engine.live import connection, keep_awake
from engine.live.recorder import Recorder
from engine.protocol.profile_file import built_in_profile
from engine.wording.live import sleep_gap
from i18n import say
from tests.engine.live.wire import wait_until

ROOT = Path(__file__).parents[1]


def test_the_installer_gives_makensis_no_path_with_a_forward_slash():
    script = (ROOT / "packaging" / "installer.nsi").read_text(encoding="utf-8")
    relative = re.findall(r'"(\.\.[^"]*)"', script)
    assert len(relative) >= 5
    assert [path for path in relative if "/" in path] == []


def test_wildcards_are_expanded_in_order_and_brackets_are_letters(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("año [2]", "b-folder.csv").mkdir(parents=True)
    names = [str(Path("año [2]", name)) for name in ("a-1.csv", "B-2.csv", "c-10.csv")]
    for name in names:
        Path(name).touch()
    assert paths.expand_wildcards([str(Path("año [2]", "*.csv")), "x"]) == [*names, "x"]
    assert paths.expand_wildcards([str(Path("año [2]", "?-?.csv"))]) == names[:2]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows allows no such name")
def test_a_file_of_that_very_name_wins(tmp_path):
    for name in ("a*.csv", "ab.csv"):
        (tmp_path / name).touch()
    assert paths.expand_wildcards([str(tmp_path / "a*.csv")]) == [str(tmp_path / "a*.csv")]


@pytest.mark.parametrize("command", ["diagnose", "life", "usage", "compare", "calibrate"])
def test_a_wildcard_with_no_match_is_named(command, tmp_path, stackscout):
    out = ["--out", tmp_path / "out.json"] * (command == "calibrate")
    code, _, errors = stackscout(command, tmp_path / "*.csv", *out)
    assert (code, errors.strip()) == (2, f"No file matches {tmp_path / '*.csv'}.")


@pytest.mark.parametrize(
    ("text", "stem"),
    [("CON", "_CON"), ("com1 ", "_com1"), ("A:B", "A_B"), ("Pila nº 2", "Pila nº 2"), ("", "_")],
)
def test_any_unit_name_makes_a_file_name(text, stem):
    assert file_stem(text) == stem
    assert not is_reserved(f"{stem}.pdf")


@pytest.mark.parametrize("name", ["CON.json", "aux .tar.gz", "run:1.csv", "LPT¹", "report."])
def test_windows_refuses_an_output_that_it_would_misplace(name, monkeypatch):
    monkeypatch.setattr(paths.sys, "platform", "win32")
    with pytest.raises(InputError, match="reserved"):
        paths.check_name(Path("logs") / name)


def test_a_path_too_long_for_windows_is_not_merely_called_missing(monkeypatch):
    monkeypatch.setattr(storage.sys, "platform", "win32")
    long, short = (storage.file_error(Path("a" * n), FileNotFoundError()) for n in (250, 5))
    assert "too long for Windows" in say(long.notice)
    assert short.notice.key == "common.error.not_found"


def test_json_is_whole_in_a_legacy_code_page_with_an_odd_data_folder(tmp_path):
    folder = tmp_path / "José Muñoz #1 100% 水"
    folder.mkdir()
    log = shutil.copy(HEALTHY_LOG, folder / "Δ ñ.csv")
    odd = {"PYTHONIOENCODING": "cp850", "STACKSCOUT_HOME": str(folder / "datos")}
    command = [
        sys.executable,
        ROOT / "main.py",
        "diagnose",
        folder / "*.csv",
        "--json",
        "--lang=es",
    ]
    done = subprocess.run(command, env=os.environ | odd, capture_output=True, check=True)
    assert json.loads(done.stdout.decode("ascii"))[0]["log"] == str(log)


def test_the_screen_is_held_on_and_every_request_is_given_back(monkeypatch):
    kernel = Mock(PowerCreateRequest=Mock(return_value=7))
    monkeypatch.setattr(keep_awake, "_kernel32", lambda: kernel)
    with keep_awake.keep_awake():
        assert kernel.SetThreadExecutionState.call_args.args[0].value == 0x80000003
        assert kernel.PowerSetRequest.call_args.args[1] == 3
        kernel.reset_mock()
    undone = [call[0] for call in kernel.method_calls]
    assert undone == ["PowerClearRequest", "CloseHandle", "SetThreadExecutionState"]
    assert kernel.SetThreadExecutionState.call_args.args[0].value == 0x80000000


def test_a_sleep_is_told_and_a_silent_module_is_not(tmp_path, monkeypatch):
    steps_s, now_s = [0.1] * 3000 + [600], [0.0]

    def read():
        now_s[0] += steps_s.pop(0) if steps_s else 0
        return b""

    monkeypatch.setattr(connection, "steady_seconds", lambda: now_s[0])
    frames = built_in_profile()
    link = connection.Connection(lambda: Mock(read=read), frames, Recorder(tmp_path / "a", frames))
    link.start()
    wait_until(lambda: link.gaps)
    link.stop()
    assert [gap.seconds for gap in link.gaps] == [pytest.approx(600)]
    assert "for 10.0 min" in say(sleep_gap(link))
