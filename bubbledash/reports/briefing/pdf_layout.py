"""A briefing's blocks on A4 pages. Sizes are in points, and follow the print style of template.html."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from reportlab import platypus
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm

from bubbledash.reports.briefing.document import Block, Document, Picture, Section
from bubbledash.reports.briefing.pdf_fonts import HEADING, STRONG, TEXT, Lettering
from bubbledash.reports.charts import theme

_SIDE, _TOP = 12 * mm, 13 * mm
_WIDTH, _HEIGHT = A4[0] - 2 * _SIDE, A4[1] - 2 * _TOP
_TEXT_SIZE, _ANNEX_SCALE, _CELL_GAP = 9.4, 0.88, 7.5
_WARNING_EDGE, _WARNING_FILL = "#b8860b", "#fff7dc"


class Pages(platypus.BaseDocTemplate):
    """Numbered pages. `annex_page` is where the annex began, once they are built."""

    def __init__(self, file: io.BytesIO, title: str) -> None:
        frame = platypus.Frame(_SIDE, _TOP, _WIDTH, _HEIGHT, 0, 0, 0, 0)
        template = platypus.PageTemplate(frames=[frame], onPageEnd=_number_page)
        facts = {"title": title, "author": "Bubbledash", "subject": "House-price briefing", "lang": "en"}
        super().__init__(file, pagesize=A4, pageTemplates=[template], initialFontName=TEXT, **facts)
        self.annex_page = 0

    def afterFlowable(self, flowable: Any) -> None:
        if isinstance(flowable, platypus.PageBreak):
            self.annex_page = self.page + 1


def _number_page(canvas: Any, pages: Pages) -> None:
    canvas.setFont(TEXT, 7)
    canvas.setFillColor(theme.MUTED)
    canvas.drawRightString(_SIDE + _WIDTH, _TOP / 2, str(pages.page))


def typeset(document: Document, scale: float) -> tuple[bytes, int]:
    """Return the PDF, and its number of pages before the annex. `scale` shrinks the text and pictures of those."""
    lettering = Lettering()
    main, annex = _Setter(lettering, _TEXT_SIZE * scale, scale), _Setter(lettering, _TEXT_SIZE * _ANNEX_SCALE)
    story = [
        *main.opening(document),
        *main.sections(document.sections),
        platypus.PageBreak(),
        *annex.kicker("Annex", "method and caveats"),
        *annex.sections(document.annex),
    ]
    if lettering.notice:
        story += annex.sections([Section("Letters", [lettering.notice])])
    with io.BytesIO() as file:
        pages = Pages(file, document.headline.encode(errors="replace").decode())
        pages.build(story)
        return file.getvalue(), pages.annex_page - 1


class _Setter:
    """Turns blocks into ReportLab's flowables, at one size of text."""

    def __init__(self, lettering: Lettering, size: float, picture_scale: float = 1.0) -> None:
        self.lettering, self.size, self.picture_scale = lettering, size, picture_scale

    def _style(self, em: float = 1.0, line: float = 1.45, **more: Any) -> ParagraphStyle:
        size, gap = em * self.size, 0.45 * self.size
        usual = {"fontName": TEXT, "textColor": theme.INK, "spaceBefore": gap, "spaceAfter": gap}
        return ParagraphStyle("", fontSize=size, leading=line * size, **usual | more)

    def _text(self, text: object, font: str = TEXT, em: float = 1.0, **style: Any) -> Any:
        return platypus.Paragraph(self.lettering.markup(text, font), self._style(em, **style))

    def kicker(self, strong: str, rest: str) -> list[Any]:
        markup = self.lettering.markup(strong, STRONG) + self.lettering.markup(f" · {rest}", TEXT)
        rule = platypus.HRFlowable("100%", 2.25, "butt", theme.INK, spaceAfter=self.size / 2)
        return [platypus.Paragraph(markup, self._style(0.9)), rule]

    def opening(self, document: Document) -> list[Any]:
        parts = self.kicker("House-price briefing", document.kicker)
        parts.append(self._text(document.headline, HEADING, 1.9, line=1.2, spaceAfter=0.8 * self.size))
        if document.warning:
            box = [
                ("BACKGROUND", (0, 0), (-1, -1), _WARNING_FILL),
                ("LINEBEFORE", (0, 0), (0, -1), 3, _WARNING_EDGE, "butt"),
                ("LEFTPADDING", (0, 0), (-1, -1), 10),
            ]
            parts.append(self._grid([[self._text(document.warning)]], [_WIDTH], 4.5, box))
        return [*parts, self._text(document.lede, em=1.12)]

    def sections(self, sections: Sequence[Section]) -> list[Any]:
        story = []
        for section in sections:
            groups = [group for block in section.blocks for group in self._block(block)]
            if section.title:
                heading = self._text(section.title, HEADING, 1.35, line=1.2, spaceBefore=1.35 * self.size)
                groups[:1] = [[heading, *(groups[0] if groups else [])]]
            story += [platypus.KeepTogether(group) for group in groups]
        return story

    def _block(self, block: Block) -> list[list[Any]]:
        """Return a block's flowables, in groups that each stay on one page."""
        if isinstance(block, str):
            return [[self._text(block)]]
        if isinstance(block, Picture):
            return [self._picture(block)]
        if isinstance(block, pd.DataFrame):
            return [[self._table(block)]] if len(block.columns) else []
        if isinstance(block, dict):
            widths = [10.5 * self.size, _WIDTH - 10.5 * self.size]
            rows = [[self._text(term, STRONG), self._text(meaning)] for term, meaning in block.items()]
            return [[self._grid([row], widths, 0.75, [])] for row in rows]
        indent = {"leftIndent": 1.3 * self.size, "spaceBefore": 0, "spaceAfter": 1}
        style = self._style(bulletFontName=TEXT, bulletFontSize=self.size, bulletIndent=3, **indent)
        return [[platypus.Paragraph(self.lettering.markup(item, TEXT), style, "•")] for item in block]

    def _picture(self, picture: Picture) -> list[Any]:
        room = _WIDTH * self.picture_scale, 0.8 * _HEIGHT
        return [
            self._text(picture.title, STRONG, spaceBefore=0.9 * self.size, spaceAfter=0),
            platypus.Image(io.BytesIO(picture.png), *room, kind="proportional", hAlign="LEFT"),
            self._text(picture.source, em=0.75, textColor=theme.MUTED, spaceBefore=0),
        ]

    def _table(self, frame: pd.DataFrame) -> Any:
        texts = [list(map(str, row)) for row in [frame.columns, *frame.itertuples(index=False)]]
        rows = [[self._text(title, STRONG, 0.85, textColor=theme.MUTED) for title in texts[0]]]
        rows += [[self._text(cell, em=0.92) for cell in row] for row in texts[1:]]
        rules = [
            ("LINEBELOW", (0, 0), (-1, -1), 0.75, theme.NO_SIGNAL),
            ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ]
        return self._grid(rows, self._column_widths(texts), 2.25, rules, repeatRows=1)

    def _column_widths(self, texts: list[list[str]]) -> list[float]:
        """Return widths as a browser would: each column's longest word, then a share of the rest by its need."""

        def widest(parts: list[str]) -> float:
            return _CELL_GAP + max(self.lettering.width(part, STRONG, 0.92 * self.size) for part in parts)

        columns = [list(column) for column in zip(*texts, strict=True)]
        least = np.minimum([widest(" ".join(column).split(" ")) for column in columns], _WIDTH / 3)
        most = np.array([widest(column) for column in columns])
        if most.sum() <= _WIDTH:
            return list(most * _WIDTH / most.sum())
        if least.sum() >= _WIDTH:
            return list(least * _WIDTH / least.sum())
        return list(least + (most - least) * (_WIDTH - least.sum()) / (most - least).sum())

    def _grid(
        self, rows: list[list[Any]], widths: list[float], pad: float, style: list[Any], **more: Any
    ) -> Any:
        pads = {"LEFT": 0, "RIGHT": _CELL_GAP, "TOP": pad, "BOTTOM": pad}
        usual = [(f"{side}PADDING", (0, 0), (-1, -1), size) for side, size in pads.items()]
        usual_text = [("VALIGN", (0, 0), (-1, -1), "TOP"), ("FONTNAME", (0, 0), (-1, -1), TEXT)]
        return platypus.Table(rows, widths, style=[*usual, *usual_text, *style], splitInRow=1, **more)
