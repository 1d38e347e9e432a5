"""The electrolyser and battery tools: one view, told which device it shows."""

from PySide6.QtCore import Signal

from engine.core.jobs import Job
from engine.core.notices import notice
from engine.lab.devices import DEVICES
from engine.lab.devices.assessment import Assessment, assess_fit, assess_model
from engine.lab.devices.examples import example_log
from engine.lab.devices.model_file import load_model, save_model
from engine.optimise.algorithms import ALGORITHMS, algorithm_name
from engine.optimise.problem import SearchOptions
from gui.kit.dialogs import pick_file, pick_save, save_as
from gui.kit.forms import Choice, Flag
from gui.kit.jobs import JobBar
from gui.kit.layout import STRETCH, Flow
from gui.kit.plot_picture import mark_if_simulated
from gui.kit.text import with_unit, words
from gui.kit.widgets import Button
from gui.lab.device_data import DeviceData
from gui.lab.device_results import DeviceResults
from gui.lab.operation import OperationView
from gui.shared.page import Page
from gui.workspace import Workspace

_OPTIONS = (
    Choice(
        "algorithm",
        notice("optimisers.column.algorithm"),
        {name: algorithm_name(name) for name in ALGORITHMS},
    ),
    Flag("validate", notice("devices.tool.hold_out"), True, notice("devices.tool.hold_out_tip")),
)


class DeviceTool(Page):
    model_changed = Signal(object)  # a DeviceModel, or None

    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__(
            workspace, notice(f"devices.name.{name}"), notice(f"devices.summary.{name}")
        )
        self.device = DEVICES[name]
        self.assessment: Assessment | None = None
        self.run_button = Button(notice("devices.tool.calibrate"), self._fit, "primary", "play")
        self.open_button = Button(
            notice("devices.tool.open"),
            self._open,
            "quiet",
            "open",
            notice("devices.tool.open_tip"),
        )
        self.save_button = Button(notice("devices.tool.save"), self._save, "quiet", "save")
        self.export_button = Button(notice("devices.tool.export"), self._export, "quiet", "save")
        self.bar = JobBar(workspace.jobs, self.run_button)
        self.data = DeviceData(self.bar, name, _OPTIONS)
        mark_if_simulated(self, lambda: self.data.simulated)
        self.data.add(Flow(self.open_button, self.save_button, self.export_button))
        self.results = DeviceResults(self.device)
        self.header.addWidget(self.run_button)
        self.add(self.data, self.bar, self.results, STRETCH)
        self.bar.running_changed.connect(lambda _: self.results.show_running(False))
        self.data.changed.connect(self._take_new_data)
        self._take_new_data()

    def _take_new_data(self) -> None:
        """The example runs at once; the user's logs wait for the size of their device."""
        self._show(None)
        self.open_button.setEnabled(bool(self.data.sessions))
        if not self.data.sessions:
            self._fit()

    def _fit(self) -> None:
        device, size, sessions = self.device, self.data.device_size(), self.data.sessions
        values = self.data.form.values()

        def work(job: Job) -> Assessment:
            logs = sessions or [example_log(device.name)]
            options = SearchOptions(values["algorithm"])
            return assess_fit(device, size, logs, options, job, validate=values["validate"])

        self.results.convergence.clear()
        self.bar.run(
            notice("devices.tool.calibrating"), work, self._show, self.results.convergence.add
        )
        self.results.show_running(True)

    def _open(self) -> None:
        path = pick_file(self, notice("devices.tool.open"), "*.json")
        if path is None:
            return
        device, sessions = self.device, self.data.sessions

        def work(job: Job) -> Assessment:
            return assess_model(load_model(path, device), sessions)

        self.bar.run(notice("devices.tool.opening"), work, self._show)

    def _show(self, assessment: Assessment | None) -> None:
        self.assessment = assessment
        self.results.show_assessment(assessment)
        self.save_button.setEnabled(assessment is not None)
        self.export_button.setEnabled(assessment is not None)
        if assessment is not None:
            self.data.show_size(assessment.model.size)
        self.model_changed.emit(assessment and assessment.model)

    def _save(self) -> None:
        if self.assessment is not None:
            model, title = self.assessment.model, notice("devices.tool.save")
            save_as(self, title, self._file_name(), lambda path: save_model(path, model), ".json")

    def _export(self) -> None:
        path = pick_save(self, notice("devices.tool.export"), self._file_name(), ".csv", ".xlsx")
        if path is None or self.assessment is None:
            return
        assessment = self.assessment
        columns = (
            (notice("common.channel.time"), "s"),
            (notice("common.channel.current"), "A"),
            (notice("common.channel.voltage"), "V"),
            (notice("devices.column.model"), "V"),
            (notice(f"devices.state.{self.device.state_name}"), self.device.state_unit),
            (notice("devices.column.held_out"), ""),
            (notice("devices.tool.simulated"), ""),
        )
        headers, simulated = [with_unit(*column) for column in columns], int(self.data.simulated)

        def work(job: Job) -> None:
            from engine.reports.tables import export_table

            rows = [(*row, simulated) for row in assessment.series().T.tolist()]
            export_table(path, headers, rows, local_style=True)

        done = notice("devices.tool.exported", name=path.name)
        self.bar.save(notice("devices.tool.exporting"), work, done)

    def _file_name(self) -> str:
        return words(notice(f"devices.name.{self.device.name}"))


class BatteryTool(DeviceTool):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "battery")


class ElectrolyserTool(DeviceTool):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "electrolyser")
        self.operation = OperationView(workspace.jobs)
        mark_if_simulated(self.operation, lambda: True)
        self.body.insertWidget(self.body.indexOf(self.results) + 1, self.operation)
        self.model_changed.connect(self.operation.offer_model)
