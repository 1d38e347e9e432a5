"""The strip above every page while the open log belongs to another unit."""

from engine.core.notices import notice, reported_to
from gui.kit.status import Message
from gui.kit.theme import Tone
from gui.kit.widgets import Button
from gui.units.filing import move_to
from gui.workspace import Workspace


class FilingStrip(Message):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.owner_button = Button(notice("glance.filing.open_there"), self._open_there)
        self.move_button = Button(notice("glance.filing.move_here"), self._move_here)
        self.line.addWidget(self.owner_button)
        self.line.addWidget(self.move_button)
        self.line.setContentsMargins(20, 6, 20, 7)
        workspace.diagnosis_changed.connect(self._refresh)

    def _refresh(self) -> None:
        workspace, log = self._workspace, self._workspace.filed_elsewhere
        if log is None:
            self.hide()
            return
        owner = workspace.records.units.get(log.unit_id)
        detail = notice("glance.filing.judged_as", unit=workspace.unit.name)
        self.set(Tone.WARNING, notice("glance.filing.elsewhere", unit=owner.name), detail)

    def _open_there(self) -> None:
        workspace, log = self._workspace, self._workspace.filed_elsewhere
        session, path = workspace.session, workspace.session_path
        if log and session and workspace.use_unit(workspace.records.units.get(log.unit_id)):
            workspace.show_session(session, path)

    def _move_here(self) -> None:
        workspace = self._workspace
        if workspace.filed_elsewhere is not None:
            with reported_to(workspace.bar.show_problem):
                move_to(workspace, workspace.filed_elsewhere, workspace.unit)
