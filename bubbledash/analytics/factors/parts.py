"""A panel split into factors and local parts."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from bubbledash.analytics.core.result import Result, long_table
from bubbledash.analytics.factors.settings import FactorSettings
from bubbledash.panel import periods
from bubbledash.wording import count


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FactorComponents(Result):
    """A panel split so that `data` = `common` + `idiosyncratic`.

    Attributes
    ----------
    factors, idiosyncratic : DataFrame
        Periods by factors, and periods by series. Both start at zero.
    loadings, loading_t, loading_p : DataFrame
        Series by factors: the loadings, their t statistics and two-sided p-values.
    training_end : period
        The last period from which the loadings were estimated. For PANIC, the last of all.
    criteria : DataFrame
        A row for each number of factors.
    doubts : tuple of str
        The notes that put the split itself in question.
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
    doubts: tuple[str, ...]

    @property
    def left_out(self) -> Mapping[Any, str]:
        """Another name for `skipped`."""
        return self.skipped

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
        if self.skipped:
            tables["left_out"] = pd.DataFrame(list(self.skipped.items()), columns=["series", "reason"])
        return tables

    def heading(self) -> str:
        return (
            f"{count(self.n_factors, 'factor')} in {len(self.loadings)} series "
            f"({self.settings.method_name}, trained to {periods.label(self.training_end)})"
        )
