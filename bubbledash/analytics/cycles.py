"""Cycles: each rise in prices from a low to a top, and the fall after it. They are found by size alone.

Every sentence and chart that dates or sizes a boom reads these.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bubbledash.analytics.core.result import periods_at
from bubbledash.errors import SettingsError
from bubbledash.panel import Data, Panel, as_panel
from bubbledash.panel.growth import price_levels

SMALLEST_RISE = 0.25
# A top has been left behind once prices are this far below it.
SMALLEST_FALL = 0.1


class Cycle(NamedTuple):
    """`low`, `top` and `bottom` are row positions. `rise` and `fall` are changes, so a fall is negative.

    While it is `ongoing`, `top` is only the highest price so far, and `bottom` the lowest since.
    """

    low: int
    top: int
    bottom: int
    rise: float
    fall: float
    ongoing: bool


def find_cycles(prices: np.ndarray, smallest_rise: float = SMALLEST_RISE) -> list[Cycle]:
    """Return one series' cycles in time order. Blanks are passed over, and a value that is not positive ends it.

    A fall ends when prices regain the top, or have risen enough for a new cycle. So later prices never move a
    top that was left behind.
    """
    usable = np.flatnonzero(~np.logical_or.accumulate(prices <= 0) & np.isfinite(prices)).tolist()
    values = prices.tolist()
    found: list[Cycle] = []
    if not usable:
        return found

    def cycle(low: int, top: int, bottom: int) -> Cycle:
        rise, fall = values[top] / values[low] - 1, values[bottom] / values[top] - 1
        return Cycle(low, top, bottom, rise, fall, fall > -SMALLEST_FALL)

    low, top, bottom = usable[0], None, usable[0]
    for at in usable:
        price = values[at]
        if top is not None:
            left_behind = values[bottom] / values[top] - 1 <= -SMALLEST_FALL
            if left_behind and (price > values[top] or price / values[bottom] - 1 >= smallest_rise):
                found.append(cycle(low, top, bottom))
                low, top = bottom, None
            elif price > values[top]:
                top = bottom = at
            elif price < values[bottom]:
                bottom = at
        if top is None:
            if price <= values[low]:
                low = at
            elif price / values[low] - 1 >= smallest_rise:
                top = bottom = at
    if top is not None:
        found.append(cycle(low, top, bottom))
    return found


def cycles_of(panel: Panel, series: Any) -> pd.DataFrame:
    """Return the rows of `cycles` for one series of a panel."""
    return _table(price_levels(panel)[[series]], SMALLEST_RISE)


def cycles(data: Data, smallest_rise: float = SMALLEST_RISE) -> pd.DataFrame:
    """Return each rise in prices from a low to a top, and the fall after it.

    A top is the highest price between its low and its bottom. It has been left behind once prices fall 10% below
    it. To see the cycles as they stood at a past date, pass the data up to that date.

    Parameters
    ----------
    data : Panel, DataFrame or Series
        Real prices, analysed as given. `prepare` takes inflation out.
    smallest_rise : float
        The least rise that makes a cycle: 0.25 is 25%.

    Returns
    -------
    DataFrame
        A row for each cycle: its `series`, the periods of its `low`, `top` and `bottom`, the `rise` to the top and
        the `fall` from it (zero or negative), and whether it is `ongoing`. The top of an ongoing cycle is only
        the highest price so far, and its bottom the lowest since.

    Examples
    --------
    >>> prices = pd.Series([100, 150, 120, 160], pd.period_range("2001", "2004", freq="Y"), name="A")
    >>> cycles(prices).round({"rise": 2, "fall": 2})
      series   low   top bottom  rise  fall  ongoing
    0      A  2001  2002   2003  0.50  -0.2    False
    1      A  2003  2004   2004  0.33   0.0     True
    """
    if not smallest_rise > 0:
        raise SettingsError(f"The smallest rise must be above 0, such as 0.25 for 25%, not {smallest_rise}.")
    return _table(price_levels(as_panel(data)), smallest_rise)


def _table(prices: pd.DataFrame, smallest_rise: float) -> pd.DataFrame:
    rows = [
        (name, *cycle)
        for name, own in prices.items()
        for cycle in find_cycles(own.to_numpy(float), smallest_rise)
    ]
    table = pd.DataFrame(rows, columns=["series", *Cycle._fields])
    for turn in ("low", "top", "bottom"):
        table[turn] = periods_at(prices.index, table[turn])
    return table.astype({"rise": float, "fall": float, "ongoing": bool})
