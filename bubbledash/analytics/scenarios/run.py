"""Carries each series on along a national path of real prices."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.monitor.risk import inputs
from bubbledash.analytics.monitor.totals import Weights, weighted_index
from bubbledash.analytics.scenarios.settings import MOST_YEARS, ScenarioSettings
from bubbledash.errors import InputError, SettingsError
from bubbledash.geo.regions import with_regions
from bubbledash.geo.whole import only_country, whole_series
from bubbledash.notes import Note
from bubbledash.panel import Data, Panel, Provenance, as_panel, for_stages, periods
from bubbledash.panel.growth import price_levels
from bubbledash.panel.transforms.gaps import short_gap
from bubbledash.panel.transforms.selection import markets_only

# Sharing a fall by gaps does harm where the mean gap, or the fall in logs, is nearer to nil than this.
_NEAR_NIL = 0.05
_LARGEST_SHARE = 3.0


def scenario(
    data: Data, growth: float | Iterable[float] | None = None, *, share: bool = False, **settings: Any
) -> Panel:
    """Return the data, followed by prices that go on at these real rates. It is marked as a scenario.

    Parameters
    ----------
    data : Panel, DataFrame or Series
        Real prices, analysed as given. A series that ended before the others does not go on.
    growth : float or sequence of float
        The change in each further year, as a fraction: [-0.1, 0] is a fall of 10% and then a flat year.
    share : bool
        Whether a fall is the national one, shared among the series by how far each is above its ten-year average.
        By default every series has these very rates.
    **settings
        In place of `growth`, one of the app's paths by the names in its address, such as `scenario="worst"`.

    Returns
    -------
    Panel
        Its `provenance.scenario` says what was supposed, and every result, chart and export made from it says so.

    Examples
    --------
    >>> prices = pd.Series([90.0, 100.0], pd.period_range("2024", periods=2, freq="Y"), name="A")
    >>> scenario(prices, [-0.1, 0.05]).frame["A"].round(1).tolist()
    [90.0, 100.0, 90.0, 94.5]
    """
    if settings and growth is None:
        return with_scenario(as_panel(for_stages(data)), ScenarioSettings(**settings))
    if settings:
        raise SettingsError(f"Give either growth rates or {', '.join(settings)}, and not both.")
    try:
        rates = np.atleast_1d(np.array(list(growth) if isinstance(growth, Iterable) else growth, float))
    except (TypeError, ValueError):
        rates = np.array([np.nan])
    if rates.ndim != 1 or not len(rates) or not (np.isfinite(rates) & (rates > -1)).all():
        raise SettingsError(
            "Give one growth rate for each year, as a fraction above -1: -0.1 is a fall of 10%."
        )
    told = ", ".join(f"{rate:+.1%}" for rate in rates)
    panel = as_panel(for_stages(data))
    counts = _counting(panel, None) if share else None
    return _extended(panel, np.log1p(rates), 1, f"real prices change by {told}, year by year", counts)


def with_scenario(panel: Panel, settings: ScenarioSettings, weights: Weights | None = None) -> Panel:
    """Return the panel followed by the settings' national path, or unchanged if they give none."""
    if not settings.is_set:
        return panel
    counts = _counting(panel, weights)
    years = settings.scenario_years
    span = "a year" if years == 1 else f"{years} years"
    if settings.scenario == "flat":
        return _extended(panel, np.zeros(years), 1, f"real prices stay flat for {span}", None)
    if settings.scenario == "fall":
        steps = np.full(years, np.log1p(-settings.scenario_fall) / years)
        return _extended(
            panel, steps, 1, f"real prices fall {settings.scenario_fall:.0%} over {span}", counts=counts
        )
    if settings.scenario == "worst":
        steps, when = _worst_bust(panel, counts)
        words = f"real prices repeat their fall of {-np.expm1(steps.sum()):.0%} from {when}"
        return _extended(panel, steps, periods.year_length(panel.frame.index), words, counts=counts)
    steps = np.log1p(settings.own_changes)
    lowest = np.expm1(steps.cumsum().min())
    words = f"fall by up to {-lowest:.0%}" if lowest <= -0.005 else f"end {np.expm1(steps.sum()):+.0%}"
    return _extended(
        panel, steps, settings.scenario_steps, f"real prices follow your path, and {words}", counts=counts
    )


def first_supposed(index: pd.Index, provenance: Provenance) -> int:
    """Return the position of a scenario's first period, or the index's length if it has none."""
    labels = periods.labels(index) if provenance.scenario else []
    return labels.index(provenance.scenario_start) if provenance.scenario_start in labels else len(index)


def changes_since_data(prices: pd.DataFrame, provenance: Provenance) -> pd.DataFrame:
    """Return each supposed price's change from its series' last observed one. Observed periods are blank."""
    start = first_supposed(prices.index, provenance)
    changes = prices / prices.iloc[:start].ffill().iloc[-1] - 1
    changes.iloc[:start] = np.nan
    return changes


def _counting(panel: Panel, weights: Weights | None) -> np.ndarray:
    """Return each series' weight at each date. A total has none."""
    markets = panel.frame.columns.isin(markets_only(with_regions(panel)).frame.columns)
    return markets * (weights.at_dates(panel.frame) if weights else np.ones(panel.frame.shape))


def _worst_bust(panel: Panel, counts: np.ndarray) -> tuple[np.ndarray, str]:
    """Return the log changes of the deepest fall in the whole's index, and its dates."""
    levels, total = price_levels(panel), whole_series(panel, only_country(panel))
    is_current = total is not None and levels[total].iloc[-1] > 0
    whole = levels[total] if is_current else weighted_index(levels, counts)
    national = np.log(whole.where(whole > 0)).diff().fillna(0).cumsum().to_numpy()
    bottom = int((national - np.maximum.accumulate(national)).argmin())
    top = int(national[: bottom + 1].argmax())
    if national[top] - national[bottom] < _NEAR_NIL:
        raise InputError("On average these prices have never fallen 5%, so there is no bust to repeat.")
    return np.diff(national[top : bottom + 1]), " to ".join(periods.labels(levels.index[[top, bottom]]))


def _extended(
    panel: Panel, steps: np.ndarray, steps_a_year: int, words: str, counts: np.ndarray | None
) -> Panel:
    """Return the panel followed by these log changes, which are spread evenly over its own periods.

    With `counts`, the series' weights, a fall is shared among them.
    """
    frame, per_year = panel.frame, periods.year_length(panel.frame.index)
    years = len(steps) / steps_a_year
    if years > MOST_YEARS:
        raise SettingsError(
            f"A scenario can run for up to {MOST_YEARS} years, and this one runs for {years:.0f}."
        )
    times = np.arange(1, np.ceil(round(years * per_year, 9)) + 1) / per_year
    path = np.interp(times, np.arange(len(steps) + 1) / steps_a_year, np.r_[0, steps.cumsum()])[:, None]
    step = words
    shares = _shares(panel, counts[-1]) if counts is not None and path.min() < -_NEAR_NIL else None
    changes = np.broadcast_to(path, (len(path), frame.shape[1]))
    if shares is not None:
        changes = np.where(path < 0, path * shares, path)
        words += " on average, and most where they stand highest"
    last = frame.iloc[-1 - short_gap(frame.index) :].ffill().to_numpy()[-1]
    values = last + changes if panel.known_traits.scale == "log" else last * np.exp(changes)
    index = periods.following(frame.index, len(path)).rename(frame.index.name)
    start = periods.label(index[0])
    text = f"From {start}, these prices are a scenario, and neither data nor a forecast: {words}."
    if panel.known_traits.prices == "nominal":
        text += " The prices before it include inflation, which it leaves out."
    longer = pd.concat([frame, pd.DataFrame(values, index, frame.columns)])
    result = panel.transformed(longer, f"from {start}, {step}", Note(text, "scenario", "caution", "everyone"))
    earlier = panel.provenance.scenario_start
    return replace(
        result, provenance=replace(result.provenance, scenario=words, scenario_start=earlier or start)
    )


def _shares(panel: Panel, counts: np.ndarray) -> np.ndarray | None:
    """Return each series' multiple of a national log fall, ½ + ½ gap ÷ mean gap, or None where all get the same."""
    levels, per_year = price_levels(panel), periods.year_length(panel.frame.index)
    gaps = np.full(levels.shape[1], np.nan)
    going_on = levels.iloc[-1 - short_gap(levels.index) :].notna().any().to_numpy()
    for column in np.flatnonzero(going_on):
        prices = levels.iloc[:, column].dropna().to_numpy()
        if len(prices) > per_year and prices.min() > 0:
            gaps[column] = inputs(prices, per_year)[0][-1]
    known = ~np.isnan(gaps) & (counts > 0)
    mean_gap = np.average(gaps[known], weights=counts[known]) if known.sum() > 1 else 0
    if mean_gap < _NEAR_NIL:
        return None
    shares = np.clip(0.5 + 0.5 * gaps / mean_gap, 0, _LARGEST_SHARE)
    shares = np.nan_to_num(shares / np.average(shares[known], weights=counts[known]), nan=1.0)
    return np.where(levels.columns == whole_series(panel, only_country(panel)), 1.0, shares)
