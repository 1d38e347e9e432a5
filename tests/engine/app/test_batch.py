import pytest

from engine.app.batch import diagnose_batch, files_in
from engine.app.units import UnitInUse, usual_unit
from engine.core.jobs import Cancelled, Job
from engine.core.notices import InputError
from engine.demo import HEALTHY_LOG
from engine.diagnosis.result import Verdict
from engine.logs.reader import read_log
from engine.records.store import Records


def test_folders_are_searched_below_and_hidden_files_are_left_out(tmp_path):
    for name in ("b.csv", "may/a.TXT", ".git/config", "~$open.xlsx"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    assert files_in([tmp_path, tmp_path / "b.csv"]) == [tmp_path / "b.csv", tmp_path / "may/a.TXT"]
    (tmp_path / "empty").mkdir()
    with pytest.raises(InputError):
        files_in([tmp_path / "empty"])


def test_neither_bad_input_nor_a_defect_stops_the_rest_but_cancelling_does(tmp_path, monkeypatch):
    errors = {"bad": InputError("common.error.not_found", path="bad"), "bug": ZeroDivisionError()}

    def read(path, job):
        if path.name in errors:
            raise errors[path.name]
        return read_log(HEALTHY_LOG)

    monkeypatch.setattr("engine.logs.preview.read_known_log", read)
    records, job = Records(tmp_path / "records.sqlite"), Job()
    in_use = UnitInUse(records, usual_unit(records, 0))
    files = [tmp_path / name for name in ("bad", "bug", "good", "late")]
    rows = diagnose_batch(in_use, files, job, keep=True)
    assert next(rows).problem.key == "common.error.not_found"
    assert next(rows).problem.key == "batch.error.unexpected"
    assert next(rows).diagnosis.verdict is Verdict.INSUFFICIENT_DATA  # it has no calibration
    job.cancel.set()
    with pytest.raises(Cancelled):
        next(rows)
    assert len(records.diagnoses.of_unit(in_use.unit.id)) == 1
