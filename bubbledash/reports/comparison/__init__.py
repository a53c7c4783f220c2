"""The five methods on one region, in a figure and in words."""

from bubbledash.reports.comparison.figures import figure
from bubbledash.reports.comparison.findings import (
    CAVEAT,
    METHOD_LINE,
    QUESTIONS,
    finding,
    says,
    support,
    table,
)

__all__ = ["CAVEAT", "METHOD_LINE", "QUESTIONS", "figure", "finding", "says", "support", "table"]
