import csv
import errno
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from engine.core.notices import InputError
from engine.live import appender, recorder
from engine.live.connection import Connection
from engine.live.history import History
from engine.live.interrupted import interrupted_recordings
from engine.live.recorder import Recorder, read_notes
from engine.logs.reader import read_log
from engine.protocol.frames import SIMULATED_MARK, Decoder
from engine.protocol.profile_file import built_in_profile
from i18n import say
from tests.engine.live.wire import Cable, message, needs_pty, wait_until

FRAMES = built_in_profile()
MAIN = Path(__file__).parents[3] / "main.py"


def record(recording, times_s, extra=b""):
    for time_s in times_s:
        recording.add_bytes(message(extra=extra))
        (frame,) = Decoder(FRAMES).feed(message(extra=extra))
        recording.add_messages(time_s, [(time_s, frame)])


@pytest.mark.parametrize(("decimal_comma", "separator"), [(False, ","), (True, ";")])
def test_a_recording_reads_back_with_its_gap_its_mark_and_its_notes(
    tmp_path, decimal_comma, separator
):
    path = tmp_path / "año nuevo" / "run.csv"
    recording = Recorder(path, FRAMES, decimal_comma=decimal_comma)
    recording.add_note(0.0, "before")
    record(recording, [0.2, 0.4], SIMULATED_MARK)
    recording.add_note(0.5, '=1+1; "válvula",\n2')
    record(recording, [90.2, 90.4], SIMULATED_MARK)
    recording.close()
    for session in (read_log(path), read_log(recording.raw_path)):
        assert session.time_s == pytest.approx([0, 0.2, 90, 90.2])
        assert list(session.channels["current"]) == [12.25] * 4
        assert session.simulated
        assert (session.started_at - recording.started_at).total_seconds() == pytest.approx(
            0.2, abs=0.002
        )
    with path.open(encoding="utf-8-sig", newline="") as file:
        notes = [row[-1] for row in csv.reader(file, delimiter=separator)][2:]
    assert notes == ["[before]", "", "", '[=1+1; "válvula", 2]', "", ""]
    assert read_notes(path) == [(0.0, "before"), (0.5, '=1+1; "válvula", 2')]


def test_a_full_disk_shows_and_loses_nothing_once_there_is_room(tmp_path, monkeypatch):
    class SmallDisk(io.FileIO):
        room = 10**6

        def write(self, content):
            if not SmallDisk.room:
                raise OSError(errno.ENOSPC, "No space left on device")
            written = super().write(content[: SmallDisk.room])
            SmallDisk.room -= written
            return written

    monkeypatch.setattr(appender, "io", type("io", (), {"FileIO": SmallDisk}))
    monkeypatch.setattr(recorder, "_SYNC_PERIOD_S", 0.0)
    recording = Recorder(tmp_path / "run.csv", FRAMES)
    record(recording, [1, 2, 3])
    SmallDisk.room = 100
    record(recording, [4, 5, 6])
    assert "disk is full" in say(recording.problem)
    assert recording.path.read_bytes().endswith(b"\r\n")
    SmallDisk.room = 10**6
    recording.tend()
    assert recording.problem is None
    recording.close()
    assert list(read_log(recording.path).time_s) == [0, 1, 2, 3, 4, 5]
    assert recording.raw_path.read_bytes() == message() * 6


def test_a_recording_never_overwrites(tmp_path):
    (tmp_path / "run.csv").write_text("last week")
    with pytest.raises(InputError):
        Recorder(tmp_path / "run.csv", FRAMES)
    assert (tmp_path / "run.csv").read_text() == "last week"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows only says so on opening")
def test_too_long_a_name_is_explained(tmp_path):
    with pytest.raises(InputError, match="long_name"):
        Recorder(tmp_path / f"{'x' * 300}.csv", FRAMES)


@needs_pty
def test_a_killed_recording_keeps_its_rows_and_is_offered(tmp_path):
    path = tmp_path / "run.csv"
    with Cable(tmp_path / "adapter") as cable:
        command = [sys.executable, MAIN, "monitor", "--port", cable.name, "--record", path]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
            try:
                cable.send(message() * 25)
                wait_until(lambda: path.exists() and path.read_bytes().count(b"\n") == 27)
                assert interrupted_recordings() == []  # it is still being made
            finally:
                process.kill()
    (offered,) = interrupted_recordings()
    assert read_log(offered.path).time_s.size == 25
    offered.dismiss()
    assert interrupted_recordings() == []


@needs_pty
def test_monitor_counts_records_and_reports_a_leak(tmp_path, stackscout):
    with Cable(tmp_path / "adapter") as cable:
        cable.send(message() * 5 + message()[:-3] + b"\x01\x02\xc0" + message(codes=(3, 0, 16, 0)))
        code, out, err = stackscout("monitor", "--port", cable.name, "--seconds", 1, "--json")
    result = json.loads(out)
    assert (code, result["frames"], result["rejected"], result["verdict"]) == (0, 6, 1, "alarm")
    assert "Make the area safe first" in err
    assert read_log(Path(result["recording"])).time_s.size == 6
    assert interrupted_recordings() == []


def test_a_missing_port_exits_with_2_and_leaves_no_file(tmp_path, stackscout):
    port, path = tmp_path / "none", tmp_path / "out" / "run.csv"
    code, out, err = stackscout("monitor", "--port", port, "--record", path)
    assert (code, out, list(path.parent.iterdir())) == (2, "", [])
    assert str(port) in err


def test_the_history_forgets_its_oldest_and_leaves_earlier_views_alone():
    history = History(["voltage"], keep=16)
    history.extend([0.0, 1.0], {"voltage": [40.0, 41.0]})
    early = history.samples()
    for second in range(2, 100):
        history.extend([second], {"voltage": [second]})
    late = history.samples()
    assert list(early.channels["voltage"]) == [40.0, 41.0]
    assert 16 <= late.time_s.size < 20
    assert list(late.channels["voltage"]) == list(range(100 - late.time_s.size, 100))


@needs_pty
@pytest.mark.parametrize("has_room_at_home", [True, False])
def test_monitor_saves_elsewhere_or_says_what_was_lost(
    has_room_at_home, stackscout, tmp_path, monkeypatch
):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    class FillingDisk(io.FileIO):
        def write(self, content):
            if b"Time (s)" in content:
                refuse()
            return super().write(content)

    monkeypatch.setattr(appender, "io", type("io", (), {"FileIO": FillingDisk}))
    if not has_room_at_home:
        monkeypatch.setattr(os, "replace", refuse)
    with Cable(tmp_path / "adapter") as cable:
        start = Connection.start

        def start_and_hear(connection):
            start(connection)
            cable.send(message() * 4)
            wait_until(lambda: connection.decoder.good == 4)

        monkeypatch.setattr(Connection, "start", start_and_hear)
        options = "--port", cable.name, "--record", tmp_path / "run.csv", "--seconds", 0.1
        _, out, warnings = stackscout("monitor", *options, "--json")
    summary = json.loads(out)
    assert summary["frames"] == 4
    if has_room_at_home:
        assert (read_log(Path(summary["rescued"])).time_s.size, summary["lost_readings"]) == (4, 0)
    else:
        assert (summary["lost_readings"], "Readings lost: 4" in warnings) == (4, True)
