"""The icon and the installer's side picture, drawn from the logo at build time."""

from pathlib import Path

from PIL import Image
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

_ICON_SIDES = (256, 64, 48, 40, 32, 24, 20, 16)
_PANEL_SIZE = (328, 628)  # twice what NSIS shows at 100 %, to stay sharp when scaled
_PANEL_COLOUR = "#10233a"
_PANEL_LOGO_SIDE = 176


def write_icon(logo: Path, path: Path) -> None:
    largest, *others = (_drawn(logo, side) for side in _ICON_SIDES)
    largest.save(path, sizes=[(side, side) for side in _ICON_SIDES], append_images=others)


def write_panel(logo: Path, path: Path) -> None:
    panel, mark = Image.new("RGB", _PANEL_SIZE, _PANEL_COLOUR), _drawn(logo, _PANEL_LOGO_SIDE)
    margin = (panel.width - mark.width) // 2
    panel.paste(mark, (margin, margin), mark)
    panel.save(path)


def _drawn(logo: Path, side: int) -> Image.Image:
    image = QImage(side, side, QImage.Format.Format_RGBA8888)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(logo)).render(painter)
    return Image.frombytes("RGBA", (side, side), bytes(image.constBits()))
