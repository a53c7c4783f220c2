"""What date-stamping found, in figures and words."""

from bubbledash.reports.stamping.figures import price_and_statistic
from bubbledash.reports.stamping.findings import method_line, panel_finding, series_evidence, series_finding

__all__ = ["method_line", "panel_finding", "price_and_statistic", "series_evidence", "series_finding"]
