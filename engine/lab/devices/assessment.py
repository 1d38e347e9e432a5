"""A device's model beside the data that it was fitted to and the data that it never saw."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.jobs import Job
from engine.core.notices import Notice, notice
from engine.domain.session import Session
from engine.lab.devices.calibration import DeviceModel, Score, calibrate_device, hold_out, score
from engine.lab.devices.device import Device, Size
from engine.optimise.problem import SearchOptions


@dataclass(frozen=True, eq=False)
class Assessment:
    model: DeviceModel
    fitted: Score | None  # None for a model that came from a file
    held_out: Score | None
    rmse_k: float | None
    notices: tuple[Notice, ...]

    def series(self) -> FloatArray:
        """Rows of time, current, logged and modelled voltage, state, and 1 where held out."""
        parts: list[FloatArray] = []
        for is_held_out, part in enumerate((self.fitted, self.held_out)):
            if part is not None:
                time_s = part.time_s + (parts[-1][0, -1] if parts else 0.0)
                values = part.current_a, part.measured_v, part.model_v, part.state
                parts.append(np.array([time_s, *values, np.full(time_s.size, is_held_out)]))
        return np.hstack(parts)


def assess_fit(
    device: Device,
    size: Size,
    sessions: Sequence[Session],
    options: SearchOptions,
    job: Job,
    *,
    validate: bool,
) -> Assessment:
    seen, unseen = hold_out(sessions) if validate else (list(sessions), [])
    fit = calibrate_device(device, size, seen, options, job)
    held_out = score(fit.model, unseen) if unseen else None
    more = [entry for entry in (held_out.notices if held_out else ()) if entry not in fit.notices]
    return Assessment(fit.model, fit.score, held_out, fit.rmse_k, (*fit.notices, *more))


def assess_model(model: DeviceModel, sessions: Sequence[Session]) -> Assessment:
    result = score(model, sessions)
    origin = (notice("devices.notice.simulated_model"),) * model.simulated
    return Assessment(model, None, result, None, (*origin, *result.notices))
