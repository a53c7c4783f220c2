"""The names and colours of the verdicts, and the map of them over time."""

from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.fundamentals import Fundamentals
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.map_frames import Detail, MapFrames

UNEXPLAINED, PERHAPS_UNEXPLAINED = "Unexplained, strong evidence", "Unexplained, moderate or weak evidence"
INCONCLUSIVE, EXPLAINED = "Episode, inconclusive", "Explained by fundamentals"
DECLINE, NO_SIGNAL = "Explosive decline", "No signal"
COLOURS = {
    UNEXPLAINED: theme.EXUBERANT,
    PERHAPS_UNEXPLAINED: theme.INDICATIVE,
    INCONCLUSIVE: theme.BAND,
    # Lighter and bluer than the fundamental's line, which red-blind readers could not tell from the reds.
    EXPLAINED: "#4db6a0",
    DECLINE: theme.DECLINE,
    NO_SIGNAL: theme.NO_SIGNAL,
}


def labelled(result: Fundamentals, episodes: pd.DataFrame) -> pd.DataFrame:
    """Return the episodes with a `label` and a `colour`. The residual's own grade is that of an unexplained one."""
    strong = result.episodes.query("test == 'residual' and direction == 'rising' and grade == 'strong'")
    spans = strong[["series", "start", "end"]].to_numpy()

    def label(row: Any) -> str:
        if row.direction == "falling":
            return DECLINE
        if row.verdict == "unexplained":
            sure = any(
                name == row.series and start <= row.end and end >= row.start for name, start, end in spans
            )
            return UNEXPLAINED if sure else PERHAPS_UNEXPLAINED
        return EXPLAINED if row.verdict == "explained" else INCONCLUSIVE

    labels = [label(row) for row in episodes.itertuples()]
    return episodes.assign(label=labels, colour=[COLOURS[each] for each in labels])


def dated_booms(result: Fundamentals, name: str) -> pd.DataFrame:
    """Return a region's rising episodes in time order: the ratio's, and the residual's that the ratio lacks."""
    rising = result.episodes_of(name).query("direction == 'rising'")
    spans = rising.loc[rising["test"] == "ratio", ["start", "end"]].to_numpy()
    own = [
        row.test == "ratio" or not any(start <= row.end and end >= row.start for start, end in spans)
        for row in rising.itertuples()
    ]
    return labelled(result, rising.loc[np.array(own, bool)].sort_values("start"))


def frames(result: Fundamentals) -> MapFrames:
    """Return the map of each region's verdict at each date at which any can be tested."""
    statistic, index = result.ratio_stamps.statistic, result.ratio.index
    order = list(COLOURS)
    codes = np.where(statistic.notna(), order.index(NO_SIGNAL), np.nan)
    for row in labelled(result, result.episodes).itertuples():
        cells = (
            slice(index.get_loc(row.start), index.get_loc(row.end) + 1),
            statistic.columns.get_loc(row.series),
        )
        codes[cells] = np.fmin(codes[cells], order.index(row.label))
    categories = pd.DataFrame(codes, index, statistic.columns).loc[statistic.first_valid_index() :]
    details = [
        Detail("Price-to-rent statistic", statistic),
        Detail("Its band", result.ratio_stamps.band),
        Detail("Residual's statistic", result.residual_stamps.statistic),
        Detail("Its band", result.residual_stamps.band),
    ]
    places = {name: code for name, code in result.regions.items() if name != result.national}
    return MapFrames(places, categories.reindex(columns=result.coverage.index), COLOURS, details)
