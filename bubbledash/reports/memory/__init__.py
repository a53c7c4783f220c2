"""What the long-memory method found, in figures and words."""

from bubbledash.reports.memory.figures import (
    both_methods,
    panel_timeline,
    price_and_band,
    statistic_over_d,
    trend,
)
from bubbledash.reports.memory.findings import (
    MOMENTUM_WARNING,
    interval,
    method_line,
    overlap_finding,
    panel_finding,
    series_evidence,
    series_finding,
    shows_d,
    trend_finding,
    whole_sample_finding,
    whole_sample_line,
)

__all__ = [
    "MOMENTUM_WARNING",
    "both_methods",
    "interval",
    "method_line",
    "overlap_finding",
    "panel_finding",
    "panel_timeline",
    "price_and_band",
    "series_evidence",
    "series_finding",
    "shows_d",
    "statistic_over_d",
    "trend",
    "trend_finding",
    "whole_sample_finding",
    "whole_sample_line",
]
