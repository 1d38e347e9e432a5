"""The researcher's tools."""

from engine.core.notices import notice
from gui.shared.page import Tool, ToolHost
from gui.workspace import Workspace

TOOLS = tuple(
    Tool(name, notice(f"window.tool.{name}"), page_class)
    for name, page_class in {
        "simulator": "gui.lab.simulator:SimulatorTool",
        "comparison": "gui.lab.comparison:ComparisonTool",
        "electrolyser": "gui.lab.devices:ElectrolyserTool",
        "battery": "gui.lab.devices:BatteryTool",
        "microgrid": "gui.lab.microgrid:MicrogridTool",
        "predictor": "gui.lab.predictor:PredictorTool",
    }.items()
)


class LabPage(ToolHost):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, TOOLS)
