"""Keeps a date such as 2005-08 on one line. Browsers break at its hyphen, and CSS alone cannot stop that."""

import re
from typing import Any

from dash import html

_DATE = re.compile(r"(\b\d{4}-\d\d(?:-\d\d)?\b)")


def unbroken(content: Any) -> Any:
    """Return the content with each date in its text wrapped in a span that does not break."""
    if isinstance(content, list | tuple):
        return [unbroken(part) for part in content]
    if isinstance(content, str) and len(parts := _DATE.split(content)) > 1:
        return html.Span(
            [html.Span(part, className="date") if at % 2 else part for at, part in enumerate(parts)]
        )
    if _takes_spans(content):
        content.children = unbroken(content.children)
    return content


def _takes_spans(content: Any) -> bool:
    return (
        getattr(content, "_namespace", None) == "dash_html_components"
        and not isinstance(content, html.Option | html.Textarea | html.Pre)
        and getattr(content, "className", None) != "date"
        # map.js rewrites the single text node of what follows the slider.
        and not hasattr(content, "data-by-date")
    )
