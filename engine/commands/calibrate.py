"""`stackscout calibrate`: fit the twin, or another device, to healthy logs."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from engine.app.calibrating import fit_and_check
from engine.calibration.calibration import save_calibration
from engine.commands.log_options import add_log_options, open_logs
from engine.commands.output import Output, terminal_job, warn
from engine.commands.parser import SEED, option_adder, real_number, whole_number
from engine.commands.paths import check_output
from engine.core.notices import InputError
from engine.domain.profile import AREA_RANGE_CM2, MAX_CELLS, stack_profile
from engine.domain.session import Session
from engine.domain.stack_kinds import STACK_KINDS
from engine.lab.devices import DEVICES
from engine.optimise.algorithms import ALGORITHMS
from engine.optimise.problem import ScoutSettings, SearchOptions
from engine.optimise.search import (
    MAX_DISPERSION,
    MAX_ITERATIONS,
    MAX_POPULATION,
    MAX_WEIGHT,
    MIN_POPULATION,
)
from i18n import say, tr


def configure(parser: argparse.ArgumentParser) -> None:
    add = option_adder(parser, "fit.option", names=tuple(ALGORITHMS))
    add("logs", "LOG", nargs="+")
    add("--out", "CAL.json", type=Path, required=True)
    add("--cells", "N", type=whole_number(1, MAX_CELLS))
    add("--area", "CM2", type=real_number(*AREA_RANGE_CM2))
    add("--kind", "|".join(STACK_KINDS), choices=STACK_KINDS)
    add("--seed", "N", type=SEED, default=0)
    add("--algorithm", "NAME", choices=ALGORITHMS)
    add("--population", "N", type=whole_number(MIN_POPULATION, MAX_POPULATION))
    add("--iterations", "N", type=whole_number(1, MAX_ITERATIONS))
    add("--no-polish", about="fit.option.no_polish", action="store_true")
    add("--target-error", "PERCENT", "fit.option.target_error", type=real_number(0, 100))
    add("--scout-share", "FRACTION", "fit.option.scout_share", type=real_number(0, 1))
    add("--dispersion", "X", type=real_number(0, MAX_DISPERSION))
    for group in ("gatherer", "scout"):
        about = f"fit.option.{group}_weights"
        add(f"--{group}-weights", "W", about, nargs=2, type=real_number(0, MAX_WEIGHT))
    add("--device", "|".join(sorted(DEVICES)), choices=sorted(DEVICES))
    add("--capacity", "AH", type=real_number(0.1, 100_000))
    add_log_options(parser)


def run(arguments: argparse.Namespace) -> Output:
    if arguments.capacity is not None and arguments.device != "battery":
        raise InputError("fit.error.capacity")
    check_output(arguments.out, *arguments.logs)
    sessions = list(open_logs(arguments.logs, arguments))
    options = SearchOptions(
        arguments.algorithm,
        arguments.population,
        arguments.iterations,
        arguments.seed,
        polish=not arguments.no_polish,
        target_error=arguments.target_error,
        scout=_scout_settings(arguments),
    )
    if arguments.device:
        from engine.commands import calibrate_device

        return calibrate_device.run(arguments, sessions, options)
    return _fuel_cell(arguments, sessions, options)


def _scout_settings(arguments: argparse.Namespace) -> ScoutSettings | None:
    flags = {
        "share": arguments.scout_share,
        "dispersion": arguments.dispersion,
        "gatherer_weights": arguments.gatherer_weights and tuple(arguments.gatherer_weights),
        "scout_weights": arguments.scout_weights and tuple(arguments.scout_weights),
    }
    given = {name: value for name, value in flags.items() if value is not None}
    return ScoutSettings(**given) if given else None


def _fuel_cell(
    arguments: argparse.Namespace, sessions: Sequence[Session], options: SearchOptions
) -> Output:
    from engine.calibration.quality import Grade
    from engine.calibration.stack_kind import inferred_profile

    profile = stack_profile(arguments.cells, arguments.area, STACK_KINDS.get(arguments.kind))
    if arguments.kind is None:
        profile = inferred_profile(sessions, profile)
    logs = [(session, None) for session in sessions]
    fitted = fit_and_check(logs, profile, None, options, terminal_job())
    save_calibration(arguments.out, fitted.calibration)
    fit, quality = fitted.calibration.fit, fitted.quality
    for remark in quality.remarks:
        if remark.grade is Grade.DOUBT:
            warn(remark.notice)
    counts = {"evaluations": int(fit.evaluations), "samples": int(fit.samples)}
    errors = "fit.result.voltage_error" if fit.rmse_t is None else "fit.result.errors"
    lines = (
        tr(f"reports.stack.{profile.model}", cells=profile.cells, area=profile.area_cm2),
        tr(errors, volts=fit.rmse_v, kelvin=fit.rmse_t, percent=fit.error_pct),
        tr("fit.result.effort", seconds=fit.seconds, **counts),
        *(say(remark.notice) for remark in quality.remarks if remark.grade is not Grade.DOUBT),
        tr("fit.result.saved", path=str(arguments.out)),
    )
    remarks = [say(remark.notice) for remark in quality.remarks]
    judged = {"kind": profile.model, "quality": quality.word, "remarks": remarks}
    return Output({**vars(fit), **counts, **judged}, "\n".join(lines))
