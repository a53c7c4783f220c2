"""What every transform shares: selecting series, and leaving series out with a reason."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bubbledash.errors import InputError
from bubbledash.geo.labels import display_names, some_places
from bubbledash.geo.level_maps import uncounted
from bubbledash.geo.regions import match_regions
from bubbledash.notes import Note
from bubbledash.panel.core import MAX_PERIODS, MAX_SERIES, Panel, runs
from bubbledash.panel.periods import between
from bubbledash.wording import extent, period_range, some_of


def some_periods(index: pd.Index, marked: np.ndarray | np.bool_) -> str:
    """Return the marked periods, with each run written as a range."""
    return some_of(period_range(index[start], index[stop - 1]) for start, stop in runs(np.asarray(marked)))


def with_values(frame: pd.DataFrame, values: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame(values, index=frame.index, columns=frame.columns)


def keeping(panel: Panel, kept: np.ndarray) -> Panel:
    """Return the marked series, with their regions."""
    frame = panel.frame.loc[:, kept]
    names = set(frame.columns)
    return replace(panel, frame=frame, regions={n: code for n, code in panel.regions.items() if n in names})


def within_limits(panel: Panel, series: list[str] | None, start: str | None, end: str | None) -> Panel:
    """Return a panel that is too large to analyse cut to the named series and periods, and any other as it is."""
    if series and panel.frame.shape[1] > MAX_SERIES:
        if unknown := [name for name in series if name not in panel.frame]:
            raise InputError(
                f"There is no series '{unknown[0]}'. The series are {some_of(panel.frame.columns)}."
            )
        step = f"{len(set(series))} of {panel.frame.shape[1]:,} series"
        panel = keeping(panel, panel.frame.columns.isin(series))
        panel = panel.transformed(panel.frame, step)
    if (start or end) and len(panel.frame) > MAX_PERIODS:
        frame = panel.frame.iloc[between(panel.frame.index, start, end)]
        panel = panel.transformed(frame, extent(frame.index) if len(frame) else None)
    return panel


def leaving_out(panel: Panel, unfit: np.ndarray, reason: str) -> Panel:
    """Return the panel with the marked series in `rejected`. `reason` follows the words "it has"."""
    if not unfit.any():
        return panel
    if unfit.all():
        subject = "Every series" if len(unfit) > 1 else some_places(panel, panel.frame.columns)
        raise InputError(f"{subject} has {reason}.")
    names = display_names(panel.regions, panel.frame.columns[unfit])
    return replace(
        keeping(panel, ~unfit),
        rejected={**panel.rejected, **{name: f"{shown} has {reason}." for name, shown in names.items()}},
        notes=(
            *panel.notes,
            Note(f"Left out, having {reason}: {some_of(names.values())}.", "left-out", "caution", "everyone"),
        ),
    )


def without_blanks(panel: Panel, reason: str) -> Panel:
    """Return the panel without series that have no value, and without blank periods at either end."""
    present = ~np.isnan(panel.frame.to_numpy())
    panel = leaving_out(panel, ~present.any(axis=0), reason)
    rows = np.flatnonzero(present.any(axis=1))
    return replace(panel, frame=panel.frame.iloc[rows[0] : rows[-1] + 1])


def markets_only(panel: Panel) -> Panel:
    """Return the panel without national totals and composites, which would count their markets twice."""
    totals = uncounted(panel)
    if not totals and 2 <= len(panel.regions) < panel.frame.shape[1]:
        totals = tuple(name for name, why in match_regions(panel).unmatched.items() if why.aggregate)
    if not totals:
        return panel
    others = [name for name, why in match_regions(panel).unmatched.items() if why.overlaps]
    panel = leaving_out(panel, panel.frame.columns.isin(others), "another level of place")
    return leaving_out(panel, panel.frame.columns.isin(totals), "several markets in one")
