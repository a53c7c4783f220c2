"""The methods on one region, in a figure and in words."""

from bubbledash.reports.comparison.figures import figure
from bubbledash.reports.comparison.findings import (
    CAVEAT,
    KEY,
    METHOD_LINE,
    WITH_HINDSIGHT,
    briefing_section,
    finding,
    rows,
)

__all__ = ["CAVEAT", "KEY", "METHOD_LINE", "WITH_HINDSIGHT", "briefing_section", "figure", "finding", "rows"]
