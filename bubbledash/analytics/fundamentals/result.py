"""The result of the present-value decomposition."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from bubbledash.analytics.core.result import Result, long_table
from bubbledash.analytics.core.signals import Signal, is_boom
from bubbledash.analytics.fundamentals.settings import FundamentalsSettings
from bubbledash.analytics.fundamentals.verdicts import EXPLAINED, INCONCLUSIVE, UNEXPLAINED
from bubbledash.analytics.stamping import Stamps
from bubbledash.panel import periods


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fundamentals(Result):
    """Each region's log price-to-rent ratio, split into a fundamental and a residual, and tests of both.

    Attributes
    ----------
    ratio, fundamental, residual, expected_rent, expected_rate : DataFrame
        Periods by regions. The fundamental is a constant plus `expected_rent` less `expected_rate`. Only the
        residual's changes have meaning, not its level.
    summary, episodes : DataFrame
        A row for each region, and for each episode. `noise` is the standard deviation of the residual's changes
        over the ratio's: the higher it is, the weaker the residual's test. `share_from` and `share_to` are the
        range of an episode's `fundamental_share`.
    fit, coefficients, roots : DataFrame
        Each region's VAR.
    coverage : DataFrame
        A row for every region, also those in `skipped`. From `carried_from` on, income, employment or
        population is not yet published, and the VAR's forecast of it stands in.
    assumptions : tuple of str
        The notes on units that a user should check.

    Examples
    --------
    >>> import bubbledash as bd
    >>> bd.fundamentals(bd.fundamentals_example(), replications=19).national
    'Nation'
    """

    settings: FundamentalsSettings
    assumptions: tuple[str, ...]
    national: str | None
    regions: Mapping[str, str]
    fundamental: pd.DataFrame
    expected_rent: pd.DataFrame
    expected_rate: pd.DataFrame
    ratio_stamps: Stamps
    residual_stamps: Stamps
    summary: pd.DataFrame
    episodes: pd.DataFrame
    coverage: pd.DataFrame
    fit: pd.DataFrame
    coefficients: pd.DataFrame
    roots: pd.DataFrame

    @property
    def ratio(self) -> pd.DataFrame:
        return self.ratio_stamps.data

    @property
    def residual(self) -> pd.DataFrame:
        return self.residual_stamps.data

    def episodes_of(self, series: str, test: str | None = None) -> pd.DataFrame:
        table = self.episodes[self.episodes["series"] == series]
        return table[table["test"] == test] if test else table

    def in_episode(self, test: str, direction: str = "rising", verdict: str | None = None) -> pd.DataFrame:
        """Return whether each region is in such an episode of the "ratio" or the "residual", in each period."""
        index, names = self.ratio.index, self.ratio.columns
        marked = np.zeros(self.ratio.shape, bool)
        for row in self.episodes.itertuples():
            if (row.test, row.direction) == (test, direction) and verdict in (None, row.verdict):
                marked[index.get_loc(row.start) : index.get_loc(row.end) + 1, names.get_loc(row.series)] = (
                    True
                )
        return pd.DataFrame(marked, index, names)

    @cached_property
    def signal_codes(self) -> pd.DataFrame:
        """The signals. A boom is a rise left unexplained, and only the residual's own test confirms one."""
        residual = self.residual_stamps.signal_codes
        quiet = (residual == Signal.NO_SIGNAL) | (residual == Signal.WATCH) | (residual == Signal.NO_DATA)
        climbing = is_boom(self.ratio_stamps.signal_codes.to_numpy())
        unexplained = climbing & self.in_episode("ratio", verdict=UNEXPLAINED)
        residual = residual.mask(quiet & unexplained, int(Signal.INDICATIVE))
        for verdict, signal in ((EXPLAINED, Signal.EXPLAINED), (INCONCLUSIVE, Signal.INCONCLUSIVE)):
            residual = residual.mask(quiet & self.in_episode("ratio", verdict=verdict), int(signal))
        return residual

    def counts(self) -> pd.DataFrame:
        """Return the markets in an episode under each test, and how many were tested. The nation is not counted."""
        markets = [name for name in self.ratio.columns if name != self.national] or list(self.ratio.columns)
        columns = {}
        for test, stamps in (("ratio", self.ratio_stamps), ("residual", self.residual_stamps)):
            columns[f"{test}_tested"] = stamps.statistic[markets].notna().sum(axis=1)
            for direction in ("rising", "falling"):
                columns[f"{test}_{direction}"] = self.in_episode(test, direction)[markets].sum(axis=1)
        return pd.DataFrame(columns).rename_axis("period")

    def tables(self) -> dict[str, pd.DataFrame]:
        frames = {
            "ratio": self.ratio,
            "fundamental": self.fundamental,
            "expected_rent": self.expected_rent,
            "expected_rate": self.expected_rate,
            "residual": self.residual,
            "ratio_bsadf": self.ratio_stamps.statistic,
            "ratio_band": self.ratio_stamps.band,
            "residual_bsadf": self.residual_stamps.statistic,
            "residual_band": self.residual_stamps.band,
        }
        return {
            "summary": self.summary,
            "episodes": self.episodes,
            "coverage": self.coverage,
            "counts": self.counts(),
            "sequences": long_table(frames).dropna(subset="ratio").reset_index(drop=True),
            "var_fit": self.fit,
            "var_coefficients": self.coefficients,
            "var_roots": self.roots,
        }

    def heading(self) -> str:
        first, last = periods.labels(self.ratio.index[[0, -1]])
        explosive = self.summary[["ratio_explosive", "residual_explosive"]].sum()
        return (
            f"Fundamentals of {len(self.summary)} series, {first} to {last}: price-to-rent is explosive in "
            f"{explosive.iloc[0]}, and the residual in {explosive.iloc[1]}"
        )
