import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

import i18n
from engine.wording.clock import use_elapsed_time
from tests.shared_data import SHARED_DATA

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Set here so that compiled kernels outlive each test's own home folder.
os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(tempfile.gettempdir()) / "stackscout-kernels"))

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Every test starts in English with an empty data folder."""
    monkeypatch.setenv("STACKSCOUT_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("LANGUAGE", "en")
    i18n.set_language("en")
    use_elapsed_time(False)
    return tmp_path / "home"


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("../shared/data is absent: its measured files may not be redistributed")
    return SHARED_DATA


@pytest.fixture
def stackscout(capsys):
    """Run a command in this process, and return its exit code, output and error text."""
    from main import main

    def run(*words):
        code = main([str(word) for word in words])
        return (code, *capsys.readouterr())

    return run


@pytest.fixture
def fewer_topologies(monkeypatch):
    """A smaller search for the predictor, which then trains in a moment."""
    from engine.lab.predictor import hybrid

    monkeypatch.setattr(hybrid, "CLUSTER_COUNTS", (1, 2, 3))
    monkeypatch.setattr(hybrid, "NEURON_COUNTS", (1, 3))
