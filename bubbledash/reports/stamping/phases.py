"""An episode can outlast its boom, since the statistic stays high well into a bust. This tells the two apart."""

from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.episodes import Prices, down_on_the_year
from bubbledash.analytics.stamping import Stamps
from bubbledash.panel import periods, runs
from bubbledash.reports import theme

COOLING_LABEL = "Prices down on the year"


def _cooled(prices: Prices) -> Prices:
    """Without dates there is no year to be down on."""
    return down_on_the_year(prices) & periods.is_dated(prices.index)


def boom_end(stamps: Stamps, episode: Any) -> Any:
    """A rising episode's last period with prices up on the year, or its own end if it has none."""
    down = _cooled(stamps.data[episode.series])
    within = down.iloc[down.index.get_loc(episode.start) : down.index.get_loc(episode.end) + 1]
    return episode.end if within.all() else within.index[~within][-1]


def phases(stamps: Stamps, episodes: pd.DataFrame) -> pd.DataFrame:
    """Episodes to draw, each with a label and colour. Rising ones are cut where prices are down on the year."""
    index = stamps.data.index
    down = _cooled(stamps.data).to_numpy()
    ordered = episodes.sort_values(["direction", "evidence"], ascending=[False, True])
    columns = stamps.data.columns.get_indexer(ordered["series"])
    starts, ends = (index.get_indexer(ordered[edge]) for edge in ("start", "end"))
    own, cooling = [], []
    for episode, column, start, end in zip(ordered.itertuples(), columns, starts, ends, strict=True):
        cooled = down[start : end + 1, column] & (episode.direction == "rising")
        style = theme.episode_style(episode.direction, episode.evidence)
        own += [(episode.series, start + a, start + b - 1, *style) for a, b in runs(~cooled)]
        cooling += [
            (episode.series, start + a, start + b - 1, COOLING_LABEL, theme.COOLING) for a, b in runs(cooled)
        ]
    table = pd.DataFrame(own + cooling, columns=["series", "start", "end", "label", "colour"])
    return table.assign(**{edge: index[np.asarray(table[edge], int)] for edge in ("start", "end")})
