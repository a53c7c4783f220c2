"""The title and method that a result's main figure has on its page."""

from collections.abc import Callable
from typing import Any

from bubbledash.analytics.booms import Booms
from bubbledash.analytics.changes import ReleaseChanges
from bubbledash.analytics.clusters import Clusters, RollingClusters
from bubbledash.analytics.factors import Decomposition, FactorComponents
from bubbledash.analytics.memory import SideBySide
from bubbledash.analytics.monitor import Monitor, TrackRecord
from bubbledash.analytics.scoreboard import Scoreboard
from bubbledash.analytics.stamping import CriticalValues, Robustness
from bubbledash.analytics.stamping.alarms import Alarms
from bubbledash.reports import booms, clusters, factors, memory, stamping
from bubbledash.reports.changes.figures import leading_series
from bubbledash.reports.changes.findings import ReleaseSummary
from bubbledash.reports.charts.signals import or_leading
from bubbledash.reports.clusters.findings import rolling_method_line
from bubbledash.reports.monitor import track_record_findings
from bubbledash.reports.monitor.findings import stage_history
from bubbledash.reports.monitor.region import RegionSummary
from bubbledash.reports.paper.places import Places
from bubbledash.reports.stamping import alarms
from bubbledash.reports.stamping.checks import robustness_method_line


def _stages(result: Monitor, series: Any, places: Places) -> str:
    if series is None and not (result.has_stages and result.data.shape[1] > 1):
        series = or_leading(result, series)
    if series in result.skipped or not result.has_stages:
        return f"{places.names[series]} has no stage"
    now = stage_history(result, places.panel(result.data)).at()
    return now.headline if series is None else RegionSummary(now, now.history.series.index(series)).finding


def _changes(result: ReleaseChanges, series: Any, places: Places) -> str:
    summary = ReleaseSummary(result, places.panel(result.data))
    if series is None and len(summary.moves):
        return summary.headline
    return f"{summary.names[leading_series(summary) if series is None else series]} in both releases"


def _factors(result: Decomposition, series: Any, places: Places) -> str:
    wording = factors.Wording(result, places.regions, places.names)
    return wording.headline() if series is None else wording.region(series)


def _components(result: FactorComponents, series: Any, places: Places) -> str:
    return f"{places.names[or_leading(result, series)]}: price, and its common and local parts"


def _clusters(result: Clusters, series: Any, places: Places) -> str:
    if series is None:
        return clusters.finding(result)
    return f"Over {result.span}, {clusters.market_finding(result, series, places.names)}"


def _alarms(result: Alarms, series: Any, places: Places) -> str:
    series = or_leading(result, series)
    return alarms.alarm_finding(result, series, places.names[series])


def _booms(result: Booms, series: Any, places: Places) -> str:
    series = result.prices.columns[0] if series is None else series
    return booms.finding(result, series, places.names[series])


def _both_methods(both: SideBySide, series: Any, places: Places) -> str:
    series = or_leading(both.memory, series)
    return memory.series_finding(both.memory, series, places.names[series])


def terms_of(record: TrackRecord) -> str:
    """Return what counts as a bust and a warning, and how far to trust the record."""
    verdict = track_record_findings.Verdict(record, "prices")
    return f"{verdict.terms} {verdict.caveat}".strip()


# By the class of result, where its method's `finding` on one series is not the title. The series may be None.
TITLES: dict[type, Callable[[Any, Any, Places], str]] = {
    Monitor: _stages,
    ReleaseChanges: _changes,
    TrackRecord: lambda record, series, places: track_record_findings.Verdict(record, "prices").headline,
    Decomposition: _factors,
    FactorComponents: _components,
    Clusters: _clusters,
    RollingClusters: lambda result, series, places: clusters.rolling_finding(result),
    Alarms: _alarms,
    Robustness: lambda result, series, places: stamping.robustness_finding(
        result, places.names[result.series]
    ),
    Scoreboard: lambda board, series, places: f"{board.heading()}: each measure against its own history",
    CriticalValues: lambda result, series, places: result.heading(),
    Booms: _booms,
    SideBySide: _both_methods,
}

# By the class of result, where its method's `method_line` is not its own.
METHOD_LINES: dict[type, Callable[[Any], str]] = {
    TrackRecord: lambda record: f"{track_record_findings.METHOD_LINE}. {terms_of(record)}",
    FactorComponents: lambda result: factors.method_line(result, dated=False),
    RollingClusters: rolling_method_line,
    Alarms: lambda result: alarms.METHOD_LINE,
    Robustness: robustness_method_line,
    CriticalValues: lambda result: "",
    Booms: lambda result: booms.METHOD_LINE,
    SideBySide: lambda both: memory.method_line(both.memory),
}
