"""PSY-IVX, in figures and words."""

from bubbledash.reports.ivx.figures import graded, ratio_and_fundamental, sequence
from bubbledash.reports.ivx.findings import finding, latest, method_line

__all__ = ["finding", "graded", "latest", "method_line", "ratio_and_fundamental", "sequence"]
