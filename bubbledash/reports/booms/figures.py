"""The account of each boom in charts."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from bubbledash.analytics.booms import MODELS, Booms
from bubbledash.analytics.booms.spans import paths
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.episodes import shade_episodes
from bubbledash.reports.charts.time_axis import TimeAxis

_COLOURS = {
    "income": theme.CATEGORIES[6],
    "mortgage": theme.CATEGORIES[2],
    "rent": theme.LOCAL,
    "psy-ivx": theme.CATEGORIES[3],
    "present-value": theme.FUNDAMENTAL,
}
_BAR_PIXELS = 5


def accounted(result: Booms, series: Any = None, height: int = 360) -> go.Figure:
    """Return a region's price, and through each boom the price that each deciding model accounts for.

    A bar at the boom's high spans the range of each share.
    """
    series = result.prices.columns[0] if series is None else series
    prices, found = result.prices[series], result.booms_of(series)
    axis, known = TimeAxis(prices.index), prices.dropna().index
    label = "Price" if series in result.nominal else "Real price"
    figure = theme.new_figure(
        height, xaxis={**axis.layout, "range": axis.span(known[0], known[-1])}, yaxis_title=label
    )
    drawn = {"mode": "lines", "yhoverformat": ",.0f"}
    figure.add_scatter(
        x=axis.x, y=prices.to_numpy(), name=label, line={"color": theme.INK, "width": 2.2}, **drawn
    )
    named, bars = set(), []
    for boom in found.itertuples():
        for place, account in enumerate(result.accounts_of(series, boom.low).query("decides").itertuples()):
            key = str(account.model)
            both = paths(prices, result.residuals[key][series], boom.low, boom.high)
            path = both["accounted"]
            bars.append(_range_bar(account, both["price"], place))
            figure.add_scatter(
                x=TimeAxis(path.index).x,
                y=path.to_numpy(),
                name=MODELS[key],
                legendgroup=key,
                showlegend=key not in named,
                line={"color": _COLOURS[key], "width": 1.8},
                **drawn,
            )
            named.add(key)
    spans = pd.DataFrame({"start": found["low"], "end": found["high"], "label": "Boom", "colour": theme.BAND})
    shade_episodes(figure, spans, axis)
    figure.layout.shapes = [*figure.layout.shapes, *bars]
    return figure


def _range_bar(account: Any, prices: pd.Series, place: int) -> dict[str, Any]:
    """Return a bar over the prices that a share's range implies. It stops at none and all, or at the share."""
    ends = max(account.share_from, min(account.share, 0)), min(account.share_to, max(account.share, 1))
    bottom, top = (prices.iloc[0] * (prices.iloc[-1] / prices.iloc[0]) ** share for share in ends)
    right = -place * (_BAR_PIXELS + 2)
    return {
        "type": "rect",
        "xsizemode": "pixel",
        "xanchor": TimeAxis(prices.index).x[-1],
        "x0": right - _BAR_PIXELS,
        "x1": right,
        "y0": bottom,
        "y1": top,
        "fillcolor": theme.translucent(_COLOURS[account.model], 0.6),
        "line": {"width": 0},
        "legendgroup": account.model,
    }
