"""The account of each boom, in figures and words."""

from bubbledash.reports.booms.figures import accounted
from bubbledash.reports.booms.findings import METHOD_LINE, finding, sentences

__all__ = ["METHOD_LINE", "accounted", "finding", "sentences"]
