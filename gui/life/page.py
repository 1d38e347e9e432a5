"""The Life page's tools."""

from engine.core.notices import notice
from gui.shared.page import Tool, ToolHost
from gui.workspace import Workspace

TOOLS = (
    Tool("ageing", notice("life.tool.ageing"), "gui.life.ageing:AgeingTool"),
    Tool("condition", notice("life.tool.condition"), "gui.life.condition:ConditionTool"),
    Tool("usage", notice("life.tool.usage"), "gui.life.usage:UsageTool"),
    Tool("fleet", notice("life.tool.fleet"), "gui.life.fleet:FleetTool"),
)


class LifePage(ToolHost):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, TOOLS)
