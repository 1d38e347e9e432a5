import numpy as np
import pytest

from engine.core.jobs import Cancelled, Job
from engine.core.notices import InputError
from engine.diagnosis.result import Diagnosis, Verdict
from engine.domain.session import Session
from engine.maintenance.batch import diagnose_each, files_in


def test_folders_are_searched_below_and_hidden_files_are_left_out(tmp_path):
    for name in ("b.csv", "may/a.TXT", ".git/config", "~$open.xlsx"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    assert files_in([tmp_path, tmp_path / "b.csv"]) == [tmp_path / "b.csv", tmp_path / "may/a.TXT"]
    (tmp_path / "empty").mkdir()
    with pytest.raises(InputError):
        files_in([tmp_path / "empty"])


def test_neither_bad_input_nor_a_defect_stops_the_rest_but_cancelling_does(tmp_path):
    errors = {"bad": InputError("common.error.not_found", path="bad"), "odd": ZeroDivisionError()}

    def read(path, job):
        if path.name in errors:
            raise errors[path.name]
        return Session(np.arange(61.0), {})

    job = Job()
    files = [tmp_path / name for name in ("bad", "odd", "good", "late")]
    rows = diagnose_each(files, read, lambda *_: Diagnosis(Verdict.HEALTHY, ()), job)
    assert next(rows).problem.key == "common.error.not_found"
    assert next(rows).problem.key == "batch.error.unexpected"
    assert next(rows).diagnosis.verdict is Verdict.HEALTHY
    job.cancel.set()
    with pytest.raises(Cancelled):
        next(rows)
