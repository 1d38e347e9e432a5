"""The diagnosis on simulated units that it has never seen.

    python tests/studies/transfer.py --plant field_nexa --seeds 101 102 103 104

Each unit is calibrated on its three baselines, then judged on its runs and on one run for each
kind of disturbance. Even seeds have only the channels of the serial port. With --pieces it is
judged on random pieces of its healthy runs, as a live window or a late logger would cut them.
"""

import argparse
import csv
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

if not __package__:
    sys.path[0] = str(Path(__file__).resolve().parents[2])

from engine.calibration.calibrate import calibrate
from engine.commands.score import share, table_lines
from engine.diagnosis.baseline import Baseline
from engine.diagnosis.labels import OTHER, Label, read_labels
from engine.diagnosis.scoring import (
    TABLE,
    Row,
    Trial,
    called_healthy,
    in_catalogue_group,
    is_healthy,
    is_wrong,
    table,
    trial,
)
from engine.domain.profile import stack_profile
from engine.logs.reader import read_log
from tests.simulators import make_logs
from tests.simulators.disturbances import KINDS, disturb

UNCALIBRATED = {
    "Healthy runs given an abnormal verdict": TABLE["healthy_abnormal"],
    "Healthy runs called healthy": Row(is_healthy, called_healthy, is_error=True),
    "F1 to F14 from mid-run, among the first two": Row(
        lambda label: in_catalogue_group(label) and bool(label.onset_s),
        lambda run: run.lists_truth_within(2),
    ),
    "F1 to F14 from the start, among the first two": Row(
        lambda label: in_catalogue_group(label) and not label.onset_s,
        lambda run: run.lists_truth_within(2),
    ),
}


def generate_unit(plant_name: str, seed: int, root: Path) -> Path:
    """The unit's folder under `root`, written unless it is there already."""
    folder = root / f"{plant_name}-{seed}"
    if folder.is_dir():
        return folder
    plant, port_only = make_logs.plant_named(plant_name), seed % 2 == 0
    root.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=root) as scratch:  # so that half a unit is never reused
        draft = Path(scratch, "unit")
        make_logs.write_unit(seed, draft, port_only, plant)
        with (draft / "labels.csv").open("a", newline="") as file:
            for k, kind in enumerate(KINDS):
                load = make_logs.LOADS[(seed + k) % len(make_logs.LOADS)]
                healthy = plant.run(
                    plant.Unit.draw(seed), seed * 1000 + 500 + k, load=load, startup=k % 2 == 0
                )
                rows, onset_s = disturb(healthy, kind, seed)
                log = make_logs.write_log(draft / f"{kind}.csv", rows, 100 + k, port_only=port_only)
                csv.writer(file).writerow([log.name, OTHER, None, onset_s, "disturbance", load])
        draft.rename(folder)
    return folder


def calibrated_baseline(folder: Path) -> Baseline:
    sessions = [read_log(path) for path in sorted(folder.glob("baseline-*.csv"))]
    return Baseline.of(calibrate(sessions, stack_profile()))


def judge_unit(
    folder: Path, baseline: Baseline, wanted: Callable[[Label], bool] = lambda label: True
) -> list[Trial]:
    trials = []
    for label in filter(wanted, read_labels(folder / "labels.csv", folder)):
        session = read_log(label.log)
        trials.append(
            trial(label, baseline.diagnose(session), has_air_flow=session.has("air_flow"))
        )
    return trials


def judge_pieces(folder: Path, baseline: Baseline, seed: int) -> list[Trial]:
    """Ten of each run, 2 to 30 minutes long. Six begin in its first five minutes."""
    trials, random = [], Random(seed)
    for label in filter(is_healthy, read_labels(folder / "labels.csv", folder)):
        session = read_log(label.log)
        for latest_s in (0, 0, 0, 300, 300, 300, *[session.duration_s - 300] * 4):
            start_s = random.uniform(0, latest_s)
            piece = session.between(start_s, start_s + 120 * 15 ** random.random())
            trials.append(trial(label, baseline.diagnose(piece), has_air_flow=False))
    return trials


def figure_lines(trials: Sequence[Trial], rows: Mapping[str, Row] = TABLE) -> list[str]:
    if rows is TABLE:
        return list(table_lines(table(trials)))
    return [f"{name}: {share(rate)}" for name, rate in table(trials, rows).items()]


def wrong_lines(trials: Sequence[Trial], rows: Mapping[str, Row] = TABLE) -> Iterator[str]:
    for run in trials:
        if is_wrong(run, rows):
            label = run.label
            size = "" if label.size is None else f" of {label.size:g}"
            onset = f" from {label.onset_s:g} s" if label.onset_s else ""
            found = ", ".join(f"{fault.id} ({fault.confidence:.2f})" for fault in run.findings)
            yield (
                f"{label.log.parent.name}/{label.log.name} [{label.group}] "
                f"{label.truth}{size}{onset}: {run.verdict} {found}"
            ).rstrip()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plant", choices=make_logs.PLANTS, default="field_nexa")
    parser.add_argument("--seeds", type=int, nargs="+", required=True)
    parser.add_argument("--no-calibration", action="store_true", help="judge with no baseline")
    parser.add_argument("--pieces", action="store_true", help="judge pieces of the healthy runs")
    parser.add_argument("--wrong", action="store_true", help="list each wrong answer")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep and reuse the logs here")
    arguments = parser.parse_args()
    calibrated = not arguments.no_calibration
    rows = TABLE if calibrated else UNCALIBRATED
    if arguments.pieces:
        rows = {"Healthy pieces given an abnormal verdict": TABLE["healthy_abnormal"]}
    trials = []
    for seed in arguments.seeds:
        with TemporaryDirectory() as scratch:
            folder = generate_unit(arguments.plant, seed, arguments.keep or Path(scratch))
            baseline = calibrated_baseline(folder) if calibrated else Baseline.of(None)
            if arguments.pieces:
                trials += judge_pieces(folder, baseline, seed)
                continue
            trials += judge_unit(
                folder, baseline, lambda label: any(row.covers(label) for row in rows.values())
            )
    if arguments.wrong:
        print(*wrong_lines(trials, rows), "", sep="\n")
    print(*figure_lines(trials, rows), sep="\n")


if __name__ == "__main__":
    main()
