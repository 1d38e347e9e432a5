"""The list of pages. It shrinks to icons in a narrow window."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QFrame, QLabel, QSizePolicy

from engine.core.notices import Notice, notice
from gui.kit.layout import STRETCH, add, column, row
from gui.kit.theme import logo
from gui.kit.widgets import Button, Label, Rule
from i18n import say

PAGES = {
    "start": "gui.start.page:StartPage",
    "monitor": "gui.monitor.page:MonitorPage",
    "diagnosis": "gui.diagnosis.page:DiagnosisPage",
    "maintenance": "gui.maintenance.page:MaintenancePage",
    "calibration": "gui.calibration.page:CalibrationPage",
    "life": "gui.life.page:LifePage",
    "lab": "gui.lab.page:LabPage",
}
_FIRST_EXTRA_PAGE = "life"
_WIDTH, _COMPACT_WIDTH = 184, 58


class SideBar(QFrame):
    chosen = Signal(str)
    guide_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("sideBar")
        self._titles: dict[Button, Notice] = {}
        self._name = Label("StackScout", "lead", wrap=False)
        mark = QLabel()
        mark.setPixmap(logo().pixmap(QSize(28, 28), self.devicePixelRatioF()))
        brand = row(mark, self._name, STRETCH, gap=9)
        brand.setContentsMargins(7, 2, 0, 14)
        box = column(brand, gap=3, on=self)
        box.setContentsMargins(8, 10, 8, 10)
        self.buttons: dict[str, Button] = {}
        for number, name in enumerate(PAGES, 1):
            if name == _FIRST_EXTRA_PAGE:
                box.addSpacing(6)
                box.addWidget(Rule())
                box.addSpacing(6)
            choose = partial(self.chosen.emit, name)
            button = self._button(notice(f"window.page.{name}"), name, f"Ctrl+{number}", choose)
            button.setCheckable(True)
            box.addWidget(button)
            self.buttons[name] = button
        guide = self._button(notice("window.action.guide"), "help", "F1", self.guide_wanted.emit)
        add(box, STRETCH, guide)
        self.set_compact(False)

    def mark(self, page: str) -> None:
        for name, button in self.buttons.items():
            button.setChecked(name == page)

    def set_compact(self, compact: bool) -> None:
        width = _COMPACT_WIDTH if compact else _WIDTH
        if width != self.maximumWidth():
            self.setFixedWidth(width)
            self._name.setVisible(not compact)
            for button, title in self._titles.items():
                button.set("" if compact else title)

    def _button(self, title: Notice, icon: str, keys: str, act: Callable[[], object]) -> Button:
        button = Button("", act, tip=lambda: f"{say(title)} ({keys})")
        button.set_icon(icon, "side_text", 20)
        button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        shortcut = self.addAction("")
        shortcut.setShortcut(keys)
        shortcut.setShortcutContext(Qt.ShortcutContext.WindowShortcut)
        shortcut.triggered.connect(button.click)
        self._titles[button] = title
        return button
