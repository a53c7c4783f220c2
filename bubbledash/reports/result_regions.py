"""A panel's series as places, and the dates at which a method has results for them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.geo.level_maps import uncounted
from bubbledash.geo.regions import display_names, geography_of, match_regions
from bubbledash.panel import Panel, periods
from bubbledash.reports import display

_STALE = pd.Timedelta(days=550)


@dataclass(frozen=True, eq=False)
class ResultRegions:
    """The regions of a result, with their names and dates. `tested` marks, by period and series, what has one."""

    panel: Panel
    series: list[Any]
    index: pd.Index
    tested: np.ndarray

    @cached_property
    def _match(self) -> Any:
        return match_regions(self.panel)

    @cached_property
    def regions(self) -> dict[Any, str]:
        return {name: self._match.codes[name] for name in self.series if name in self._match.codes}

    @cached_property
    def counted(self) -> np.ndarray:
        """Which series are regions. A national total is not one, nor is a place of another level."""
        totals = {name for name, why in self._match.unmatched.items() if why.aggregate and self.regions}
        totals.update(uncounted(self.panel))
        return np.array([name not in totals for name in self.series])

    @cached_property
    def names(self) -> list[str]:
        return list(display_names(self.regions, self.series).values())

    @cached_property
    def nouns(self) -> tuple[str, str]:
        """What one region and several are called."""
        return display.region_nouns(self.regions, self.counted.sum())

    @cached_property
    def geography(self) -> str | None:
        return geography_of(self.regions)

    @cached_property
    def dates(self) -> list[str]:
        return periods.labels(self.index)

    @cached_property
    def frequency(self) -> periods.Frequency | None:
        return periods.frequency_of(self.index)

    @cached_property
    def year(self) -> int:
        return periods.year_length(self.index)

    @cached_property
    def first(self) -> int:
        """The first position at which any series has a result."""
        return int(self.tested.any(axis=1).argmax())

    @cached_property
    def latest(self) -> int:
        """The last position that covers most of the regions: a few early reporters don't make a finding."""
        coverage = self.tested.sum(axis=1)
        last_year = np.trim_zeros(coverage, "b")[-self.year - 1 :]
        return int(np.flatnonzero(coverage > last_year.max() / 2)[-1])

    @property
    def shown(self) -> range:
        """The positions that have results."""
        return range(self.first, len(self.index))

    @property
    def age_warning(self) -> str:
        """A sentence if the latest data are too old to be taken for the present."""
        if self.panel.provenance.mark or not self.frequency:
            return ""
        ended = periods.start_times(self.index[-1:])[0] + pd.Timedelta(days=365 / self.year)
        if pd.Timestamp.now() - _STALE <= ended:
            return ""
        return f"These data end in {display.date(self.index[-1])}, and say nothing of the time since."

    def count(self, marked: np.ndarray) -> np.ndarray:
        return (marked & self.counted).sum(axis=-1)

    def position(self, date: str | None) -> int:
        """Return the period with results that is nearest to `date`, or else the latest."""
        return periods.nearest(self.index, date, self.first) if date else self.latest

    def framed(self, values: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(values, self.index, self.series)
