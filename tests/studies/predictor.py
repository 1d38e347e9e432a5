"""The table of docs/lab.md: python -m tests.studies.predictor [FOLDER OF SERIES]"""

import sys
from pathlib import Path

from engine.core.jobs import Job
from engine.lab.predictor.dataset import USUAL_TARGETS, load_dataset
from engine.lab.predictor.forecast import MODELS, forecast_columns
from tests.shared_data import SHARED_DATA

MEASURED = SHARED_DATA / "microgrid"


def report(path, names):
    dataset = load_dataset(path, Job())
    for each in forecast_columns(dataset, [dataset.find(name) for name in names], 0, Job()):
        errors = [f"{each.rmse(model):.3g} / {each.mae(model):.3g}" for model in MODELS]
        cells = [dataset.source or "simulated", each.target.name, str(len(each.neurons)), *errors]
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else MEASURED
    print("| data | column | clusters |", " | ".join(MODELS), "| (RMSE / MAE)")
    report(None, USUAL_TARGETS)
    report(folder / "rye.csv", ["consumption", "pv_production", "wind_production"])
    report(folder / "ausgrid-home.csv", ["GC", "GG"])
