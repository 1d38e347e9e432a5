"""The technician's guide, shown from the same Markdown that the docs link to."""

from PySide6.QtGui import QResizeEvent, QTextCursor, QTextFormat
from PySide6.QtWidgets import QTextBrowser, QWidget

import i18n
from engine import __version__
from engine.notices import notice
from gui.kit.dialogs import Dialog
from gui.kit.text import keep_fresh
from gui.kit.widgets import Label
from resources import RESOURCES

GUIDE = RESOURCES / "guide"
_WIDEST_PICTURE = 760


class GuideDialog(Dialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, notice("window.guide.title"))
        self.browser = _Browser()
        self.add(self.browser)
        self.buttons.insertWidget(0, Label(f"StackScout {__version__}", "caption", wrap=False))
        self.fit_screen(860, 720)


class _Browser(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setOpenLinks(False)
        self.setSearchPaths([str(GUIDE)])
        self.document().setDocumentMargin(22)
        keep_fresh(self, self._load)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._typeset()

    def _load(self) -> None:
        self.setMarkdown((GUIDE / f"{i18n.language()}.md").read_text(encoding="utf-8"))
        self._typeset()

    def _typeset(self) -> None:
        """Qt's Markdown leaves no room above headings, and never scales a picture."""
        width = min(_WIDEST_PICTURE, self.width() - 70)
        block = self.document().begin()
        while block.isValid():
            cursor, spacing = QTextCursor(block), block.blockFormat()
            if spacing.headingLevel() > 1:
                spacing.setTopMargin(22)
                spacing.setBottomMargin(6)
                cursor.setBlockFormat(spacing)
            cursor.movePosition(cursor.MoveOperation.NextCharacter, cursor.MoveMode.KeepAnchor)
            if (style := cursor.charFormat()).isImageFormat() and block.length() > 1:
                style.setProperty(QTextFormat.Property.ImageWidth, float(width))
                cursor.setCharFormat(style)
            block = block.next()
