"""The briefing: one HTML file that opens offline and prints well.

A briefing is a list of sections. To add one, build a `Section` and pass it to `briefing` in `extra`.
"""

from bubbledash.reports.briefing.document import Chart, Section
from bubbledash.reports.briefing.sections import briefing

__all__ = ["Chart", "Section", "briefing"]
