"""The app's transforms, for scripts and the command line."""

from os import PathLike
from typing import Any, TypeAlias

from bubbledash.geo.regions import with_regions
from bubbledash.panel import Data, Panel, as_panel
from bubbledash.panel.inflation.deflation import Deflators
from bubbledash.panel.transforms import recipe
from bubbledash.readers import read_panel
from bubbledash.settings import takes

Reference: TypeAlias = Data | str | PathLike[str]


@takes(recipe.Recipe)
def prepare(
    data: Data,
    deflate: Reference | None = None,
    divide_by: Reference | None = None,
    *,
    consumer_prices: Reference | list[Reference] | None = None,
    **transforms: Any,
) -> Panel:
    """Return the data as the app and the command line prepare them for an analysis.

    Parameters
    ----------
    data : Panel, DataFrame or Series
        Prices, with series in columns.
    deflate : str, path or data, optional
        By default, nominal prices are divided by their own country's consumer prices, where those are at hand.
        "none" uses the data as given, and "us-cpi" or "own-cpi" insists. A file or data is the price index:
        one series for all, one for each series, or a table of countries.
    divide_by : path or data, optional
        Rents or incomes: one series for all, or one for each region. A ratio is not deflated.
    consumer_prices : path, data or a list of them, optional
        Tables of countries' consumer prices or inflation, such as the BIS's and the World Bank's. The US CPI
        is built in.

    Returns
    -------
    Panel
        Its `provenance.transforms` list the steps, and its `notes` say what was assumed or left out.

    Examples
    --------
    >>> import pandas as pd
    >>> growth = pd.DataFrame({"Leeds": [2.0, 3.0, -1.0]}, pd.period_range("2020Q1", periods=3, freq="Q"))
    >>> prepare(growth, chain=True).frame["Leeds"].round(1).tolist()
    [102.0, 105.1, 104.0]
    """
    given: dict[str, Panel] = {}
    for name, value in (("deflate", deflate), ("divide_by", divide_by)):
        if value is None or isinstance(value, str | PathLike):
            transforms[name] = value and str(value)
        else:
            transforms[name] = f"<{name}>"
            given[f"<{name}>"] = as_panel(value)
    listed = consumer_prices if isinstance(consumer_prices, list | tuple) else [consumer_prices]
    tables = [_table(each) for each in listed if each is not None]
    return recipe.prepare(
        as_panel(data),
        recipe.Recipe(**transforms),
        lambda name: given.get(name) or read_panel(name),
        deflators=Deflators(tables=lambda: tables),
    )


def _table(given: Reference) -> Panel:
    return with_regions(read_panel(given) if isinstance(given, str | PathLike) else as_panel(given))
