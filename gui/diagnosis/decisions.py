"""What an operator can tell the diagnosis: a fault's name, a deliberate change, a new unit."""

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from engine.app.filing import move_run
from engine.calibration.calibration import Calibration
from engine.core.jobs import Job
from engine.core.notices import InputError, notice, reported_to
from engine.diagnosis.result import Diagnosis, Finding
from engine.domain.faults import SUPPLY_FAULTS
from engine.domain.session import Session
from engine.domain.stack_kinds import OTHER
from engine.records.learned import LearnedEntry
from gui.kit.dialogs import Dialog, confirm
from gui.kit.forms import Form, Line
from gui.kit.layout import column
from gui.kit.text import bind
from gui.kit.widgets import Label
from gui.units.dialog import UnitDialog
from gui.workspace import Workspace

_LONGEST_NAME = 80


def supply_findings(diagnosis: Diagnosis) -> list[Finding]:
    """The findings that a new setting of the regulator or the compressor would also cause."""
    return [found for found in diagnosis.faults if found.id in SUPPLY_FAULTS and found.size]


def is_of_another_stack(diagnosis: Diagnosis) -> bool:
    return any(line.key == "diagnosis.advice.other_stack" for line in diagnosis.advice)


def ask_unit_for_log(workspace: Workspace, parent: QWidget) -> None:
    """Add a unit and move the open log to it, so that its hours count for the right one."""
    session, path, entry = workspace.session, workspace.session_path, workspace.diagnosis_entry
    assert session is not None

    def move_log() -> None:
        if entry is not None:
            move_run(workspace.records, entry.session_id, workspace.unit)
        workspace.show_session(session, path, keep=entry is not None)

    dialog = UnitDialog(workspace, None, parent)
    if workspace.profile.kind.has_fixed_size:
        dialog.stack.set_values(model=OTHER.id)
    dialog.accepted.connect(move_log)
    dialog.open()


def ask_fault_name(workspace: Workspace, parent: QWidget, diagnosis: Diagnosis) -> None:
    form = Form([Line("name", notice("verdict.naming.name"))])
    form.editors["name"].setMaxLength(_LONGEST_NAME)
    actions = QPlainTextEdit(tabChangesFocus=True)
    bind(actions.setAccessibleName, notice("verdict.naming.actions"))
    bind(actions.setPlaceholderText, notice("verdict.naming.example"))

    def save() -> None:
        steps = actions.toPlainText().splitlines()
        if form.values()["name"] and not "".join(steps).strip():
            raise InputError("verdict.naming.no_action")
        workspace.records.learned.add(form.values()["name"], steps, diagnosis.fingerprint)
        workspace.records_changed.emit()
        workspace.diagnose()

    dialog = Dialog(parent, notice("verdict.naming.title"), notice("kit.button.save"), save)
    caption = Label(notice("verdict.naming.actions"), "caption")
    dialog.open_with(
        Label(notice("verdict.naming.about"), "muted"), form, column(caption, actions, gap=3)
    )
    form.editors["name"].setFocus()


def ask_confirmation(
    workspace: Workspace, parent: QWidget, fault: LearnedEntry, diagnosis: Diagnosis
) -> None:
    """Ask before extending a named fault's signature: someone must have found that cause."""

    def learn() -> None:
        workspace.records.learned.confirm(fault.id, diagnosis.fingerprint)
        workspace.records_changed.emit()
        workspace.diagnose()

    zones = tuple(notice(f"signatures.zone.z{z}") for z in fault.new_zones(diagnosis.fingerprint))
    question = notice("verdict.confirming.question", name=fault.name, zones=zones)
    title, action = (notice(f"verdict.confirming.{part}") for part in ("title", "accept"))
    confirm(parent, title, question, action, learn)


def ask_deliberate_change(
    workspace: Workspace, parent: QWidget, session: Session, finding: Finding
) -> None:
    from engine.diagnosis.new_baseline import with_new_baseline

    calibration, unit = workspace.calibration, workspace.unit
    assert calibration is not None and finding.size is not None  # else there is no such finding

    def rebase(_: Job) -> Calibration:
        return with_new_baseline(calibration, finding)

    def store(changed: Calibration) -> None:
        with reported_to(workspace.bar.show_problem):
            workspace.accept_calibration(changed)

    question = notice(
        "verdict.change.question",
        unit=unit.name,
        reading=notice(f"diagnosis.reading.{SUPPLY_FAULTS[finding.id]}"),
        percent=100 * finding.size,
    )
    confirm(
        parent,
        notice("verdict.change.title"),
        question,
        notice("verdict.change.accept"),
        lambda: workspace.bar.run(notice("verdict.change.working"), rebase, store),
    )
