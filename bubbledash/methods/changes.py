"""Compares two releases under one recipe, for the page, the command and the briefing."""

import contextlib
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from bubbledash.analytics.changes import ReleaseChanges, compare_releases
from bubbledash.analytics.monitor import Monitor, MonitorSettings
from bubbledash.errors import InputError, QuestionError
from bubbledash.geo.regions import display_names, with_regions
from bubbledash.methods.registry import Request
from bubbledash.methods.release_data import ReleaseData
from bubbledash.methods.resolved_view import ResolvedView
from bubbledash.panel import Panel, for_stages, transforms
from bubbledash.panel.transforms.recipe import Recipe, join_names
from bubbledash.services.library.datasets import EXAMPLE, Dataset


def changes_between(
    old: ReleaseData, new: ReleaseData, recipe: Recipe, settings: MonitorSettings, compute: Callable[..., Any]
) -> ReleaseChanges:
    """Return what changed. Stages come from the prepared prices, and revisions from the figures as published."""

    def judged(release: ReleaseData, recipe: Recipe) -> tuple[Panel, Monitor]:
        chosen = transforms.select(_matched(release.published), recipe.series, recipe.start, recipe.end)
        return chosen, release.stages(for_stages(release.prepare(recipe)), settings, compute)

    after, new_stages = judged(new, recipe)
    before, old_stages = judged(old, _for_earlier(recipe, _matched(old.published), after))
    return compare_releases(before, after, old_stages, new_stages)


def library_changes(request: Request, old: str, settings: MonitorSettings) -> ReleaseChanges:
    """Return what changed from the release `old` to the request's own."""
    releases = (ReleaseData.in_library(request, reference) for reference in (old, str(request.dataset)))
    return changes_between(next(releases), next(releases), request.recipe, settings, request.compute)


def later_revisions(request: Request, earlier: Sequence[str], settings: MonitorSettings) -> pd.DataFrame:
    """Return each earlier release's latest stages (`before`), beside what the request's release says of that date.

    The columns are `release`, `series`, `before` and `revised`. A release that cannot be compared is passed over.
    """
    parts = []
    for reference in earlier:
        with contextlib.suppress(InputError):
            regions = library_changes(request, reference, settings).regions.dropna(subset="revised")
            parts.append(regions.assign(release=reference.partition("@")[2]))
    columns = ["release", "series", "before", "revised"]
    return pd.concat(parts, ignore_index=True)[columns] if parts else pd.DataFrame(columns=columns)


def _matched(panel: Panel) -> Panel:
    return panel if panel.known_traits.geography is not None else with_regions(panel)


def _for_earlier(recipe: Recipe, old: Panel, chosen: Panel) -> Recipe:
    """Return the recipe with the chosen series that the old release has, under the names that it gives them."""
    if recipe.series is None:
        return recipe
    codes = set(chosen.regions.values())
    kept = [name for name in old.frame if name in chosen.frame or old.regions.get(name) in codes]
    if not kept:
        raise InputError("None of the chosen series is in the earlier release.")
    known = {*map(str, kept), *display_names(old.regions, kept).values()}
    return recipe if known.issuperset(recipe.series) else recipe.replace(only=join_names(kept))


def earlier_releases(view: ResolvedView) -> dict[str, Dataset]:
    """Return the releases before the open one by their vintage, the newest first."""
    if view.dataset == EXAMPLE:
        return {}
    return {release.vintage: release for release in view.workspace.dataset(view.dataset).earlier}


def compared_release(view: ResolvedView) -> Dataset:
    if not (earlier := earlier_releases(view)):
        raise InputError("These data have no earlier release to compare with.")
    since, previous = view.get("since"), next(iter(earlier.values()))
    if since and all(each.vintage != since for each in previous.releases):
        answers = {previous.vintage: f"Compare with {previous.vintage}"}
        raise QuestionError(
            f"There is no release '{since[:40]}' to compare with. It may have been deleted.", "since", answers
        )
    # A choice that was made from a later release gives way. The title names the dates.
    return earlier.get(since, previous)


def changes_of(view: ResolvedView) -> ReleaseChanges:
    request, old, settings = view.request(), compared_release(view).pinned, view.settings(MonitorSettings)
    return view.remember(("changes", old), lambda: library_changes(request, old, settings))
