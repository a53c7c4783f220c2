"""The US consumer price index that ships with the product."""

from functools import cache

import pandas as pd

from bubbledash.panel import periods
from bubbledash.panel.core import Panel, Provenance, as_panel
from bubbledash.resources import DATA

NAME = "US CPI"


@cache
def _shipped() -> pd.Series:
    table = pd.read_csv(DATA / "us_cpi.csv")
    return pd.Series(table["cpi"].to_numpy(), index=pd.PeriodIndex(table["month"], freq="M"))


def us_cpi(newer: Panel | None = None) -> Panel:
    """Return US CPI-U, all items, seasonally adjusted, monthly from 1947. October 2025 was never published.

    Parameters
    ----------
    newer : Panel, optional
        A downloaded copy. It is used if it is monthly and ends later, with the shipped history joined on before it.

    Returns
    -------
    Panel

    Examples
    --------
    >>> str(us_cpi().frame.index[0])
    '1947-01'
    """
    series = _shipped()
    if newer is not None and newer.frequency is periods.Frequency.MONTHLY:
        months = periods.period_index(periods.start_times(newer.frame.index), periods.Frequency.MONTHLY)
        later = newer.frame.iloc[:, 0].set_axis(months).dropna()
        shared = later.index.intersection(series.index)
        if len(shared) and later.index[-1] > series.index[-1]:
            join = shared[0]
            series = later.combine_first(series * (later[join] / series[join]))
    return as_panel(Panel(series.to_frame(NAME), Provenance(NAME, "US Bureau of Labor Statistics")))
