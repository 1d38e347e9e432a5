"""A card that is one button: an icon, a title and a line of explanation."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QSizePolicy

from gui.kit.layout import STRETCH, column, row
from gui.kit.text import Text, bind
from gui.kit.widgets import Button, Icon, Label


class BigButton(Button):
    def __init__(self, icon: str, title: Text, hint: Text, on_click: Callable[[], object]) -> None:
        super().__init__("", on_click)
        self.setObjectName("choice")
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        bind(self.setAccessibleName, title)
        heading = row(Icon(icon, "accent", 28), Label(title, "lead"), gap=10)
        self.hint = Label(hint, "muted")
        self._body = column(heading, self.hint, STRETCH, gap=8, on=self)
        self._body.setContentsMargins(18, 16, 16, 16)
        for label in self.findChildren(Label):
            label.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)

    def sizeHint(self) -> QSize:
        return self._body.sizeHint()
