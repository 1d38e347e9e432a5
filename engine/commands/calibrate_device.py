"""`stackscout calibrate --device`: fit the electrolyser or the battery bank."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from engine.commands.output import Output, terminal_job, warn
from engine.core.notices import InputError
from engine.domain.session import Session
from engine.lab.devices import DEVICES
from engine.lab.devices.calibration import calibrate_device
from engine.lab.devices.device import Size
from engine.lab.devices.model_file import save_model
from engine.optimise.problem import SearchOptions
from engine.wording.devices import COEFFICIENT_HEADINGS, coefficient_rows
from engine.wording.tables import text_table
from i18n import tr


def run(
    arguments: argparse.Namespace, sessions: Sequence[Session], options: SearchOptions
) -> Output:
    device, size = DEVICES[arguments.device], device_size(arguments)
    fit = calibrate_device(device, size, sessions, options, terminal_job())
    warn(*fit.notices)
    save_model(Path(arguments.out), fit.model)
    document = {
        "rmse_v": fit.score.rmse_v,
        "rmse_t": fit.rmse_k,
        "error_pct": fit.score.mape_pct,
        "mape_v": fit.score.mape_pct,
        "evaluations": fit.result.evaluations,
        "samples": fit.samples,
        "seconds": fit.result.seconds,
    }
    summary = tr(
        "devices.command.saved",
        error=fit.score.mape_pct,
        rmse=fit.score.rmse_v,
        samples=fit.score.time_s.size,
        path=str(arguments.out),
    )
    table = text_table(COEFFICIENT_HEADINGS, coefficient_rows(fit.model))
    return Output(document, f"{table}\n\n{summary}")


def device_size(arguments: argparse.Namespace) -> Size:
    if arguments.cells is None:
        raise InputError("devices.error.no_cells")
    return Size(arguments.cells, arguments.capacity, arguments.area)
