"""`stackscout simulate`: write the log that the twin gives, with or without a fault."""

import argparse
from pathlib import Path

from engine.calibration.calibration import load_calibration
from engine.commands.log_options import add_log_options, open_log
from engine.commands.output import Output
from engine.commands.parser import SEED, option_adder, real_number
from engine.commands.paths import check_output
from engine.core.notices import InputError
from engine.diagnosis.load_cycle import AMBIENT_RANGE_C
from engine.domain.faults import CATALOGUE, Fault
from engine.domain.profile import USUAL_AMBIENT_C, nexa_profile
from engine.logs.writer import write_log
from engine.twin.twin import default_twin
from i18n import tr


def configure(parser: argparse.ArgumentParser) -> None:
    add = option_adder(parser, "simulator.option")
    first, *_, last = CATALOGUE
    add("--out", "FILE.csv", type=Path, required=True)
    add("--fault", f"{first}…{last}", type=str.upper, choices=tuple(CATALOGUE))
    add("--size", "FACTOR", type=real_number(0, 10))
    add("--onset", "SECONDS", type=real_number(0, 1e7))
    add("--load", "LOG", type=Path)
    add("--calibration", "CAL.json", type=Path)
    add("--ambient", "CELSIUS", type=real_number(*AMBIENT_RANGE_C), default=USUAL_AMBIENT_C)
    add("--seed", "N", type=SEED, default=0)
    add_log_options(parser)


def run(arguments: argparse.Namespace) -> Output:
    from engine.diagnosis.experiment import load_of, run_experiment

    fault = _fault(arguments)
    check_output(arguments.out, arguments.load, arguments.calibration)
    twin = default_twin(nexa_profile())
    if arguments.calibration:
        twin = load_calibration(arguments.calibration).twin
    load_a = load_of(open_log(arguments.load, arguments)) if arguments.load else None
    experiment = run_experiment(twin, fault, load_a, arguments.ambient)
    experiment.require_fault()
    write_log(arguments.out, experiment.log(arguments.seed))
    rows = experiment.exact.time_s.size
    lines = [tr("simulator.text.written", rows=rows, path=str(arguments.out))]
    if experiment.stopped_by:
        alarm = tr(f"diagnosis.alarm.{experiment.stopped_by}")
        lines.append(tr("simulator.text.stopped", seconds=rows, alarm=alarm))
    return Output({"rows": rows, "stopped_by": experiment.stopped_by}, "\n".join(lines))


def _fault(arguments: argparse.Namespace) -> Fault | None:
    if arguments.fault:
        return Fault(arguments.fault, arguments.size, arguments.onset or 0.0)
    if arguments.size is not None or arguments.onset is not None:
        raise InputError("simulator.error.no_fault")
    return None
