"""Episodes cut into the signals within them, since the statistic stays high well into a bust."""

from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.signals import Signal, is_boom
from bubbledash.analytics.stamping import Stamps
from bubbledash.reports import theme
from bubbledash.reports.charts.signals import spells

STATUSES = {
    Signal.CONFIRMED: ("Exuberant, confirmed", theme.EXUBERANT),
    Signal.INDICATIVE: ("Exuberant, indicative", theme.INDICATIVE),
    Signal.WATCH: ("Watch", theme.WATCH),
    Signal.COOLING: ("Cooling", theme.COOLING),
    Signal.DECLINE: ("Explosive decline", theme.DECLINE),
    Signal.NO_SIGNAL: ("No signal", theme.NO_SIGNAL),
    Signal.NO_DATA: ("No data", theme.NO_DATA),
}


def boom_end(stamps: Stamps, episode: Any) -> Any:
    """Return a rising episode's last period of boom or of watch, or its own end if it has none."""
    codes = stamps.signal_codes[episode.series]
    within = codes.iloc[codes.index.get_loc(episode.start) : codes.index.get_loc(episode.end) + 1]
    rising = within.index[is_boom(within.to_numpy()) | (within == Signal.WATCH)]
    return rising[-1] if len(rising) else episode.end


def phases(stamps: Stamps, episodes: pd.DataFrame) -> pd.DataFrame:
    """Return these episodes' signals as spells to draw. Each is drawn from its start, before it came to count."""
    codes, needed = stamps.signal_codes, stamps.summary["min_duration"].to_numpy()
    drawn = np.full(codes.shape, np.nan)
    starts, ends = (codes.index.get_indexer(episodes[edge]) for edge in ("start", "end"))
    for column, start, end in zip(codes.columns.get_indexer(episodes["series"]), starts, ends, strict=True):
        counted = np.maximum(np.arange(start, end + 1), min(start + needed[column] - 1, end))
        drawn[start : end + 1, column] = codes.to_numpy()[counted, column]
    styles = {code: style for code, style in STATUSES.items() if code < Signal.NO_SIGNAL}
    return spells(pd.DataFrame(drawn, codes.index, codes.columns), styles)
