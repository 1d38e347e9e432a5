"""The technician's guide, shown from the same Markdown that the docs link to."""

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QPixmap, QResizeEvent, QTextCursor, QTextDocument, QTextImageFormat
from PySide6.QtWidgets import QTextBrowser, QWidget

import i18n
from engine import __version__
from engine.core.notices import notice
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
        self.document().setDocumentMargin(22)
        keep_fresh(self, self._load)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._typeset()

    def _load(self) -> None:
        self.setMarkdown((GUIDE / f"{i18n.language()}.md").read_text(encoding="utf-8"))
        self._typeset()

    def _typeset(self) -> None:
        """Qt's Markdown leaves no room between paragraphs, and never scales a picture."""
        block = self.document().begin()
        while block.isValid():
            cursor, spacing = QTextCursor(block), block.blockFormat()
            spacing.setTopMargin(22 if spacing.headingLevel() > 1 else 0)
            spacing.setBottomMargin(4 if block.textList() else 10)
            cursor.setBlockFormat(spacing)
            cursor.movePosition(cursor.MoveOperation.NextCharacter, cursor.MoveMode.KeepAnchor)
            if cursor.charFormat().isImageFormat() and block.length() > 1:
                cursor.setCharFormat(self._fitted(cursor.charFormat().toImageFormat()))
            block = block.next()

    def _fitted(self, picture: QTextImageFormat) -> QTextImageFormat:
        width = min(_WIDEST_PICTURE, self.width() - 70)
        pixels = round(width * self.devicePixelRatioF())
        smooth = Qt.TransformationMode.SmoothTransformation
        image = QPixmap(GUIDE / picture.name()).scaledToWidth(pixels, smooth)
        self.document().addResource(
            QTextDocument.ResourceType.ImageResource, QUrl(picture.name()), image
        )
        picture.setWidth(width)
        return picture
