"""Text that follows a change of language without any widget being rebuilt."""

import html
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QLibraryInfo, QLocale, QObject, Qt, QTranslator
from PySide6.QtWidgets import QApplication, QWidget
from shiboken6 import isValid

import i18n
from engine.core.notices import Notice

# A notice is translated, a function is called again in each language, and a str is shown as it is.
Text = Notice | Callable[[], str] | str


def words(text: Text) -> str:
    if isinstance(text, Notice):
        return i18n.say(text)
    return text if isinstance(text, str) else text()


def with_unit(text: Text, unit: Text) -> str:
    return f"{words(text)} ({words(unit)})" if words(unit) else words(text)


class _Refresher(QObject):
    """A Qt child of the object that it refreshes, so that it is deleted with it."""

    redraw: Callable[[], object]


def keep_fresh(owner: QObject, redraw: Callable[[], object], slot: str = "") -> None:
    """Call `redraw` now and after each change of language or theme.

    A later call with the same named `slot` replaces this one.
    """
    direct = Qt.FindChildOption.FindDirectChildrenOnly
    refresher = owner.findChild(_Refresher, slot, direct) if slot else None
    if refresher is None:
        refresher = _Refresher(owner)
        refresher.setObjectName(slot)
    refresher.redraw = redraw
    redraw()


def bind(setter: Any, text: Text) -> None:
    """Keep a Qt object's text current: `bind(dialog.setWindowTitle, notice(…))`."""
    keep_fresh(setter.__self__, lambda: setter(words(text)), setter.__name__)


def set_tip(widget: QWidget, text: Text) -> None:
    bind(widget.setToolTip, lambda: as_tip(words(text)))


def as_tip(plain: str) -> str:
    """Qt guesses whether a tool tip is HTML, so it is always given HTML."""
    return f"<qt>{html.escape(plain)}</qt>" if plain else ""


def refresh_all() -> None:
    for window in QApplication.topLevelWidgets():
        if isValid(window) and window.parent() is None:
            for refresher in window.findChildren(_Refresher):
                if isValid(refresher):  # an earlier redraw may have replaced its owner
                    refresher.redraw()


def switch_language(code: str) -> None:
    """Change our texts, Qt's own dialogs and the number format of every editor."""
    i18n.set_language(code)
    locale = QLocale(code)
    locale.setNumberOptions(QLocale.NumberOption.OmitGroupSeparator)
    QLocale.setDefault(locale)
    _translate_qt(locale)
    for window in QApplication.topLevelWidgets():
        window.setLocale(locale)
    refresh_all()


def _translate_qt(locale: QLocale) -> None:
    application = QApplication.instance()
    assert application is not None
    translator = application.findChild(QTranslator) or QTranslator(application)
    application.removeTranslator(translator)
    folder = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
    if translator.load(locale, "qtbase", "_", folder):
        application.installTranslator(translator)
