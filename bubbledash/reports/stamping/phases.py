"""Episodes cut into the signals within them, since the statistic stays high well into a bust."""

from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.core.signals import Signal, is_boom
from bubbledash.analytics.core.significance import GRADES
from bubbledash.analytics.stamping import Stamps
from bubbledash.panel import periods
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.signals import spells

STATUSES = {
    Signal.CONFIRMED: ("Exuberant, strong evidence", theme.EXUBERANT),
    Signal.INDICATIVE: ("Exuberant, moderate or weak evidence", theme.INDICATIVE),
    Signal.WATCH: ("Watch", theme.WATCH),
    Signal.COOLING: ("Cooling", theme.COOLING),
    Signal.DECLINE: ("Explosive decline", theme.DECLINE),
    Signal.NO_SIGNAL: ("No signal", theme.NO_SIGNAL),
    Signal.NO_DATA: ("No data", theme.NO_DATA),
}
# A code for each grade, apart from those of the signals.
_GRADED = {grade: len(Signal) + at for at, grade in enumerate(GRADES)}


def boom_end(stamps: Stamps, episode: Any) -> Any:
    """Return a rising episode's last period of boom or of watch, or its highest price's if that is a year earlier."""
    index = stamps.data.index
    within = slice(index.get_loc(episode.start), index.get_loc(episode.end) + 1)
    codes, prices = (frame[episode.series].to_numpy()[within] for frame in (stamps.signal_codes, stamps.data))
    rising = np.flatnonzero(is_boom(codes) | (codes == Signal.WATCH))
    if not len(rising):
        return episode.end
    high = prices[: rising[-1] + 1].argmax()
    return index[within][high if rising[-1] - high > periods.year_length(index) else rising[-1]]


def phases(stamps: Stamps, episodes: pd.DataFrame) -> pd.DataFrame:
    """Return these episodes' signals as spells to draw, with booms by grade. Each is drawn from its start."""
    codes, needed = stamps.signal_codes, stamps.summary["min_duration"].to_numpy()
    drawn = np.full(codes.shape, np.nan)
    starts, ends = (codes.index.get_indexer(episodes[edge]) for edge in ("start", "end"))
    columns = codes.columns.get_indexer(episodes["series"])
    for episode, column, start, end in zip(episodes.itertuples(), columns, starts, ends, strict=True):
        boom, counts_from = _GRADED[str(episode.grade)], start + needed[column] - 1
        if counts_from > end:
            drawn[start : end + 1, column] = boom if episode.direction == "rising" else Signal.DECLINE
        else:
            own = codes.to_numpy()[np.maximum(np.arange(start, end + 1), counts_from), column]
            drawn[start : end + 1, column] = np.where(is_boom(own), boom, own)
    styles = {code: theme.grade_style("rising", grade) for grade, code in _GRADED.items()}
    styles |= {code: STATUSES[code] for code in (Signal.COOLING, Signal.DECLINE)}
    return spells(pd.DataFrame(drawn, codes.index, codes.columns), styles)
