"""The briefing: two printed pages in plain words, and an annex. It needs no scripts and no network.

`compose` gives the `Document`, which holds plain text and pictures, and `as_html`, `as_word` and `as_pdf` write it.
"""

from bubbledash.reports.briefing.document import Document, Picture, Section, as_html
from bubbledash.reports.briefing.pdf import as_pdf
from bubbledash.reports.briefing.sections import compose
from bubbledash.reports.briefing.word import as_word

__all__ = ["Document", "Picture", "Section", "as_html", "as_pdf", "as_word", "compose"]
