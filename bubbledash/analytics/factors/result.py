"""The result of the factor decomposition."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from bubbledash.analytics.core.signals import Signal, where_tested
from bubbledash.analytics.core.significance import GRADES
from bubbledash.analytics.factors import sources
from bubbledash.analytics.factors.parts import FactorComponents
from bubbledash.analytics.stamping import Stamps
from bubbledash.errors import SettingsError

# Per cent changes mean nothing for a part, which starts at zero.
_NOT_FOR_PARTS = ["price_change", "drawdown"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Decomposition(FactorComponents):
    """The `FactorComponents`, with the tests, sequences and episodes of each factor and each local part.

    Attributes
    ----------
    factor_stamps, local_stamps : Stamps
        The date-stamping of the factors, and of the local parts.
    factor_episodes, local_episodes : DataFrame
        A row for each of their episodes.

    Examples
    --------
    >>> import bubbledash as bd
    >>> bd.decompose(bd.simulate.random_walk(80, n_series=12), n_factors=1, replications=19).loadings.shape
    (12, 1)
    """

    factor_stamps: Stamps
    local_stamps: Stamps

    @property
    def factor_episodes(self) -> pd.DataFrame:
        """The factors' episodes. `grade` is the lower of `own_grade` and the grade without the `carriers`."""
        return self.factor_stamps.episodes.drop(columns=_NOT_FOR_PARTS)

    @property
    def local_episodes(self) -> pd.DataFrame:
        """The local parts' episodes. A falling one is a region dropping behind its common part, and is no bubble.

        A `possible_leak` is within what an error in the loadings could make of the factors' moves. It is only
        indicative, and weak.
        """
        return self.local_stamps.episodes.drop(columns=_NOT_FOR_PARTS)

    def boom_sources(self, confirmed_only: bool = False, grade: str = "weak") -> pd.DataFrame:
        """Return each region's source in each period: "national", "local", "both", "neither", or blank if untested.

        National: a factor on which the region loads significantly is in an episode that, given the loading's
        sign, pushes it up. Local: its local part is in a rising episode. Either counts only while that part
        is higher than a year before (four periods, if the index has no dates), and the price is higher by more
        than a year's standard deviation in the training sample. Only episodes of `grade` or better count.
        """
        if grade not in GRADES:
            raise SettingsError(f"The grade must be strong, moderate or weak, not {grade!r}.")
        key = confirmed_only, grade
        if key not in self._sources:
            self._sources[key] = sources.boom_sources(self, self.factor_stamps, self.local_stamps, *key)
        return self._sources[key].copy()

    @cached_property
    def _sources(self) -> dict[tuple[bool, str], pd.DataFrame]:
        """What `boom_sources` has found. Every region's page asks for the same."""
        return {}

    @cached_property
    def signal_codes(self) -> pd.DataFrame:
        source, firm = self.boom_sources(), self.boom_sources(grade="strong")
        booming = [each.isin(sources.SOURCES[1:]) for each in (firm, source)]
        codes = np.select(booming, [Signal.CONFIRMED, Signal.INDICATIVE], where_tested(source))
        return pd.DataFrame(codes, source.index, source.columns)

    def booms(self) -> pd.DataFrame:
        """Return the spells in which a fifth of the regions or more were booming; two quiet years part them.

        Each has the number of regions that had a `national` boom in it, a `local` one, and `both`. Its
        `kind` is "national", "local" or, if its `grade` is weak, "unclear".
        """
        return sources.booms(self, self.factor_stamps, self.local_stamps)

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
