"""Counts how often the findings on each kind of grounds are right, and writes confidence.toml.

    python tests/studies/confidence.py --seeds 1 2 3 4 [--keep FOLDER]

Seeds counted here must not be used to report accuracy.
"""

import argparse
import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace

import numpy as np

if not __package__:
    sys.path[0] = str(Path(__file__).resolve().parents[2])

from engine.diagnosis.baseline import Baseline
from engine.diagnosis.confidence import COUNTS_FILE, rate
from engine.diagnosis.fingerprint import recognise
from engine.diagnosis.labels import OTHER, read_labels
from engine.domain.profile import stack_profile
from engine.domain.stack_kinds import THERMOSTATED
from engine.logs.reader import read_log
from tests.engine.demo_logs import changed
from tests.shared_data import SHARED_DATA
from tests.studies.transfer import calibrated_baseline, generate_unit

PLANTS = ("field_nexa", "bench_nexa")
HEADING = (
    "# [right, all] findings on each kind of grounds. tests/studies/confidence.py writes this.\n"
)


def unit_trials(folder, labels, named):
    """(finding, whether it is right), with and without the unit's calibration."""
    calibrated = calibrated_baseline(folder)
    for number, label in enumerate(labels):
        log, truth = read_log(label.log), label.truth.replace("unknown", "F15").split("+")
        for baseline in (calibrated, Baseline.of(None)):
            found = baseline.diagnose(log)
            yield from ((each, each.id in truth) for each in found.faults)
            if found.fingerprint:
                name = label.log.stem if label.truth == OTHER else truth[0]
                if match := recognise(found.fingerprint, list(named.values()), 0.0):
                    yield match, match.name == name
                fault = SimpleNamespace(id="U1", name=name, fingerprint=found.fingerprint)
                named.setdefault(name, fault)
        if truth == ["healthy"] and number % 6 == 0:
            halved = changed(log, 900, purge_voltage=lambda v: v / 2, voltage=lambda v: v * 46 / 47)
            yield from ((each, each.id == "F4") for each in calibrated.diagnose(halved).faults)


def cell_trials():
    """Hours of a measured five-cell stack, every other one with a cell lowered."""
    log, rng = read_log(SHARED_DATA / "phm2014/FC1_Ageing_part3.csv"), np.random.default_rng(0)
    baseline = Baseline(stack_profile(5, 100.0, THERMOSTATED))
    for hour in range(100):
        part, cell = log.between(3600 * hour, 3600 * (hour + 1)), None
        if hour % 2:
            cell, share = int(rng.integers(1, 6)), rng.uniform(0, 0.85)
            part = changed(part, 1800, **{f"cell_{cell}": share * part.channels[f"cell_{cell}"]})
        found = baseline.diagnose(part).faults
        yield from ((each, cell is not None and each.cell == cell) for each in found)


def all_trials(seeds, root):
    named = {}
    for folder in (generate_unit(plant, seed, root) for seed in seeds for plant in PLANTS):
        yield from unit_trials(folder, read_labels(folder / "labels.csv", folder), named)
    first = SHARED_DATA / "simulated-nexa"
    for unit in ("unit-a", "unit-b"):
        yield from unit_trials(
            first / unit, read_labels(first / f"{unit}-labels.csv", first), named
        )
    yield from cell_trials()


def pool_inversions(right, total):
    """A more probable fit must not get a lower confidence, so such bands share their counts."""
    for kind in {grounds[:-2] for grounds in total if grounds[-1].isdigit()}:
        pools = []
        for grounds in (f"{kind}-{band}" for band in range(6)):
            pools.append(([grounds], right[grounds], total[grounds]))
            while len(pools) > 1 and rate(*pools[-1][1:]) < rate(*pools[-2][1:]):
                pools[-2:] = [tuple(a + b for a, b in zip(*pools[-2:], strict=True))]
        for members, hits, count in pools:
            for grounds in members:
                right[grounds], total[grounds] = hits, count


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", required=True)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep and reuse the logs here")
    arguments = parser.parse_args()
    right, total = Counter(), Counter()
    with TemporaryDirectory() as scratch:
        for finding, is_right in all_trials(arguments.seeds, arguments.keep or Path(scratch)):
            total[finding.grounds] += 1
            right[finding.grounds] += is_right
    pool_inversions(right, total)
    lines = [f"{grounds} = [{right[grounds]}, {total[grounds]}]\n" for grounds in sorted(total)]
    COUNTS_FILE.write_text(HEADING + "".join(lines), encoding="utf-8")
    print(*lines, sep="")


if __name__ == "__main__":
    main()
