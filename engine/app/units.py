"""The unit that a technician works on."""

import json
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from engine.calibration.calibration import Calibration
from engine.core.notices import InputError
from engine.demo import DEMO_CALIBRATION
from engine.diagnosis.baseline import Baseline
from engine.domain.profile import nexa_profile, profile_document, profile_from_document
from engine.domain.session import Session
from engine.maintenance.ageing import hours_since_calibration
from engine.records.store import Records
from engine.records.units import Unit
from i18n import tr

_DEMO_NAME = "Nexa demo"


@dataclass(frozen=True)
class UnitInUse:
    """Immutable, so it is safe to hand to a job."""

    records: Records
    unit: Unit
    calibration: Calibration | None = None
    calibration_id: int | None = None

    def baseline(self, log: Session | None = None) -> Baseline:
        """What this log is judged against; with no log, a run that starts now."""
        profile = profile_from_document(self.unit.profile, self.unit.name)
        return Baseline(profile, self.calibration, self.records.learned.all(), self._aged_h(log))

    def _aged_h(self, log: Session | None) -> float | None:
        ran_at = log.started_at if log else datetime.now()
        if self.calibration is not None and ran_at is not None:
            hashes = {each.sha256 for each in self.calibration.logs}
            with suppress(InputError):
                return hours_since_calibration(self.records, self.unit, hashes, ran_at)
        return None


def usual_unit(records: Records, last_used_id: int) -> Unit:
    """The real unit used last. If there is none, a Nexa is created."""
    units = [unit for unit in records.units.all() if not unit.simulated]
    if not units:
        return records.units.add(tr("window.unit.first"), profile_document(nexa_profile()))
    return next((unit for unit in units if unit.id == last_used_id), units[0])


def demo_unit(records: Records) -> Unit:
    """A simulated unit of its own, so that the demo's calibration never judges a real stack."""
    unit = next((unit for unit in records.units.all() if unit.simulated), None) or _add(records)
    shipped = json.loads(DEMO_CALIBRATION.read_bytes())
    # Use the shipped calibration once per release, so that the user's own later one stays in use.
    is_new = all(entry.document != shipped for entry in records.calibrations.of_unit(unit.id))
    if is_new or records.calibrations.current(unit.id) is None:
        records.calibrations.add(unit.id, shipped)
    return unit


def _add(records: Records) -> Unit:
    taken = {unit.name.casefold() for unit in records.units.all()}
    names = (_DEMO_NAME, *(f"{_DEMO_NAME} {number}" for number in range(2, len(taken) + 2)))
    name = next(name for name in names if name.casefold() not in taken)
    return records.units.add(name, profile_document(nexa_profile()), simulated=True)
