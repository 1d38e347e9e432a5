"""The electrolyser and the battery bank, on one calibration path."""

from engine.lab.devices.battery import BATTERY
from engine.lab.devices.electrolyser import ELECTROLYSER

__all__: list[str] = []  # private: see engine/__init__.py

DEVICES = {device.name: device for device in (ELECTROLYSER, BATTERY)}
