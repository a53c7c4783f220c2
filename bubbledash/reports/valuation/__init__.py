"""Valuation gaps, in figures and words."""

from bubbledash.reports.valuation.figures import LINE_COLOURS, frames, fullest, gaps
from bubbledash.reports.valuation.findings import (
    METHOD_LINE,
    NO_FORECAST,
    estimates,
    finding,
    headline,
    lacking,
    peak,
    sentences,
)

__all__ = [
    "LINE_COLOURS",
    "METHOD_LINE",
    "NO_FORECAST",
    "estimates",
    "finding",
    "frames",
    "fullest",
    "gaps",
    "headline",
    "lacking",
    "peak",
    "sentences",
]
