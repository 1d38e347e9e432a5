"""The plots and tables of the usage tool."""

from dataclasses import astuple

import numpy as np

from engine.core.notices import notice
from engine.life.usage.analysis import Usage
from engine.life.usage.comparison import LEAST_DAYS, Comparison
from engine.wording import life as wording
from gui.kit.layout import panel
from gui.kit.plot import Axis, Plot
from gui.kit.plot_parts import STROKES
from gui.kit.table import Column, Table
from gui.kit.widgets import Card, Label

_SINCE_START = Axis(notice("usage.class.since_start"), "h")
_DAYS = Axis(notice("common.channel.time"), notice("usage.forecast.days"))
_DAYS_DRAWN = 7


class ClassesCard(Card):
    def __init__(self) -> None:
        self.plot = Plot(_SINCE_START, Axis(""), notice("usage.class.profiles"), 240)
        self.table = Table([], notice("usage.class.title"), max_rows=13)
        super().__init__("", self.plot, self.table, Label(notice("usage.class.about"), "muted"))

    def fill(self, usage: Usage) -> None:
        unit, energy_unit = wording.series_units(usage.days)
        self.plot.clear()
        self.plot.set_axes(_SINCE_START, Axis(usage.days.name, unit))
        longest = max(np.trim_zeros(each.profile, "b").size for each in usage.classes) + 1
        rows = []
        for index, each in enumerate(usage.classes):
            name = wording.class_name(usage, index)
            scores = astuple(each.quality) if each.quality else (None,) * 3
            rows.append([name, each.days.size, each.mean_energy, each.running_h, *scores])
            if each.quality:
                profile, stroke = each.profile[:longest], STROKES[index % len(STROKES)]
                hours = np.arange(profile.size) * usage.days.slot_h
                self.plot.curve(str(index), hours, profile, name, index % 8, stroke)
        columns = [
            Column(notice("usage.class.name")),
            Column(notice("usage.class.days"), "", ".0f"),
            Column(notice("usage.class.energy"), energy_unit, ",.1f"),
            Column(notice("usage.class.running"), "h", ".1f"),
            Column("MAPE", "%", ".1f"),
            Column("PRSD", "%", ".1f"),
            Column(notice("usage.class.difference"), "%", ".1f"),
        ]
        self.table.set_rows(rows, columns)


class ForecastersCard(Card):
    def __init__(self) -> None:
        title = notice("usage.forecast.title")
        self.about, self.table = Label(role="muted"), Table([], title)
        self.plot = Plot(_DAYS, Axis(""), notice("usage.forecast.week"))
        self.content = panel(self.table, self.plot)
        super().__init__(title, self.about, self.content)
        self.table.selected.connect(self._draw)

    def fill(self, usage: Usage) -> None:
        comparison = usage.comparison
        self.content.setVisible(comparison is not None)
        if comparison is None:
            self.about.set(notice("usage.forecast.too_few", least=LEAST_DAYS))
            return
        self._comparison: Comparison = comparison
        unit, _ = wording.series_units(usage.days)
        self.about.set(wording.split_sentence(comparison))
        self.plot.set_axes(_DAYS, Axis(usage.days.name, unit))
        columns = [
            Column(notice("usage.forecast.method")),
            Column("RMSE", unit, ".3g"),
            Column("MAE", unit, ".3g"),
            Column(notice("usage.forecast.energy_error"), "%", ".1f"),
        ]
        scores = {method: comparison.scores(method) for method in comparison.predicted}
        rows = [[notice(f"usage.method.{name}"), *each.values()] for name, each in scores.items()]
        self.table.set_rows(rows, columns)
        self.table.select_row(int(np.argmin([each["rmse"] for each in scores.values()])))

    def _draw(self, index: int) -> None:
        method, predicted = list(self._comparison.predicted.items())[index]
        actual = self._comparison.measured[-_DAYS_DRAWN:]
        days = np.arange(actual.size) / actual.shape[1]
        self.plot.clear()
        self.plot.curve("actual", days, actual.ravel(), notice("usage.forecast.actual"))
        name = notice(f"usage.method.{method}")
        self.plot.curve("method", days, predicted[-_DAYS_DRAWN:].ravel(), name, "twin", "dashed")
