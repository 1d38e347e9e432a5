"""Moving a run to the unit that made it."""

from functools import partial

from PySide6.QtWidgets import QWidget

from engine.app.filing import move_run
from engine.core.notices import InputError, notice
from engine.records.sessions import SessionEntry
from engine.records.units import Unit
from gui.kit.dialogs import Dialog
from gui.kit.forms import Choice, Form
from gui.kit.layout import STRETCH
from gui.kit.theme import Tone
from gui.kit.widgets import Label
from gui.workspace import Workspace


def real_units(workspace: Workspace) -> list[Unit]:
    return [unit for unit in workspace.records.units.all() if not unit.simulated]


def move_to(workspace: Workspace, log: SessionEntry, unit: Unit) -> None:
    """Move the run to `unit`, and diagnose it there from the open log or from its file."""
    if workspace.live is not None:
        raise InputError("window.unit.locked")
    session, path = workspace.session, workspace.session_path
    hashes = {each.sha256 for each in workspace.records.sessions.of_run(log.run_id)}
    is_open = session is not None and (session.sha256 in hashes or workspace.filed_elsewhere == log)

    def judge(moved: SessionEntry) -> None:
        before = workspace.records.units.get(log.unit_id)
        is_held = not workspace.records.service.state(before.id).may_run
        workspace.use_unit(unit)
        if is_open and session is not None:
            workspace.show_session(session, path)
        elif moved.path is not None and moved.path.is_file():
            workspace.open_logs([moved.path])
        key = "glance.filing.moved_held" if is_held else "glance.filing.moved"
        told = notice(key, log=log.source, unit=unit.name, before=before.name)
        workspace.bar.say(Tone.WARNING if is_held else Tone.GOOD, told)

    records = workspace.records
    workspace.bar.run(
        notice("glance.filing.moving"), lambda _: move_run(records, log.id, unit), judge
    )


class MoveDialog(Dialog):
    def __init__(self, workspace: Workspace, log: SessionEntry, parent: QWidget) -> None:
        title = notice("glance.filing.title", log=log.source)
        super().__init__(parent, title, notice("glance.filing.accept"), self._move)
        self._units = {unit.id: unit for unit in real_units(workspace) if unit.id != log.unit_id}
        self._move_to = partial(move_to, workspace, log)
        names = {unit.id: unit.name for unit in self._units.values()}
        self.form = Form([Choice("unit", notice("glance.filing.choice"), names)])
        owner = workspace.records.units.get(log.unit_id)
        self.add(Label(notice("glance.filing.about", unit=owner.name), "muted"), self.form, STRETCH)
        self.setMinimumWidth(520)

    def _move(self) -> None:
        self._move_to(self._units[self.form.values()["unit"]])
