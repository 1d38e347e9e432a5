"""The plots and tables of the ageing tool."""

from collections.abc import Sequence

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.notices import notice
from engine.life.assessment import Assessment
from engine.life.backtest import BackTest
from engine.life.health import Health
from engine.life.polarization import Curve
from engine.wording import life as wording
from gui.kit.forms import Select
from gui.kit.layout import Columns, panel
from gui.kit.plot import Axis, Plot
from gui.kit.plot_parts import STROKES
from gui.kit.table import Column, Table
from gui.kit.text import set_tip
from gui.kit.widgets import Card, Disclosure, Label

_HOUR, _VOLTAGE = notice("life.axis.hours"), notice("life.axis.voltage")
_HOURS, _VOLTS = Axis(_HOUR, "h"), Axis(_VOLTAGE, "V")
_COEFFICIENT_UNITS = {"resistance_ohm": "Ω", "tafel_v": "V", "at_one_amp_v": "V"}
_MOST_DRAWN = 600
_SCORES = {  # column, and the factor to its unit
    "start_h": (Column(notice("life.back_test.start"), "h", ".0f"), 1),
    "rmse_v": (Column("RMSE", "mV", ".0f"), 1000),
    "mape_pct": (Column("MAPE", "%", ".2f"), 1),
    "r2": (Column("R²", "", ".2f"), 1),
    "held_pct": (Column(notice("life.back_test.held"), "%", ".0f"), 1),
    "line_rmse_v": (Column(notice("life.back_test.line_rmse"), "mV", ".0f"), 1000),
    "no_change_rmse_v": (Column(notice("life.back_test.no_change_rmse"), "mV", ".0f"), 1000),
}


class ForecastCard(Card):
    def __init__(self) -> None:
        self.plot = Plot(_HOURS, _VOLTS, notice("life.remaining.title"), 280)
        self.laws = Label(role="muted")
        super().__init__("", self.plot, self.laws)

    def fill(self, assessment: Assessment) -> None:
        forecast, health = assessment.forecast, assessment.health
        self.setVisible(forecast is not None)
        if forecast is None:
            return
        # Far beyond the end of life the fan would only squash the part that matters.
        worth_h = max(1.5 * forecast.remaining_h[1], health.span_h / 2)
        shown = forecast.hours <= forecast.hours[0] + worth_h
        _draw_health(self.plot, health)
        _draw_fan(self.plot, forecast.hours[shown], forecast.band_v[:, shown])
        span_h = (health.hours[0], forecast.hours[shown][-1])
        limit = notice("life.remaining.limit")
        self.plot.curve("end", span_h, [assessment.end_v] * 2, limit, "bad", "dashed")
        self.laws.set(wording.laws_sentence(forecast.law_weights))


class TrendCard(Card):
    def __init__(self) -> None:
        title = notice("life.trend.title")
        self.plot = Plot(_HOURS, _VOLTS, title)
        self.finding, self.reference = Label(role="strong"), Label(role="muted")
        columns = [Column(_HOUR, "h", ".1f"), Column(_VOLTAGE, "V", ".3f")]
        self.table = Table([*columns, Column(notice("life.trend.log"))], title, max_rows=8)
        points = Disclosure(notice("life.trend.points"), self.table)
        super().__init__("", self.plot, self.finding, self.reference, points)

    def fill(self, assessment: Assessment, maintained_h: Sequence[float]) -> None:
        health, trend = assessment.health, assessment.trend
        _draw_health(self.plot, health)
        if trend is not None and trend.significant:
            ends_h = health.hours[[0, -1]]
            line_v = health.voltage_v.mean() + trend.slope_v_per_h * (ends_h - health.hours.mean())
            self.plot.curve("trend", ends_h, line_v, notice("life.trend.line"), "twin")
        for number, hour in enumerate(maintained_h):
            label = "" if number else notice("life.trend.maintenance")
            self.plot.level(f"maintenance {number}", hour, label, 2, vertical=True)
        self.finding.set(wording.trend_sentence(assessment))
        self.reference.set(wording.reference_sentence(health.reference))
        names = [assessment.history.runs[run].name for run in health.run]
        self.table.set_rows(list(zip(health.hours, health.voltage_v, names, strict=True)))


class CurvesCard(Card):
    def __init__(self) -> None:
        self._curves: Sequence[Curve] = ()
        amps, volts = notice("common.channel.current"), notice("common.channel.voltage")
        self.plot = Plot(Axis(amps, "A"), Axis(volts, "V"), notice("life.curves.title"))
        self.over_time = Plot(_HOURS, Axis(""), notice("life.curves.over_time"))
        self.choice = Select({name: notice(f"life.curves.{name}") for name in _COEFFICIENT_UNITS})
        self.choice.setMinimumContentsLength(16)
        set_tip(self.choice, "V = V₁ − b·ln(I) − R·I")
        self.over_time.header.insertWidget(1, self.choice)
        self.plots = Columns(self.plot, self.over_time)
        self.none = Label(notice("life.curves.none"), "muted")
        super().__init__("", self.plots, self.none)
        self.choice.changed.connect(self._draw_coefficient)

    def fill(self, curves: Sequence[Curve]) -> None:
        self._curves = curves
        self.plots.setVisible(bool(curves))
        self.none.setVisible(not curves)
        self.plot.clear()
        picks = np.linspace(0, len(curves) - 1, min(len(curves), len(STROKES))).round().astype(int)
        for ink, curve in enumerate(curves[pick] for pick in picks):
            amps = np.linspace(curve.lowest_a, curve.highest_a, 60)
            label = notice("life.curves.at", hour=curve.hour)
            self.plot.curve(str(ink), amps, curve.voltage_v(amps), label, ink, STROKES[ink])
        self._draw_coefficient()

    def _draw_coefficient(self) -> None:
        name = self.choice.value()
        hours = [curve.hour for curve in self._curves]
        self.over_time.clear()
        self.over_time.set_axes(
            _HOURS, Axis(notice(f"life.curves.{name}"), _COEFFICIENT_UNITS[name])
        )
        self.over_time.points(name, hours, [getattr(curve, name) for curve in self._curves])


class BackTestCard(Card):
    def __init__(self) -> None:
        title = notice("life.back_test.title")
        self.about = Label(role="muted")
        self.table = Table([column for column, _ in _SCORES.values()], title)
        self.plot = Plot(_HOURS, _VOLTS)
        self.content = panel(self.table, self.plot)
        super().__init__(title, self.about, self.content)
        self.table.selected.connect(self._draw)

    def fill(self, tests: Sequence[BackTest]) -> None:
        self._tests = tests
        self.about.set(notice("life.back_test.about" if tests else "life.back_test.none"))
        self.content.setVisible(bool(tests))
        rows = [
            [scores[name] * factor for name, (_, factor) in _SCORES.items()]
            for scores in (test.scores for test in tests)
        ]
        self.table.set_rows(rows)
        if tests:
            self.table.select_row(len(tests) // 2)

    def _draw(self, index: int) -> None:
        test = self._tests[index]
        _draw_health(self.plot, test.health)
        _draw_fan(self.plot, test.hours, test.band_v)
        straight = notice("life.back_test.straight")
        self.plot.curve("line", test.hours, test.line_v, straight, "neutral", "dotted")


def _draw_health(plot: Plot, health: Health) -> None:
    size = 3 if health.hours.size > 200 else 7
    plot.clear()
    plot.points("health", health.hours, health.voltage_v, notice("life.axis.measured"), size=size)


def _draw_fan(plot: Plot, hours: FloatArray, band_v: FloatArray) -> None:
    drawn = np.unique(np.linspace(0, hours.size - 1, _MOST_DRAWN).astype(int))
    low_v, middle_v, high_v = band_v[:, drawn]
    plot.curve("median", hours[drawn], middle_v, notice("life.remaining.median"), "twin")
    plot.band("band", hours[drawn], low_v, high_v, notice("life.remaining.band"), "twin")
