"""What a page is, and the stack and tab host that build pages only when first shown."""

import importlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QScrollArea, QStackedWidget, QTabBar, QWidget

from gui.kit.layout import GAP, LAYOUT_MS, Item, add, column, row
from gui.kit.text import Text, keep_fresh, words
from gui.kit.widgets import Label, Rule
from gui.workspace import Workspace

MARGIN = 20


class Page(QScrollArea):
    """Scrolls down, never sideways. `header` is the title's row and `body` the column below."""

    def __init__(self, workspace: Workspace, title: Text = "", summary: Text = "") -> None:
        super().__init__()
        self.workspace = workspace
        self.setObjectName("page")
        self.setWidgetResizable(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        content = QWidget()
        content.setObjectName("pageBody")
        self.body = column(on=content)
        self.body.setContentsMargins(MARGIN, 16, MARGIN, 16)
        self.header = row()
        heading = column(gap=2)
        if title:
            heading.addWidget(Label(title, "title"))
        if summary:
            heading.addWidget(Label(summary, "muted"))
        self.header.addLayout(heading, 1)
        self.body.addLayout(self.header)
        self.setWidget(content)

    def add(self, *items: Item) -> None:
        add(self.body, *items)

    def reveal(self, widget: QWidget) -> None:
        """Scroll a result that has just appeared to the top, once it has been laid out."""

        def scroll() -> None:
            top = widget.mapTo(self.widget(), QPoint()).y()
            self.verticalScrollBar().setValue(top - GAP)

        QTimer.singleShot(LAYOUT_MS, widget, scroll)

    def refresh(self) -> None:
        """Show the state of the workspace. It is called whenever the page comes into view."""

    def refresh_if_shown(self) -> None:
        if self.isVisible():
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def handle(self, request: object) -> None:
        """Act on the request of `workspace.go_to(page, request)`."""

    def take_dropped(self, paths: Sequence[Path]) -> None:
        self.workspace.open_logs(paths)

    def shut_down(self) -> None:
        """The window is closing, and is about to cancel every job."""


class PageStack(QStackedWidget):
    """Pages by name, each given as "module:Class" and imported when first wanted."""

    def __init__(self, workspace: Workspace, classes: Mapping[str, str]) -> None:
        super().__init__()
        self._workspace, self._classes = workspace, classes
        self.built: dict[str, Page] = {}

    def page(self, name: str) -> Page:
        if name not in self.built:
            module, _, class_name = self._classes[name].partition(":")
            self.built[name] = getattr(importlib.import_module(module), class_name)(self._workspace)
            self.addWidget(self.built[name])
        return self.built[name]

    def show_page(self, name: str) -> Page:
        page = self.page(name)
        self.setCurrentWidget(page)
        return page

    def shut_down(self) -> None:
        for page in self.built.values():
            page.shut_down()


@dataclass(frozen=True)
class Tool:
    name: str
    title: Text
    page_class: str  # "module:Class"


class ToolHost(Page):
    """A page of tabs, each a Page of its own. A request is the name of a tool."""

    def __init__(self, workspace: Workspace, tools: Sequence[Tool]) -> None:
        super().__init__(workspace)
        self._tools = tools
        self.stack = PageStack(workspace, {tool.name: tool.page_class for tool in tools})
        self.tabs = QTabBar(expanding=False)
        for _ in tools:
            self.tabs.addTab("")
        keep_fresh(self, self._name_tabs)
        strip = row(self.tabs, None)
        strip.setContentsMargins(MARGIN - 12, 4, 0, 0)
        self.body.setContentsMargins(0, 0, 0, 0)
        self.body.setSpacing(0)
        self.add(strip, Rule(), self.stack)
        self.tabs.currentChanged.connect(self._show_tool)
        self._show_tool(0)

    def tool(self, name: str) -> Page:
        """Bring a tool to the front and return it."""
        self.tabs.setCurrentIndex([tool.name for tool in self._tools].index(name))
        return self.stack.page(name)

    def handle(self, request: object) -> None:
        self.tool(str(request))

    def shut_down(self) -> None:
        self.stack.shut_down()

    def _show_tool(self, index: int) -> None:
        self.stack.show_page(self._tools[index].name)

    def _name_tabs(self) -> None:
        for index, tool in enumerate(self._tools):
            self.tabs.setTabText(index, words(tool.title))
