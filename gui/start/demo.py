"""The demo: a simulated unit of its own, so that its calibration never judges a real stack."""

import json

from engine.demo import DEMO_CALIBRATION, DEMO_LOGS
from engine.domain.profile import nexa_profile, profile_document
from engine.records.store import Records
from engine.records.units import Unit
from gui.workspace import Workspace

_NAME = "Nexa demo"


def open_demo(workspace: Workspace, index: int = 0) -> None:
    if use_demo_unit(workspace):
        workspace.open_logs([DEMO_LOGS[index].path])


def use_demo_unit(workspace: Workspace) -> bool:
    """False if a live run forbids the change of unit."""
    records = workspace.records
    unit = next((unit for unit in records.units.all() if unit.simulated), None) or _add(records)
    shipped = json.loads(DEMO_CALIBRATION.read_bytes())
    # A new release brings its own, while one that the user has made since then stays in use.
    is_new = all(entry.document != shipped for entry in records.calibrations.of_unit(unit.id))
    if is_new or records.calibrations.current(unit.id) is None:
        records.calibrations.add(unit.id, shipped)
    return workspace.use_unit(unit)


def _add(records: Records) -> Unit:
    taken = {unit.name.casefold() for unit in records.units.all()}
    names = (_NAME, *(f"{_NAME} {number}" for number in range(2, len(taken) + 2)))
    name = next(name for name in names if name.casefold() not in taken)
    return records.units.add(name, profile_document(nexa_profile()), simulated=True)
