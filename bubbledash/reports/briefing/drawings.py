"""The pictures of a briefing."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.geo.shapes import shapes_of
from bubbledash.reports import display, stamping
from bubbledash.reports.briefing.document import Picture
from bubbledash.reports.charts.map_frames import MapFrames
from bubbledash.reports.map_model import MapHistory
from bubbledash.reports.monitor.fan import fan_levels
from bubbledash.reports.monitor.findings import StageHistory

_TIMELINE_ROWS = 10


@dataclass(frozen=True, eq=False)
class Drawings:
    """The pictures of a map's history. They end at the briefing's date."""

    history: MapHistory
    position: int
    method: str

    def _picture(self, name: str, title: str, *arguments: Any) -> Picture:
        # Matplotlib takes half a second to load, which only a briefing should pay.
        from bubbledash.reports.briefing import pictures

        source = display.footer(self.history.panel.provenance, self.method)
        return Picture(getattr(pictures, name)(*arguments), title, source)

    @property
    def _so_far(self) -> pd.DataFrame:
        return self.history.framed(np.where(self.history.tested, self.history.codes, np.nan)).iloc[
            : self.position + 1
        ]

    def where(self, title: str, ranking: np.ndarray) -> Picture:
        history, names = self.history, list(self.history.COLOURS)
        if shapes := shapes_of(history.panel):
            labels = {series: names[int(code)] for series, code in self._so_far.iloc[-1].dropna().items()}
            return self._picture("region_map", title, shapes, labels, self.history.COLOURS)
        first = ranking[:_TIMELINE_ROWS]
        rows = self._so_far.iloc[history.first :, first]
        return self._picture(
            "timeline", title, rows, [history.names[at] for at in first], self.history.COLOURS
        )

    def layer(self, title: str, frames: MapFrames) -> Picture:
        title = f"{title}, {display.date(self.history.index[self.position])}"
        labels = frames.over(self.history.index).labels(self.position)
        return self._picture("region_map", title, shapes_of(self.history.panel), labels, frames.colours)

    def counts(self) -> list[Picture]:
        history, rows, names = (
            self.history,
            self._so_far.iloc[self.history.first :],
            list(self.history.COLOURS),
        )
        if len(history.series) == 1:
            return []
        if (
            isinstance(history, StageHistory)
            and history.weights
            and history.whole.over_time.first < len(rows)
        ):
            whole, below = history.whole, names[history.COUNTED[-1]]
            shown = slice(whole.over_time.first, len(rows))
            shares = {names[code]: each[shown] for code, each in whole.over_time.by_class.items()}
            weighted, title = (
                replace(self, method=f"{self.method}; {whole.weighting}"),
                f"Per cent of {whole.unit} in each stage",
            )
            return [weighted._picture("counts", title, rows.index[shown], shares, history.COLOURS, below)]
        numbers = {names[code]: history.count(rows.to_numpy() == code) for code in history.COUNTED}
        title, below = f"Number of {history.nouns[1]}, through time", names[history.COUNTED[-1]]
        return [self._picture("counts", title, rows.index, numbers, history.COLOURS, below)]

    def price(self, column: int) -> Picture:
        history, codes = self.history, self._so_far.iloc[:, column]
        prices, fan = history.panel.frame[codes.name].reindex(codes.index), None
        title = f"{history.names[column]}: {stamping.value_name(history.panel).lower()}"
        if (
            isinstance(history, StageHistory)
            and history.result.has_fan
            and history.tested[self.position, column]
        ):
            prices = history.result.data[codes.name].reindex(codes.index)
            fan = fan_levels(history.result, codes.name)[self.position]
            title = f"{history.names[column]}: {history.prices}, and where half and 9 in 10 of outcomes should lie"
        begun = prices.notna().cummax() | prices.isna().all()
        return self._picture("price", title, prices[begun], codes[begun], history.COLOURS, fan)
