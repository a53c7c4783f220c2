"""Periods on a chart's horizontal axis."""

from typing import Any

import numpy as np
import pandas as pd

from bubbledash.panel import periods
from bubbledash.panel.periods import Frequency

_HOVER = {
    Frequency.ANNUAL: "%Y",
    Frequency.HALF_YEARLY: "%YH%h",
    Frequency.QUARTERLY: "%YQ%q",
    Frequency.MONTHLY: "%Y-%m",
}


class TimeAxis:
    """A chart's time axis. `x` has a value for each period, and `layout` labels them as users write them."""

    def __init__(self, index: pd.Index) -> None:
        self.index = index
        self.dated = periods.is_dated(index)
        if self.dated:
            self._points = periods.start_times(index).as_unit("s").to_numpy()
            hover = _HOVER.get(periods.frequency_of(index) or Frequency.DAILY, "%Y-%m-%d")
            self.layout: dict[str, Any] = {"type": "date", "hoverformat": hover}
        else:
            numeric = pd.api.types.is_numeric_dtype(index)
            self._points = np.asarray(index if numeric else range(len(index)), float)
            self.layout = {"type": "linear"}
        self._half_step = np.median(np.diff(self._points)) / 2 if len(index) > 1 else 0
        self.x = [self._plain(point) for point in self._points]

    def at(self, period: Any) -> Any:
        return self.x[self.index.get_loc(period)]

    def span(self, first: Any, last: Any) -> tuple[Any, Any]:
        """Return the edges of a stretch, half a period beyond its ends, so that a single period has a width."""
        start, end = (self._points[self.index.get_loc(period)] for period in (first, last))
        return self._plain(start - self._half_step), self._plain(end + self._half_step)

    @property
    def whole(self) -> tuple[Any, Any]:
        return self.span(self.index[0], self.index[-1])

    @property
    def cells(self) -> dict[str, Any]:
        """A heat map's columns: by a fixed step where that fits, since plotly then draws them as one image."""
        offsets = self._points - self._points[0]
        offsets = offsets / np.timedelta64(1, "ms") if self.dated else offsets
        step = float(offsets[-1]) / max(len(offsets) - 1, 1)
        is_even = np.abs(offsets - step * np.arange(len(offsets))).max() < step / 4
        return {"x0": self.x[0], "dx": step} if is_even else {"x": self.x}

    def _plain(self, point: Any) -> Any:
        return str(point).removesuffix("T00:00:00") if self.dated else float(point)
