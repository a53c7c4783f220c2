"""The names and colours of the verdicts, and the map of them over time."""

import numpy as np
import pandas as pd

from bubbledash.analytics.fundamentals import Fundamentals
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.map_frames import Detail, MapFrames

UNEXPLAINED, PERHAPS_UNEXPLAINED = "Unexplained, confirmed", "Unexplained, indicative"
INCONCLUSIVE, EXPLAINED = "Boom, inconclusive", "Explained by fundamentals"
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
    """Return the episodes with a `label` and a `colour`. Only the residual's own test confirms an unexplained one."""
    confirmed = result.summary["residual_explosive"]

    def label(name: str, direction: str, verdict: str) -> str:
        if direction == "falling":
            return DECLINE
        if verdict == "unexplained":
            return UNEXPLAINED if confirmed[name] else PERHAPS_UNEXPLAINED
        return EXPLAINED if verdict == "explained" else INCONCLUSIVE

    labels = [label(*row) for row in episodes[["series", "direction", "verdict"]].to_numpy()]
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
