"""The PDF briefing, as an independent reader of PDFs sees it."""

import pandas as pd
import pypdfium2

from bubbledash.reports.briefing import Document, Section, as_pdf
from bubbledash.reports.briefing.pdf_layout import typeset

LINE = "Prices rose in most regions, and fell in a few. " * 4


def pages_of(sections, text="Headline"):
    content = as_pdf(Document(text, text, text, text, sections, [Section("Method", ["The last word."])]))
    return [" ".join(page.get_textpage().get_text_range().split()) for page in pypdfium2.PdfDocument(content)]


def test_text_stays_text_in_every_block():
    odd = '<img src="x"/>&amp; {{x}} </font> Łódź Αθήνα Москва ★ −5%'
    section = Section(odd, [f"{odd}\x00", [odd], {"Term": odd}, pd.DataFrame({odd: [odd]})])
    first, annex = pages_of([section], odd)
    assert first.replace(" ", "").count(odd.replace(" ", "")) == 10
    assert annex.startswith("Annex") and "Letters" not in annex


def test_no_letter_is_lost_silently():
    first, annex = pages_of([Section("", ["北京 and אב"])])
    assert "北京 and [U+05D0][U+05D1]" in first
    assert "your PDF reader" in annex and "Unicode numbers" in annex


def test_a_little_too_much_still_takes_two_pages():
    sections = [Section("", [LINE] * 50)]
    assert typeset(Document("", "", "", "", sections, []), 1.0)[1] == 3
    pages = pages_of(sections)
    assert len(pages) == 3 and pages[2].startswith("Annex")
    assert " ".join(pages).count("fell") == 200


def test_what_is_longer_than_a_page_runs_on_whole():
    table = pd.DataFrame({"Region": [f"Place{n}x" for n in range(150)], "Rise": "+5%"})
    blocks = [table, {"Note": LINE * 60}, table.iloc[:0], [], {}]
    text = " ".join(pages_of([Section("Long", blocks), Section("Empty", [])]))
    assert all(name in text for name in table["Region"]) and text.count("fell") == 240
