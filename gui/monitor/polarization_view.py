"""Voltage and power against current, and how the unit's calibrations have changed."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.analysis.polarization import SETTLING_S, SettledPoints, reference_voltages, twin_curves
from engine.app.comparing import calibration_history
from engine.app.units import UnitInUse
from engine.calibration.calibration import Calibration
from engine.core.arrays import FloatArray
from engine.core.jobs import Job
from engine.core.notices import notice
from engine.domain.stretch import Stretch
from engine.twin.coefficients import COEFFICIENTS
from gui.kit.forms import Select
from gui.kit.layout import row
from gui.kit.plot import Axis, Plot
from gui.kit.plot_figure import Figure
from gui.kit.plot_parts import Ink, Key, Shape, Stroke
from gui.kit.text import Text
from gui.kit.widgets import Label
from gui.monitor.open_log import OpenLog
from gui.monitor.plot_data import OVERLAY_INKS, PlotData, overlay_name
from gui.shared.curves import channel_axis
from i18n import local

OVERLAY_SYMBOLS: tuple[Shape, ...] = ("s", "t", "d")
_MOST_POINTS = 1500
_HEAT_BANDS = 5
_EARLIER_INKS = ("muted", 7, 4)  # for the latest few of the other calibrations


@dataclass(frozen=True, eq=False)
class _Twins:
    history: Sequence[Calibration]
    current_a: FloatArray
    curves: Sequence[tuple[Calibration, FloatArray]]
    reference: tuple[float, float, list[float]]


class PolarizationView(Figure):
    def __init__(self, open_log: OpenLog) -> None:
        super().__init__(notice("workbench.tab.polarization"))
        self._open_log, self._drawn = open_log, list[Key]()
        self._points: SettledPoints | None = None
        self.note = Label(role="caption", wrap=False)
        self.tools.addWidget(self.note)
        self.voltage = Plot(channel_axis("current"), channel_axis("voltage"), height=170)
        self.power = Plot(
            channel_axis("current"), Axis(notice("workbench.series.power"), "W"), height=170
        )
        self.trend = CalibrationTrend()
        for plot in (self.voltage, self.power):
            plot.save_button.hide()
        self.stack.addLayout(row(self.voltage, self.power), 1)
        self.add(self.trend)

    def show_data(self, plot_data: PlotData, stretch: Stretch | None) -> None:
        self._drawn, self._points = [], None
        for plot in (self.voltage, self.power):
            plot.clear()
        self.trend.hide()
        if (run := self._open_log.analysed) is None:
            return
        points = self._points = run.settled.within(stretch, _MOST_POINTS)
        key = "settled" if points.time_s.size else "unsettled"
        self.note.set(notice(f"workbench.polarization.{key}", seconds=SETTLING_S))
        for position, other in enumerate(plot_data.overlays):
            theirs, name = (
                other.settled.within(stretch, _MOST_POINTS),
                overlay_name(position, other),
            )
            look = OVERLAY_INKS[position], OVERLAY_SYMBOLS[position]
            self._add_points(name, theirs.current_a, theirs.voltage_v, *look, size=5)
        self._add_by_temperature(points)
        in_use = self._open_log.workspace.in_use
        if sheet := self._open_log.workspace.profile.kind.data_sheet:
            amps, volts = np.array(sheet).T
            self._add_points(notice("calibration_page.curve.sheet"), amps, volts, "text", "d", 11)
        self.set_keys(list(self._drawn))
        show = partial(self._add_twins, points, in_use.calibration)
        self._open_log.workspace.jobs.start(partial(_twins, in_use, points), show)

    def _add_by_temperature(self, points: SettledPoints) -> None:
        known = np.isfinite(points.stack_c)
        if not known.all():
            label = notice("monitor.curve.measured")
            self._add_points(
                label, points.current_a[~known], points.voltage_v[~known], "measured", "o"
            )
        if not known.any():
            return
        coldest_c = np.floor(points.stack_c[known].min())
        width_k = (points.stack_c[known].max() - coldest_c) // _HEAT_BANDS + 1
        for band in range(_HEAT_BANDS):
            low_c = coldest_c + band * width_k
            rows = (points.stack_c >= low_c) & (points.stack_c < low_c + width_k)
            label = notice("workbench.polarization.band", low=low_c, high=low_c + width_k)
            self._add_points(
                label, points.current_a[rows], points.voltage_v[rows], f"heat{band}", "o"
            )

    def _add_points(
        self,
        label: Text,
        amps: FloatArray,
        volts: FloatArray,
        ink: Ink,
        symbol: Shape,
        size: int = 6,
    ) -> None:
        if amps.size:
            self._drawn.append((label, ink, symbol, 1.0))
            for plot, values in ((self.voltage, volts), (self.power, amps * volts)):
                plot.points(f"{ink}", amps, values, "", ink, symbol, size)

    def _add_twins(
        self, points: SettledPoints, in_use: Calibration | None, twins: _Twins | None
    ) -> None:
        if twins is None or points is not self._points:
            return
        inks = iter(_EARLIER_INKS)
        for calibration, volts in twins.curves:
            look: tuple[Ink, Stroke] = ("twin", "dashed")
            label = notice("monitor.curve.twin")
            if calibration != in_use:
                look = next(inks), "dotted"
                label = notice("workbench.polarization.earlier", date=calibration.created_at.date())
            self._drawn.append((label, *look, 1.0))
            for plot, values in ((self.voltage, volts), (self.power, twins.current_a * volts)):
                plot.curve(f"twin {look[0]}", twins.current_a, values, "", *look)
        self.set_keys(list(self._drawn))
        self.trend.show_history(twins.history, twins.reference)


class CalibrationTrend(Plot):
    """The thesis's periodic identification: one coefficient through the unit's calibrations."""

    def __init__(self) -> None:
        super().__init__(Axis(""), Axis(""), notice("workbench.polarization.trend"), 110)
        self._dates: list[Text] = []
        self._values: dict[str, tuple[str, list[float]]] = {}
        self.choice = Select({}, notice("workbench.polarization.trend"), 24)
        self.choice.changed.connect(self._draw)
        self.header.insertWidget(1, self.choice, 3)
        self.setMaximumHeight(190)
        self.setContentsMargins(0, 8, 0, 0)

    def show_history(
        self, history: Sequence[Calibration], reference: tuple[float, float, list[float]]
    ) -> None:
        self.setVisible(len(history) > 1)
        amps, celsius, volts = reference
        self._dates = [partial(local, each.created_at.date()) for each in history]
        self._values = {"voltage": ("V", volts)}
        names = {"voltage": notice("workbench.polarization.reference", amps=amps, celsius=celsius)}
        for entry in COEFFICIENTS:
            values = [each.twin.coefficients[entry.name] for each in history]
            self._values[entry.name] = entry.unit, values
            meaning = notice(f"calibration_page.meaning.{entry.name}")
            names[entry.name] = notice(
                "workbench.polarization.coefficient", meaning=meaning, name=entry.name
            )
        self.choice.set_options(names)
        self._draw()

    def _draw(self) -> None:
        unit, values = self._values[self.choice.value()]
        self.set_axes(Axis("", categories=self._dates), Axis(unit))
        self.curve("line", range(len(values)), values, ink="twin")
        self.points("points", range(len(values)), values, ink="twin", size=8)
        self.item.getAxis("left").setTickDensity(1.0)
        self.item.setXRange(-0.5, len(values) - 0.5, padding=0)


def _twins(in_use: UnitInUse, points: SettledPoints, job: Job) -> _Twins | None:
    if not (history := calibration_history(in_use)):
        return None
    others = [each for each in history if each != in_use.calibration][-len(_EARLIER_INKS) :]
    drawn = [in_use.calibration, *others] if in_use.calibration else others
    current_a, volts = twin_curves(drawn, points)
    return _Twins(
        history, current_a, list(zip(drawn, volts, strict=True)), reference_voltages(history)
    )
