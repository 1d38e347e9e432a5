"""How far step 5 gets by itself on the labelled simulated logs.

Run `python -m tests.studies.signatures`. It needs ../shared/data/simulated-nexa.
"""

from collections import Counter, defaultdict

from engine.calibration.calibrate import calibrate
from engine.diagnosis.flowchart import diagnose
from engine.diagnosis.isolation import isolable
from engine.diagnosis.labels import read_labels
from engine.diagnosis.matrix import unit_matrix
from engine.diagnosis.signatures import Statistic
from engine.domain.faults import THESIS_FAULTS
from engine.domain.profile import nexa_profile
from engine.logs.reader import read_log
from tests.shared_data import SHARED_DATA

DATA = SHARED_DATA / "simulated-nexa"
COUNTS = ("runs", "isolated", "isolated wrongly", "first", "in the first three")


def tally_unit(folder, tallies):
    baselines = [read_log(path) for path in sorted(folder.glob("baseline-*.csv"))]
    calibration = calibrate(baselines, nexa_profile())
    matrix = unit_matrix(calibration.twin)
    medians = {fault: known.marks[Statistic.MEDIAN] for fault, known in matrix.items()}
    print(f"{folder.name}: its matrix isolates by median {', '.join(isolable(medians))}")
    for label in read_labels(DATA / f"{folder.name}-labels.csv", folder):
        if label.truth in THESIS_FAULTS:
            tally = tallies[label.truth]
            tally["runs"] += 1
            found = diagnose(read_log(label.log), calibration).signatures
            if found and found.marked:
                ranked = [candidate.id for candidate in found.candidates]
                tally["isolated"] += found.isolated == label.truth
                tally["isolated wrongly"] += found.isolated not in (None, label.truth)
                tally["first"] += ranked[0] == label.truth
                tally["in the first three"] += label.truth in ranked[:3]


def main():
    tallies = defaultdict(Counter)
    for folder in sorted(path for path in DATA.glob("unit-*") if path.is_dir()):
        tally_unit(folder, tallies)
    tallies["all"] = sum(tallies.values(), Counter())
    print("fault", *COUNTS, sep=" | ")
    for fault in (*THESIS_FAULTS, "all"):
        print(fault, *(tallies[fault][name] for name in COUNTS), sep=" | ")


if __name__ == "__main__":
    main()
