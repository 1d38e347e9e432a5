"""The electrolyser on its own: polarization curves, and a run driven by power or by current."""

import numpy as np
from PySide6.QtWidgets import QWidget

from engine.core.jobs import Job
from engine.core.notices import notice
from engine.lab.devices import electrolysis
from engine.lab.devices.calibration import DeviceModel
from engine.lab.devices.operation import PAPER_MODEL, Operation, operate, trapezoid
from gui.kit.forms import Choice, Form, Number
from gui.kit.jobs import Jobs, Worker
from gui.kit.layout import Columns, Flow, column
from gui.kit.plot import Axis, Plot
from gui.kit.plot_parts import Stroke
from gui.kit.status import Message, Tile
from gui.kit.table import Column, Table
from gui.kit.theme import Tone
from gui.kit.widgets import Card, Disclosure, Label

# The temperatures of the paper's figure 4.
_CURVE_TEMPS_C: dict[int, Stroke] = {26: "solid", 50: "dashed", 70: "dotted"}
_PAPER_HIGHEST_A = 80.0
_HIGHEST_CELL_V = 2.4
_TIME, _CURRENT = notice("common.channel.time"), notice("common.channel.current")
_VOLTAGE, _POWER = notice("common.channel.voltage"), notice("devices.operation.power")
_TEMPERATURE, _AMBIENT = (
    notice("devices.operation.temperature"),
    notice("common.channel.ambient_temp"),
)
_PAPER_ONLY = {"paper": notice("devices.operation.paper")}
_FIELDS = (
    Choice("model", notice("devices.operation.model"), _PAPER_ONLY),
    Choice("drive", notice("devices.operation.drive"), {"power": _POWER, "current": _CURRENT}),
    Number("power", _POWER, 600, 1, 1_000_000, "W", step=50),
    Number("current", _CURRENT, 60, 1, 10_000, "A", step=5),
    Number(
        "minutes",
        notice("devices.operation.hold"),
        40,
        1,
        600,
        "min",
        step=10,
        tip=notice("devices.operation.ramps_tip"),
    ),
    Number("ambient", _AMBIENT, 22, 1, 50, "°C"),
)
_COLUMNS = (
    Column(_TIME, "min", ".1f"),
    Column(_CURRENT, "A", ".1f"),
    Column(_VOLTAGE, "V", ".2f"),
    Column(_TEMPERATURE, "°C", ".1f"),
    Column(notice("devices.operation.cooling"), "W", ".0f"),
    Column(notice("devices.state.hydrogen"), "Nm³/h", ".3f"),
    Column(notice("devices.operation.efficiency"), "%", ".1f"),
)


class OperationView(QWidget):
    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs = jobs
        self._worker: Worker | None = None
        self._calibrated: DeviceModel | None = None
        self.form = Form(_FIELDS, cell_width=170)
        self.warning = Message()
        self.hottest = Tile(notice("devices.operation.hottest"), "°C")
        self.cooling = Tile(notice("devices.operation.cooling"), "W", ".0f")
        self.hydrogen = Tile(notice("devices.operation.made"), "Nm³", ".3f")
        self.efficiency = Tile(notice("devices.operation.efficiency"), "%")
        self.curves = Plot(
            Axis(_CURRENT, "A"), Axis(_VOLTAGE, "V"), notice("devices.operation.polarization")
        )
        warm_up = notice("devices.operation.warm_up")
        self.warm_up = Plot(Axis(_TIME, "min"), Axis(_TEMPERATURE, "°C"), warm_up)
        self.table = Table(_COLUMNS, warm_up, max_rows=6)
        pressures = notice(
            "devices.operation.pressures",
            hydrogen=electrolysis.HYDROGEN_BAR,
            oxygen=electrolysis.OXYGEN_BAR,
        )
        card = Card(
            notice("devices.operation.title"),
            Label(pressures, "muted"),
            self.form,
            self.warning,
            Flow(self.hottest, self.cooling, self.hydrogen, self.efficiency, cell_width=150),
            Columns(self.curves, self.warm_up),
            Disclosure(notice("devices.operation.figures"), self.table),
        )
        column(card, on=self)
        self.form.changed.connect(self._run)
        self._run()

    def offer_model(self, model: DeviceModel | None) -> None:
        self._calibrated = model
        calibrated = {"calibrated": notice("devices.operation.calibrated")} if model else {}
        self.form.editors["model"].set_options(_PAPER_ONLY | calibrated)
        self._run()

    def _run(self) -> None:
        values = self.form.values()
        model = (values["model"] == "calibrated" and self._calibrated) or PAPER_MODEL
        drive = values["drive"]
        for name in ("power", "current"):
            self.form.show_field(name, name == drive)

        def work(job: Job) -> Operation:
            time_s, levels = trapezoid(values[drive], 60 * values["minutes"])
            return operate(
                model, time_s, levels, by_power=drive == "power", ambient_c=values["ambient"]
            )

        if self._worker is not None:
            self._worker.cancel()
        self._worker = self._jobs.start(work, lambda run: self._show(model, run))

    def _show(self, model: DeviceModel, run: Operation) -> None:
        self._worker = None
        self._show_figures(run)
        self._draw_curves(model, run)
        cell_v = float(run.voltage_v.max()) / model.size.cells
        overdriven = notice("devices.operation.overdriven", volts=cell_v)
        self.warning.set(Tone.WARNING, overdriven if cell_v > _HIGHEST_CELL_V else "")

    def _show_figures(self, run: Operation) -> None:
        minutes = run.time_s / 60
        self.hottest.set(float(run.temp_c.max()))
        self.cooling.set(float(run.cooling_w.max()), notice("devices.operation.peak"))
        self.hydrogen.set(run.hydrogen_nm3)
        efficiency_pct = float(run.efficiency_pct[run.power_w.argmax()])
        self.efficiency.set(efficiency_pct, notice("devices.operation.efficiency_note"))
        self.warm_up.curve("temperature", minutes, run.temp_c, ink="twin")
        flows = run.cooling_w, run.hydrogen_nm3_h, run.efficiency_pct
        rows = np.column_stack([minutes, run.current_a, run.voltage_v, run.temp_c, *flows])
        self.table.set_rows(rows[::10].tolist())

    def _draw_curves(self, model: DeviceModel, run: Operation) -> None:
        highest_a = _PAPER_HIGHEST_A if model is PAPER_MODEL else float(run.current_a.max())
        current_a = np.linspace(highest_a / 16, highest_a, 76)
        for ink, (temp_c, stroke) in enumerate(_CURVE_TEMPS_C.items()):
            cell_v = electrolysis.cell_voltage(model.coefficients, current_a, temp_c)
            label = f"{temp_c} °C"
            self.curves.curve(label, current_a, model.size.cells * cell_v, label, ink, stroke)
