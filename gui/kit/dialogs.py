"""Dialogs, messages and file pickers."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QSize, QStandardPaths, Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QWidget

from engine.core.file_names import file_stem
from engine.core.notices import InputError, notice, reported_to
from gui.kit.layout import STRETCH, Item, add, column, row
from gui.kit.status import Message
from gui.kit.text import Text, bind, words
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Label
from i18n import tr

WINDOW_FRAME = QSize(16, 40)  # room for the title bar and borders
_LAST_FOLDER = "lastFolder"


class Dialog(QDialog):
    """Shown with `open()`, which does not block, and deleted when closed.

    `on_accept` may raise InputError: the dialog then shows the message and stays open.
    """

    def __init__(
        self,
        parent: QWidget | None,
        title: Text,
        accept: Text = "",
        on_accept: Callable[[], object] | None = None,
    ) -> None:
        super().__init__(parent.window() if parent else None)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(460)
        bind(self.setWindowTitle, title)
        self._on_accept = on_accept
        self.body = column()
        self.problem = Message()
        self.buttons = row(STRETCH)
        leave = notice("kit.button.cancel") if accept else notice("kit.button.close")
        self.cancel_button = Button(leave, self.reject)
        self.accept_button = Button(accept, self.accept, "primary")
        add(self.buttons, self.accept_button, self.cancel_button)
        self.heading = Label(title, "lead")
        frame = self._frame = column(self.heading, self.body, self.problem, self.buttons, on=self)
        frame.setStretchFactor(self.body, 1)
        frame.setContentsMargins(20, 18, 20, 16)
        self.accept_button.setVisible(bool(accept))
        (self.accept_button if accept else self.cancel_button).setDefault(True)

    def add(self, *items: Item) -> None:
        add(self.body, *items)

    def open_with(self, *items: Item) -> "Dialog":
        self.add(*items)
        self.open()
        return self

    def fit_screen(self, width: int, height: int) -> None:
        """Take this size, or as much of it as the screen has."""
        self.resize(QSize(width, height).boundedTo(self.screen().availableSize() - WINDOW_FRAME))

    def event(self, event: QEvent) -> bool:
        handled = super().event(event)
        if event.type() == QEvent.Type.LayoutRequest and self.isVisible() and self.isWindow():
            # Qt does not make room for wrapped text that appears later.
            needed = self._frame.totalMinimumHeightForWidth(self.width())
            if needed > self.height():
                self.resize(self.width(), needed)
        return handled

    def accept(self) -> None:
        try:
            if self._on_accept is not None:
                self._on_accept()
        except InputError as error:
            self.problem.set(Tone.BAD, error.notice)
        else:
            super().accept()


def show_problem(parent: QWidget | None, text: Text) -> Dialog:
    return Dialog(parent, notice("kit.dialog.problem")).open_with(Message(Tone.BAD, text))


def confirm(
    parent: QWidget, title: Text, question: Text, action: Text, on_yes: Callable[[], object]
) -> Dialog:
    dialog = Dialog(parent, title, action, on_yes)
    dialog.cancel_button.setDefault(True)
    return dialog.open_with(Label(question))


def pick_files(parent: QWidget, title: Text, patterns: str = "") -> list[Path]:
    """`patterns` is like "*.json *.toml". Without it any file is offered, as logs have any name."""
    names, _ = QFileDialog.getOpenFileNames(parent, words(title), _folder(parent), _only(patterns))
    return [_remembered(parent, name) for name in names]


def pick_file(parent: QWidget, title: Text, patterns: str = "") -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, words(title), _folder(parent), _only(patterns))
    return _remembered(parent, name) if name else None


def pick_folder(parent: QWidget, title: Text) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, words(title), _folder(parent))
    return _remembered(parent, name) if name else None


def pick_save(parent: QWidget, title: Text, name: str, *suffixes: str) -> Path | None:
    """Ask where to save. The answer ends in one of `suffixes`, such as ".csv"."""
    kinds = {f"{suffix[1:].upper()} (*{suffix})": suffix for suffix in suffixes}
    offered = str(Path(_folder(parent)) / f"{file_stem(name)}{suffixes[0]}")
    chosen, kind = QFileDialog.getSaveFileName(parent, words(title), offered, ";;".join(kinds))
    if not chosen:
        return None
    path = _remembered(parent, chosen)
    if path.suffix.lower() in suffixes:
        return path
    # The picker asked about overwriting the name as typed, not this one.
    path = path.with_name(path.name + kinds.get(kind, suffixes[0]))
    return pick_save(parent, title, path.stem, *suffixes) if path.exists() else path


def save_as(
    parent: QWidget, title: Text, name: str, write: Callable[[Path], object], *suffixes: str
) -> None:
    """Ask for a path and call `write`, which must be quick. Bad input becomes a message."""
    path = pick_save(parent, title, name, *suffixes)
    if path is not None:
        with reported_to(partial(show_problem, parent)):
            write(path)


def _only(patterns: str) -> str:
    everything = f"{tr('kit.dialog.all_files')} (*)"
    return f"{patterns} ({patterns});;{everything}" if patterns else everything


def _folder(parent: QWidget) -> str:
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    usual = documents if Path(documents).is_dir() else str(Path.home())
    return parent.window().property(_LAST_FOLDER) or usual


def _remembered(parent: QWidget, name: str) -> Path:
    parent.window().setProperty(_LAST_FOLDER, str(Path(name).parent))
    return Path(name)
