"""A briefing as a Word document, in Word's own styles so that it can be restyled."""

import io
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import pandas as pd

from bubbledash.reports.briefing.document import Block, Document, Picture, Section
from bubbledash.reports.charts import theme

_MM = 36_000  # in Word's units
_PAGE, _MARGIN = (210 * _MM, 297 * _MM), 16 * _MM
_SIZES = {"Normal": 10, "Title": 18, "Heading 1": 13, "Caption": 7.5}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def as_word(document: Document) -> bytes:
    """Return the briefing as a .docx file."""
    word = _blank()
    word.core_properties.title = _plain(document.headline)[:255]
    _led(word, "House-price briefing", f" · {document.kicker}")
    word.add_heading(_plain(document.headline), 0)
    if document.warning:
        _led(word, document.warning, "")
    word.add_paragraph(_plain(document.lede))
    _write(word, document.sections)
    _led(word, "Annex", " · method and caveats").paragraph_format.page_break_before = True
    _write(word, document.annex)
    with io.BytesIO() as file:
        word.save(file)
        return file.getvalue()


def _blank() -> Any:
    # Only a Word briefing should pay for loading the library.
    import docx
    from docx.shared import Pt, RGBColor

    word: Any = docx.Document()
    page, facts = word.sections[0], word.core_properties
    page.page_width, page.page_height = _PAGE
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = _MARGIN
    facts.author, facts.comments = "Bubbledash", ""
    facts.created = facts.modified = datetime.now(UTC)
    for name, size in _SIZES.items():
        style = word.styles[name]
        style.font.size, style.font.color.rgb = Pt(size), RGBColor.from_string(theme.INK[1:])
        style.paragraph_format.space_after, style.paragraph_format.line_spacing = Pt(4), 1
    word.styles["Normal"].font.name, word.styles["Caption"].font.bold = "Calibri", False
    word.styles["Heading 1"].paragraph_format.space_before = Pt(9)
    return word


def _write(word: Any, sections: Sequence[Section]) -> None:
    for section in sections:
        if section.title:
            word.add_heading(_plain(section.title), 1)
        for block in section.blocks:
            _add(word, block)


def _add(word: Any, block: Block) -> None:
    if isinstance(block, str):
        word.add_paragraph(_plain(block))
    elif isinstance(block, Picture):
        _led(word, block.title, "").paragraph_format.keep_with_next = True
        picture = word.add_picture(io.BytesIO(block.png), width=_PAGE[0] - 2 * _MARGIN)
        picture._inline.docPr.set("descr", _plain(f"Chart: {block.title}"))
        word.paragraphs[-1].paragraph_format.keep_with_next = True
        word.add_paragraph(_plain(block.source), "Caption")
    elif isinstance(block, pd.DataFrame):
        _add_table(word, block)
    elif isinstance(block, dict):
        for term, meaning in block.items():
            _led(word, f"{term}: ", meaning)
    else:
        for item in block:
            word.add_paragraph(_plain(item), "List Bullet")


def _add_table(word: Any, frame: pd.DataFrame) -> None:
    """Add a table that stays on one page, with each column as wide as its longest text needs."""
    table = word.add_table(0, frame.shape[1], "Light Shading")
    needs = [min(max([10, *map(len, map(str, values))]), 30) + 3 for _, values in frame.items()]
    needs[0] += 6  # The first column is bold.
    for column, need in zip(table.columns, needs, strict=True):
        column.width = (_PAGE[0] - 2 * _MARGIN) * need // sum(needs)
    for number, values in enumerate([frame.columns, *frame.itertuples(index=False)]):
        for cell, value in zip(table.add_row().cells, values, strict=True):
            cell.text = _plain(value)
            layout = cell.paragraphs[0].paragraph_format
            layout.space_after, layout.keep_with_next = 0, number < len(frame)


def _led(word: Any, bold: str, rest: str) -> Any:
    """Add a paragraph that starts in bold, and return it."""
    paragraph = word.add_paragraph()
    paragraph.add_run(_plain(bold), "Strong")
    paragraph.add_run(_plain(rest))
    return paragraph


def _plain(text: Any) -> str:
    return _NOT_IN_XML.sub(" ", str(text))
