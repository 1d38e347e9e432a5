"""`stackscout compare`: the optimisers side by side."""

import argparse
from collections.abc import Sequence
from dataclasses import asdict

from engine.commands.calibrate_device import device_size
from engine.commands.log_options import add_log_options, open_logs
from engine.commands.output import Output, terminal_job
from engine.commands.parser import option_adder, real_number, whole_number
from engine.core.notices import InputError
from engine.domain.profile import AREA_RANGE_CM2, MAX_CELLS
from engine.lab.devices import DEVICES
from engine.lab.devices.device import Size
from engine.lab.devices.model_file import CAPACITY_RANGE_AH
from engine.lab.optimiser_comparison import FUEL_CELL, compare_on, example_size
from engine.optimise.algorithms import ALGORITHMS
from engine.optimise.convergence_study import RUNS, STUDIED_ALGORITHMS, study_convergence
from engine.optimise.problem import SearchOptions
from engine.optimise.search import MAX_ITERATIONS, MAX_POPULATION, MIN_POPULATION
from engine.optimise.standings import MAX_SEEDS, THESIS_ITERATIONS, THESIS_POPULATION, USUAL_SEEDS
from engine.wording import optimisers as wording
from engine.wording.tables import text_table
from i18n import say, tr

_SIZE_FLAGS = ("cells", "area", "capacity")
_CALIBRATION_FLAGS = ("logs", "device", "population", "iterations", "polish", *_SIZE_FLAGS)


def configure(parser: argparse.ArgumentParser) -> None:
    add = option_adder(parser, "optimisers.option")
    add("logs", "LOG", nargs="*")
    add("--device", choices=DEVICES)
    add("--algorithm", choices=ALGORITHMS, action="append")
    for name, metavar, kind, usual in (
        ("cells", "N", whole_number(1, MAX_CELLS), None),
        ("area", "CM2", real_number(*AREA_RANGE_CM2), None),
        ("capacity", "AH", real_number(*CAPACITY_RANGE_AH), None),
        ("seeds", "N", whole_number(1, MAX_SEEDS), USUAL_SEEDS),
        ("population", "N", whole_number(MIN_POPULATION, MAX_POPULATION), THESIS_POPULATION),
        ("iterations", "N", whole_number(1, MAX_ITERATIONS), THESIS_ITERATIONS),
    ):
        option_adder(parser, "optimisers.option", usual=usual)(f"--{name}", metavar, type=kind)
    add("--polish", action="store_true")
    add("--test-problems", about="optimisers.option.test_problems", action="store_true")
    add_log_options(parser)


def run(arguments: argparse.Namespace) -> Output:
    chosen = list(dict.fromkeys(arguments.algorithm or ()))
    if not arguments.test_problems:
        return _calibrations(arguments, chosen or list(ALGORITHMS))
    if any(getattr(arguments, flag) for flag in _CALIBRATION_FLAGS):
        raise InputError("optimisers.error.test_problems_alone")
    return _test_problems(chosen or STUDIED_ALGORITHMS, arguments.seeds or RUNS)


def _calibrations(arguments: argparse.Namespace, algorithms: Sequence[str]) -> Output:
    device = arguments.device or FUEL_CELL
    size = _size(arguments, device)
    sessions = list(open_logs(arguments.logs, arguments))
    budget = SearchOptions(
        population=arguments.population or THESIS_POPULATION,
        iterations=arguments.iterations or THESIS_ITERATIONS,
        polish=arguments.polish,
    )
    seeds = arguments.seeds or USUAL_SEEDS
    standings = compare_on(device, size, sessions, algorithms, seeds, budget, terminal_job())
    simulated = not sessions or any(session.simulated for session in sessions)
    notes = wording.standing_notes(standings, simulated=simulated)
    lines = [text_table(*wording.standing_table(standings)), "", say(wording.winner(standings))]
    document = {"simulated": simulated, "algorithms": [asdict(entry) for entry in standings]}
    return Output(document, "\n".join([*lines, *map(say, notes)]))


def _size(arguments: argparse.Namespace, device: str) -> Size:
    if arguments.capacity is not None and device != "battery":
        raise InputError("fit.error.capacity")
    example = example_size(device)
    if not arguments.logs:
        if any(getattr(arguments, flag) for flag in _SIZE_FLAGS):
            raise InputError("optimisers.error.size_needs_logs")
        return example
    if device == FUEL_CELL:
        return Size(arguments.cells or example.cells, area_cm2=arguments.area)
    return device_size(arguments)


def _test_problems(algorithms: Sequence[str], runs: int) -> Output:
    outcomes = study_convergence(algorithms, runs, terminal_job())
    entries = [
        {
            "problem": outcome.benchmark.name,
            "algorithm": outcome.algorithm,
            "optimum": outcome.benchmark.optimum,
            "median": outcome.median,
            "mean": outcome.mean,
            "deviation": outcome.deviation,
            "infeasible": outcome.infeasible,
        }
        for outcome in outcomes
    ]
    table = text_table(wording.OUTCOME_HEADINGS, wording.outcome_rows(outcomes))
    note = tr("optimisers.compare.study_note", runs=runs)
    return Output({"runs": runs, "results": entries}, f"{table}\n\n{note}")
