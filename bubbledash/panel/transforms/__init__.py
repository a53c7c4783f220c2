"""Pure functions from a Panel to a Panel. Each records its step, and notes what the user should know."""

import difflib
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.errors import InputError
from bubbledash.geo.labels import display_names, some_places
from bubbledash.panel import alignment, periods
from bubbledash.panel.core import Data, Panel, as_panel, with_traits
from bubbledash.panel.inflation.us_index import us_cpi
from bubbledash.panel.periods import Frequency
from bubbledash.panel.traits import Traits
from bubbledash.panel.transforms.chaining import chain
from bubbledash.panel.transforms.gaps import fill_gaps, filled, longest_stretch, short_gap
from bubbledash.panel.transforms.seasonal import looks_seasonal, seasonally_adjust
from bubbledash.panel.transforms.selection import (
    keeping,
    leaving_out,
    some_periods,
    with_values,
    without_blanks,
)
from bubbledash.wording import extent, some_of

__all__ = [
    "chain",
    "deflate",
    "divide",
    "fill_gaps",
    "log",
    "longest_stretch",
    "looks_seasonal",
    "seasonally_adjust",
    "select",
    "to_frequency",
    "us_cpi",
]


def deflate(panel: Data, by: Data | None = None, *, fill: bool = True) -> Panel:
    """Return real prices, in the money of the last period that both the prices and the index cover.

    Parameters
    ----------
    panel : Panel, DataFrame or Series
        Series in columns.
    by : Panel, DataFrame or Series, optional
        The price index, matched as in `divide`. US CPI by default.
    fill : bool
        Whether short gaps in `by` are filled by a straight line.

    Returns
    -------
    Panel

    Examples
    --------
    >>> import pandas as pd
    >>> deflate(pd.Series([100, 121], name="York"), pd.Series([100, 110])).frame["York"].round().tolist()
    [110.0, 121.0]
    """
    deflator = us_cpi() if by is None else as_panel(by)
    panel, index_levels = _with_divisors(as_panel(panel), deflator, fill)
    ratios = panel.frame.to_numpy() / index_levels
    last = np.flatnonzero(~np.isnan(ratios).all(axis=1))[-1]
    latest = alignment.neighbours(index_levels[: last + 1])[0][-1]
    real = with_values(panel.frame, ratios * index_levels[latest, np.arange(len(latest))])
    money = f" ({periods.label(real.index[last])} prices)" if (latest == last).all() else ""
    panel = panel.transformed(real, f"deflated by {name_of(deflator)}{money}")
    return with_traits(without_blanks(panel, "no values"), Traits(prices="real"))


def divide(panel: Data, by: Data, *, fill: bool = True) -> Panel:
    """Return ratios, such as price to rent. Periods that the divisor does not cover are dropped.

    Parameters
    ----------
    panel : Panel, DataFrame or Series
        Series in columns.
    by : Panel, DataFrame or Series
        One series for all, or several matched by name or region. A higher frequency is averaged, and a lower
        one is interpolated.
    fill : bool
        Whether short gaps in `by` are filled by a straight line.

    Returns
    -------
    Panel

    Examples
    --------
    >>> import pandas as pd
    >>> divide(pd.Series([200, 300], name="York"), pd.Series([10, 12])).frame["York"].tolist()
    [20.0, 25.0]
    """
    divisor = as_panel(by)
    panel, divisors = _with_divisors(as_panel(panel), divisor, fill)
    panel = panel.transformed(panel.frame / divisors, f"divided by {name_of(divisor)}")
    return with_traits(without_blanks(panel, "no values"), Traits(prices="ratio"))


def name_of(panel: Panel) -> str:
    """Return the name by which notes refer to a divisor."""
    only = str(panel.frame.columns[0]) if panel.frame.shape[1] == 1 else ""
    return panel.provenance.name or only or "Divisor"


def _with_divisors(panel: Panel, by: Panel, fill: bool) -> tuple[Panel, np.ndarray]:
    """Return the series that can be divided, with notes on how, and a divisor for each of their cells."""
    if panel.known_traits.scale == "log":
        raise InputError("The series are already in logs. Deflate or divide first, then take logs.")
    name, index = name_of(by), panel.frame.index
    partners = _divisor_positions(panel, by)
    panel = leaving_out(panel, partners < 0, f"no series of the same name or region in {name}")
    used, positions = np.unique(partners[partners >= 0], return_inverse=True)
    source = by.frame.iloc[:, used]
    complete, cells = filled(source, short_gap(source.index) if fill else 0)
    unfit = complete.to_numpy() <= 0
    divisors, how = alignment.aligned(complete.mask(unfit), index)
    divisors = divisors[:, positions]

    present = ~np.isnan(panel.frame.to_numpy())
    covered = present & ~np.isnan(divisors)
    notes = [f"{name} {how}."] if how else []
    if len(used) == 1 and len(positions) > 1 and source.columns[0] != name:
        notes.append(f"Every series is divided by the same one, {source.columns[0]}.")
    if cells.any() and covered.any():
        unfilled = alignment.aligned(source, index)[0][:, positions]
        touched = covered & ~np.isclose(unfilled, divisors, rtol=1e-12, atol=0)
        if touched.any():
            notes.append(
                f"{name} has no reading for {some_periods(source.index, cells.any(axis=1))}. A straight line "
                f"fills the gap, which affects {some_periods(index, touched.any(axis=1))}."
            )
    if unfit.any():
        notes.append(f"Zero or negative values of {name} count as missing.")
    alive = covered.any(axis=0)
    notes += _coverage_notes(keeping(panel, alive), present[:, alive], covered[:, alive], name)
    panel = leaving_out(replace(panel, notes=(*panel.notes, *notes)), ~alive, f"no period that {name} covers")
    return panel, divisors[:, alive]


def _coverage_notes(panel: Panel, present: np.ndarray, covered: np.ndarray, name: str) -> list[str]:
    frame, notes = panel.frame, []
    dropped = present.any(axis=1) & ~covered.any(axis=1)
    if dropped.any():
        notes.append(f"Dropped, because {name} does not cover it: {some_periods(frame.index, dropped)}.")
    shortened = (present & ~covered)[~dropped].any(axis=0)
    if shortened.any():
        notes.append(
            f"{name} covers only part of {some_places(panel, frame.columns[shortened])}; the rest is dropped."
        )
    return notes


def _divisor_positions(panel: Panel, by: Panel) -> np.ndarray:
    """Return the position in `by` of each series' divisor, or -1. A key that two divisors share matches neither."""
    if by.frame.shape[1] == 1:
        return np.zeros(panel.frame.shape[1], dtype=int)

    def keys(owner: Panel, series: Any) -> list[tuple[str, str]]:
        region = [("region", owner.regions[series])] if series in owner.regions else []
        return [("name", str(series)), *region, ("folded", str(series).strip().casefold())]

    offers = [(key, place) for place, series in enumerate(by.frame.columns) for key in keys(by, series)]
    counts = Counter(key for key, _ in offers)
    places = {key: place for key, place in offers if counts[key] == 1}
    found = ([places[key] for key in keys(panel, series) if key in places] for series in panel.frame.columns)
    return np.array([matches[0] if matches else -1 for matches in found])


def log(panel: Data) -> Panel:
    """Return natural logs. A series with a zero or negative value is left out.

    Parameters
    ----------
    panel : Panel, DataFrame or Series
        Series in columns.

    Returns
    -------
    Panel

    Examples
    --------
    >>> import pandas as pd
    >>> log(pd.Series([1, 2], name="York")).frame["York"].round(3).tolist()
    [0.0, 0.693]
    """
    panel = as_panel(panel)
    unfit = (panel.frame.to_numpy() <= 0).any(axis=0)
    panel = leaving_out(panel, unfit, "a zero or negative value, which has no log")
    logs = with_values(panel.frame, np.log(panel.frame.to_numpy()))
    return with_traits(panel.transformed(logs, "in logs"), Traits(scale="log"))


def to_frequency(panel: Data, frequency: Frequency | str) -> Panel:
    """Return averages over longer periods. A period that a series covers only in part is blank.

    Parameters
    ----------
    panel : Panel, DataFrame or Series
        Series in columns.
    frequency : {"annual", "half-yearly", "quarterly", "monthly", "weekly"}
        No higher than the data's own.

    Returns
    -------
    Panel

    Examples
    --------
    >>> import pandas as pd
    >>> quarters = pd.period_range("2020Q1", periods=4, freq="Q")
    >>> to_frequency(pd.DataFrame({"York": [1, 2, 3, 4]}, quarters), "annual").frame["York"].tolist()
    [2.5]
    """
    panel = as_panel(panel)
    if frequency not in list(Frequency):
        raise InputError(f"'{frequency}' is not a frequency. Choose from: {', '.join(Frequency)}.")
    frequency, own, frame = Frequency(frequency), panel.frequency, panel.frame
    if own is frequency:
        return panel
    if not periods.is_dated(frame.index):
        raise InputError("The data have no dates, so they cannot be averaged to another frequency.")
    if own and own.per_year < frequency.per_year:
        raise InputError(f"The data are {own} and cannot be made {frequency}. Choose a lower frequency.")
    index = alignment.covering_index(frame.index, frequency)
    means, partial = alignment.averaged(frame, index, frequency)
    notes = []
    if partial.any():
        affected = partial.any(axis=0)
        where = "" if affected.all() else f" in {some_places(panel, frame.columns[affected])}"
        notes.append(
            f"Incomplete {frequency.unit}s are left out{where}: {some_periods(index, partial.any(axis=1))}."
        )
    panel = panel.transformed(pd.DataFrame(means, index, frame.columns), f"{frequency} averages", *notes)
    return without_blanks(panel, f"no complete {frequency.unit}")


def select(panel: Data, series: Iterable[Any] | None = None, start: Any = None, end: Any = None) -> Panel:
    """Return some of the series and periods, in the panel's order.

    Parameters
    ----------
    panel : Panel, DataFrame or Series
        Series in columns.
    series : list, optional
        The names to keep. All by default.
    start, end : optional
        The first and last periods, in any frequency: an end of 2005 includes 2005Q4.

    Returns
    -------
    Panel

    Examples
    --------
    >>> import pandas as pd
    >>> quarters = pd.period_range("2020Q1", periods=4, freq="Q")
    >>> select(pd.DataFrame({"York": 1.0, "Hull": 2.0}, quarters), ["Hull"], start="2020Q3")
    <Panel: 1 series, 2020Q3 to 2020Q4>
    """
    panel = as_panel(panel)
    if series is not None:
        kept = _named(panel, [series] if isinstance(series, str) else series)
        if not kept.all():
            panel = keeping(panel, kept)
            panel = panel.transformed(panel.frame, f"{kept.sum()} of {len(kept)} series")
    index = panel.frame.index
    frame = panel.frame.iloc[periods.between(index, start, end)]
    if len(frame) == len(index):
        return panel
    if frame.empty:
        raise InputError(
            f"No period lies between {periods.label(start) or 'the start'} and "
            f"{periods.label(end) or 'the end'}. The data run from {extent(index)}."
        )
    span = extent(frame.index)
    return without_blanks(panel.transformed(frame, span), f"no value from {span}")


def _named(panel: Panel, wanted: Iterable[Any]) -> np.ndarray:
    names = [str(name) for name in panel.frame.columns]
    shown = display_names(panel.regions, panel.frame.columns).values()
    places = {name: place for each in (shown, names) for place, name in enumerate(each)}
    kept = np.zeros(len(names), dtype=bool)
    for name in map(str, wanted):
        if name not in places:
            close = [other for other in names if name.casefold() in other.casefold()]
            close = close or difflib.get_close_matches(name, names)
            hint = f"The closest: {some_of(close)}." if close else f"The series are {some_of(names)}."
            raise InputError(f"There is no series '{name}'. {hint}")
        kept[places[name]] = True
    if not kept.any():
        raise InputError("Select at least one series.")
    return kept
