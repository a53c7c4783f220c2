"""The factor decomposition in plain sentences. What is only indicative is never worded as established."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.factors import Decomposition
from bubbledash.analytics.factors.settings import CRITERIA
from bubbledash.analytics.factors.sources import WIDESPREAD
from bubbledash.analytics.levels import rejects
from bubbledash.analytics.stamping.diagnostics import problems
from bubbledash.panel import periods, runs
from bubbledash.panel.regions import geography_of
from bubbledash.reports import display, stamping

_NAMED_BOOMS = 3
_NAMED_SPELLS = 2
_NATIONAL, _LOCAL = ["national", "both"], ["local", "both"]


def method_line(result: Decomposition, dated: bool = True) -> str:
    """The method, for a chart's footer. `dated` adds the test that dates the parts."""
    settings = result.settings
    split = f"{settings.method_name}, {display.count(result.n_factors, 'factor')}"
    if settings.method != "panic":
        split += f", trained to {periods.label(result.training_end)}"
    return f"{split}; {stamping.method_line(settings.stamping())}" if dated else split


@dataclass(frozen=True, eq=False)
class Wording:
    """Sentences about one result. `regions` are the panel's region codes, and `names` the names to show."""

    result: Decomposition
    regions: Mapping[Any, str]
    names: Mapping[Any, str]

    @cached_property
    def places(self) -> str:
        used = self.result.data.columns
        return display.region_nouns(
            {name: self.regions[name] for name in used if name in self.regions}, len(used)
        )[1]

    @property
    def national(self) -> str:
        """The word for what the regions share."""
        return "international" if geography_of(self.regions) == "countries" else "national"

    @cached_property
    def sources(self) -> pd.DataFrame:
        return self.result.boom_sources()

    @cached_property
    def firm_sources(self) -> pd.DataFrame:
        return self.result.boom_sources(confirmed_only=True)

    @cached_property
    def booms(self) -> pd.DataFrame:
        """The widespread booms, each with its `kind` and whether that is `sure`."""
        booms, many = self.result.booms(), WIDESPREAD * len(self.result.loadings)
        shared = (booms["national"] >= many) | (booms["national"] > booms["local"])
        firm = booms["national_confirmed"].where(shared, booms["local_confirmed"])
        stands = [
            not national or self._survives_many_tests(boom.start, boom.end)
            for national, boom in zip(shared, booms.itertuples(), strict=True)
        ]
        kinds = [self.national if national else "local" for national in shared]
        return booms.assign(kind=kinds, sure=(firm >= many) & np.array(stands, bool))

    def _survives_many_tests(self, first: Any, last: Any) -> bool:
        """One false factor would make a whole boom look national, and the more factors the likelier that is."""
        stamps, position = self.result.factor_stamps, self.result.data.index.get_loc
        q_values = stamps.summary[stamps.settings.verdict_column("q_value")]
        return any(
            rejects(q_values[episode.series], stamps.settings.level)
            for episode in stamps.episodes.itertuples()
            if position(episode.start) <= position(last) and position(first) <= position(episode.end)
        )

    def _of_all(self, count: int) -> str:
        return f"{count:,} of {len(self.result.loadings):,} {self.places}"

    def _ever(self, kinds: list[str]) -> tuple[int, int]:
        """How many regions ever had such a boom, and how many a confirmed one."""
        return int(self.sources.isin(kinds).any().sum()), int(self.firm_sources.isin(kinds).any().sum())

    def headline(self) -> str:
        some, firm = self._ever(_LOCAL)
        if firm:
            local = f"{self._of_all(firm)} had a confirmed local boom at some time"
        else:
            local = "no local boom is confirmed" if some else "no local boom was found"
        return f"{self._widespread()}; {local}"

    def _widespread(self) -> str:
        booms = self.booms
        if booms.empty:
            return "No boom was widespread"
        many = len(booms) > _NAMED_BOOMS
        clauses = []
        for (kind, sure), group in booms.groupby(["kind", "sure"], sort=False):
            plural = len(group) > 1
            spans = display.in_words(_years(boom.start, boom.end) for boom in group.itertuples())
            subject = (
                display.count(len(group), "boom") if many else f"the {spans} boom{'s' if plural else ''}"
            )
            verb = ("were" if plural else "was") if sure else "may have been"
            clauses.append(f"{subject} {verb} {kind}")
        sentence = display.in_words(clauses)
        return sentence[0].upper() + sentence[1:]

    def latest(self) -> str:
        now, firm = self.sources.iloc[-1], self.firm_sources.iloc[-1]
        clauses = []
        for kinds, kind in ((_NATIONAL, self.national), (_LOCAL, "local")):
            count, confirmed = int(now.isin(kinds).sum()), int(firm.isin(kinds).sum())
            clauses.append(
                f"{self._of_all(count)} {'is' if count == 1 else 'are'} in {_a(kind)} boom "
                f"({confirmed or 'none'} confirmed)"
                if count
                else f"no {kind} boom is found"
            )
        who = sorted(self.names[series] for series in now.index[now.isin(_LOCAL)])
        named = f": {display.in_words(who, 8)}" if who else ""
        return f"In {periods.label(now.name)}, the latest period, {clauses[0]}, and {clauses[1]}{named}."

    def how_sure(self) -> str:
        alpha = 1 - self.result.settings.level
        return (
            "A boom is confirmed if its part of the price is more explosive, over the whole sample, than chance "
            f"explains at the {1 - alpha:.0%} level; otherwise it is only indicative. Chance alone would pass about "
            f"{alpha * len(self.result.loadings):.1f} of the local parts, and more during a strong {self.national} "
            "boom, some of which leaks into them. Where the loadings' margin of error could explain a local "
            "episode, it is not confirmed."
        )

    def warnings(self) -> list[str]:
        result, counts = self.result, []
        for stamps, noun in ((result.factor_stamps, "factors"), (result.local_stamps, "local parts")):
            unsuited = {
                name for names in problems(stamps.diagnostics, stamps.settings).values() for name in names
            }
            # The checks themselves fail one series in ten or so by chance.
            if len(unsuited) > WIDESPREAD * len(stamps.summary):
                counts.append(f"{len(unsuited):,} of {len(stamps.summary):,} {noun}")
        unsuited_test = (
            f"The chosen test does not suit {display.in_words(counts)}, so expect more false alarms than stated. "
            "The notes at the end of the page say why, and what to change."
        )
        return [*result.doubts, unsuited_test] if counts else list(result.doubts)

    def factors(self) -> str:
        stamps = self.result.factor_stamps
        total, dated = self.result.n_factors, stamps.episodes["series"].nunique()
        firm = stamps.episodes.loc[stamps.episodes["evidence"] == "confirmed", "series"].nunique()
        if total == 1:
            had = "a confirmed" if firm else "an indicative" if dated else "no"
            return f"The one {self.national} factor had {had} explosive episode"
        counted = f"{dated or 'None'} of {total} {self.national} factors had an explosive episode"
        return counted + (f" ({firm or 'none'} confirmed)" if dated else "")

    def region(self, series: Any) -> str:
        clauses, index = [], self.sources.index
        for kinds, kind in ((_NATIONAL, self.national), (_LOCAL, "local")):
            some, firm = (frame[series].isin(kinds).to_numpy() for frame in (self.sources, self.firm_sources))
            if not some.any():
                clauses.append(f"no {kind} boom")
                continue
            spells = runs(firm if firm.any() else some)
            longest = sorted(spells, key=lambda spell: spell[0] - spell[1])
            # A list names one more rather than say "and 1 more".
            shown = _NAMED_SPELLS + (len(spells) == _NAMED_SPELLS + 1)
            named = sorted(longest[:shown]) + longest[shown:]
            when = display.in_words(
                (display.period_range(index[a], index[b - 1]) for a, b in named), _NAMED_SPELLS
            )
            what = f"{kind} boom" if firm.any() else f"possible {kind} boom"
            clauses.append(f"{what}s ({when})" if len(spells) > 1 else f"{_a(what)} ({when})")
        return f"{self.names[series]} had {clauses[0]} and {clauses[1]}"

    def exposure(self, factor: str) -> str:
        level = self.result.settings.level
        significant = self.result.loading_p[factor] < 1 - level
        against = int((significant & (self.result.loadings[factor] < 0)).sum())
        moves = f"{factor} moves {self._of_all(int(significant.sum()))} significantly"
        return moves + (f", {against:,} of them the opposite way" if against else "")

    def starts(self, booms: pd.DataFrame, span: slice) -> str:
        index = self.result.data.index[span]
        when = f"between {periods.label(index[0])} and {periods.label(index[-1])}"
        firm = int((booms["evidence"] == "confirmed").sum())
        if booms.empty:
            return f"No such local boom began {when}"
        return f"A local boom began in {self._of_all(len(booms))} {when} ({firm:,} confirmed)"

    def count_of_factors(self) -> str:
        result, name = self.result, CRITERIA[self.result.settings.criterion]
        share = display.percent(result.criteria.loc[result.n_factors, "explained"])
        how = "set by hand" if result.settings.n_factors else f"chosen with Bai and Ng's {name}"
        return (
            f"{display.count(result.n_factors, 'factor')}, {how}, account{'s' if result.n_factors == 1 else ''} "
            f"for {share} of price changes in the training sample"
        )

    def local_tally(self) -> str:
        some, firm = self._ever(_LOCAL)
        return f"{self.result.settings.method_name} finds a local boom in {self._of_all(some)} ({firm:,} confirmed)"

    def why_methods_differ(self) -> str:
        """For the cross-sectional result."""
        if self.result.training_end == self.result.data.index[-1]:
            return "They agree, because training is the whole sample here, which makes CS the same as PANIC."
        return (
            "PANIC learns how regions move together from the whole sample, so it can absorb large local bubbles into "
            f"its factors and call them {self.national}. CS learns only up to "
            f"{periods.label(self.result.training_end)}, which keeps them apart, but it takes any later change in how "
            "regions move together for something local. Where they disagree, the paper's simulations favour CS."
        )


def _a(kind: str) -> str:
    return f"{'an' if kind.startswith('i') else 'a'} {kind}"


def _years(first: Any, last: Any) -> str:
    """2003–2006, where the periods have years."""
    index = pd.Index([first, last])
    ends = periods.start_times(index).year if periods.is_dated(index) else index
    return "–".join(dict.fromkeys(map(str, ends)))
