"""The briefing, with what every method says of its region."""

from dataclasses import replace

from bubbledash.analytics.monitor import MonitorSettings
from bubbledash.analytics.stamping import StampSettings
from bubbledash.methods import Request
from bubbledash.methods.comparing import compare
from bubbledash.reports.briefing import Document, Now, compose
from bubbledash.reports.comparison import briefing_section
from bubbledash.reports.stages.outlook import Outlook

# Giving one of these asks for exuberance, since they mean nothing to the stages.
STAMPING_ONLY = [name for name in StampSettings.model_fields if name not in MonitorSettings.model_fields]


def briefing_of(now: Now, request: Request, received: str = "", wait: float | None = None) -> Document:
    """Return the briefing on the request's series, or else the leading one. Other methods get `wait` seconds."""
    roster = now.cycle if isinstance(now, Outlook) else now.table
    series = roster.series[now.ranking[0]] if request.series is None else request.series
    found = compare(replace(request, series=series), wait)
    return compose(
        now, received, [briefing_section(found, roster.names[roster.series.index(series)])], series
    )
