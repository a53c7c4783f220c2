"""The monitor's record."""

from functools import lru_cache
from typing import Any

import plotly.graph_objects as go

from bubbledash.analytics.changes import ReleaseChanges
from bubbledash.analytics.monitor import (
    NO_ECONOMY,
    Economy,
    Monitor,
    MonitorSettings,
    RecordSettings,
    TrackRecord,
    run_monitor,
    run_record,
)
from bubbledash.analytics.scenarios import ScenarioSettings, with_scenario
from bubbledash.analytics.scoreboard import Scoreboard
from bubbledash.errors import InputError
from bubbledash.methods import Layer, Method, Request, explanation
from bubbledash.methods.beside_stages import scoreboard_at, valuation_of, whole_history
from bubbledash.methods.registry import Call, Download
from bubbledash.methods.release_data import ReleaseData
from bubbledash.methods.resolved_view import ResolvedView
from bubbledash.panel import Panel, for_stages
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.reports.changes.figures import main_figure
from bubbledash.reports.charts.map_history import every_region
from bubbledash.reports.charts.signals import or_leading
from bubbledash.reports.monitor import figures, scoreboard
from bubbledash.reports.monitor.fan import with_fan
from bubbledash.reports.monitor.findings import StageHistory, stage_history
from bubbledash.reports.monitor.styles import METHOD_LINE
from bubbledash.reports.monitor.track_record_figures import rates
from bubbledash.reports.paper.places import Places
from bubbledash.reports.scenarios import fall_frames
from bubbledash.services.inputs.roles import CREDIT
from bubbledash.services.library.datasets import EXAMPLE

NO_COLUMN = "none"


def shown_panel(view: ResolvedView) -> Panel:
    """Return the view's prices, followed by any scenario that it names."""
    panel, settings = for_stages(view.panel), view.settings(ScenarioSettings)
    weights = release_of(view).weights() if settings.is_set else None
    return view.remember(("scenario", id(panel), settings), lambda: with_scenario(panel, settings, weights))


def economy_of(view: ResolvedView) -> Economy:
    return view.remember(("economy", view.dataset), lambda: view.workspace.inputs.economy(view.dataset))


def _result(request: Request) -> Monitor:
    economy = request.workspace.inputs.economy(request.dataset) if request.dataset else NO_ECONOMY
    return request.compute(run_monitor, for_stages(request.panel), request.settings(MonitorSettings), economy)


def monitored(view: ResolvedView, observed_only: bool = False) -> Monitor:
    panel = for_stages(view.panel) if observed_only else shown_panel(view)
    return view.compute(run_monitor, panel, view.settings(MonitorSettings), economy_of(view))


def stages_of(view: ResolvedView, observed_only: bool = False) -> StageHistory:
    panel = for_stages(view.panel) if observed_only else shown_panel(view)
    return release_of(view).history(monitored(view, observed_only), panel, view.settings(Recipe))


def release_of(view: ResolvedView) -> ReleaseData:
    return view.remember(
        ("release", view.dataset), lambda: ReleaseData.in_library(view.request(), view.dataset)
    )


def staged_history(view: ResolvedView) -> StageHistory:
    """Return `stages_of`, or say why there are none."""
    if not monitored(view).has_stages:
        raise InputError(figures.why_no_stages(monitored(view)))
    return stages_of(view)


def whole_of(view: ResolvedView) -> StageHistory:
    history = staged_history(view)
    if not history.has_whole:
        raise InputError("These data have one region, so there is nothing to take together.")
    whole = whole_history(history, release_of(view), view.compute)
    if not whole.result.has_stages:
        raise InputError(figures.why_no_stages(whole.result))
    return whole


def _whole_shown(view: ResolvedView) -> Monitor:
    whole = whole_of(view)
    return whole.result.until(whole.at(view.get("date")).date)


def added_columns(view: ResolvedView) -> list[Panel]:
    """Return the datasets that the address adds to the scoreboard."""
    references = view.get("column", NO_COLUMN).split(";")
    return [view.workspace.stored_panel(each) for each in references if each != NO_COLUMN]


def scoreboard_shown(view: ResolvedView) -> Scoreboard:
    now, release = staged_history(view).at(view.get("date")), release_of(view)
    valuation = valuation_of(release, view.settings(Recipe), view.compute)
    return scoreboard_at(now, release, valuation, added_columns(view))


@lru_cache(maxsize=2)
def without_totals(history: StageHistory) -> Monitor:
    """Return the result without national totals, which would count each bust twice."""
    return history.result.only(history.counted) if history.count(history.tested).any() else history.result


def record_of(view: ResolvedView) -> TrackRecord:
    return view.compute(
        run_record, without_totals(stages_of(view, observed_only=True)), view.settings(RecordSettings)
    )


def _cut_off(view: ResolvedView) -> str | None:
    """Return the date that the map shows, if the data go on after it."""
    if not monitored(view).has_stages:
        return None
    history = stages_of(view)
    date = history.at(view.get("date")).date
    return None if date == history.dates[-1] else date


def stages_shown(view: ResolvedView) -> Monitor:
    """Return the result as it stood at the map's date."""
    return monitored(view).until(_cut_off(view))


def _takes_default_credit(view: ResolvedView) -> bool:
    return view.dataset == EXAMPLE or CREDIT not in view.workspace.dataset(view.dataset).inputs


def _call(view: ResolvedView) -> Call | None:
    """Return the call that repeats the result, or None if the prices alone would not."""
    if monitored(view).credit_growth is not None or not _takes_default_credit(view):
        return None
    if view.settings(ScenarioSettings).is_set and release_of(view).weights():
        return None
    return Call(
        "monitor",
        "monitor",
        view.settings(Recipe),
        view.settings(MonitorSettings),
        date=_cut_off(view),
        scenario=view.settings(ScenarioSettings),
    )


def _ranking(view: ResolvedView) -> list[Any]:
    """Return the series in the map's order, over the whole sample. It is empty where there are no stages."""
    whole = view.settings(Recipe).model_copy(update={"start": None, "end": None})
    panel = for_stages(view.prepared(whole))
    result = view.compute(
        run_monitor,
        panel,
        MonitorSettings(),
        economy_of(view),
        permit=view.workspace.permit(view.dataset, whole),
    )
    if not result.has_stages:
        return []
    return result.data.columns[stage_history(result, panel).at(view.get("date")).ranking].tolist()


def _figure(result: Monitor, series: Any) -> go.Figure:
    if series is None and result.has_stages and result.data.shape[1] > 1:
        return every_region(stage_history(result, Places(result).panel(result.data)))
    series = or_leading(result, series)
    return with_fan(figures.price_and_stages(result, series), result, series)


METHOD = Method(
    key="stages",
    name="Stages",
    order=1,
    question="Where in the cycle is it, and how likely is a fall?",
    explanation=explanation("monitor"),
    downloads={
        "stages": Download(stages_shown, _call),
        "track-record": Download(record_of),
        "scoreboard": Download(scoreboard_shown),
        "whole": Download(_whole_shown, series=lambda view: None),
    },
    settings=MonitorSettings,
    run=run_monitor,
    own_result=_result,
    command="monitor",
    summary="Give each series its stage and its chance of a fall, from the data up to each date.",
    address="/",
    figures={
        Monitor: _figure,
        TrackRecord: lambda record, series: rates(record),
        ReleaseChanges: main_figure,
        Scoreboard: scoreboard.figure,
    },
    method_line=lambda result: METHOD_LINE,
    own_layers=[
        Layer("stage", "Stages", "Stage of the cycle", "", figures.stage_frames),
        Layer("risk", "Risk", "Chance of a 20% fall within five years", "", figures.risk_frames),
        Layer("scenario", "Scenario", "Fall in real prices in the scenario", "", fall_frames),
    ],
    following=tuple(ScenarioSettings.model_fields),
    ranking=_ranking,
    compared=False,
)
