"""What a live run leaves in the records."""

from collections.abc import Sequence
from contextlib import suppress

from engine.app.units import UnitInUse
from engine.core.jobs import Job
from engine.core.notices import InputError
from engine.live.connection import Connection
from engine.records.sessions import LogIdentity


def take_out_for_findings(in_use: UnitInUse, source: Connection, ids: Sequence[str]) -> None:
    log = LogIdentity.of_recording(source.recorder.path, simulated=source.simulated)
    in_use.records.service.take_out_for_findings(in_use.unit.id, ids, log)


def file_away(in_use: UnitInUse, source: Connection, job: Job) -> None:
    """End the recording and count its hours, without diagnosing it."""
    from engine.logs.reader import read_log  # imports pandas

    source.stop()
    path = source.recorder.path
    if source.doubt:  # misread readings would count wrong hours
        return
    with suppress(InputError):  # it may hold no readings
        in_use.records.sessions.add(in_use.unit.id, read_log(path, job=job), path)
