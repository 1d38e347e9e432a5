"""The seven steps, drawn, with the path that a diagnosis took lit."""

from collections.abc import Sequence
from itertools import pairwise

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QFont,
    QKeyEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPolygonF,
    QResizeEvent,
)
from PySide6.QtWidgets import QAbstractButton, QWidget

from engine.diagnosis.result import Outcome, Step, StepResult
from engine.wording.diagnosis import outcome_word
from gui.kit.status import Status
from gui.kit.text import bind, words
from gui.kit.theme import Tone, colour, icon
from i18n import tr

_STEPS = tuple(Step)
_NODE_HEIGHT, _GAP = 78, 22
_COMPACT_NODE_WIDTH, _COMPACT_GAP = 125, 10  # a narrower node takes smaller letters
_NARROWEST_NODE = 80
_RAIL = 18  # height below the nodes, for a path that skips some of them
_ARROW = 7
_MOVES: dict[int, int] = {
    Qt.Key.Key_Left: -1,
    Qt.Key.Key_Right: 1,
    Qt.Key.Key_Return: 0,
    Qt.Key.Key_Enter: 0,
}
_OUTCOME_TONES = {
    Outcome.CLEAR: Tone.GOOD,
    Outcome.FLAGGED: Tone.WARNING,
    Outcome.BLOCKED: Tone.INFO,
    Outcome.SKIPPED: Tone.NEUTRAL,
}


def step_title(step: Step) -> str:
    return f"{_STEPS.index(step) + 1}. {tr(f'diagnosis.step.{step}')}"


def step_status(result: StepResult) -> Status:
    return Status(_OUTCOME_TONES[result.outcome], outcome_word(result))


class StepNode(QAbstractButton):
    def __init__(self, step: Step, parent: QWidget) -> None:
        super().__init__(parent, checkable=True, autoExclusive=True)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        bind(self.setText, lambda: step_title(step))
        self.show_status(step_status(StepResult(step, Outcome.SKIPPED)), taken=False)

    def show_status(self, status: Status, *, taken: bool) -> None:
        self.status, self.taken = status, taken
        bind(self.setAccessibleDescription, status.word)
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _MOVES:
            event.ignore()  # the chart handles the arrow keys
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_box(painter)
            self._paint_words(painter)

    def _paint_box(self, painter: QPainter) -> None:
        box = QRectF(self.rect()).adjusted(1.5, 1.5, -1.5, -1.5)
        tone = self.status.tone
        border = QPen(colour(tone, 0.45) if self.taken else colour("outline"), 1)
        if self.isChecked() or self.underMouse():
            border = QPen(colour("accent"), 2.5 if self.isChecked() else 1.5)
        elif not self.taken:
            border.setStyle(Qt.PenStyle.DashLine)
        painter.setPen(border)
        painter.setBrush(colour(f"{tone}_soft" if self.taken else "surface"))
        painter.drawRoundedRect(box, 8, 8)
        if self.hasFocus():
            painter.setPen(QPen(colour("text"), 1, Qt.PenStyle.DotLine))
            painter.drawRoundedRect(box.adjusted(3, 3, -3, -3), 6, 6)

    def _paint_words(self, painter: QPainter) -> None:
        compact, tone = self.width() < _COMPACT_NODE_WIDTH, self.status.tone
        inner = self.rect().adjusted(7 if compact else 10, 7, -4, -7)
        font = self.font()
        font.setPixelSize(11 if compact else 12)
        painter.setFont(font)
        painter.setPen(colour(tone))
        wrapped = Qt.TextFlag.TextWordWrap
        icon(tone, tone).paint(painter, inner.left(), inner.bottom() - 14, 14, 14)
        beside = inner.adjusted(17, 0, 0, 0)
        painter.drawText(beside, Qt.AlignmentFlag.AlignBottom | wrapped, words(self.status.word))
        font.setPixelSize(11 if compact else 13)
        font.setWeight(QFont.Weight.DemiBold)
        painter.setFont(font)
        painter.setPen(colour("text" if self.taken else "muted"))
        painter.drawText(inner, Qt.AlignmentFlag.AlignTop | wrapped, self.text())


class Flowchart(QWidget):
    """A click, Space or the arrow keys choose a step."""

    chosen = Signal(object)  # the Step

    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(_NODE_HEIGHT + _RAIL)
        self.setMinimumWidth(len(_STEPS) * (_NARROWEST_NODE + _COMPACT_GAP))
        self.nodes = {step: StepNode(step, self) for step in Step}
        for node in self.nodes.values():
            node.toggled.connect(self._toggled)

    @property
    def current(self) -> Step:
        return next((step for step, node in self.nodes.items() if node.isChecked()), _STEPS[0])

    @property
    def path(self) -> list[Step]:
        return [step for step, node in self.nodes.items() if node.taken]

    def show_steps(self, steps: Sequence[StepResult], verdict: Status) -> None:
        for result in steps:
            status = verdict if result.step is Step.VERDICT else step_status(result)
            taken = result.outcome is not Outcome.SKIPPED
            self.nodes[result.step].show_status(status, taken=taken)
        self.update()

    def choose(self, step: Step) -> None:
        self.nodes[step].setChecked(True)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in _MOVES:
            event.ignore()
            return
        focused = next((step for step, node in self.nodes.items() if node.hasFocus()), self.current)
        step = _STEPS[(_STEPS.index(focused) + _MOVES[event.key()]) % len(_STEPS)]
        self.choose(step)
        self.nodes[step].setFocus()

    def resizeEvent(self, event: QResizeEvent) -> None:
        roomy = self.width() >= len(_STEPS) * (_COMPACT_NODE_WIDTH + _GAP)
        gap = _GAP if roomy else _COMPACT_GAP
        pitch = (self.width() + gap) / len(_STEPS)
        for index, node in enumerate(self.nodes.values()):
            node.setGeometry(round(index * pitch), 0, int(pitch) - gap, _NODE_HEIGHT)

    def paintEvent(self, event: QPaintEvent) -> None:
        lit = list(pairwise(self.path))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for link in pairwise(_STEPS):
                if link not in lit:
                    _draw_arrow(painter, self._route(*link), lit=False)
            for link in lit:
                _draw_arrow(painter, self._route(*link), lit=True)

    def _route(self, source: Step, target: Step) -> list[QPointF]:
        """Straight to a neighbour, and along the rail past skipped steps."""
        start, end = (QRectF(self.nodes[step].geometry()) for step in (source, target))
        if _STEPS.index(target) - _STEPS.index(source) == 1:
            points = [(start.right(), start.center().y()), (end.left(), end.center().y())]
        else:
            leaves, arrives = start.center().x() + 8, end.center().x() - 8
            side, rail = start.bottom(), start.bottom() + _RAIL - 2
            points = [(leaves, side), (leaves, rail), (arrives, rail), (arrives, side)]
        return [QPointF(x, y) for x, y in points]

    def _toggled(self, checked: bool) -> None:
        if checked:
            self.chosen.emit(self.current)


def _draw_arrow(painter: QPainter, route: list[QPointF], *, lit: bool) -> None:
    ink = colour("accent" if lit else "outline")
    tip, heading = route[-1], route[-1] - route[-2]
    back = heading * (_ARROW / max(heading.manhattanLength(), 1))
    across = QPointF(back.y(), -back.x()) * 0.65
    style = Qt.PenStyle.SolidLine if lit else Qt.PenStyle.DotLine
    painter.setPen(QPen(ink, 2 if lit else 1, style, j=Qt.PenJoinStyle.RoundJoin))
    painter.drawPolyline(QPolygonF([*route[:-1], tip - back]))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(ink)
    painter.drawPolygon(QPolygonF([tip, tip - back + across, tip - back - across]))
