"""The fault simulator: a fault in the twin, its residuals, and the log that it leaves."""

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from engine.core.jobs import Job
from engine.core.notices import Notice, notice
from engine.diagnosis.load_cycle import AMBIENT_RANGE_C
from engine.domain.faults import CATALOGUE, DEGRADED_CELLS, Fault
from engine.domain.profile import USUAL_AMBIENT_C
from engine.domain.session import Session
from engine.logs.writer import write_log
from engine.twin.twin import default_twin
from engine.wording.clock import Clock
from engine.wording.faults import listed_fault
from gui.importing.opening import read_logs
from gui.kit.dialogs import pick_files, pick_save
from gui.kit.forms import Choice, Field, Form, Number
from gui.kit.jobs import JobBar
from gui.kit.layout import STRETCH, Columns, panel, row
from gui.kit.plot import Plot, time_axis
from gui.kit.plot_picture import caption_pictures
from gui.kit.status import Message
from gui.kit.text import Text
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Card, Label
from gui.shared.curves import PLOT_HEIGHT, channel_axis, mark_onset, shade_zones
from gui.shared.page import Page
from gui.shared.residuals import ResidualGrid
from gui.workspace import Workspace
from i18n import tr

if TYPE_CHECKING:
    from engine.diagnosis.experiment import Experiment

_HEALTHY = ""
_CYCLE = notice("simulator.page.cycle")
_LATEST_ONSET_MIN = 100_000
_STILL_IDLE_MIN = 3  # the four-zone cycle idles only at its start


class SimulatorTool(Page):
    """Every change of the form runs the simulation again."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(
            workspace, notice("window.tool.simulator"), notice("simulator.page.summary")
        )
        caption_pictures(self, notice("kit.plot.simulated"))
        self.experiment: Experiment | None = None
        self._loads: list[Session] = []
        self._stale = True
        self.bar = JobBar(workspace.jobs)
        self.stopped, self.beyond = Message(), Message()
        self.add(self._build_form(), self.bar, self.stopped, self.beyond)
        self.add(self._build_results(), STRETCH)
        self._fit_size()
        self._show(None)
        self.bar.cancelled.connect(self._explain_cancel)
        workspace.calibration_changed.connect(self._simulate)
        workspace.unit_changed.connect(self._simulate)

    def refresh(self) -> None:
        if self._stale:
            self._simulate()

    def _build_form(self) -> Card:
        self.form = Form(_fields(), cell_width=290)
        self.form.set_values(fault=DEGRADED_CELLS.id)
        self.form.editors["fault"].changed.connect(self._fit_size)
        self.form.changed.connect(self._simulate, Qt.ConnectionType.QueuedConnection)
        self._twin_note = Label(role="caption")
        self.load_button = Button(notice("simulator.page.pick"), self._pick_load, icon="open")
        self.export_button = Button(notice("simulator.page.export"), self._export, icon="save")
        self.send_button = Button(notice("simulator.page.diagnose"), self._send, "primary", "next")
        self.header.addWidget(self.send_button)
        self.demo_button = Button(
            notice("simulator.page.use_demo"), self.workspace.use_demo_unit, "quiet"
        )
        buttons = row(self.demo_button, STRETCH, self.load_button, self.export_button)
        return Card("", self.form, self._twin_note, buttons)

    def _build_results(self) -> QWidget:
        self.plots = {
            name: Plot(
                time_axis(Clock()),
                channel_axis(name),
                height=150 if name == "current" else PLOT_HEIGHT,
            )
            for name in ("current", "voltage", "stack_temp")
        }
        current, *outputs = self.plots.values()
        self.gas_plots = {
            name: Plot(time_axis(Clock()), channel_axis(name), height=PLOT_HEIGHT)
            for name in ("purge_voltage", "fuel_leak")
        }
        note = Label(notice("simulator.page.gas"), "muted")
        self._gas = Card("", Columns(*self.gas_plots.values(), narrow=800), note)
        self.grid = ResidualGrid()
        about = Label(notice("simulator.page.band"), "muted")
        self._results = panel(
            Card("", current, Columns(*outputs, narrow=800)),
            self._gas,
            Card(notice("simulator.page.residuals"), about, self.grid),
        )
        return self._results

    def _fit_size(self) -> None:
        kind = CATALOGUE.get(self.form.values()["fault"])
        self.form.editors["onset"].setEnabled(kind is not None)
        self.form.show_field("size", bool(kind and kind.size_range))
        if kind and kind.shows_at == "idle":
            self.form.set_values(onset=_STILL_IDLE_MIN)
        if kind and kind.size and kind.size_range:
            self.form.editors["size"].setRange(*(100 * limit for limit in kind.size_range))
            self.form.set_values(size=100 * kind.size)

    def _fault(self) -> Fault | None:
        values = self.form.values()
        if values["fault"] == _HEALTHY:
            return None
        size = round(values["size"] / 100, 3) if CATALOGUE[values["fault"]].size_range else None
        return Fault(values["fault"], size, 60.0 * values["onset"])

    def _simulate(self) -> None:
        self._stale = not self.isVisible()
        if self._stale:
            return
        workspace, values, fault = self.workspace, self.form.values(), self._fault()
        calibration = workspace.calibration
        twin = calibration.twin if calibration else default_twin(workspace.profile)
        log = self._loads[values["load"] - 1] if values["load"] else None
        note = "simulator.page.own_twin" if calibration else "simulator.page.default_twin"
        self._twin_note.set(notice(note, unit=workspace.unit.name))
        self.demo_button.setVisible(calibration is None)

        def work(_: Job) -> "Experiment":
            from engine.diagnosis.experiment import load_of, run_experiment

            run = run_experiment(twin, fault, log and load_of(log), values["ambient"])
            run.require_fault()
            return run

        self._offer(None)
        self.bar.run(notice("simulator.page.working"), work, self._show, on_failed=self._refuse)

    def _refuse(self, problem: Notice) -> None:
        self._show(None)
        self.bar.show_problem(problem)

    def _explain_cancel(self) -> None:
        if self.experiment is None:
            self._show(None)
            self.bar.say(Tone.INFO, notice("kit.job.cancelled"))

    def _offer(self, experiment: "Experiment | None") -> None:
        self.experiment = experiment
        for button in (self.send_button, self.export_button):
            button.setEnabled(experiment is not None)

    def _show(self, experiment: "Experiment | None") -> None:
        self._offer(experiment)
        self._results.setVisible(experiment is not None)
        self.stopped.hide()
        self.beyond.hide()
        if experiment is None:
            return
        time_s = experiment.exact.time_s
        if experiment.stopped_by:
            alarm = notice(f"diagnosis.alarm.{experiment.stopped_by}")
            text = notice("simulator.text.stopped", seconds=time_s.size, alarm=alarm)
            self.stopped.set(Tone.WARNING, text)
        for name, plot in self.plots.items():
            _draw_channel(plot, name, experiment)
        self._gas.setVisible(bool(experiment.fault and experiment.fault.kind.is_extension))
        for name, plot in self.gas_plots.items():
            plot.setVisible(name in experiment.healthy)
            if name in experiment.healthy:
                _draw_channel(plot, name, experiment)
        self._warn_of_range(experiment)
        current_a = experiment.healthy["current"]
        shade_zones(self.plots["current"], time_s, experiment.zones, current_a)
        self.grid.show_residuals(time_s, experiment.residuals)

    def _warn_of_range(self, experiment: "Experiment") -> None:
        from engine.diagnosis.data_check import current_range_a

        if calibration := self.workspace.calibration:
            _, highest_a = current_range_a(calibration.coverage)
            if experiment.healthy["current"].max() > highest_a:
                self.beyond.set(Tone.INFO, notice("simulator.page.beyond", current=highest_a))

    def _pick_load(self) -> None:
        if paths := pick_files(self, notice("simulator.page.load")):
            read_logs(self.bar, paths, self._add_loads)

    def _add_loads(self, logs: list[Session]) -> None:
        self._loads += logs
        names: list[Text] = [_CYCLE, *(log.source for log in self._loads)]
        self.form.editors["load"].set_options(dict(enumerate(names)))
        self.form.set_values(load=len(self._loads))

    def _export(self) -> None:
        experiment = self.experiment
        if experiment is None:
            return
        title = notice("simulator.page.export")
        if path := pick_save(self, title, _log_name(experiment), ".csv"):
            saved = notice("simulator.page.saved", path=str(path))
            self.bar.save(
                notice("evidence.export.working"),
                lambda _: write_log(path, experiment.log()),
                saved,
            )

    def _send(self) -> None:
        if self.workspace.live is not None:
            self.bar.say(Tone.WARNING, notice("simulator.page.live"))
        elif self.experiment is not None:
            log = replace(self.experiment.log(), source=_log_name(self.experiment))
            self.workspace.show_session(log, keep=False)
            self.workspace.go_to("diagnosis")


def _fields() -> list[Field]:
    faults: dict[str, Text] = {_HEALTHY: notice("simulator.page.healthy")}
    faults |= {fault_id: listed_fault(fault_id) for fault_id in CATALOGUE}
    return [
        Choice("fault", notice("simulator.page.fault"), faults),
        Number("size", notice("simulator.page.size"), 80, 0, 200, "%", decimals=1, step=1),
        Number("onset", notice("simulator.page.onset"), 15, 0, _LATEST_ONSET_MIN, "min"),
        Choice("load", notice("simulator.page.load"), {0: _CYCLE}),
        Number(
            "ambient", notice("simulator.page.ambient"), USUAL_AMBIENT_C, *AMBIENT_RANGE_C, "°C"
        ),
    ]


def _log_name(experiment: "Experiment") -> str:
    fault = experiment.fault.id if experiment.fault else tr("scoring.answer.healthy")
    return tr("simulator.page.source", fault=fault)


def _draw_channel(plot: Plot, channel: str, experiment: "Experiment") -> None:
    time_s, fault = experiment.exact.time_s, experiment.fault
    plot.clear()
    label = notice("evidence.curves.twin")
    plot.curve(
        "twin", time_s, experiment.healthy[channel], label, "twin", "dashed" if fault else "solid"
    )
    if fault:
        label = notice("evidence.curves.faulty")
        plot.curve("faulty", time_s, experiment.exact.channels[channel], label, "faulty")
        mark_onset(plot, fault.onset_s)
