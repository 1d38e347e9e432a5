"""Find the layout, in a capture or on a connected port, and accept what was found."""

import time
from dataclasses import replace
from pathlib import Path

from engine.core.jobs import Job
from engine.core.notices import InputError, notice
from engine.core.storage import read_text, write_atomically
from engine.live.connection import Connection
from engine.logs.capture import read_bytes
from engine.protocol.finding.layout import Finding, find_layout
from engine.protocol.finding.messages import likely_messages
from engine.protocol.layout import FrameProfile
from engine.protocol.profile_file import active_profile, built_in_profile, own_profile_path
from engine.protocol.profile_text import profile_text
from i18n import say, tr

USUAL_BAUDS = (9600, 19200, 38400, 57600, 115200, 4800, 2400)
_FIRST_LOOK_S = 3.0  # at each baud rate
_LONGEST_LOOK_S = 15.0  # once something like messages is heard
_PROMISING_MESSAGES = 3
_ENOUGH_MESSAGES = 50
_POLL_S = 0.1


def find_in_capture(path: Path, job: Job) -> Finding:
    try:
        base = active_profile()
    except InputError:  # finding the layout is one way out of a broken profile
        base = built_in_profile()
    return find_layout(read_bytes(path), base, job)


def find_on_port(connection: Connection, job: Job) -> Finding:
    """It leaves the port at the baud rate that it found, and otherwise at the profile's."""
    base, first = connection.decoder.profile, connection.baud
    others = [baud for baud in dict.fromkeys((base.port.baud, *USUAL_BAUDS)) if baud != first]
    finding = Finding(None, (notice("layout.not_found.silent"),))
    try:
        for baud, part in job.each([first, *others] if connection.can_retune else [first]):
            connection.retune(baud)
            if heard := _listen(connection, base, part.part(0, 0.7)):
                tuned = replace(base, port=replace(base.port, baud=baud))
                finding = find_layout(heard, tuned, part.part(0.7, 1))
            if finding.profile is not None or finding.has_checksum:  # the baud rate is right
                break
    finally:
        if finding.profile is None:
            connection.retune(base.port.baud)
    return finding


def write_profile(finding: Finding, path: Path) -> None:
    assert finding.profile is not None
    remarks = [tr("layout.result.remark"), *(f"- {say(doubt)}" for doubt in finding.doubts)]
    write_atomically(path, profile_text(finding.profile, remarks).encode())


def accept(finding: Finding) -> Path:
    """Save `finding` as the lab's frame profile, keeping any earlier one as a numbered copy."""
    path = own_profile_path()
    if path.exists():
        spares = (path.with_stem(f"{path.stem}-before-{number}") for number in range(1, 10**6))
        spare = next(each for each in spares if not each.exists())
        write_atomically(spare, read_text(path).encode())
    write_profile(finding, path)
    return path


def _listen(connection: Connection, base: FrameProfile, job: Job) -> bytes:
    started_s = time.monotonic()
    while True:
        heard, waited_s = connection.heard, time.monotonic() - started_s
        count = len(likely_messages(heard, base.framing))
        patience_s = _LONGEST_LOOK_S if count >= _PROMISING_MESSAGES else _FIRST_LOOK_S
        job.report(min(1.0, waited_s / _LONGEST_LOOK_S))
        if count >= _ENOUGH_MESSAGES or waited_s >= patience_s:
            return heard
        job.cancel.wait(_POLL_S)
