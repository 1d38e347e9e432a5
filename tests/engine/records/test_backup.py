import json
import zipfile

import numpy as np
import pytest

from engine.domain.session import Session
from engine.records.store import Records, records_path


def names():
    return [unit.name for unit in Records().units.all()]


def put(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


@pytest.fixture
def backup(stackscout, home, tmp_path, monkeypatch):
    """The old laptop's back-up. The test then runs on a new laptop."""
    records = Records()
    unit = records.units.add("Pila ñ", {})
    put(home / "checklists" / "F1.toml", "old laptop")
    recording = put(home / "recordings" / "run.csv", "1,2")
    records.sessions.add(unit.id, Session(np.arange(3.0), {}), recording)
    assert stackscout("backup", tmp_path / "lab.zip")[0] == 0
    monkeypatch.setenv("STACKSCOUT_HOME", str(tmp_path / "new"))
    return tmp_path / "lab.zip"


def test_one_file_moves_the_lab_to_another_laptop(stackscout, backup, tmp_path):
    code, out, _ = stackscout("restore", backup, "--json")
    counts = {
        "units": 1,
        "sessions": 1,
        "checklists": 0,
        "files": 2,
        "damaged": 0,
        "replaced": None,
    }
    assert (code, json.loads(out)) == (0, counts)
    assert names() == ["Pila ñ"]
    assert (tmp_path / "new" / "checklists" / "F1.toml").read_text() == "old laptop"
    assert Records().sessions.recent()[0].path == tmp_path / "new" / "recordings" / "run.csv"


def test_a_restore_can_be_undone(stackscout, backup, tmp_path):
    Records().units.add("Already here", {})
    own = put(tmp_path / "new" / "checklists" / "F2.toml", "new laptop")
    replaced = json.loads(stackscout("restore", backup, "--json")[1])["replaced"]
    assert (names(), own.exists()) == (["Pila ñ"], False)
    stackscout("restore", replaced)
    assert (names(), own.read_text()) == (["Already here"], "new laptop")


def test_damaged_records_are_moved_aside_and_not_overwritten(stackscout, backup, tmp_path):
    put(records_path(), "damaged, but perhaps someone can mend it")
    assert stackscout("restore", backup)[0] == 0
    (kept,) = (tmp_path / "new" / "replaced").glob("*/records.sqlite")
    assert kept.read_text().startswith("damaged")
    assert names() == ["Pila ñ"]


def rewritten(backup, changes):
    with zipfile.ZipFile(backup) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(backup, "w") as archive:
        for name, content in (members | changes).items():
            archive.writestr(name, content)


NEWER = '{"format": "stackscout-backup", "version": 3}'


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.unlink(), "does not exist"),
        (lambda path: path.write_bytes(path.read_bytes()[:500]), "damaged"),
        (lambda path: zipfile.ZipFile(path, "w").close(), "not a StackScout back-up"),
        (lambda path: rewritten(path, {"records.sqlite": "text" * 99}), "damaged"),
        (lambda path: rewritten(path, {"records.sqlite": ""}), "damaged"),
        (lambda path: rewritten(path, {"stackscout-backup.json": NEWER}), "newer"),
    ],
)
def test_a_bad_backup_changes_nothing(stackscout, backup, spoil, cause):
    Records().units.add("Already here", {})
    spoil(backup)
    code, _, error = stackscout("restore", backup)
    assert (code, names()) == (2, ["Already here"])
    assert cause in error


def test_files_that_do_not_belong_in_a_backup_are_ignored(stackscout, backup, tmp_path):
    rewritten(backup, {"../checklists/stray.toml": "x", "checklists/../stray.toml": "x"})
    assert stackscout("restore", backup)[0] == 0
    assert list(tmp_path.rglob("stray*")) == []


def test_a_backup_cannot_be_saved_over_the_records(stackscout):
    Records().units.add("A", {})
    assert stackscout("backup", records_path())[0] == 2
    assert names() == ["A"]
