"""Compares the optimisers on the calibration of the fuel cell or of another device."""

from collections.abc import Sequence

from engine.core.arrays import FloatArray
from engine.core.jobs import Job
from engine.domain.profile import nexa_profile, stack_profile
from engine.domain.session import Session
from engine.lab.devices import DEVICES
from engine.lab.devices.calibration import device_problem, hold_out, named_model, score
from engine.lab.devices.device import Size
from engine.lab.devices.examples import EXAMPLE_SIZES, example_log
from engine.optimise.problem import Problem, SearchOptions
from engine.optimise.standings import Standing, compare

FUEL_CELL = "fuel-cell"


def example_size(device: str) -> Size:
    if device == FUEL_CELL:
        return Size(nexa_profile().cells, area_cm2=nexa_profile().area_cm2)
    return EXAMPLE_SIZES[device]


def compare_on(
    device: str,
    size: Size,
    sessions: Sequence[Session],
    algorithms: Sequence[str],
    seeds: int,
    budget: SearchOptions,
    job: Job,
) -> list[Standing]:
    """With no logs, the device's simulated example is used."""
    if device == FUEL_CELL:
        return compare(_fuel_cell_problem(size, sessions), algorithms, seeds, budget, None, job)
    fitted, held_out = hold_out(sessions or [example_log(device)])

    def held_out_error(values: FloatArray) -> float:
        return score(named_model(DEVICES[device], size, values), held_out).mape_pct

    problem = device_problem(DEVICES[device], size, fitted)
    return compare(problem, algorithms, seeds, budget, held_out_error, job)


def _fuel_cell_problem(size: Size, sessions: Sequence[Session]) -> Problem:
    # Imported here so that the other devices never wait for numba.
    from engine.calibration.calibrate import calibration_problem
    from engine.demo import BASELINE_LOGS
    from engine.logs.reader import read_log

    sessions = sessions or [read_log(BASELINE_LOGS[0])]
    return calibration_problem(sessions, stack_profile(size.cells, size.area_cm2))
