"""What date-stamping found, in figures and words."""

from bubbledash.reports.stamping.checks import diagnosis, robustness_finding, series_warnings, suited_method
from bubbledash.reports.stamping.figures import critical_bands, price_and_statistic, value_name, variant_rows
from bubbledash.reports.stamping.findings import method_line, panel_finding, series_evidence, series_finding
from bubbledash.reports.stamping.phases import phases

__all__ = [
    "critical_bands",
    "diagnosis",
    "method_line",
    "panel_finding",
    "phases",
    "price_and_statistic",
    "robustness_finding",
    "series_evidence",
    "series_finding",
    "series_warnings",
    "suited_method",
    "value_name",
    "variant_rows",
]
