"""Does a verification run ever clear a fault that is still there, or fail to clear a repair?

`python -m tests.studies.verification`; it needs ../shared/data. All of its logs are simulated.
"""

from collections import Counter

import numpy as np

from engine.calibration.calibrate import calibrate
from engine.calibration.calibration import load_calibration
from engine.demo import DEMO_CALIBRATION
from engine.diagnosis.experiment import run_experiment
from engine.diagnosis.flowchart import diagnose
from engine.diagnosis.labels import HEALTHY, read_labels
from engine.domain.faults import THESIS_FAULTS, Fault
from engine.domain.profile import nexa_profile
from engine.guided.plans import Kind, plan_for
from engine.logs.reader import read_log
from engine.maintenance.library import Subject
from engine.maintenance.verification import judge
from tests.shared_data import SHARED_DATA

DATA = SHARED_DATA / "simulated-nexa"


def outcomes(dropped):
    """Each faulty log verifies its own fault, and each healthy one verifies all 14."""
    counts = {"still there": Counter(), "repaired": Counter()}
    for unit in ("unit-a", "unit-b"):
        baselines = sorted((DATA / unit).glob("baseline-*.csv"))
        calibration = calibrate([read_log(p).without(*dropped) for p in baselines], nexa_profile())
        for label in read_labels(DATA / f"{unit}-labels.csv", DATA / unit):
            run = read_log(label.log).without(*dropped)
            diagnosis = diagnose(run, calibration)
            repaired = label.truth == HEALTHY
            for fault in THESIS_FAULTS if repaired else [label.truth.replace("unknown", "F15")]:
                outcome = judge(Subject(fault), diagnosis, run, nexa_profile()).outcome
                counts["repaired" if repaired else "still there"][outcome.value] += 1
    return counts


def outcomes_on_the_planned_load():
    """The demo's twin runs the load that the page asks for, with each fault in turn."""
    calibration = load_calibration(DEMO_CALIBRATION)
    plan = plan_for(Kind.VERIFICATION, nexa_profile(), calibration).stages
    load_a = np.concatenate([np.full(60 * stage.minutes, stage.current_a) for stage in plan])
    for fault in THESIS_FAULTS:
        run = run_experiment(calibration.twin, Fault(fault), load_a).log()
        yield judge(Subject(fault), diagnose(run, calibration), run, nexa_profile()).outcome.value


if __name__ == "__main__":
    print(f"planned load, still there: {dict(Counter(outcomes_on_the_planned_load()))}")
    for name, dropped in {"all channels": (), "serial channels": ("air_flow", "fan")}.items():
        for truth, counts in outcomes(dropped).items():
            print(f"{name}, {truth}: {dict(counts)}")
