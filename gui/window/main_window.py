"""The one window: bars around a stack of pages."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QMimeData, QSize, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QResizeEvent
from PySide6.QtWidgets import QDialog, QMainWindow, QWidget

from engine.core.notices import notice
from gui.kit.dialogs import WINDOW_FRAME, confirm
from gui.kit.layout import column, row
from gui.kit.theme import logo
from gui.settings import Settings
from gui.shared.page import MARGIN, Page, PageStack
from gui.window.banner import Banner
from gui.window.batch import BatchDialog
from gui.window.filing_strip import FilingStrip
from gui.window.records_strip import RecordsStrip
from gui.window.service_strip import ServiceStrip
from gui.window.side_bar import PAGES, SideBar
from gui.window.top_bar import TopBar
from gui.workspace import Workspace

_COMPACT_BELOW = 1080
_FIRST_SIZE = QSize(1366, 820)


class MainWindow(QMainWindow):
    closed = Signal()

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self.setWindowTitle("StackScout")
        self.setWindowIcon(logo())
        self.setAcceptDrops(True)
        self.setMinimumSize(860, 440)
        self.workspace = Workspace(settings, self)
        self.side_bar = SideBar()
        self.top_bar = TopBar(self.workspace)
        self.service_strip = ServiceStrip(self.workspace)
        self.banner = Banner(self.workspace)
        self.filing_strip = FilingStrip(self.workspace)
        self.records_warning = RecordsStrip(self.workspace)
        self.pages = PageStack(self.workspace, PAGES)
        self._arrange()
        self.side_bar.chosen.connect(self.show_page)
        self.side_bar.guide_wanted.connect(self._show_guide)
        self.workspace.page_wanted.connect(self.show_page)
        self.workspace.batch_wanted.connect(self._show_batch)
        self.records_warning.refresh()
        self.service_strip.refresh()
        self.show_page("start")
        if not self.restoreGeometry(QByteArray.fromHex(settings.geometry.encode(errors="ignore"))):
            self.resize(_FIRST_SIZE.boundedTo(self.screen().availableSize() - WINDOW_FRAME))

    def show_page(self, name: str, request: object = None) -> Page:
        self._notice_commands()
        page = self.pages.show_page(name)
        self.side_bar.mark(name)
        self.banner.set_brief(name == "diagnosis")
        if not self.side_bar.isAncestorOf(self.focusWidget()):
            page.setFocus()  # or Qt would focus the first button
        if request is not None:
            page.handle(request)
        return page

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self._notice_commands()
        super().changeEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _local_paths(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths, page = _local_paths(event.mimeData()), self.pages.currentWidget()
        assert isinstance(page, Page)
        # Deferred, because the file manager is blocked until this method returns.
        QTimer.singleShot(0, self, lambda: page.take_dropped(paths))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.side_bar.set_compact(self.width() < _COMPACT_BELOW)

    def closeEvent(self, event: QCloseEvent) -> None:
        if event.spontaneous() and self.workspace.connected:
            event.ignore()
            title, question = notice("window.leave.title"), notice("window.leave.question")
            leave = partial(QTimer.singleShot, 0, self, self.close)
            confirm(self, title, question, notice("window.leave.action"), leave)
            return
        self.workspace.settings.update(geometry=bytes(self.saveGeometry().data()).hex())
        for dialog in self.findChildren(QDialog):
            dialog.close()
        self.hide()  # a kernel that is compiling cannot be interrupted
        self.pages.shut_down()
        self.workspace.jobs.shut_down()
        self.closed.emit()

    def _arrange(self) -> None:
        self.workspace.bar.setContentsMargins(MARGIN, 8, MARGIN, 0)
        strips = (self.service_strip, self.banner, self.filing_strip, self.records_warning)
        main = column(self.top_bar, *strips, self.workspace.bar, gap=0)
        main.addWidget(self.pages, 1)
        centre = QWidget()
        row(self.side_bar, main, gap=0, on=centre)
        self.setCentralWidget(centre)

    def _notice_commands(self) -> None:
        """Pick up a change of service state made by a command that ran beside the window."""
        before = self.workspace.service
        self.workspace.check_service()
        if self.workspace.service != before and self.workspace.service.is_known:
            self.workspace.records_changed.emit()

    def _show_batch(self, paths: list[Path]) -> None:
        for earlier in self.findChildren(BatchDialog):
            earlier.reject()
        BatchDialog(self.workspace, paths, self).open()

    def _show_guide(self) -> None:
        from gui.window.guide import GuideDialog

        guide = self.findChild(GuideDialog) or GuideDialog(self)
        guide.show()
        guide.activateWindow()


def _local_paths(content: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in content.urls() if url.isLocalFile()]
