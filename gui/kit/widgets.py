"""Labels, buttons and containers. Each takes a `Text` and never reads it as HTML."""

from collections.abc import Callable
from typing import Literal

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QFrame, QLabel, QPushButton, QSizePolicy, QTabWidget, QWidget

from gui.kit.layout import STRETCH, Item, add, column, panel, row
from gui.kit.text import Text, bind, keep_fresh, set_tip, words
from gui.kit.theme import Tone, icon, restyle

Role = Literal[
    "body", "title", "lead", "heading", "strong", "muted", "caption", "value", "call", "huge"
]
Kind = Literal["normal", "primary", "quiet"]
_INKS = {"normal": "text", "primary": "on_accent", "quiet": "accent"}
_NARROWEST_TEXT = 120


class Label(QLabel):
    def __init__(self, text: Text = "", role: Role = "body", *, wrap: bool = True) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setProperty("role", role)
        self.set(text)

    def set(self, text: Text) -> None:
        bind(self.setText, text)

    def set_tone(self, tone: Tone | None) -> None:
        restyle(self, "tone", tone.value if tone else "")

    def minimumSizeHint(self) -> QSize:
        size = super().minimumSizeHint()
        if self.wordWrap():  # one long file name must not widen the page
            size.setWidth(min(size.width(), _NARROWEST_TEXT))
        return size


class Icon(QLabel):
    def __init__(self, name: str, ink: str = "muted", size: int = 20) -> None:
        super().__init__()
        self.setFixedSize(size, size)
        self.set(name, ink)

    def set(self, name: str, ink: str) -> None:
        def draw() -> None:
            self.setPixmap(icon(name, ink).pixmap(self.size(), self.devicePixelRatioF()))

        keep_fresh(self, draw, "picture")


class Button(QPushButton):
    """A button with no text needs a `tip`, which also names it for screen readers."""

    def __init__(
        self,
        text: Text,
        on_click: Callable[[], object] | None = None,
        kind: Kind = "normal",
        icon: str = "",
        tip: Text = "",
    ) -> None:
        super().__init__()
        self.setProperty("kind", kind)
        self.setAutoDefault(False)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self._picture: tuple[str, str, int] | None = None
        self._is_compact = False
        self.set(text)
        if icon:
            self.set_icon(icon)
        if tip:
            set_tip(self, tip)
            bind(self.setAccessibleName, text or tip)
        if on_click is not None:
            self._on_click = on_click
            self.clicked.connect(self._click)

    def set(self, text: Text) -> None:
        self._text = text
        bind(self.setText, "" if self._is_compact else lambda: words(text).replace("&", "&&"))
        self._draw_icon()

    def set_compact(self, is_compact: bool) -> None:
        """Show only the icon, with the text as its tip."""
        if is_compact != self._is_compact:
            self._is_compact = is_compact
            self.set(self._text)
            set_tip(self, self._text if is_compact else "")
            bind(self.setAccessibleName, self._text if is_compact else "")

    def set_kind(self, kind: Kind) -> None:
        restyle(self, "kind", kind)
        self._draw_icon()

    def set_icon(self, name: str, ink: str = "", size: int = 16) -> None:
        self._picture = (name, ink, size)
        keep_fresh(self, self._draw_icon, "picture")

    def _draw_icon(self) -> None:
        if self._picture is not None:
            name, ink, size = self._picture
            width = size + size // 3 if self.text() else size  # Qt leaves no gap before the text
            self.setIconSize(QSize(width, size))
            self.setIcon(icon(name, ink or _INKS[self.property("kind")], width / size))

    def _click(self) -> None:
        self._on_click()


class Card(QFrame):
    """A titled surface. `header` is the title's row and `body` the column below it."""

    def __init__(self, title: Text = "", *items: Item) -> None:
        super().__init__()
        self.setObjectName("card")
        self.body = column(gap=10, on=self)
        self.body.setContentsMargins(16, 14, 16, 14)
        self.header = row()
        self.title = Label(title, "heading")
        self.header.addWidget(self.title, 1)
        self.body.addLayout(self.header)
        if not title:
            self.title.hide()
        self.add(*items)

    def add(self, *items: Item) -> None:
        add(self.body, *items)


class Disclosure(QWidget):
    """Content that stays folded until asked for, such as "Advanced"."""

    def __init__(self, title: Text, *items: Item) -> None:
        super().__init__()
        self.content = panel(*items)
        self.button = Button(title, self._toggle, "quiet", "right")
        column(row(self.button, STRETCH), self.content, gap=6, on=self)
        self.content.hide()

    def set_open(self, is_open: bool) -> None:
        self.content.setVisible(is_open)
        self.button.set_icon("down" if is_open else "right")

    def _toggle(self) -> None:
        self.set_open(self.content.isHidden())


class Tabs(QTabWidget):
    def add(self, title: Text, widget: QWidget) -> None:
        self.addTab(widget, "")
        keep_fresh(self, lambda: self.setTabText(self.indexOf(widget), words(title)))


class Rule(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("rule")
        self.setFixedHeight(1)
