"""What date-stamping found, in figures and words."""

from bubbledash.reports.stamping.checks import diagnosis, recheck_finding, robustness_finding, series_warnings
from bubbledash.reports.stamping.figures import critical_bands, price_and_statistic, value_name, variant_rows
from bubbledash.reports.stamping.findings import (
    by_importance,
    grades_finding,
    method_line,
    panel_finding,
    series_evidence,
    series_finding,
    with_booms,
)
from bubbledash.reports.stamping.phases import phases

__all__ = [
    "by_importance",
    "critical_bands",
    "diagnosis",
    "grades_finding",
    "method_line",
    "panel_finding",
    "phases",
    "price_and_statistic",
    "recheck_finding",
    "robustness_finding",
    "series_evidence",
    "series_finding",
    "series_warnings",
    "value_name",
    "variant_rows",
    "with_booms",
]
