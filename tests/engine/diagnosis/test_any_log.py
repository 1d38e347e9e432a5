"""Whatever is done to a log, it gets a verdict whose figures are finite."""

import json

import numpy as np
import pytest

from engine.commands.diagnose import diagnosis_document
from tests.engine.demo_logs import changed, demo, kept
from tests.engine.diagnosis.judging import judged


def mangled(seed):
    rng = np.random.default_rng(seed)
    log = demo(rng.choice(["healthy", "cell", "flooding", "cooling"]))
    start_s = rng.uniform(0, 1500)
    log = log.between(start_s, start_s + rng.choice([40, 110, 150, 260, 500]))
    log = kept(log, log.time_s % rng.choice([1, 1, 1, 2, 10, 30]) == 0)
    for name in rng.choice(sorted(log.channels), rng.integers(4), replace=False):
        noise = rng.normal(size=len(log.time_s))
        since_s = rng.choice([0, 0.5 * log.duration_s])
        wrong = (0.0, 1.0, -3.0, 1e6, np.nan, noise, log.channels[name] * (1 + 0.3 * noise))
        log = changed(log, since_s, **{name: wrong[rng.integers(len(wrong))]})
    optional = sorted(set(log.channels) - {"current", "voltage"})
    return log.without(*rng.choice(optional, rng.integers(6), replace=False))


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_mangled_log_gets_a_verdict(seed):
    log = mangled(seed)
    if log.has("current") and log.has("voltage"):
        found = judged(log, calibrated=bool(seed % 3))
        assert json.loads(json.dumps(diagnosis_document(found), allow_nan=False))["verdict"]
        assert all(0 <= fault.onset_s <= log.duration_s for fault in found.faults)
