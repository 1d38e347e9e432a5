"""Box plots and the thesis's statistical tests, one zone at a time."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtWidgets import QWidget

from engine.core.arrays import FloatArray, IntArray
from engine.core.jobs import Job
from engine.core.notices import Notice, notice
from engine.domain.zones import Zone
from engine.wording.traces import residual_name
from gui.kit.forms import Choice, Form
from gui.kit.jobs import JobBar, Jobs
from gui.kit.layout import STRETCH, Columns, column, panel
from gui.kit.plot import Axis, Plot
from gui.kit.table import Column, Table
from gui.kit.theme import Tone
from gui.kit.widgets import Label
from gui.shared.residuals import BAND_PERCENT, RESIDUAL_AXIS, RESIDUAL_NUMBERS

if TYPE_CHECKING:
    from engine.diagnosis.statistics import Box, Contrast, ZoneStatistics

_BOX_HALF_WIDTH = 0.28


def _column(name: str, spec: str = "", unit: str = "") -> Column:
    return Column(notice(f"evidence.column.{name}"), unit, spec)


_CONTRAST = (_column("statistic", ".1f"), _column("p_value", ".3f"))
_EACH = (
    _column("residual"),
    _column("samples", "d"),
    *(_column(name, ".2f", "%") for name in ("median", "mean", "sd")),
    _column("lilliefors", ".3f"),
    _column("lilliefors_p", ".3f"),
    _column("student", ".1f"),
    _column("student_p", ".3f"),
)


class ZoneTests(QWidget):
    def __init__(self, jobs: Jobs, residuals: FloatArray, zones: IntArray) -> None:
        super().__init__()
        self._found: dict[Zone, ZoneStatistics] = {}
        self._bar = JobBar(jobs)
        self.form = Form([Choice("zone", notice("evidence.zone.choose"), {})])
        self.form.setMaximumWidth(260)
        self.form.changed.connect(self._show_zone)
        names = [f"R{number}" for number in RESIDUAL_NUMBERS]
        self.boxes = Plot(Axis("", categories=names), RESIDUAL_AXIS, notice("evidence.tests.boxes"))
        self.each = Table(_EACH, _title("each"), max_rows=len(names))
        self.together = Table([_column("test"), *_CONTRAST], _title("together"))
        self.pairs = Table([_column("pair"), *_CONTRAST], _title("pairs"), max_rows=6)
        self._content = panel(
            self.form,
            self.boxes,
            Label(notice("evidence.tests.each"), "heading"),
            self.each,
            Columns(_titled("together", self.together), _titled("pairs", self.pairs)),
            Label(notice("evidence.tests.caution"), "caption"),
        )
        column(self._bar, self._content, STRETCH, on=self)
        self._content.hide()
        work = partial(_statistics, residuals, zones)
        self._bar.run(notice("evidence.tests.working"), work, self._take)

    def _take(self, found: "dict[Zone, ZoneStatistics]") -> None:
        self._found = found
        if not found:
            self._bar.say(Tone.INFO, notice("signatures.step.no_zone"))
            return
        select = self.form.editors["zone"]
        select.set_options({zone: notice(f"signatures.zone.z{zone}") for zone in found})
        select.set_value(Zone.LOAD_CHANGES)
        self._show_zone()
        self._content.show()

    def _show_zone(self) -> None:
        found = self._found[self.form.values()["zone"]]
        self._draw_boxes({number: each.box for number, each in found.residuals.items()})
        self.each.set_rows(
            [
                (
                    partial(residual_name, number),
                    each.samples,
                    *(100 * value for value in (each.box.median, each.mean, each.deviation)),
                    *_figures(each.normality),
                    *_figures(each.zero_mean),
                )
                for number, each in found.residuals.items()
            ]
        )
        self.together.set_rows(
            [
                (notice("evidence.tests.levene"), *_figures(found.equal_variances)),
                (notice("evidence.tests.kruskal"), *_figures(found.equal_medians)),
            ]
        )
        self.pairs.set_rows(
            [(f"R{a} · R{b}", *_figures(contrast)) for (a, b), contrast in found.pairs.items()]
        )

    def _draw_boxes(self, boxes: "dict[int, Box]") -> None:
        outlines, medians = [], []
        for number, box in boxes.items():
            middle = number - 1
            left, right = middle - _BOX_HALF_WIDTH, middle + _BOX_HALF_WIDTH
            bottom, top = box.lower_quartile, box.upper_quartile
            outlines += [(middle, box.low), (middle, bottom), (left, bottom), (left, top)]
            outlines += [(middle, top), (middle, box.high), (middle, top), (right, top)]
            outlines += [(right, bottom), (middle, bottom), (middle, np.nan)]
            medians += [(left, box.median), (right, box.median), (right, np.nan)]
        self.boxes.clear()
        for name, points, ink in (("quartiles", outlines, "measured"), ("median", medians, "twin")):
            x, y = np.transpose(points)
            self.boxes.curve(name, x, 100 * y, notice(f"evidence.column.{name}"), ink)
        span, label = [-0.5, len(RESIDUAL_NUMBERS) - 0.5], notice("evidence.tests.band")
        self.boxes.band("band", span, -BAND_PERCENT, BAND_PERCENT, label, "neutral", 0.12)


def _statistics(residuals: FloatArray, zones: IntArray, job: Job) -> "dict[Zone, ZoneStatistics]":
    from engine.diagnosis.statistics import zone_statistics

    return zone_statistics(residuals, zones, job)


def _title(name: str) -> Notice:
    return notice(f"evidence.tests.{name}")


def _titled(name: str, table: Table) -> QWidget:
    return panel(Label(_title(name), "heading"), table, STRETCH)


def _figures(contrast: "Contrast | None") -> tuple[float | None, float | None]:
    return (contrast.statistic, contrast.p_value) if contrast else (None, None)
