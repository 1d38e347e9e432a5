"""The strip above every page while the unit in use may not run."""

from functools import partial

from engine.core.notices import notice
from engine.wording import service as wording
from gui.kit.status import Message
from gui.kit.theme import Tone
from gui.kit.widgets import Button
from gui.workspace import Workspace


class ServiceStrip(Message):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setObjectName("serviceStrip")
        self._workspace = workspace
        self.label.setProperty("role", "heading")
        self.label.set_tone(Tone.BAD)
        self.tag_button = Button(notice("service.tag.action"), self._save_tag, icon="print")
        self.release_button = Button(notice("service.release.action"), self._ask_to_release)
        self.line.addWidget(self.tag_button)
        self.line.addWidget(self.release_button)
        self.line.setContentsMargins(16, 6, 20, 7)
        workspace.service_changed.connect(self.refresh)

    def refresh(self) -> None:
        state, name = self._workspace.service, self._workspace.unit.name
        headline = "" if state.may_run else partial(wording.headline, state, name)
        self.set(Tone.BAD, headline, partial(wording.summary, state))
        for button in (self.tag_button, self.release_button):
            button.setVisible(bool(state.holds))

    def _save_tag(self) -> None:
        from gui.shared.reporting import save_tag

        save_tag(self._workspace, self)

    def _ask_to_release(self) -> None:
        from gui.units.service_dialogs import ReleaseDialog

        ReleaseDialog(self._workspace, self).open()
