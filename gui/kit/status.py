"""Widgets that say how things stand, always with a shape and words beside the colour."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from gui.kit.layout import STRETCH, add, clear, column, row
from gui.kit.text import Text
from gui.kit.theme import Tone, restyle
from gui.kit.widgets import Icon, Label
from i18n import local

NO_VALUE = "–"


@dataclass(frozen=True)
class Status:
    tone: Tone
    word: Text
    detail: Text = ""


class Badge(QFrame):
    """An icon and a word or two."""

    def __init__(self, tone: Tone = Tone.NEUTRAL, text: Text = "") -> None:
        super().__init__()
        self.setObjectName("badge")
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self._icon = Icon(tone, size=15)
        self.label = Label(role="caption", wrap=False)
        row(self._icon, self.label, gap=5, on=self).setContentsMargins(7, 3, 9, 3)
        self.set(tone, text)

    def set(self, tone: Tone, text: Text) -> None:
        restyle(self, "fill", tone.value)
        self._icon.set(tone, tone)
        self.label.set(text)
        self.label.set_tone(tone)


class Message(QFrame):
    """A sentence on a tinted strip, hidden while it has none. `line` takes buttons."""

    def __init__(
        self, tone: Tone = Tone.INFO, text: Text = "", detail: Text = "", *, large: bool = False
    ) -> None:
        super().__init__()
        self.setObjectName("message")
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self._icon = Icon(tone, size=30 if large else 18)
        self.label = Label(role="lead" if large else "body")
        self.detail = Label(role="body" if large else "muted")
        self.line = row(self._icon, gap=12 if large else 10, on=self)
        self.line.addLayout(column(self.label, self.detail, gap=3), 1)
        self.line.setContentsMargins(*((16, 14, 16, 14) if large else (12, 9, 12, 9)))
        self._fill(tone, text, detail)
        if not text:
            self.hide()

    def set(self, tone: Tone, text: Text, detail: Text = "") -> None:
        self._fill(tone, text, detail)
        if self.parent() is not None or not text:  # with no parent it would open as a window
            self.setVisible(bool(text))

    def _fill(self, tone: Tone, text: Text, detail: Text) -> None:
        self.tone = tone
        restyle(self, "fill", tone.value)
        self._icon.set(tone, tone)
        self.label.set(text)
        self.detail.set(detail)
        self.detail.setVisible(bool(detail))


class Emergency(Message):
    """Solid red, which nothing else in the window is."""

    def __init__(self) -> None:
        super().__init__(large=True)
        self.setObjectName("emergency")

    def _fill(self, tone: Tone, text: Text, detail: Text) -> None:
        super()._fill(tone, text, detail)
        self._icon.set(Tone.WARNING, "on_accent")


class Remark(QWidget):
    """One line of a list of findings: an icon and a sentence, with no background."""

    def __init__(self, tone: Tone, text: Text) -> None:
        super().__init__()
        self.tone, self.label = tone, Label(text)
        mark = Icon(tone, tone, 17)
        line = row(mark, self.label, gap=9, on=self)
        line.setAlignment(mark, Qt.AlignmentFlag.AlignTop)


class Remarks(QWidget):
    """A list of sentences that takes no room while it is empty."""

    def __init__(self, tone: Tone, gap: int = 6) -> None:
        super().__init__()
        self._tone, self._lines = tone, column(gap=gap, on=self)
        self.hide()

    def set(self, remarks: Iterable[Text]) -> None:
        clear(self._lines)
        add(self._lines, *(Remark(self._tone, remark) for remark in remarks))
        self.setVisible(self._lines.count() > 0)


class Tile(QFrame):
    """One labelled number. Put several in `Flow(*tiles, cell_width=150)`."""

    def __init__(self, title: Text, unit: Text = "", spec: str = ".1f") -> None:
        super().__init__()
        self.setObjectName("tile")
        self._spec = spec
        self.value = Label(NO_VALUE, "value", wrap=False)
        self.note = Label(role="caption")
        self._mark = Icon(Tone.NEUTRAL, size=15)
        unit_label = Label(unit, "muted", wrap=False)
        unit_label.setContentsMargins(0, 0, 0, 3)
        figure = row(self.value, unit_label, STRETCH, gap=5)
        figure.setAlignment(unit_label, Qt.AlignmentFlag.AlignBottom)
        heading = row(Label(title, "caption"), self._mark, gap=4)
        heading.setStretch(0, 1)
        self.body = column(heading, figure, self.note, STRETCH, gap=1, on=self)
        self.body.setContentsMargins(13, 9, 11, 9)
        self.set(None)

    def set(self, value: float | Text | None, note: Text = "", tone: Tone | None = None) -> None:
        if isinstance(value, int | float):
            self.value.set(lambda: local(value, self._spec) if math.isfinite(value) else NO_VALUE)
        else:
            self.value.set(NO_VALUE if value is None else value)
        self.value.set_tone(tone)
        self.note.set(note)
        self.note.setVisible(bool(note))
        self._mark.setVisible(tone is not None)
        if tone is not None:
            self._mark.set(tone, tone)


class EmptyState(QWidget):
    """Stands where content will be, and says what to do next."""

    def __init__(self, icon: str, title: Text, hint: Text, *buttons: QWidget) -> None:
        super().__init__()
        self.title, self.hint = Label(title, "lead"), Label(hint, "muted")
        for label in (self.title, self.hint):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        picture = row(STRETCH, Icon(icon, "outline", 44), STRETCH)
        actions = row(STRETCH, *buttons, STRETCH)
        actions.setContentsMargins(0, 8, 0, 0)
        body = column(STRETCH, picture, self.title, self.hint, actions, STRETCH, gap=8, on=self)
        body.setContentsMargins(48, 24, 48, 24)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Expanding)
