"""The briefing: two printed pages in plain words, and an annex. It needs no scripts and no network.

`compose` gives the `Document`, which holds plain text and pictures, and `as_html` and `as_word` write it.
"""

from collections.abc import Sequence

from bubbledash.reports.briefing.document import Document, Picture, Section, as_html
from bubbledash.reports.briefing.sections import Now, compose
from bubbledash.reports.briefing.word import as_word

__all__ = ["Document", "Now", "Picture", "Section", "as_html", "as_word", "briefing", "compose"]


def briefing(now: Now, received: str = "", extra: Sequence[Section] = ()) -> str:
    """Return the briefing as HTML."""
    return as_html(compose(now, received, extra))
