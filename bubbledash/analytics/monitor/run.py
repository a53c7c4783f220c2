"""Runs the monitor on each unbroken stretch of each series."""

from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.core import runtime
from bubbledash.analytics.monitor import risk, sample, trust
from bubbledash.analytics.monitor.economy import NO_ECONOMY, Economy, known_inputs
from bubbledash.analytics.monitor.explosive import ExplosiveTest
from bubbledash.analytics.monitor.outlook import Outlook
from bubbledash.analytics.monitor.result import Monitor, with_outlook_notes
from bubbledash.analytics.monitor.settings import MonitorSettings
from bubbledash.analytics.monitor.stages import HISTORY_YEARS, sizes, stage_codes
from bubbledash.analytics.monitor.trailing import latest
from bubbledash.analytics.scenarios import first_supposed
from bubbledash.geo.level_maps import uncounted
from bubbledash.panel import Data, Panel, as_panel, for_stages, periods
from bubbledash.panel.core import runs
from bubbledash.panel.growth import price_levels
from bubbledash.panel.transforms.selection import with_values
from bubbledash.settings import takes

_MEASURED = ("codes", "since", "rise", "growth", "from_high", "explosive", "gap")
# Enough series in a chunk to hide Python's overhead in fitting their sieves.
_VALUES_AT_ONCE = 6_000


def run_monitor(panel: Panel, settings: MonitorSettings, economy: Economy = NO_ECONOMY) -> Monitor:
    """Return the stage of each series at each date. A series that can have none is listed in `skipped`."""
    panel = as_panel(panel)
    known = known_inputs(panel, economy)
    prices, observed = sample.usable_prices(panel)
    per_year = periods.year_length(panel.frame.index)
    history = HISTORY_YEARS * per_year
    test = ExplosiveTest.of(len(prices), per_year, settings.level, settings.replications, settings.seed)
    values = {name: np.full(prices.shape, np.nan) for name in _MEASURED}

    def fill(columns: slice) -> None:
        spans = [
            (column, start, stop)
            for column in range(columns.start, columns.stop)
            for start, stop in runs(~np.isnan(prices[:, column]))
            if stop - start >= history
        ]
        stretches = [prices[start:stop, column].copy() for column, start, stop in spans]
        flags = test.flags(stretches) if stretches else []
        for (column, start, stop), stretch, explosive in zip(spans, stretches, flags, strict=True):
            shown = history - 1 + np.flatnonzero(observed[start + history - 1 : stop, column])
            found = _measures(stretch, explosive, per_year, settings)
            for name, measure in found.items():
                values[name][start + shown, column] = measure[shown]
            codes = found["codes"][shown]
            values["since"][start + shown, column] = start + shown[latest(np.diff(codes, prepend=-1) != 0)]

    runtime.parallel_map(fill, runtime.even_blocks(prices.shape[1], max(1, _VALUES_AT_ONCE // len(prices))))
    staged = ~np.isnan(values["codes"]).all(axis=0)
    values |= {name: np.where(np.isnan(values["codes"]), np.nan, each) for name, each in known.items()}
    outlook = Outlook({name: values[name] for name in ("gap", "growth", *known)})
    values["risk"] = outlook.chance(risk.BUST_FALL, risk.BUST_YEARS)
    kind, misled = trust.data_kind(panel), _misled(panel, prices, values["risk"])
    values |= _beside_risk(outlook)
    # The frames copy their arrays, which should then be freed.
    del outlook
    frames: dict[str, Any] = {name: with_values(panel.frame, values.pop(name)) for name in list(values)}
    result = Monitor(
        settings=settings,
        provenance=panel.provenance,
        notes=(*panel.notes, *sample.sample_notes(panel, staged)),
        misled=pd.Series(misled, panel.frame.index),
        data_kind=kind,
        in_sample=trust.is_in_sample(panel),
        uncounted=uncounted(panel),
        data=price_levels(panel),
        skipped=sample.reasons(panel, staged),
        **frames,
    )
    return with_outlook_notes(result)


def _misled(panel: Panel, prices: np.ndarray, chances: np.ndarray) -> np.ndarray:
    """Return `Monitor.misled`. Neither a scenario nor prices that hold inflation can show that a real fall came."""
    index = panel.frame.index
    if sample.may_hold_inflation(panel):
        return np.zeros(len(index), bool)
    observed = np.arange(len(index)) < first_supposed(index, panel.provenance)
    return trust.has_misled(np.where(observed[:, None], prices, np.nan), chances, periods.year_length(index))


def _beside_risk(outlook: Outlook) -> dict[str, np.ndarray]:
    return {
        "risk_low": outlook.risk_bound(-1),
        "risk_high": outlook.risk_bound(1),
        "bad_case": outlook.quantile(risk.BAD_CASE_QUANTILE, risk.BAD_CASE_YEARS),
        "driver_codes": outlook.driver_codes(),
        "unfamiliar": outlook.unfamiliar(),
    }


def _measures(
    prices: np.ndarray, explosive: np.ndarray, per_year: int, settings: MonitorSettings
) -> dict[str, np.ndarray]:
    found = {**sizes(prices, per_year), "explosive": explosive}
    codes = stage_codes(**found, per_year=per_year, settings=settings)
    return {**found, "codes": codes, "gap": np.expm1(risk.inputs(prices, per_year)[0])}


@takes(MonitorSettings)
def monitor(
    data: Data,
    replications: int = 199,
    seed: int = 0,
    *,
    credit: Data | None = None,
    consumer_prices: Data | None = None,
    **settings: Any,
) -> Monitor:
    """Return each series' stage and risk of a fall at each date, judged on the data up to that date.

    Parameters
    ----------
    data : Panel, DataFrame or Series
        Real prices, analysed as given. `prepare` takes inflation out.
    credit : Panel, DataFrame or Series, optional
        Household credit in per cent of GDP, by date. A series takes the column of its region, its name or its
        country, and a single column serves all. Each figure is used from two quarters after its period ends.
    consumer_prices : Panel, DataFrame or Series, optional
        A price index, matched in the same way. The outlook uses its inflation only where it uses credit.

    Returns
    -------
    Monitor
        `stage` and `risk` are frames shaped like the data, blank before seven years of it. `quantile` and
        `chance` read the outlook at other sizes and horizons.

    Examples
    --------
    >>> import pandas as pd
    >>> prices = pd.Series([100.0] * 30 + [90.0], pd.period_range("2000Q1", periods=31, freq="Q"), name="A")
    >>> monitor(prices).stage["A"].tail(2).tolist()
    ['quiet', 'falling']
    """
    chosen = MonitorSettings(replications=replications, seed=seed, **settings)
    return run_monitor(for_stages(data), chosen, Economy.of(credit, consumer_prices))
