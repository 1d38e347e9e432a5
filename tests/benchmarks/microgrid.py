import time
from dataclasses import replace

from engine.core.jobs import Job
from engine.lab.microgrid.dispatch import dispatch, with_optimum
from engine.lab.microgrid.scenario_file import example_scenario
from engine.lab.predictor.dataset import load_dataset
from engine.lab.predictor.forecast import forecast_columns


def measure():
    example = example_scenario()
    dispatch(replace(example, days=1), 0, Job())  # compiles
    result = dispatch(replace(example, days=15), 0, Job())
    slowest_s = result.schedules["evolutionary"].day_seconds.max()
    yield (
        "Microgrid: a day planned over a 7-day horizon (slowest of 15)",
        f"{slowest_s:.2f} s",
        "2 s",
    )

    week = dispatch(example, 0, Job())
    began = time.perf_counter()
    with_optimum(week, Job())
    yield "Microgrid: the example's week by MILP", f"{time.perf_counter() - began:.1f} s", "none"

    dataset = load_dataset(None, Job())
    began = time.perf_counter()
    forecast_columns(dataset, dataset.usual_targets()[:1], 0, Job())
    yield "Predictor: one column of the example", f"{time.perf_counter() - began:.1f} s", "none"
