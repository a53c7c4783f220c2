"""Compares two releases of a dataset."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from bubbledash.analytics.changes import revisions
from bubbledash.analytics.changes.result import NEW_DATA, REVISION, ReleaseChanges
from bubbledash.analytics.monitor import Monitor, MonitorSettings, run_monitor
from bubbledash.errors import InputError
from bubbledash.geo.regions import with_regions
from bubbledash.notes import Note, as_notes, grave
from bubbledash.panel import Data, Panel, as_panel, for_stages, periods
from bubbledash.settings import takes
from bubbledash.wording import some_of

_REGION_COLUMNS = ["series", "period_before", "period_after", "before", "revised", "after", "cause"]


@takes(MonitorSettings)
def release_changes(
    old: Data, new: Data, replications: int = 199, seed: int = 0, **settings: Any
) -> ReleaseChanges:
    """Return what changed from one release of a dataset to a later one.

    Parameters
    ----------
    old : Panel, DataFrame or Series
        The earlier release: real prices, analysed as given. `prepare` takes inflation out.
    new : Panel, DataFrame or Series
        The later release.

    Returns
    -------
    ReleaseChanges
        `stages` lists the series that changed stage, and `revisions` the figures that were revised.

    Examples
    --------
    >>> import pandas as pd
    >>> new = pd.Series([100.0] * 30 + [90.0], pd.period_range("2000Q1", periods=31, freq="Q"), name="A")
    >>> changes = release_changes(new[:-1], new)
    >>> changes.stages.to_numpy().tolist(), len(changes.revisions)
    ([['A', 'quiet', 'falling', 'new data']], 0)
    """
    chosen = MonitorSettings(replications=replications, seed=seed, **settings)
    panels = as_panel(for_stages(old)), as_panel(for_stages(new))
    _check_comparable(*panels)
    return compare_releases(*panels, *(run_monitor(panel, chosen) for panel in panels))


def compare_releases(old: Panel, new: Panel, old_stages: Monitor, new_stages: Monitor) -> ReleaseChanges:
    """Return what changed. Revisions are those of the panels, which may be the figures before any transform."""
    renamed = _check_comparable(old, new)
    earlier = old.frame.rename(columns=renamed)
    shared = new.frame.columns.intersection(earlier.columns, sort=False)
    dates = new.frame.index.intersection(earlier.index, sort=False)
    before, after = earlier.loc[dates, shared], new.frame.loc[dates, shared]
    factors = revisions.base_factors(before, after)
    revised = revisions.revised_values(before, after, factors)
    stages = old_stages.stage.rename(columns=renamed)
    # Rounding on a new base can tip a series across a threshold, which is no change in the market.
    only_rebased = set(factors.index) - set(revised["series"])
    for name in only_rebased.intersection(stages.columns, new_stages.stage.columns):
        stages[name] = new_stages.stage[name].reindex(stages.index).where(stages[name].notna())
    then, now = stages.align(new_stages.stage, join="inner")
    about_stages = [note for note in as_notes(new_stages.notes) if not note.kind.startswith("risk")]
    staged = then.notna() & now.notna()
    return ReleaseChanges(
        settings=new_stages.settings,
        provenance=new_stages.provenance,
        notes=(*_notes(old, new, before, after), *_seasonal_note(new_stages), *about_stages),
        skipped=new_stages.skipped,
        old_stages=old_stages,
        new_stages=new_stages,
        old_end=_end(old),
        new_end=_end(new),
        old_data=before * factors.reindex(shared).fillna(1.0),
        data=new.frame,
        regions=_with_risk(
            _regions(stages, new_stages.stage), old_stages.risk.rename(columns=renamed), new_stages.risk
        ),
        revisions=revised,
        added=tuple(new.frame.columns.difference(shared, sort=False)),
        dropped=tuple(earlier.columns.difference(shared, sort=False)),
        renamed=renamed,
        rebased=factors.to_dict(),
        new_base=revisions.base_period(new.frame[factors.index]) if len(factors) else None,
        past_stages=int(staged.to_numpy().sum()),
        past_stages_revised=int((staged & (then != now)).to_numpy().sum()),
    )


def _end(panel: Panel) -> Any:
    return panel.frame.last_valid_index()


def _check_comparable(old: Panel, new: Panel) -> Mapping[Any, Any]:
    """Refuse panels that cannot be releases of one dataset. Return the new name of each renamed series."""
    if old.frequency != new.frequency:
        kinds = [panel.frequency or "undated" for panel in (old, new)]
        raise InputError(
            f"The old release is {kinds[0]} and the new one is {kinds[1]}, so they cannot be compared."
        )
    renamed = _renamed(old, new)
    if not renamed and not old.frame.columns.isin(new.frame.columns).any():
        raise InputError(
            f"The releases have no series in common: the old has {some_of(old.frame.columns)}, "
            f"and the new has {some_of(new.frame.columns)}."
        )
    if not old.frame.index.isin(new.frame.index).any():
        raise InputError("The releases have no period in common, so they cannot be compared.")
    return renamed


def _renamed(old: Panel, new: Panel) -> dict[Any, Any]:
    """Return the new name of each series that left while another of the same region came."""
    gone = old.frame.columns.difference(new.frame.columns, sort=False)
    come = new.frame.columns.difference(old.frame.columns, sort=False)
    if gone.empty or come.empty:
        return {}
    was, now = with_regions(old).regions, with_regions(new).regions
    by_code = {now[name]: name for name in come if name in now}
    return {name: by_code[was[name]] for name in gone if was.get(name) in by_code}


def _regions(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Return each series' last stage in both releases, and what the new one says of the old one's last date."""
    rows = []
    for name in new.columns.intersection(old.columns, sort=False):
        then, now = old[name].dropna(), new[name].dropna()
        if now.empty or (then := then.loc[: now.index[-1]]).empty:
            continue
        date, before, after = then.index[-1], then.iloc[-1], now.iloc[-1]
        # A revision did it only if, on the new figures, the series has been in its new stage ever since.
        cause = REVISION if date in now.index and (now.loc[date:] == after).all() else NEW_DATA
        rows.append(
            (name, date, now.index[-1], before, now.get(date), after, None if before == after else cause)
        )
    return pd.DataFrame(rows, columns=_REGION_COLUMNS)


def _with_risk(regions: pd.DataFrame, old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Return the regions with the chance of a fall that each release gives at its date."""
    rows = list(regions.itertuples())
    return regions.assign(
        risk_before=[old.at[row.period_before, row.series] for row in rows],
        risk_after=[new.at[row.period_after, row.series] for row in rows],
    )


def _seasonal_note(stages: Monitor) -> list[Note]:
    if not any(step.startswith("seasonally") for step in stages.provenance.transforms):
        return []
    text = "Seasonal adjustment uses the whole sample, so it can revise a past stage where no figure was revised."
    return [Note(text, "seasonal", "caution", "everyone", "seasonal")]


def _notes(old: Panel, new: Panel, before: pd.DataFrame, after: pd.DataFrame) -> tuple[Note, ...]:
    notes = []
    if periods.is_dated(new.frame.index) and _end(old) > _end(new):
        ends = [periods.label(_end(panel)) for panel in (old, new)]
        text = f"The old release runs to {ends[0]} and the new one only to {ends[1]}. Are they the wrong way round?"
        notes.append(grave(text, "release-order"))
    was, now = old.known_traits, new.known_traits
    for stated in ((was.prices, now.prices), (was.seasonal, now.seasonal), (was.publisher, now.publisher)):
        if None not in stated and stated[0] != stated[1]:
            text = (
                f"These may be different indexes: the old is marked '{stated[0]}' and the new '{stated[1]}'."
            )
            notes.append(grave(text, "different-index"))
    if len(withdrawn := before.columns[(before.notna() & after.isna()).any()]):
        notes.append(
            Note(
                f"Some past figures for {some_of(withdrawn)} were withdrawn.",
                "withdrawn",
                "caution",
                "everyone",
            )
        )
    return as_notes(notes)
