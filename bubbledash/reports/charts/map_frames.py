"""A map at every date, packed so that the browser can recolour it without the server."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bubbledash.reports import display
from bubbledash.reports.charts import maps, theme

_INTEGERS = (np.int8, np.int16, np.int32)
_LARGE = 100_000  # regions times periods


@dataclass(frozen=True, eq=False)
class Detail:
    """A line of the hover box, from numbers by period and series. With `names`, they are positions in it."""

    label: str
    values: pd.DataFrame
    digits: int = 2
    unit: str = ""
    names: Sequence[str] | None = None


@dataclass(frozen=True, eq=False)
class MapFrames:
    """A map at every date. `categories`, by period and series, are positions in `colours`, or NaN for no data.

    `size` ranks the regions, the largest first. Without it they rank by category, as in `colours`.
    """

    regions: Mapping[Any, str]
    categories: pd.DataFrame
    colours: Mapping[str, str]
    details: Sequence[Detail] = ()
    size: Detail | None = None

    @classmethod
    def of_labels(
        cls,
        regions: Mapping[Any, str],
        labels: pd.DataFrame,
        colours: Mapping[str, str],
        details: Sequence[Detail] = (),
    ) -> "MapFrames":
        """Return the frames for keys of `colours`, by period and series. Any other label is no data."""
        codes = pd.Index(list(colours)).get_indexer(labels.to_numpy(object).ravel()).reshape(labels.shape)
        return cls(
            regions,
            pd.DataFrame(np.where(codes < 0, np.nan, codes), labels.index, labels.columns),
            colours,
            details,
        )

    def over(self, index: pd.Index) -> "MapFrames":
        """Return the frames at these periods, with no data at those that it lacks."""
        return replace(self, categories=self.categories.reindex(index))

    def labels(self, position: int) -> dict[Any, str]:
        """Return the category of each series that has one at a period."""
        names = list(self.colours)
        return {series: names[int(code)] for series, code in self.categories.iloc[position].dropna().items()}

    def leaders(self, position: int, most: int) -> list[tuple[Any, str, str]]:
        """Return the first regions at a period, each with its category and its size in words.

        Those with no size, or in the category that has no signal, are left out.
        """
        labels = {series: label for series, label in self.labels(position).items() if series in self.regions}
        if self.size is None:
            order = list(self.colours)
            marked = [series for series, label in labels.items() if self.colours[label] != theme.NO_SIGNAL]
            marked.sort(key=lambda series: order.index(labels[series]))
            return [(series, labels[series], "") for series in marked[:most]]
        values = self.size.values.reindex(index=self.categories.index[[position]], columns=list(labels))
        largest = values.iloc[0].dropna().nlargest(most)
        return [
            (series, labels[series], display.number(value, self.size.digits) + self.size.unit)
            for series, value in largest.items()
        ]

    def why_blank(self) -> list[str]:
        """Return, for each period, why no region has a result there, or "" if one has."""
        index, known = self.categories.index, self.categories.notna().any(axis=1).to_numpy()
        if not known.any():
            return ["This method has no result for these dates."] * len(index)
        first, last = (display.date(period) for period in index[known][[0, -1]])
        reason = f"No result at this date: this method's results run from {first} to {last}."
        return ["" if has_result else reason for has_result in known]

    def still(self, position: int, selected: Any = None, height: int = 480) -> go.Figure:
        """Return the map at one period."""
        return maps.category_map(
            self.regions, self.labels(position), self.colours, selected=selected, height=height
        )

    @cached_property
    def _places(self) -> maps.Places:
        return maps.Places.of(self.regions)

    @property
    def is_large(self) -> bool:
        """Whether the numbers of the hover boxes are too many to send for every date at once."""
        return len(self.categories) * len(self.regions) > _LARGE

    def packed(self, with_details: bool = True) -> dict[str, Any]:
        """Return the frames as JSON for assets/map.js. The categories come as runs through each place's periods."""
        places = self._places
        codes = self.categories.reindex(columns=places.series).fillna(-1).to_numpy(int).T.ravel()
        starts = np.flatnonzero(np.diff(codes, prepend=-2))
        # A run's length fits one byte, so a long one is cut.
        starts = np.union1d(starts, np.arange(0, len(codes), np.iinfo(np.int8).max))
        runs = {"codes": _pack(codes[starts], 0), "lengths": _pack(np.diff(starts, append=len(codes)), 0)}
        return {
            "names": [theme.safe(name) for name in places.names],
            "colours": [*self.colours.values(), theme.NO_DATA],
            "firstSmall": places.first_small,
            "labels": [theme.safe(label) for label in self.colours],
            "periods": len(self.categories),
            **runs,
            "hover": self.packed_details(range(len(self.categories))) if with_details else None,
        }

    def packed_details(self, positions: range) -> dict[str, Any]:
        """Return the lines of the hover boxes at these positions, with all places at each in turn."""
        index, series, lines = (
            self.categories.index[positions],
            pd.Index(self._places.series, tupleize_cols=False),
            [],
        )
        for detail in self.details:
            rows, columns = detail.values.index.get_indexer(index), detail.values.columns.get_indexer(series)
            found = detail.values.to_numpy(float)[np.ix_(rows, columns)]
            values = np.where((rows[:, None] >= 0) & (columns >= 0), found, np.nan)
            lines.append(
                _pack(values, 0 if detail.names else detail.digits)
                | {"label": theme.safe(detail.label), "unit": theme.safe(detail.unit)}
                | {"names": detail.names and [theme.safe(name) for name in detail.names]}
            )
        return {"first": positions.start, "stop": positions.stop, "lines": lines}


def _pack(values: np.ndarray, digits: int) -> dict[str, Any]:
    """Rounded numbers as the smallest integers that hold them. The lowest integer means none."""
    scaled = np.round(values * 10**digits)
    known = np.abs(scaled) <= np.iinfo(_INTEGERS[-1]).max
    largest = np.abs(scaled[known]).max(initial=0)
    kind = np.iinfo(next(kind for kind in _INTEGERS if largest <= np.iinfo(kind).max))
    integers = np.where(known, scaled, kind.min).astype(np.dtype(kind.dtype).newbyteorder("<"))
    return {"bits": kind.bits, "digits": digits, "data": base64.b64encode(integers.tobytes()).decode()}
