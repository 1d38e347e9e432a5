"""What the page invites an operator to tell it about this log."""

from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtWidgets import QWidget

from engine.core.notices import notice
from engine.diagnosis.result import Diagnosis, Verdict
from engine.domain.faults import CATALOGUE
from engine.domain.session import Session
from gui.diagnosis.decisions import (
    ask_confirmation,
    ask_deliberate_change,
    ask_fault_name,
    supply_findings,
)
from gui.kit.status import Message
from gui.kit.theme import Tone
from gui.kit.widgets import Button
from gui.workspace import Workspace


def offers(
    workspace: Workspace, parent: QWidget, session: Session, diagnosis: Diagnosis
) -> Iterator[Message]:
    if workspace.live is not None:  # the run keeps the baseline and the faults it began with
        return
    if diagnosis.verdict is not Verdict.FAULT and diagnosis.fingerprint:
        yield _offer("name", partial(ask_fault_name, workspace, parent, diagnosis))
    if session.simulated and not workspace.unit.simulated:
        return
    if named := {found.id for found in diagnosis.faults if found.name}:
        for fault in workspace.records.learned.all():
            if fault.id in named and fault.new_zones(diagnosis.fingerprint):
                ask = partial(ask_confirmation, workspace, parent, fault, diagnosis)
                yield _offer("confirm", ask, name=fault.name)
    for finding in supply_findings(diagnosis) if workspace.calibration else ():
        ask = partial(ask_deliberate_change, workspace, parent, session, finding)
        yield _offer(CATALOGUE[finding.id].subsystem, ask)


def _offer(kind: str, act: Callable[[], object], **values: object) -> Message:
    offer = Message(Tone.INFO, notice(f"verdict.offer.{kind}", **values))
    offer.line.addWidget(Button(notice(f"verdict.offer.{kind}_action"), act))
    return offer
