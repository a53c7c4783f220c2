"""The results of clustering."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from bubbledash.analytics.clusters.settings import ClusterSettings
from bubbledash.analytics.core.result import Result
from bubbledash.analytics.core.signals import Signal, untested
from bubbledash.analytics.core.significance import GRADES
from bubbledash.wording import count, extent


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Clusters(Result):
    """Groups of series with a common root, numbered from 1, highest root first.

    Attributes
    ----------
    groups : DataFrame
        A row for each group. `p_bootstrap` gives the verdict, `explosive`; `p_normal` is the paper's p-value.
        Both are for t, and those ending in `_j` are for J. `p_drift` is `p_bootstrap` if bubble-free series may
        also grow steadily, at the real ones' average rate, as by default. `grade` is "strong", "moderate" or "weak"
        by `grade_p_value`, which allows for that and for the windows searched.
    membership : Series
        Each series' group.
    series : DataFrame
        Each series' own root, its Phillips–Perron t and J, its bootstrap `p_alone`, its `weight` in the group's
        root, and `detected`: "alone and pooled", "only pooled", "only alone" or "neither".
        `explosive_asymptotic` is the paper's single-series verdict. `direction` is "up" if the series ends above
        its mean, and else "down": an explosive root can be a quickening fall. An `outlier` would have been a
        group of one, and has no weight.
    criterion, hausman, estimated_groups
        How the number of groups was estimated, even if it was set by hand.

    Examples
    --------
    >>> import bubbledash as bd
    >>> bd.cluster(bd.simulate.random_walk(60, n_series=12), n_groups=2, replications=19).n_groups
    2
    """

    settings: ClusterSettings
    data: pd.DataFrame
    groups: pd.DataFrame
    series: pd.DataFrame
    criterion: pd.Series
    hausman: pd.DataFrame
    estimated_groups: int

    @property
    def membership(self) -> pd.Series:
        return self.series["group"]

    @property
    def n_groups(self) -> int:
        return len(self.groups)

    @property
    def explosive_groups(self) -> pd.DataFrame:
        """The rows of `groups` that test as explosive, of any grade."""
        return self.groups[self.groups["explosive"].fillna(False).astype(bool)]

    @property
    def flagged(self) -> pd.DataFrame:
        """The rows of `series` in an explosive group, but for an outlier below it, with their group's `grade`."""
        members = self.series[self.membership.isin(self.explosive_groups.index)]
        lowest = self.series["rho"][~self.series["outlier"]].min()
        members = members[members["rho"] >= lowest]
        return members.assign(grade=self.groups["grade"][members["group"]].to_numpy())

    @property
    def leading_groups(self) -> pd.DataFrame:
        """The explosive groups of the best grade, so that no group borrows another's evidence."""
        explosive = self.explosive_groups
        return explosive[explosive["grade"] == min(explosive["grade"], key=GRADES.index, default=None)]

    @property
    def span(self) -> str:
        return extent(self.data.index)

    @cached_property
    def signal_codes(self) -> pd.DataFrame:
        """One verdict for the whole window. It is indicative if steady growth or the search could explain it."""
        codes = untested(self.data)
        if not self.settings.replications:
            return codes
        group = self.groups.loc[self.membership].set_axis(self.series.index)
        rising = np.where(self.settings.rejects(group["grade_p_value"]), Signal.CONFIRMED, Signal.INDICATIVE)
        moving = np.where(self.series["direction"] == "up", rising, Signal.DECLINE)
        pooled = self.series.index.isin(self.flagged.index)
        verdicts = pd.Series(np.where(pooled, moving, Signal.NO_SIGNAL), self.series.index)
        return pd.DataFrame(np.tile(verdicts.loc[codes.columns], (len(codes), 1)), codes.index, codes.columns)

    def members(self, group: int) -> pd.DataFrame:
        """Return the rows of `series` in one group, highest root first."""
        return self.series[self.membership == group].sort_values("rho", ascending=False)

    def tables(self) -> dict[str, pd.DataFrame]:
        return {
            "groups": self.groups,
            "membership": self.series,
            "criterion": self.criterion.to_frame(),
            "hausman": self.hausman,
            **(
                {"skipped": pd.Series(self.skipped, name="reason").rename_axis("series").to_frame()}
                if self.skipped
                else {}
            ),
        }

    def heading(self) -> str:
        verdict = (
            f"{self.groups['explosive'].sum()} explosive at {self.settings.level:.0%}"
            if self.settings.replications
            else "no verdict without replications"
        )
        groups = count(self.n_groups, "group")
        left_out = f" ({len(self.skipped)} more left out: see .skipped)" if self.skipped else ""
        return f"Clustering of {len(self.series)} series{left_out}, {self.span}: {groups}, {verdict}"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RollingClusters(Result):
    """Groups in each window, labelled by its last period. Descriptive: nothing is tested.

    Attributes
    ----------
    membership, roots : DataFrame
        Windows by series, blank where a series is incomplete.
    group_roots : DataFrame
        Windows by groups. Group 1 has a window's highest root, which may be below 1.

    Examples
    --------
    >>> import bubbledash as bd
    >>> bd.rolling_clusters(bd.simulate.random_walk(60, n_series=12), 2, window=40).group_roots.shape
    (21, 2)
    """

    settings: ClusterSettings
    window: int
    membership: pd.DataFrame
    roots: pd.DataFrame
    group_roots: pd.DataFrame

    @cached_property
    def signal_codes(self) -> pd.DataFrame:
        return untested(self.membership)

    def tables(self) -> dict[str, pd.DataFrame]:
        return {
            "rolling_membership": self.membership,
            "rolling_roots": self.roots,
            "rolling_group_roots": self.group_roots,
        }

    def heading(self) -> str:
        n_windows, n_series = self.membership.shape
        return f"Groups of {n_series} series in {n_windows} windows of {self.window} periods (descriptive)"
