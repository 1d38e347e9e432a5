"""A calibrated device as a JSON file."""

from dataclasses import asdict
from pathlib import Path

from engine.documents import checked_document, number
from engine.lab.devices.calibration import DeviceModel
from engine.lab.devices.device import Device, Size
from engine.notices import InputError, notice
from engine.storage import read_document, write_document
from engine.twin.profile import AREA_RANGE_CM2, MAX_CELLS

CAPACITY_RANGE_AH = (0.1, 100_000.0)

_KIND = "device-calibration"
_VERSION = 1


def save_model(path: Path, model: DeviceModel) -> None:
    body = {"device": model.device.name, **asdict(model.size), "simulated": model.simulated}
    write_document(path, _KIND, _VERSION, body | {"coefficients": dict(model.coefficients)})


def load_model(path: Path, device: Device) -> DeviceModel:
    document = read_document(path, _KIND, _VERSION)
    if document.get("device") != device.name:
        wanted = notice(f"devices.name.{device.name}")
        raise InputError("devices.error.other_device", path=str(path), device=wanted)

    def optional(name: str, limits: tuple[float, float]) -> float | None:
        return None if document.get(name) is None else number(document, name, *limits)

    with checked_document(document, _KIND, _VERSION, str(path)):
        size = Size(
            int(number(document, "cells", 1, MAX_CELLS)),
            optional("capacity_ah", CAPACITY_RANGE_AH),
            optional("area_cm2", AREA_RANGE_CM2),
        )
        coefficients = {
            entry.name: number(document["coefficients"], entry.name, entry.lower, entry.upper)
            for entry in device.parameters(size) + device.heat_parameters
        }
    return DeviceModel(device, size, coefficients, document.get("simulated") is True)
