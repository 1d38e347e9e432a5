"""The line over a plot that gives the cursors' readings and the stretch's figures."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from engine.analysis.series import Series
from engine.analysis.totals import Spread
from engine.domain.stretch import Stretch
from engine.wording.totals import figure
from gui.kit.widgets import Label
from gui.monitor.thinning import value_at
from i18n import tr

_ONE_LINE_PIXELS = 440


class CursorFigures(QWidget):
    """Its label is outside any layout, or each new text would lay the whole page out again."""

    def __init__(self) -> None:
        super().__init__()
        self.label = Label(role="caption")
        self.label.setParent(self)
        self.label.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._prepared: tuple[Series, Spread] | None = None

    def show_stretch(self, series: Series, stretch: Stretch) -> None:
        if self._prepared is None or self._prepared[0] is not series:
            self._prepared = series, Spread(series.time_s, series.values)
        found, ends_s = self._prepared[1].statistics(stretch), (stretch.start_s, stretch.end_s)
        a, b = (value_at(series.time_s, series.values, end_s) for end_s in ends_s)
        values = {"a": a, "b": b, "change": b - a, "least": None, "mean": None, "greatest": None}
        values |= vars(found) if found else {}
        like = max(abs(found.least), abs(found.greatest)) if found else None

        def line() -> str:
            texts = {name: figure(value, like) for name, value in values.items()}
            halves = (tr(f"workbench.figure.{key}", **texts) for key in ("ends", "spread"))
            return "       ".join(half.replace(" ", "\u00a0") for half in halves)  # it wraps here

        self.label.set(line)

    def resizeEvent(self, event: QResizeEvent) -> None:
        lines = 1 if self.width() >= _ONE_LINE_PIXELS else 2
        self.setMinimumHeight(lines * self.label.fontMetrics().lineSpacing())
        self.label.resize(self.size())
