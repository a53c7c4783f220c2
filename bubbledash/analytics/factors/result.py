"""The results of the factor decomposition."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from bubbledash.analytics.factors import sources
from bubbledash.analytics.factors.settings import FactorSettings
from bubbledash.analytics.result import Result, long_table
from bubbledash.analytics.stamping import Stamps
from bubbledash.panel import periods
from bubbledash.panel.listing import count

# Per cent changes mean nothing for a part, which starts at zero.
_NOT_FOR_PARTS = ["price_change", "drawdown"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FactorComponents(Result):
    """A panel split so that `data` = `common` + `idiosyncratic`.

    `factors` and `idiosyncratic` start at zero. `loadings`, with their t statistics `loading_t` and two-sided
    `loading_p`, are series by factors, estimated up to `training_end` (for PANIC, the last period).
    `criteria` has a row for each number of factors. `left_out` gives the reason for each series not used.
    `doubts` are those of the notes that put the split itself in question.
    """

    settings: FactorSettings
    data: pd.DataFrame
    training_end: Any
    criteria: pd.DataFrame
    factors: pd.DataFrame
    loadings: pd.DataFrame
    loading_t: pd.DataFrame
    loading_p: pd.DataFrame
    idiosyncratic: pd.DataFrame
    left_out: Mapping[Any, str]
    doubts: tuple[str, ...]

    @property
    def n_factors(self) -> int:
        return self.factors.shape[1]

    @property
    def common(self) -> pd.DataFrame:
        """Each series' first value plus its loadings times the factors."""
        return self.data - self.idiosyncratic

    def _parts(self) -> dict[str, pd.DataFrame]:
        return {"value": self.data, "common": self.common, "local": self.idiosyncratic}

    def tables(self) -> dict[str, pd.DataFrame]:
        loadings = {"loading": self.loadings, "t": self.loading_t, "p_value": self.loading_p}
        tables = {
            "loadings": long_table(loadings, ["series"], "factor"),
            "factors": self.factors.rename_axis(index="period", columns=None),
            "parts": long_table(self._parts()),
            "criteria": self.criteria,
        }
        if self.left_out:
            tables["left_out"] = pd.DataFrame(list(self.left_out.items()), columns=["series", "reason"])
        return tables

    def heading(self) -> str:
        return (
            f"{count(self.n_factors, 'factor')} in {len(self.loadings)} series "
            f"({self.settings.method_name}, trained to {periods.label(self.training_end)})"
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Decomposition(FactorComponents):
    """The components, with the tests, sequences and episodes of each factor and each local part."""

    factor_stamps: Stamps
    local_stamps: Stamps

    @property
    def factor_episodes(self) -> pd.DataFrame:
        return self.factor_stamps.episodes.drop(columns=_NOT_FOR_PARTS)

    @property
    def local_episodes(self) -> pd.DataFrame:
        """A falling one is a region dropping behind its common part, and is no bubble.

        A `possible_leak` is within what an error in the loadings could make of the factors' moves. It is only
        indicative.
        """
        return self.local_stamps.episodes.drop(columns=_NOT_FOR_PARTS)

    def boom_sources(self, confirmed_only: bool = False) -> pd.DataFrame:
        """Periods by series: "national", "local", "both" or "neither", and missing before any test is possible.

        National: a factor on which the region loads significantly is in an episode that, given the loading's
        sign, pushes it up. Local: its local part is in a rising episode. Either counts only while that part
        is higher than a year before (four periods, if the index has no dates), and the price is higher by more
        than a year's standard deviation in the training sample.
        """
        return sources.boom_sources(self, confirmed_only)

    def booms(self) -> pd.DataFrame:
        """The spells in which a fifth of the regions or more were booming; two quiet years part them.

        Each has the number of regions that had a `national` boom in it, a `local` one, and `both`.
        """
        return sources.booms(self)

    def _parts(self) -> dict[str, pd.DataFrame]:
        return super()._parts() | {"boom_source": self.boom_sources()}

    def tables(self) -> dict[str, pd.DataFrame]:
        def by_part(national: pd.DataFrame, local: pd.DataFrame) -> pd.DataFrame:
            stacked = pd.concat({"factor": national, "local": local}, names=["part"])
            return stacked.reset_index("part").reset_index(drop=True)

        tests = (stamps.summary.reset_index() for stamps in (self.factor_stamps, self.local_stamps))
        return {
            "episodes": by_part(self.factor_episodes, self.local_episodes),
            "booms": self.booms(),
            "tests": by_part(*tests),
            **super().tables(),
        }

    def heading(self) -> str:
        return (
            f"{super().heading()}: {len(self.factor_episodes)} factor episodes, "
            f"{len(self.local_episodes)} local episodes"
        )
