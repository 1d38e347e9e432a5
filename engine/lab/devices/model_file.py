"""A calibrated device as a JSON file."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

from engine.core.documents import Format
from engine.core.entries import Entry, within
from engine.core.notices import InputError, notice
from engine.domain.profile import CellArea, Cells
from engine.lab.devices.calibration import DeviceModel
from engine.lab.devices.device import Device, Size
from engine.optimise.problem import stored_values

CAPACITY_RANGE_AH = (0.1, 100_000.0)


@dataclass(frozen=True)
class _Stored:
    cells: Cells
    coefficients: Any  # their names and ranges depend on the device and its size
    device: Any = None
    capacity_ah: Annotated[float, within(*CAPACITY_RANGE_AH)] | None = None
    area_cm2: CellArea | None = None
    simulated: Any = False


_FORMAT = Format("device-calibration", _Stored)


def save_model(path: Path, model: DeviceModel) -> None:
    body = {"device": model.device.name, **asdict(model.size), "simulated": model.simulated}
    _FORMAT.save(path, body | {"coefficients": dict(model.coefficients)})


def load_model(path: Path, device: Device) -> DeviceModel:
    stored = _FORMAT.load(path)
    if stored.device != device.name:
        wanted = notice(f"devices.name.{device.name}")
        raise InputError("devices.error.other_device", path=str(path), device=wanted)
    size = Size(stored.cells, stored.capacity_ah, stored.area_cm2)
    ranges = stored_values(device.parameters(size) + device.heat_parameters)
    coefficients = Entry(str(path), "coefficients").read(stored.coefficients, ranges)
    return DeviceModel(device, size, coefficients, stored.simulated is True)
