import json
import shutil

import pytest

from tests.released.frozen import V1


@pytest.fixture
def released(tmp_path, monkeypatch):
    """A copy of the frozen files, as the working folder."""
    folder = shutil.copytree(V1, tmp_path / "released")
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture
def released_home(released, home):
    return shutil.copytree(released / "home", home)


@pytest.fixture
def answer(stackscout):
    """The JSON of a command line."""

    def run(line):
        code, out, err = stackscout(*line.split(), "--json")
        assert code == 0, err
        return json.loads(out)

    return run
