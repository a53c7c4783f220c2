"""The result of comparing two releases."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from bubbledash.analytics.changes.revisions import share_revised
from bubbledash.analytics.core.result import Result
from bubbledash.analytics.monitor import Monitor, MonitorSettings
from bubbledash.panel import periods
from bubbledash.wording import count

NEW_DATA, REVISION = "new data", "revision"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ReleaseChanges(Result):
    """What changed from one release to another.

    Attributes
    ----------
    stages : DataFrame
        `series`, `before`, `after` and `cause` for each series whose latest stage changed. The cause is "revision"
        if the new figures put it in that stage already at the old release's last date, and else "new data".
    revisions : DataFrame
        `series`, `period`, `before` and `after` for each revised figure, the largest first. `before` is on the
        new release's base.
    regions : DataFrame
        Every series that has a stage in both, with the dates compared. `revised` is the stage that the new release
        gives at `period_before`. `risk_before` and `risk_after` are the monitor's chance of a fall.
    added, dropped : tuple
        The series that only the new release has, and those that only the old one has.
    renamed : mapping
        The new name of each series that kept its region under another name.
    rebased : mapping
        For each series on a new base, the factor from the old figures to the new. `new_base` names it, if known.
    old_data, data : DataFrame
        The old and the new figures, both on the new base. `old_end` and `new_end` are their last periods.
    old_stages, new_stages : Monitor
        The monitor's result for each release.
    past_stages, past_stages_revised : int
        How many past stages both releases give, and how many of those differ.
    """

    settings: MonitorSettings
    old_stages: Monitor
    new_stages: Monitor
    old_end: Any
    new_end: Any
    old_data: pd.DataFrame
    data: pd.DataFrame
    regions: pd.DataFrame
    revisions: pd.DataFrame
    added: tuple[Any, ...]
    dropped: tuple[Any, ...]
    renamed: Mapping[Any, Any]
    rebased: Mapping[Any, float]
    new_base: str | None
    past_stages: int
    past_stages_revised: int

    @property
    def stages(self) -> pd.DataFrame:
        changed = self.regions.dropna(subset="cause")
        return changed[["series", "before", "after", "cause"]].reset_index(drop=True)

    @cached_property
    def signal_codes(self) -> pd.DataFrame:
        """The monitor's signals on the new release."""
        return self.new_stages.signal_codes

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return the changes of stage, the revisions, the changes to the list of series, and every region."""
        series: list[tuple[Any, str, Any, Any]] = [(name, "added", None, None) for name in self.added]
        series += [(name, "dropped", None, None) for name in self.dropped]
        series += [(new, "renamed", old, None) for old, new in self.renamed.items()]
        series += [(name, "rebased", None, factor) for name, factor in self.rebased.items()]
        return {
            "stages": self.stages,
            "revisions": self.revisions.assign(change=share_revised(self.revisions)),
            "series": pd.DataFrame(series, columns=["series", "change", "old_name", "factor"]),
            "regions": self.regions,
        }

    def heading(self) -> str:
        return (
            f"Changes from {periods.label(self.old_end)} to {periods.label(self.new_end)}: {len(self.stages):,} of "
            f"{len(self.regions):,} series changed stage, {count(len(self.revisions), 'figure')} revised"
        )
