"""The result of PSY-IVX."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from bubbledash.analytics.core.result import Result, long_table
from bubbledash.analytics.ivx.settings import IvxSettings
from bubbledash.analytics.stamping import Stamps
from bubbledash.wording import extent


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PsyIvx(Result):
    """Each region's log price-to-rent ratio, split into a fundamental and a residual, and the residual's test.

    Attributes
    ----------
    ratio, fundamental, residual : DataFrame
        Periods by regions. The ratio is log(100 price / rent). The residual is near zero at both ends of
        training by construction, so its level is no measure of overvaluation.
    stamps : Stamps
        The date-stamping of the residual, with its `statistic` and `band`.
    summary, episodes : DataFrame
        The residual's test in each region, and its explosive episodes.
    coefficients : DataFrame
        Each region's `intercept`, its slopes on the `rate` as a fraction and on `log_rent`, and its `training_end`.
    """

    settings: IvxSettings
    regions: Mapping[str, str]
    ratio: pd.DataFrame
    fundamental: pd.DataFrame
    stamps: Stamps
    coefficients: pd.DataFrame

    @property
    def residual(self) -> pd.DataFrame:
        return self.stamps.data

    @property
    def summary(self) -> pd.DataFrame:
        return self.stamps.summary

    @property
    def episodes(self) -> pd.DataFrame:
        return self.stamps.episodes

    def episodes_of(self, series: str) -> pd.DataFrame:
        return self.stamps.episodes_of(series)

    @cached_property
    def signal_codes(self) -> pd.DataFrame:
        return self.stamps.signal_codes

    def tables(self) -> dict[str, pd.DataFrame]:
        frames = {"ratio": self.ratio, "fundamental": self.fundamental, "residual": self.residual}
        frames |= {self.settings.sequence: self.stamps.statistic, "band": self.stamps.band}
        return {
            "summary": self.summary,
            "episodes": self.episodes,
            "coefficients": self.coefficients,
            "sequences": long_table(frames).dropna(subset="residual").reset_index(drop=True),
        }

    def heading(self) -> str:
        return (
            f"PSY-IVX of {len(self.summary)} series, {extent(self.residual.dropna(how='all').index)}: "
            f"the residual is explosive in {self.summary['explosive'].sum()}"
        )
