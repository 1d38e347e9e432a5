"""Every quantity's figures, and each run's totals, as tables that can be exported."""

import math

from engine.analysis.totals import Spread, Totals
from engine.core.notices import notice
from engine.domain.stretch import Stretch
from engine.wording.totals import UNITS, shown_totals, total_name, total_value
from gui.kit.plot_picture import log_name
from gui.kit.table import Column, Table
from gui.kit.widgets import Card
from gui.monitor.open_log import OpenLog
from gui.monitor.plot_data import PlotData, overlay_name
from gui.monitor.thinning import value_at

_SPEC = "z,.10g"
_NAMES = (Column(notice("workbench.figure.quantity")), Column(notice("logs.inspect.unit")))
_SPREAD = tuple(
    Column(notice(f"workbench.figure.{n}"), spec=_SPEC) for n in ("least", "mean", "greatest")
)
_CURSORS = tuple(Column(title, spec=_SPEC) for title in ("A", "B", "B − A"))


class FiguresView(Card):
    def __init__(self, open_log: OpenLog) -> None:
        super().__init__()
        self._open_log = open_log
        self.channels = Table((), notice("workbench.tab.figures"), max_rows=None)
        # The side panel shows the totals, and this table only exports them.
        self.totals = Table((), notice("workbench.total.title"))
        self.totals.export_button.set(notice("workbench.total.export"))
        self.channels.footer.insertWidget(1, self.totals.export_button)
        self.add(self.channels, self.totals)
        self.totals.hide()
        self.body.setContentsMargins(12, 12, 12, 6)
        self.body.setSpacing(4)

    def show_data(self, plot_data: PlotData, stretch: Stretch | None) -> None:
        rows = []
        for series in plot_data.series.values():
            if found := Spread(series.time_s, series.values).statistics(stretch):
                values = [found.least, found.mean, found.greatest]
                if stretch is not None:
                    ends_s = stretch.start_s, stretch.end_s
                    a, b = (value_at(series.time_s, series.values, end_s) for end_s in ends_s)
                    values += [a, b, b - a]
                like = max(abs(found.least), abs(found.greatest))
                rows.append((series.label, series.unit, *(_rounded(v, like) for v in values)))
        self.channels.set_rows(rows, (*_NAMES, *_SPREAD, *(_CURSORS if stretch else ())))
        self.totals.export_button.setEnabled(self._open_log.analysed is not None)
        if (own := self._open_log.analysed) is not None:
            titles = [
                log_name(own.log),
                *(overlay_name(*each) for each in enumerate(plot_data.overlays)),
            ]
            runs = [run.totaliser.totals(stretch) for run in (own, *plot_data.overlays)]
            columns = (*_NAMES, *(Column(title, spec=_SPEC) for title in titles))
            self.totals.set_rows(_total_rows(runs), columns)


def _total_rows(runs: list[Totals | None]) -> list[tuple[object, ...]]:
    rows: list[tuple[object, ...]] = [
        (
            total_name(name),
            "s" if name.endswith("_s") else UNITS[name],
            *(_rounded(total_value(totals, name)) for totals in runs),
        )
        for name in shown_totals(runs)
    ]
    sources = [totals.hydrogen_source if totals else None for totals in runs]
    if any(sources):
        named = (source and notice(f"workbench.source.{source}") for source in sources)
        rows.append((notice("workbench.source.title"), "", *named))
    return rows


def _rounded(value: float | None, like: float | None = None) -> float | None:
    """To five digits of `like`, or of itself."""
    if value is None or not math.isfinite(value):
        return None
    size = abs(like or value)
    return round(value, max(4 - math.floor(math.log10(size)), 0)) if size else 0.0
