"""One column in the import dialog: its shape, its range, and its channel and unit."""

import numpy as np
from PySide6.QtCore import QPointF, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from engine.core.arrays import FloatArray
from engine.core.notices import Notice, notice
from engine.domain.channels import CHANNELS, cell_channel, channel_name, channel_of
from engine.logs.layout import Assignment, stated_unit
from engine.logs.preview import Preview
from gui.kit.forms import Select
from gui.kit.layout import row
from gui.kit.text import Text, bind, set_tip
from gui.kit.theme import colour
from gui.kit.widgets import Card, Label
from i18n import local, tr

_LONGEST_TEXT = 60
_CHANNELS: dict[str | None, Text] = {
    None: notice("importing.column.unused"),
    "time": channel_name("time"),
    "date": notice("importing.column.date"),
    **{channel: channel_name(channel) for channel in CHANNELS},
}


class Sparkline(QWidget):
    def __init__(self, values: FloatArray) -> None:
        super().__init__()
        self.setFixedHeight(32)
        self._ink = "muted"
        spread = np.ptp(values) if values.size else 0
        self._heights = (values - values.min()) / spread if spread else np.full(values.size, 0.5)

    def set_in_use(self, in_use: bool) -> None:
        self._ink = "accent" if in_use else "muted"
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        xs = np.linspace(1, self.width() - 1, self._heights.size)
        ys = 2 + (1 - self._heights) * (self.height() - 4)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(colour(self._ink), 1.4))
            painter.drawPolyline([QPointF(x, y) for x, y in zip(xs, ys, strict=True)])


class ColumnCard(Card):
    channel_changed = Signal()

    def __init__(self, preview: Preview, cells: int) -> None:
        super().__init__()
        self._preview, column = preview, preview.column
        self.position = column.position
        title: Text = notice("importing.column.numbered", number=column.position)
        if column.name:
            title = f"{column.position} · {column.name[:_LONGEST_TEXT]}"
        name, self.summary = Label(title, "strong", wrap=False), Label("", "caption")
        for label in (name, self.summary):  # a long text is cut, and the grid stays even
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        set_tip(name, title)
        self._sparkline = Sparkline(preview.outline)
        single = {name: channel_name(name) for name in map(cell_channel, range(1, cells + 1))}
        self.channel, self.unit = Select({**_CHANNELS, **single}), Select({})
        self.unit.setMinimumContentsLength(6)
        number = column.position
        bind(self.channel.setAccessibleName, notice("importing.column.channel_of", number=number))
        bind(self.unit.setAccessibleName, notice("importing.column.unit_of", number=number))
        policy = self.unit.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.unit.setSizePolicy(policy)
        last_row = row(self.summary, self.unit, gap=6)
        last_row.setStretch(0, 1)
        self.body.setSpacing(4)
        self.body.setContentsMargins(12, 6, 12, 10)
        self.add(name, self._sparkline, self.channel, last_row)
        self.channel.changed.connect(self._offer_units)
        self.unit.changed.connect(self._summarise)
        self._offer_units()

    def assignment(self) -> Assignment:
        return Assignment(self.position, self.unit.value())

    def _offer_units(self) -> None:
        channel, column = self.channel.value(), self._preview.column
        units = channel_of(channel).units if channel else ()
        # Only a clock can be hh:mm, and only a number can be in milliseconds.
        offered = {u: u.symbol for u in units if (":" in u.symbol) == column.holds_stamps}
        if column.holds_stamps and self._preview.first_cell.count(":") != 1:
            offered = {}
        self.unit.set_options({None: notice("importing.column.no_unit"), **offered})
        self.unit.set_value(stated_unit(channel, column) if offered else None)
        self.unit.setVisible(bool(offered))
        self._sparkline.set_in_use(channel is not None)
        self._summarise()
        self.channel_changed.emit()

    def _summarise(self) -> None:
        self.summary.set(self._summary)

    def _summary(self) -> str:
        """The column's range and, once it has a unit, what that comes to: a check by eye."""
        outline, unit, channel = self._preview.outline, self.unit.value(), self.channel.value()
        if not outline.size:
            return self._preview.first_cell[:_LONGEST_TEXT]
        ends = np.array([outline.min(), outline.max()])
        if unit is None:
            return local(_range(ends))
        converted = ends * unit.scale + unit.offset
        if channel == "time":
            return tr("importing.column.lasts", minutes=float(np.ptp(converted)) / 60)
        return f"{local(_range(converted))} {channel_of(channel).unit}"


def _range(ends: FloatArray) -> Notice:
    low, high = (local(end + 0.0, ",.0f" if 1e3 <= abs(end) < 1e15 else ".4g") for end in ends)
    if low == high:
        return notice("importing.column.constant", value=low)
    return notice("importing.column.range", low=low, high=high)
