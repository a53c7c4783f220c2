"""Runs the monitor on each unbroken stretch of each series."""

from typing import Any

import numpy as np

from bubbledash.analytics.core import runtime
from bubbledash.analytics.monitor import sample, trust
from bubbledash.analytics.monitor.explosive import ExplosiveTest
from bubbledash.analytics.monitor.result import FRAMES, Monitor
from bubbledash.analytics.monitor.risk import forecasts
from bubbledash.analytics.monitor.settings import MonitorSettings
from bubbledash.analytics.monitor.stages import HISTORY_YEARS, sizes, stage_codes
from bubbledash.analytics.monitor.trailing import latest
from bubbledash.panel import Data, Panel, as_panel, periods
from bubbledash.panel.core import runs
from bubbledash.panel.growth import price_levels
from bubbledash.panel.transforms.selection import with_values
from bubbledash.settings import takes


def run_monitor(panel: Panel, settings: MonitorSettings) -> Monitor:
    """Return the stage of each series at each date. A series that can have none is listed in `skipped`."""
    panel = as_panel(panel)
    prices, observed = sample.usable_prices(panel)
    per_year = periods.year_length(panel.frame.index)
    history = HISTORY_YEARS * per_year
    test = ExplosiveTest.of(len(prices), per_year, settings.level, settings.replications, settings.seed)
    values = {name: np.full(prices.shape, np.nan) for name in FRAMES}

    def fill(column: int) -> None:
        for start, stop in runs(~np.isnan(prices[:, column])):
            if stop - start < history:
                continue
            shown = history - 1 + np.flatnonzero(observed[start + history - 1 : stop, column])
            found = _measures(prices[start:stop, column].copy(), test, settings)
            for name, measure in found.items():
                values[name][start + shown, column] = measure[shown]
            codes = found["codes"][shown]
            values["since"][start + shown, column] = start + shown[latest(np.diff(codes, prepend=-1) != 0)]

    runtime.parallel_map(fill, range(prices.shape[1]))
    staged = ~np.isnan(values["codes"]).all(axis=0)
    frames: dict[str, Any] = {name: with_values(panel.frame, each) for name, each in values.items()}
    kind = trust.data_kind(panel)
    risk_notes = trust.risk_notes(kind) if staged.any() else []
    return Monitor(
        settings=settings,
        provenance=panel.provenance,
        notes=(*panel.notes, *sample.sample_notes(panel, staged), *risk_notes),
        data_kind=kind,
        in_sample=trust.is_in_sample(panel),
        data=price_levels(panel),
        skipped=sample.reasons(panel, staged),
        **frames,
    )


def _measures(prices: np.ndarray, test: ExplosiveTest, settings: MonitorSettings) -> dict[str, np.ndarray]:
    found = {**sizes(prices, test.per_year), "explosive": test.flags(prices)}
    codes = stage_codes(**found, per_year=test.per_year, settings=settings)
    return {**found, "codes": codes, **forecasts(prices, test.per_year)}


@takes(MonitorSettings)
def monitor(data: Data, replications: int = 199, seed: int = 0, **settings: Any) -> Monitor:
    """Return each series' stage and risk of a fall at each date, judged on the data up to that date.

    Parameters
    ----------
    data : Panel, DataFrame or Series
        Real prices, analysed as given. `prepare` takes inflation out.

    Returns
    -------
    Monitor
        `stage` and `risk` are frames shaped like the data, blank before seven years of it.

    Examples
    --------
    >>> import pandas as pd
    >>> prices = pd.Series([100.0] * 30 + [90.0], pd.period_range("2000Q1", periods=31, freq="Q"), name="A")
    >>> monitor(prices).stage["A"].tail(2).tolist()
    ['quiet', 'falling']
    """
    return run_monitor(as_panel(data), MonitorSettings(replications=replications, seed=seed, **settings))
