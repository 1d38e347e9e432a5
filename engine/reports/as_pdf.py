"""A document as an A4 PDF."""

import html
import io
from collections.abc import Sequence
from typing import Any

from reportlab import platypus
from reportlab.lib.enums import TA_CENTER
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas

from engine.reports import content
from engine.reports.content import ACCENT, INK, MUTED, RULE, SHADE
from engine.reports.drawing import BOLD, FONT, WIDTH, draw_plot, register_fonts
from engine.reports.tables import printable
from i18n import language, tr

_MARGIN = (A4[0] - WIDTH) / 2
_FRAME_PADDING = 6
_SHORTEST_PART = 120  # the least height of a piece of a split row; only very long notes split
_ALL = ((0, 0), (-1, -1))
_Flowable = Any


def pdf_bytes(document: content.Document) -> bytes:
    register_fonts()
    pdf = io.BytesIO()
    template = platypus.SimpleDocTemplate(
        pdf,
        pagesize=A4,
        leftMargin=_MARGIN - _FRAME_PADDING,
        rightMargin=_MARGIN - _FRAME_PADDING,
        topMargin=40,
        bottomMargin=50,
        title=printable(f"{document.title}: {document.subtitle}"),
        author="StackScout",
        lang=language(),
        initialFontName=FONT,
    )
    story = [
        _text(document.title, 18, BOLD, spaceAfter=1),
        _text(document.subtitle, 10.5, colour=MUTED, spaceAfter=10),
        *(part for block in document.blocks for part in _flowables(block)),
    ]

    def add_footer(canvas: Canvas, _: object) -> None:
        canvas.setFont(FONT, 7.5)
        canvas.setFillColor(MUTED)
        canvas.drawString(_MARGIN, 30, document.footer)
        page = tr("reports.page.number", page=canvas.getPageNumber())
        canvas.drawRightString(A4[0] - _MARGIN, 30, page)

    template.build(story, onFirstPage=add_footer, onLaterPages=add_footer)
    return pdf.getvalue()


def _flowables(block: content.Block) -> list[_Flowable]:
    match block:
        case content.Heading():
            heading = _text(block.text, 11.5, BOLD, ACCENT, spaceBefore=12, spaceAfter=5)
            return [platypus.CondPageBreak(110), heading]  # never alone at the foot of a page
        case content.Paragraph(small=True):
            return [_text(block.text, 7.5, colour=MUTED, spaceAfter=4)]
        case content.Paragraph():
            return [_text(block.text, spaceAfter=4)]
        case content.Banner():
            return [_banner(block)]
        case content.Sign():
            return [_sign(block)]
        case content.Facts():
            rows = [[_text(name, colour=MUTED), _text(value)] for name, value in block.rows]
            return [_grid(rows, (1, 3.2), ("LINEBELOW", *_ALL, 0.3, RULE))]
        case content.Table():
            return [_table(block)]
        case content.Plot():
            return [draw_plot(block)]


def _banner(banner: content.Banner) -> _Flowable:
    mark = banner.mark
    lines = [_text(banner.headline, 12, BOLD, mark.ink, spaceAfter=2)]
    lines += [_text(detail, spaceBefore=2) for detail in banner.details]
    return _grid(
        [[_text(mark.symbol, 14, BOLD, mark.ink), lines]],
        (1, 14),
        ("BACKGROUND", *_ALL, mark.background),
        ("LINEBEFORE", (0, 0), (0, 0), 3, mark.ink),
        ("LEFTPADDING", (0, 0), (0, 0), 11),
        ("TOPPADDING", *_ALL, 8),
        ("BOTTOMPADDING", *_ALL, 9),
    )


def _sign(sign: content.Sign) -> _Flowable:
    lines = [
        _text(line, 40, BOLD, content.Mark.BAD.ink, alignment=TA_CENTER) for line in sign.lines
    ]
    return _grid(
        [[lines]],
        (1,),
        ("BOX", *_ALL, 9, content.Mark.BAD.ink),
        ("TOPPADDING", *_ALL, 50),
        ("BOTTOMPADDING", *_ALL, 54),
    )


def _table(table: content.Table) -> _Flowable:
    header = [_text(name, 7.5, BOLD, MUTED) for name in table.headers]
    return _grid(
        [header, *([_cell(cell) for cell in row] for row in table.rows)],
        table.widths,
        ("BACKGROUND", (0, 0), (-1, 0), SHADE),
        ("GRID", *_ALL, 0.3, RULE),
        header_rows=1,
    )


def _cell(cell: content.Cell) -> list[_Flowable]:
    if cell.mark:
        first = _text(f"{cell.mark.symbol}\u00a0{cell.text}", 8, BOLD, cell.mark.ink)
    else:
        first = _text(cell.text)
    return [first, *(_text(line, 7.5, colour=MUTED, spaceBefore=1.5) for line in cell.details)]


def _grid(
    rows: list[list[_Flowable]], widths: Sequence[float], *style: Any, header_rows: int = 0
) -> _Flowable:
    return platypus.Table(
        rows,
        colWidths=[WIDTH * width / sum(widths) for width in widths],
        style=[
            ("FONTNAME", *_ALL, FONT),
            ("VALIGN", *_ALL, "TOP"),
            ("LEFTPADDING", *_ALL, 4),
            ("RIGHTPADDING", *_ALL, 4),
            *style,
        ],
        repeatRows=header_rows,
        splitInRow=_SHORTEST_PART,
        spaceAfter=7,
    )


def _text(
    text: str, size: float = 8.5, font: str = FONT, colour: str = INK, **layout: Any
) -> _Flowable:
    style = ParagraphStyle(
        "", fontName=font, fontSize=size, leading=1.3 * size, textColor=colour, **layout
    )
    markup = html.escape(printable(text), quote=False).replace("\n", "<br/>")
    return platypus.Paragraph(markup, style)
