"""Each file operation fails in turn, or kills the process. The data stay the old or the new."""

import itertools
import os
import shutil
import sqlite3
import zipfile
from contextlib import closing

import pytest

from engine.core.notices import InputError
from engine.live.interrupted import interrupted_recordings
from engine.live.recorder import Recorder
from engine.protocol.profile_file import built_in_profile
from engine.records.backup import back_up
from engine.records.restore import restore
from engine.records.store import Records, records_path
from engine.records.swap import settle_interrupted
from i18n import say
from tests.engine.live.test_recorder import record
from tests.engine.live.wire import message
from tests.engine.records.mishaps import Mishap, is_killed_in, striking
from tests.engine.records.test_backup import put
from tests.released.frozen import V1

FRAMES = built_in_profile()
CAUSES = {"full": ("full",), "held": ("was denied", "holding the records", "held")}
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="it kills forked copies of itself")


def lab_files(home):
    patterns = ("*.toml", "checklists/*", "recordings/*.*")
    return {str(f.relative_to(home)): f.read_bytes() for p in patterns for f in home.glob(p)}


def old_lab(home, tmp_path):
    """Yesterday's back-up, and today's lab, whose unit has since gone out of service."""
    unit = Records().units.add("A", {})
    for name in ("checklists/F1.toml", "recordings/a.raw.bin"):
        put(home / name, "yesterday")
    back_up(tmp_path / "lab.zip")
    (home / "recordings/a.raw.bin").unlink()
    for name in ("checklists/F1.toml", "frames.toml"):
        put(home / name, "today")
    Records().units.add("B", {})
    Records().service.take_out_by_hand(unit.id, "Hissing", "T1")


def restoring(home, tmp_path):
    old_lab(home, tmp_path)

    def state():
        records = Records()
        assert records.service.state(1).holds
        return [unit.name for unit in records.units.all()], lab_files(home)

    return lambda: restore(tmp_path / "lab.zip"), state


def restoring_over_damage(home, tmp_path):
    old_lab(home, tmp_path)
    put(records_path(), "damaged")

    def state():
        settle_interrupted()
        if records_path().read_bytes() == b"damaged":
            return None, lab_files(home)
        assert Records().service.state(1).holds
        assert [f.read_bytes() for f in home.glob("replaced/*/records.sqlite")] == [b"damaged"]
        return [unit.name for unit in Records().units.all()], lab_files(home)

    return lambda: restore(tmp_path / "lab.zip"), state


def backing_up(home, tmp_path):
    old_lab(home, tmp_path)
    target = shutil.copy(tmp_path / "lab.zip", home / "lab.zip")

    def state():
        with zipfile.ZipFile(target) as archive:
            assert archive.testzip() is None
            return archive.namelist(), b"Hissing" in archive.read("records.sqlite")

    return lambda: back_up(target), state


def migrating(home, tmp_path):
    home.mkdir()
    shutil.copy(V1 / "home/records.sqlite", home)

    def state():
        with closing(sqlite3.connect(records_path())) as connection:
            version = connection.execute("PRAGMA user_version").fetchone()[0]
            dump = list(connection.iterdump())
        assert version == 1 or list(home.glob("copies/*version-1*"))
        return version, dump

    return Records, state


@pytest.mark.parametrize(
    ("scene", "kind"),
    [
        *itertools.product([restoring, backing_up, migrating], CAUSES),
        *(
            pytest.param(scene, "killed", marks=needs_fork)
            for scene in (restoring, restoring_over_damage, backing_up, migrating)
        ),
    ],
)
def test_the_data_are_the_old_or_the_new(scene, kind, home, tmp_path):
    action, state = scene(home, tmp_path)
    shutil.copytree(home, tmp_path / "before")
    old = state()
    action()
    new, outcomes = state(), set()
    for number in itertools.count():
        shutil.rmtree(home)
        shutil.copytree(tmp_path / "before", home)
        allowed = [new]
        if kind == "killed":
            if not is_killed_in(action, number):
                break
            allowed = [old, new]
        else:
            try:
                with striking(mishap := Mishap(kind, number)):
                    action()
            except InputError as error:
                problem = say(error.notice)
                assert any(cause in problem for cause in CAUSES[kind]), (number, problem)
                allowed = [old, new] if scene is migrating else [old]  # opening has more to do
            if not mishap.happened:
                break
        found = state()
        assert found in allowed, number
        outcomes.add(found == new)
    assert outcomes == {False, True}


def stalled_recording(path):
    """Three readings on the disk, and two that wait in memory."""
    recording = Recorder(path, FRAMES)
    record(recording, [1, 2, 3])
    for file in recording._files:
        with striking(Mishap("full", 0)):
            file._file.close()
            file._file = None
            file._flush()
    record(recording, [4, 5])
    assert recording.waiting_rows == 2
    return recording


def readings(path):
    lines = path.read_bytes().split(b"\r\n")
    assert lines.pop() == b""
    return [float(line.split(b",")[0]) for line in lines[2:]]


@pytest.mark.parametrize("kind", ["full", "held"])
def test_the_end_of_a_recording_loses_nothing_in_silence(kind, tmp_path):
    problems = 0
    for number in itertools.count():
        recording = stalled_recording(path := tmp_path / f"{number}.csv")
        with striking(mishap := Mishap(kind, number)):
            recording.close()
        if recording.problem:
            problems += 1
            assert any(cause in say(recording.problem) for cause in CAUSES[kind])
            assert len(readings(path)) + recording.waiting_rows == 5
            recording.save_as(path := tmp_path / f"saved {number}.csv")
        assert readings(path) == [1, 2, 3, 4, 5]
        assert path.with_suffix(".raw.bin").read_bytes() == message() * 5
        assert len(path.with_suffix(".raw.bin.times").read_text().splitlines()) == 6
        if not mishap.happened:
            break
    assert problems


@needs_fork
def test_a_recording_killed_as_it_ends_is_whole_or_offered(tmp_path):
    for number in itertools.count():
        recording = stalled_recording(path := tmp_path / f"{number}.csv")
        was_killed = is_killed_in(recording.close, number)
        recording._marker.abandon()
        is_offered = path in [each.path for each in interrupted_recordings()]
        assert (readings(path), is_offered) in (
            ([1, 2, 3], True),
            ([1, 2, 3, 4, 5], True),
            ([1, 2, 3, 4, 5], False),
        )
        recording.close()
        if not was_killed:
            break
    assert number > 6
