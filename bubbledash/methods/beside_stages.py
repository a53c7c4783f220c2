"""What stands beside a dataset's stages: the whole, the scoreboard, and a second opinion."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from bubbledash.analytics.monitor import Economy, Monitor, run_monitor
from bubbledash.analytics.monitor.economy import dated_panel, last_months
from bubbledash.analytics.monitor.result import with_outlook_notes
from bubbledash.analytics.scoreboard import Scoreboard, scoreboard_of
from bubbledash.analytics.valuation import Valuation, ValuationSettings, run_valuation
from bubbledash.errors import BubbledashError
from bubbledash.methods.registry import Request
from bubbledash.methods.release_data import ReleaseData
from bubbledash.panel import Panel, for_stages, periods
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.reports.monitor.findings import StageHistory, StagesAtDate, stage_history
from bubbledash.reports.monitor.second_opinion import SecondOpinion
from bubbledash.services.library.datasets import Dataset
from bubbledash.services.workspace import Workspace

# Another index is current if it ends within this many months of ours.
_CURRENT_MONTHS = 6


def whole_history(history: StageHistory, release: ReleaseData, compute: Callable[..., Any]) -> StageHistory:
    """Return the stages and outlook of the dataset's one index. What the dataset withholds, it withholds too."""
    whole, result = history.whole, history.result
    if whole.column is not None:
        return _own_total(history)
    return _judged_with(compute(run_monitor, whole.panel, result.settings, release.economy()), history)


@lru_cache(maxsize=4)
def _own_total(history: StageHistory) -> StageHistory:
    whole = history.whole
    own = history.result.only(np.asarray(history.result.data.columns == whole.column))
    return stage_history(own.renamed([whole.name]), whole.panel)


@lru_cache(maxsize=4)
def _judged_with(result: Monitor, history: StageHistory) -> StageHistory:
    misled = history.result.misled
    return stage_history(with_outlook_notes(replace(result, misled=misled)), history.whole.panel)


def valuation_of(release: ReleaseData, recipe: Recipe, compute: Callable[..., Any]) -> Valuation | None:
    """Return the valuation, or None if the prices have no incomes or rents to be set against."""
    try:
        return compute(run_valuation, release.fundamentals(recipe), ValuationSettings())
    except BubbledashError:
        return None


def scoreboard_at(
    now: StagesAtDate, release: ReleaseData, valuation: Valuation | None, added: Sequence[Panel] = ()
) -> Scoreboard:
    return _at_every_date(now.history, valuation, release.economy(), tuple(added)).until(now.date)


@lru_cache(maxsize=4)
def _at_every_date(
    history: StageHistory, valuation: Valuation | None, economy: Economy, added: tuple[Panel, ...]
) -> Scoreboard:
    columns = {each.provenance.name: dated_panel(each, f"column '{each.provenance.name}'") for each in added}
    return scoreboard_of(history.result, history.panel, valuation, economy, columns)


def second_opinion(history: StageHistory, request: Request) -> SecondOpinion | None:
    """Return the library's best other index of these places: another publisher's first, then the widest."""
    panel, workspace = history.panel, request.workspace
    if panel.provenance.mark or panel.known_traits.prices != "real" or not history.geography:
        return None
    own = (request.dataset or "").partition("@")[0]
    # Those that are passed over stay out of the audit record.
    used, ranked = dict(workspace.used), []
    for dataset in workspace.datasets():
        if (
            dataset.id != own
            and dataset.geography == history.geography
            and dataset.kind in ("nominal", "real")
        ):
            with contextlib.suppress(BubbledashError):
                ranked += _as_rival(history, workspace, dataset, request.recipe)
    workspace.used.clear()
    workspace.used.update(used)
    if not ranked:
        return None
    chosen = min(ranked)[-1]
    other = for_stages(workspace.panel(chosen, Recipe(end=request.recipe.end)))
    result = request.compute(run_monitor, other, history.result.settings, workspace.inputs.economy(chosen))
    return SecondOpinion(history, stage_history(result, other)) if result.has_stages else None


def _as_rival(
    history: StageHistory, workspace: Workspace, dataset: Dataset, recipe: Recipe
) -> list[tuple[bool, int, str]]:
    """Return the dataset's rank and id if it is a current, different index of most of these places."""
    other, own = for_stages(workspace.panel(dataset.id, Recipe(end=recipe.end))), history.panel
    indexes = (other.frame.index, own.frame.index)
    if other.known_traits.prices != "real" or None in map(periods.periods_per_year, indexes):
        return []
    is_current = abs(last_months(indexes[0])[-1] - last_months(indexes[1])[history.latest]) <= _CURRENT_MONTHS
    shared = len(set(history.regions.values()) & set(other.regions.values()))
    if not is_current or 2 * shared < len(history.regions) or _is_same_index(history, other):
        return []
    return [(other.known_traits.publisher == own.known_traits.publisher, -shared, dataset.id)]


def _is_same_index(history: StageHistory, other: Panel) -> bool:
    """Return whether yearly growth is all but the same, as in a copy of the same file."""
    years = []
    for prices, regions in ((history.result.data, history.regions), (other.frame, other.regions)):
        by_place = prices[[name for name in prices if name in regions]].rename(columns=regions)
        means = (
            by_place.loc[:, ~by_place.columns.duplicated()]
            .groupby(periods.start_times(prices.index).year)
            .mean()
        )
        years.append(means.iloc[1:-1].pct_change())
    return bool((years[0] - years[1]).abs().stack().median() < 1e-4)
