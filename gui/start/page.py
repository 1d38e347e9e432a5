"""Where a technician begins."""

from engine.notices import notice
from gui.kit.page import Page
from gui.kit.widgets import Button
from gui.workspace import Workspace


class StartPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, notice("window.page.start"))
        self.add(Button(notice("window.action.open"), workspace.ask_for_logs, "primary"), None)
