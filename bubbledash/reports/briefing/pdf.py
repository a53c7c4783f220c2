"""A briefing as a PDF, with real text and tables. No browser draws it."""

import threading

from bubbledash.reports.briefing.document import Document

_PAGES = 2
_SCALES = (1.0, 0.95, 0.9, 0.85)
# ReportLab's fonts are shared by all documents, and are not safe across threads.
_typesetting = threading.Lock()


def as_pdf(document: Document) -> bytes:
    """Return the briefing as a PDF. It is set a little smaller if that keeps it to two pages before its annex."""
    # Only a PDF briefing should pay for loading the library.
    from bubbledash.reports.briefing.pdf_layout import typeset

    with _typesetting:
        tries = []
        for scale in _SCALES:
            content, pages = typeset(document, scale)
            if pages <= _PAGES:
                return content
            tries.append(content)
        return tries[0]
