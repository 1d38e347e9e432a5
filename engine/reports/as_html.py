"""A document as one HTML file that loads nothing from anywhere."""

import base64
import html
import re

from reportlab.graphics import renderSVG

from engine.reports import content
from engine.reports.content import ACCENT, INK, MUTED, RULE, SHADE
from engine.reports.drawing import BOLD, FONT, draw_plot
from engine.reports.tables import printable
from i18n import language

_FONTS = "DejaVu Sans, Verdana, sans-serif"
_STYLE = f"""
body {{ font: 14px/1.4 {_FONTS}; color: {INK}; background: #fff; max-width: 820px;
  margin: 32px auto; padding: 0 16px; overflow-wrap: break-word; }}
h1 {{ margin: 0; }}
h2 {{ color: {ACCENT}; font-size: 18px; margin: 26px 0 8px; break-after: avoid; }}
p {{ margin: 6px 0; }}
p, td, small {{ white-space: pre-line; }}
small {{ display: block; color: {MUTED}; font-size: 12px; margin-top: 2px; }}
header p, th {{ color: {MUTED}; }}
footer {{ margin-top: 28px; }}
img {{ width: 100%; }}
table {{ width: 100%; border-collapse: collapse; table-layout: fixed; margin: 8px 0 12px; }}
tr, img {{ break-inside: avoid; }}
th, td {{ text-align: left; vertical-align: top; padding: 5px 7px; border: 1px solid {RULE}; }}
thead th {{ background: {SHADE}; font-size: 12px; }}
.facts th, .facts td {{ border-width: 0 0 1px; font-weight: normal; }}
.facts th {{ width: 28%; }}
.banner {{ border-left: 5px solid; padding: 12px 16px; margin: 14px 0; }}
.sign {{ border: 12px solid; color: {content.Mark.BAD.ink}; font-size: 56px; font-weight: bold;
  text-align: center; padding: 56px 8px; margin: 14px 0; }}
.banner strong {{ font-size: 19px; }}
.banner p {{ color: {INK}; }}
"""


def html_bytes(document: content.Document) -> bytes:
    title, subtitle = _escape(document.title), _escape(document.subtitle)
    lines = [
        "<!DOCTYPE html>",
        f'<html lang="{language()}"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}: {subtitle}</title><style>{_STYLE}</style></head><body>",
        f"<header><h1>{title}</h1><p>{subtitle}</p></header>",
        *map(_block, document.blocks),
        f"<footer><small>{_escape(document.footer)}</small></footer></body></html>\n",
    ]
    return "\n".join(lines).encode()


def _block(block: content.Block) -> str:
    match block:
        case content.Heading():
            return _tag("h2", block.text)
        case content.Paragraph():
            return _tag("small" if block.small else "p", block.text)
        case content.Banner(mark=mark):
            headline = _tag("strong", f"{mark.symbol} {block.headline}")
            details = "".join(_tag("p", detail) for detail in block.details)
            style = f"color: {mark.ink}; background: {mark.background}"
            return f'<div class="banner" style="{style}">{headline}{details}</div>'
        case content.Sign():
            return f'<div class="sign">{"".join(_tag("p", line) for line in block.lines)}</div>'
        case content.Facts():
            rows = (f"<tr>{_tag('th', name)}{_tag('td', value)}</tr>" for name, value in block.rows)
            return f'<table class="facts">{"".join(rows)}</table>'
        case content.Table():
            return _table(block)
        case content.Plot():
            return f'<img alt="{_escape(block.title)}" src="{_picture(block)}">'


def _table(table: content.Table) -> str:
    total = sum(table.widths)
    columns = "".join(f'<col style="width: {width / total:.1%}">' for width in table.widths)
    header = "".join(_tag("th", name) for name in table.headers)
    rows = "\n".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in table.rows)
    return f"<table>{columns}<thead><tr>{header}</tr></thead>\n{rows}</table>"


def _cell(cell: content.Cell) -> str:
    first = _escape(cell.text)
    if cell.mark:
        first = f'<strong style="color: {cell.mark.ink}">{cell.mark.symbol}&nbsp;{first}</strong>'
    return f"<td>{first}{''.join(_tag('small', line) for line in cell.details)}</td>"


def _picture(plot: content.Plot) -> str:
    svg = renderSVG.drawToString(draw_plot(plot))
    # reportlab names fonts as the PDF knows them, which a browser does not.
    svg = svg.replace(f"font-family: {BOLD};", f"font-family: {FONT}; font-weight: bold;")
    svg = svg.replace(f"font-family: {FONT};", f"font-family: {_FONTS};")
    svg = svg.replace("fill: None;", "fill: none;")  # some viewers paint “None” black
    svg = re.sub(r"<!DOCTYPE.*?>", "", svg, count=1, flags=re.DOTALL)
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"


def _tag(name: str, text: str) -> str:
    return f"<{name}>{_escape(text)}</{name}>"


def _escape(text: str) -> str:
    return html.escape(printable(text))
