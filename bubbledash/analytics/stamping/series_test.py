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
    """One series' test. `recheck` is the one that grades, and `allows_for` what the diagnostics found.

    `added` are the episodes that only the recheck finds.
    """

    plan: Plan
    null: Simulation
    settings: StampSettings
    allows_for: Sequence[str] = ()
    recheck: "SeriesTest | None" = None
    added: Sequence[Episode] = ()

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
        found = find_episodes(
            plan.y, self.statistic, band, plan.design.min_window, self.min_duration, settings.end_after, peak
        )
        return sorted([*found, *self.added])

    def peak_of(self, episode: Episode) -> float:
        return float(highest(self.statistic[episode.start : episode.end + 1]))

    def simulate(self) -> None:
        """Draw replications until no p-value of the series or its episodes is near a threshold."""
        if self.settings.replications or self.settings.shares_simulations:
            self.null.grow_while(lambda: MANY)
        else:
            self.null.grow_while(self._wanted)

    def _wanted(self) -> int:
        # With a feature to allow for, the episodes' own p-values need not be exact.
        null, peaks = self.null, [] if self.allows_for else [self.peak_of(e) for e in self.episodes()]
        return max(
            null.min_replications(),
            null.replications_needed([self.highest], 1 - self.settings.level),
            null.replications_needed(peaks, STRONG, MANY),
            null.replications_needed(peaks, MODERATE, FEW),
        )

    @property
    def _recheck_decides(self) -> bool:
        """Whether the recheck can raise a grade too: seasons can hide a boom, and a boom can pass for momentum."""
        return self.settings.grades_by_refit or "seasons" in self.allows_for

    @property
    def needs_recheck(self) -> bool:
        """Whether a recheck could change a finding."""
        if self._recheck_decides:
            return True
        return (
            bool(self.allows_for) and self.p_value <= MODERATE and (self.explosive or bool(self.episodes()))
        )

    def simulate_recheck(self, recheck: "SeriesTest") -> None:
        """Draw replications of the recheck until no p-value that decides a grade is near a threshold."""
        self.recheck, episodes = recheck, self.episodes()

        def peaks_up_to(threshold: float) -> list[float]:
            peaks = [recheck.peak_of(e) for e in episodes if self._own_p_value(e) <= threshold]
            if self._adds_episodes:
                peaks.append(recheck.highest)
            return peaks

        strong, moderate = peaks_up_to(STRONG), peaks_up_to(MODERATE)
        recheck.null.grow_while(
            lambda: max(
                recheck.null.replications_needed(strong, STRONG, MANY),
                recheck.null.replications_needed(moderate, MODERATE, FEW),
            )
        )
        if self._adds_episodes:
            self.added = self._missed_episodes(recheck, episodes)

    @property
    def _adds_episodes(self) -> bool:
        settings = self.settings
        return settings.grades_by_refit and settings.deciding_peak and not settings.min_duration

    def _missed_episodes(self, recheck: "SeriesTest", listed: Sequence[Episode]) -> list[Episode]:
        """Return the recheck's episodes that are not weak, and share no period with a listed one."""
        plan, settings = self.plan, self.settings
        band = recheck.plan.on_own_dates(recheck.bands()[LEVELS.index(settings.level)])
        statistic = np.where(np.isnan(self.statistic), np.nan, recheck.statistic)
        if np.isnan(statistic).all():
            return []
        window, top, missed = plan.design.min_window, int(np.nanargmax(statistic)), []
        for found in find_episodes(
            plan.y, statistic, band, window, self.min_duration, settings.end_after, top
        ):
            overlaps = any(found.start <= other.end and other.start <= found.end for other in listed)
            if not overlaps and grade_of(recheck.null.p_value(recheck.peak_of(found))) != "weak":
                peak = found.start + int(np.nanargmax(self.statistic[found.start : found.end + 1]))
                missed.append(found._replace(peak=peak))
        return missed

    def _own_p_value(self, episode: Episode) -> float:
        """Return the episode's p-value in the chosen test, or 0 where the recheck alone grades."""
        return 0.0 if self._recheck_decides else self.null.p_value(self.peak_of(episode))

    def grade(self, episode: Episode) -> Grade:
        """Return an episode's grade: the recheck's where that decides, and else the lower of the two tests'."""
        p, count = self.null.p_value(self.peak_of(episode)), self.null.count
        if self.recheck:
            rechecked = self.recheck.null.p_value(self.recheck.peak_of(episode))
            # Quarterly averages start later, and have no p-value for an episode before that.
            if rechecked > self._own_p_value(episode):
                p, count = rechecked, self.recheck.null.count
        return Grade(grade_of(p), p, is_close_call(p, STRONG, count))
