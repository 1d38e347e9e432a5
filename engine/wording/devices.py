"""A calibrated device's coefficients as a table."""

from engine.core.notices import Notice, notice
from engine.lab.devices.calibration import DeviceModel
from engine.optimise.problem import Parameter
from engine.wording.tables import Column, Rows

COEFFICIENT_HEADINGS = (
    Column(notice("devices.column.coefficient")),
    Column(notice("devices.column.published"), spec=".4g"),
    Column(notice("devices.column.fitted"), spec=".4g"),
    Column(notice("devices.column.unit")),
)


def coefficient_rows(model: DeviceModel) -> Rows:
    return [
        (
            _title(parameter),
            None if parameter.extension else parameter.default,
            model.coefficients[parameter.name],
            parameter.unit,
        )
        for parameter in model.parameters
    ]


def _title(parameter: Parameter) -> Notice:
    stem, _, mode = parameter.name.rpartition("_")
    if mode in ("c", "dc"):  # the battery has each coefficient twice
        return notice(f"devices.mode.{mode}", coefficient=notice(f"devices.coefficient.{stem}"))
    return notice(f"devices.coefficient.{parameter.name}")
