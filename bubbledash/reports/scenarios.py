"""The map of each region's change in a scenario."""

import numpy as np

from bubbledash.analytics.monitor import Monitor
from bubbledash.errors import InputError
from bubbledash.panel import Panel
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.map_frames import Detail, MapFrames
from bubbledash.reports.monitor.findings import stage_history
from bubbledash.reports.monitor.styles import STAGE_COLOURS

_EDGES = (0.005, 0.1, 0.2, 0.3)
_COLOURS = {
    "No fall": theme.NO_SIGNAL,
    "Under 10%": "#c6e0ee",
    "10–20%": "#7ab3d6",
    "20–30%": theme.DECLINE,
    "Over 30%": "#0b3564",
}


def fall_frames(result: Monitor, panel: Panel) -> MapFrames:
    """Return the map of each region's fall from its last observed price."""
    if not result.provenance.scenario:
        raise InputError("This map needs a scenario. Pick one under “What if prices fall?”.")
    history = stage_history(result, panel)
    fall = -history.since_data
    classes = history.framed(np.digitize(fall, _EDGES)).where(fall.notna())
    size = Detail("Fall since the data end", 100 * fall.clip(lower=0), 0, "%")
    return MapFrames(
        history.regions,
        classes,
        _COLOURS,
        [size, Detail("Stage", result.codes, names=list(STAGE_COLOURS))],
        size,
    )
