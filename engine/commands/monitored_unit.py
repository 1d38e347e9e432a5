"""The unit in the records that `monitor` listens to, where the command line tells."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from engine.app.listening import take_out_for_findings
from engine.app.units import UnitInUse
from engine.commands.output import warn
from engine.core.notices import InputError, notice, reported_to
from engine.core.storage import read_text
from engine.live.run import Run
from engine.records.store import Records, has_records


@dataclass
class MonitoredUnit:
    in_use: UnitInUse
    may_run: bool = True
    _noted: set[str] = field(default_factory=set)

    def follow(self, run: Run) -> None:
        """Store each new finding that forbids a run. A failure must not end the recording."""
        if run.connection is None or not (new := sorted(run.forbidding_findings - self._noted)):
            return
        self._noted.update(new)
        with reported_to(warn):
            take_out_for_findings(self.in_use, run.connection, new)
        self.check()

    def check(self) -> None:
        records, unit = self.in_use.records, self.in_use.unit
        could_run, self.may_run = self.may_run, not records.service.is_out(unit.id)
        if could_run and not self.may_run:
            warn(notice("service.command.out", unit=unit.name))


def monitored_unit(name: str | None, calibration: Path | None) -> MonitoredUnit | None:
    """The unit of that name, or else the only one that has this calibration."""
    if name is not None:
        if has_records():
            records = Records()
            for unit in records.units.all():
                if unit.name.casefold() == name.strip().casefold():
                    return MonitoredUnit(UnitInUse(records, unit))
        raise InputError("service.error.no_unit", name=name)
    if calibration is None or not has_records():
        return None
    document = json.loads(read_text(calibration))
    try:
        records = Records()
        owners = [
            unit
            for unit in records.units.all()
            if any(entry.document == document for entry in records.calibrations.of_unit(unit.id))
        ]
    except InputError:  # listening goes on, and `named_faults` has said what is wrong
        return None
    return MonitoredUnit(UnitInUse(records, owners[0])) if len(owners) == 1 else None
