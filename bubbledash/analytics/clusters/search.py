"""The search of a long history for windows in which a group is explosive."""

import pandas as pd

from bubbledash.analytics.clusters.run import run_clusters
from bubbledash.analytics.clusters.sample import recent_length, whole_history
from bubbledash.analytics.clusters.settings import ClusterSettings
from bubbledash.analytics.core import runtime
from bubbledash.errors import InputError
from bubbledash.panel import Panel

_STEPS_A_WINDOW = 5
# A window whose p-value is this high after so many replications needs no more.
_FIRST_ROUND, _HOPELESS = 100, 0.15


def search_windows(panel: Panel, settings: ClusterSettings) -> pd.DataFrame:
    """Return a row for each window that can be tested, oldest first, graded with the search allowed for.

    Windows have the default length and end a fifth of it apart, the last with the data. `explosive` counts the series
    that are `flagged`, and the p-values, grade and direction are those of its strongest group.
    """
    panel = whole_history(panel)
    frame, length = panel.frame, recent_length(panel)
    stops = range(len(frame), length - 1, -max(length // _STEPS_A_WINDOW, 1))[::-1]
    settings = settings.replace(windows_searched=len(stops))
    rough = settings.replace(replications=min(settings.replications, _FIRST_ROUND))

    def test(stop: int) -> tuple[object, ...] | None:
        window = Panel(frame.iloc[stop - length : stop])
        try:
            with runtime.stage(0.0, 0.2):
                result = run_clusters(window, rough)
        except InputError:
            return None
        if rough != settings and result.groups["p_bootstrap"].min() < _HOPELESS:
            with runtime.stage(0.2, 1.0):
                result = run_clusters(window, settings)
        groups = result.groups
        best = groups["p_bootstrap"].idxmin()
        return (
            *window.frame.index[[0, -1]],
            len(result.flagged),
            "rising" if (result.members(best)["direction"] == "up").mean() >= 0.5 else "falling",
            *groups.loc[best, ["p_bootstrap", "grade_p_value", "grade"]],
        )

    columns = ["start", "end", "explosive", "direction", "p_bootstrap", "grade_p_value", "grade"]
    rows = [row for row in runtime.nested_map(test, stops) if row]
    return pd.DataFrame(rows, columns=columns).assign(searched=len(stops))


def leading_window(windows: pd.DataFrame) -> pd.Series:
    """Return the latest window in which several series are explosive and not weak, or else the next best."""
    explosive = windows[windows["explosive"] > 0]
    firm = explosive[explosive["grade"] != "weak"]
    choices = (firm[firm["explosive"] > 1], firm, explosive, windows)
    return next(rows for rows in choices if len(rows)).iloc[-1]
