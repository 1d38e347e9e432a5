"""Colours and icons by name, in the system's light or dark scheme."""

import tomllib
from enum import StrEnum
from functools import cache
from string import Template
from typing import Any

from PySide6.QtCore import QByteArray, QRectF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPalette, QPixmap, QPixmapCache
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication, QWidget

from gui.kit.text import refresh_all
from resources import RESOURCES

_FOLDER = RESOURCES / "theme"
_SERIES_COLOURS = 8
_ICON_PIXELS = 96
_Role = QPalette.ColorRole
_PALETTE = {
    "window": (_Role.Window, _Role.AlternateBase),
    "surface": (_Role.Base, _Role.Button, _Role.ToolTipBase),
    "text": (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText),
    "muted": (_Role.PlaceholderText,),
    "accent": (_Role.Highlight, _Role.Link, _Role.Accent),
    "on_accent": (_Role.HighlightedText,),
    "border": (_Role.Mid, _Role.Midlight),
}


class Tone(StrEnum):
    """Each is also the name of a colour, of its `_soft` background and of an icon."""

    GOOD = "good"
    WARNING = "warning"
    BAD = "bad"
    INFO = "info"
    NEUTRAL = "neutral"


def follow_system_theme(application: QApplication) -> None:
    def apply() -> None:
        apply_theme(application, application.styleHints().colorScheme() == Qt.ColorScheme.Dark)

    application.setStyle("Fusion")
    font = application.font()
    font.setPixelSize(13)
    application.setFont(font)
    application.styleHints().colorSchemeChanged.connect(apply)
    apply()


def apply_theme(application: QApplication, dark: bool) -> None:
    colours = _read("colours")["dark" if dark else "light"]
    palette = QPalette(QColor(colours["surface"]), QColor(colours["window"]))
    for name, roles in _PALETTE.items():
        for role in roles:
            palette.setColor(role, QColor(colours[name]))
    for role in _PALETTE["text"]:
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(colours["disabled"]))
    application.setPalette(palette)
    sheet = Template((_FOLDER / "style.qss").read_text(encoding="utf-8"))
    application.setStyleSheet(sheet.substitute(colours, folder=_FOLDER.as_posix()))
    refresh_all()


def colour(name: str | int, alpha: float = 1.0) -> QColor:
    """A colour of colours.toml in the current scheme. A number picks the nth curve colour."""
    dark = QApplication.palette().window().color().lightnessF() < 0.5
    key = name if isinstance(name, str) else f"series{name % _SERIES_COLOURS}"
    result = QColor(_read("colours")["dark" if dark else "light"][key])
    result.setAlphaF(alpha)
    return result


def icon(name: str, ink: str = "text", aspect: float = 1.0) -> QIcon:
    """An icon of icons.toml in the colour `ink`. A wider `aspect` leaves room on its right."""
    result = QIcon(_drawn(name, colour(ink).name(), aspect))
    result.addPixmap(_drawn(name, colour("disabled").name(), aspect), QIcon.Mode.Disabled)
    return result


def logo() -> QIcon:
    return QIcon(str(_FOLDER / "logo.svg"))


def restyle(widget: QWidget, name: str, value: str) -> None:
    """Set a property that style.qss selects on."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


@cache
def _read(name: str) -> dict[str, Any]:
    return tomllib.loads((_FOLDER / f"{name}.toml").read_text(encoding="utf-8"))


def _drawn(name: str, ink: str, aspect: float) -> QPixmap:
    key = f"{name}{ink}{aspect}"
    if QPixmapCache.find(key, pixmap := QPixmap()):
        return pixmap
    svg = (
        f'<svg viewBox="0 0 24 24"><path d="{_read("icons")[name]}" fill="none" stroke="{ink}" '
        'stroke-width="1.9" stroke-linecap="round" stroke-linejoin="round"/></svg>'
    )
    pixmap = QPixmap(round(_ICON_PIXELS * aspect), _ICON_PIXELS)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        QSvgRenderer(QByteArray(svg.encode())).render(
            painter, QRectF(0, 0, _ICON_PIXELS, _ICON_PIXELS)
        )
    QPixmapCache.insert(key, pixmap)
    return pixmap
