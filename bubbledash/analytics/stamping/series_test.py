"""One series' test: its statistics set against its simulation, and the grade of each episode."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bubbledash.analytics.core.adf import highest
from bubbledash.analytics.core.episodes import Episode, find_episodes
from bubbledash.analytics.core.significance import LEVELS, MODERATE, STRONG, grade_of
from bubbledash.analytics.stamping.null import quantiles
from bubbledash.analytics.stamping.plan import Plan
from bubbledash.analytics.stamping.replication import FEW, MANY, Simulation, is_close_call
from bubbledash.analytics.stamping.settings import StampSettings


class Grade(NamedTuple):
    grade: str
    grade_p_value: float
    close_call: bool


@dataclass(eq=False)
class SeriesTest:
    """One series' test. `recheck` is a stricter one that `allows_for` what its diagnostics found."""

    plan: Plan
    null: Simulation
    settings: StampSettings
    allows_for: Sequence[str] = ()
    recheck: "SeriesTest | None" = None

    @property
    def statistic(self) -> np.ndarray:
        return getattr(self.plan, self.settings.sequence)

    @property
    def highest(self) -> float:
        return float(highest(self.statistic))

    @property
    def p_value(self) -> float:
        return self.null.p_value(self.highest)

    @property
    def min_duration(self) -> int:
        return self.settings.min_duration or int(math.log(len(self.plan.y)))

    def critical_value(self, test: str) -> float:
        return float(quantiles(self.null.maxima[test][None])[LEVELS.index(self.settings.level), 0])

    @property
    def explosive(self) -> bool:
        return self.highest > self.critical_value(self.settings.verdict_test)

    def bands(self) -> np.ndarray:
        """Return the band at each of LEVELS, as (levels, dates)."""
        bands = np.array(self.null.bands)
        if self.settings.band == "log-log":
            bands[:, 1:] = np.log(np.log(np.arange(2, len(self.plan.y) + 1))) / self.settings.log_log_divisor
        bands[:, : self.plan.design.first] = np.nan
        return bands

    def episodes(self) -> list[Episode]:
        plan, settings = self.plan, self.settings
        band = self.bands()[LEVELS.index(settings.level)]
        listed = settings.deciding_peak and not settings.min_duration and self.explosive
        peak = int(np.nanargmax(self.statistic)) if listed else None
        return find_episodes(
            plan.y, self.statistic, band, plan.design.min_window, self.min_duration, settings.end_after, peak
        )

    def peak_of(self, episode: Episode) -> float:
        return float(highest(self.statistic[episode.start : episode.end + 1]))

    def simulate(self) -> None:
        """Draw replications until no p-value of the series or its episodes is near a threshold."""
        if self.settings.replications or self.settings.shares_simulations:
            self.null.grow_while(lambda: MANY)
        else:
            self.null.grow_while(self._wanted)

    def _wanted(self) -> int:
        # Where there will be a recheck, the grades hang on that.
        null, peaks = self.null, [] if self.allows_for else [self.peak_of(e) for e in self.episodes()]
        return max(
            null.min_replications(),
            null.replications_needed([self.highest], 1 - self.settings.level),
            null.replications_needed(peaks, STRONG, MANY),
            null.replications_needed(peaks, MODERATE, FEW),
        )

    @property
    def needs_recheck(self) -> bool:
        """Whether a stricter test could change a finding. Taking out seasons can raise a grade; the rest lower it."""
        if "seasons" in self.allows_for:
            return True
        return (
            bool(self.allows_for) and self.p_value <= MODERATE and (self.explosive or bool(self.episodes()))
        )

    def simulate_recheck(self, recheck: "SeriesTest") -> None:
        """Draw replications of the stricter test until no p-value that decides a grade is near a threshold."""
        self.recheck, episodes = recheck, self.episodes()

        def peaks_up_to(threshold: float) -> list[float]:
            return [recheck.peak_of(e) for e in episodes if self._own_p_value(e) <= threshold]

        strong, moderate = peaks_up_to(STRONG), peaks_up_to(MODERATE)
        recheck.null.grow_while(
            lambda: max(
                recheck.null.replications_needed(strong, STRONG, MANY),
                recheck.null.replications_needed(moderate, MODERATE, FEW),
            )
        )

    def _own_p_value(self, episode: Episode) -> float:
        """Return the episode's p-value in the chosen test, or 0 for seasonal data, which the recheck alone grades."""
        return 0.0 if "seasons" in self.allows_for else self.null.p_value(self.peak_of(episode))

    def grade(self, episode: Episode) -> Grade:
        """Return the grade that the larger of an episode's p-values gives, as tested and as rechecked."""
        p, count = self.null.p_value(self.peak_of(episode)), self.null.count
        if self.recheck:
            stricter = self.recheck.null.p_value(self.recheck.peak_of(episode))
            # Quarterly averages start later, and have no p-value for an episode before that.
            if stricter > self._own_p_value(episode):
                p, count = stricter, self.recheck.null.count
        return Grade(grade_of(p), p, is_close_call(p, STRONG, count))
