"""The factor decomposition in plain sentences. Only strong evidence is worded as established."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from bubbledash.analytics.core.episodes import lasting_runs
from bubbledash.analytics.core.significance import STRONG
from bubbledash.analytics.factors import Decomposition
from bubbledash.analytics.factors.settings import CRITERIA
from bubbledash.geo.regions import geography_of
from bubbledash.panel import Panel, periods
from bubbledash.reports import display, stamping

_NAMED_BOOMS = 3
_NAMED_SPELLS = 3
_NAMED_PLACES = 3
_NATIONAL, _LOCAL = ["national", "both"], ["local", "both"]


def method_line(result: Decomposition, dated: bool = True) -> str:
    """Return the method, for a chart's footer. `dated` adds the test that dates the parts."""
    settings = result.settings
    split = f"{settings.method_name}, {display.count(result.n_factors, 'factor')}"
    if settings.method != "panic":
        split += f", trained to {periods.label(result.training_end)}"
    return f"{split}; {stamping.method_line(settings.stamping())}" if dated else split


def shared_word(regions: Mapping[Any, str]) -> str:
    """Return the word for what these regions share."""
    return "international" if geography_of(regions) == "countries" else "national"


def for_places(text: str, panel: Panel) -> str:
    """Return a text that was written for the regions of one nation, with the panel's own word for what is shared."""
    word = shared_word(panel.regions)
    text = re.sub(r"\ba national\b", _a(word), text)
    return re.sub(r"\bNational\b", word.capitalize(), re.sub(r"\bnational\b", word, text))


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
        return shared_word(self.regions)

    @cached_property
    def sources(self) -> pd.DataFrame:
        return self.result.boom_sources()

    @cached_property
    def firm_sources(self) -> pd.DataFrame:
        return self.result.boom_sources(grade="strong")

    @cached_property
    def booms(self) -> pd.DataFrame:
        return self.result.booms().replace({"kind": {"national": self.national}})

    def _of_all(self, count: int) -> str:
        return f"{count:,} of {len(self.result.loadings):,} {self.places}"

    def headline(self) -> str:
        booms = self.booms
        if booms.empty:
            firm = int(self.firm_sources.isin(_LOCAL).any().sum())
            local = f"{self._of_all(firm)} had a local one" if firm else "no local one has strong evidence"
            return f"No episode was found to be widespread; {local}"
        # Earlier booms on weak evidence are left to the table.
        booms = booms[(booms["grade"] != "weak") | (booms.index == booms.index[-1])]
        clauses = []
        for (kind, grade), group in booms.groupby(["kind", "grade"], sort=False):
            plural = len(group) > 1
            spans = display.in_words(_years(boom.start, boom.end) for boom in group.itertuples())
            subject = f"the {spans} episode{'s' if plural else ''}"
            if len(booms) > _NAMED_BOOMS:
                subject = display.count(len(group), "episode")
            verbs = {"strong": "were" if plural else "was", "moderate": "may have been"}
            clauses.append(
                f"{subject} {verbs[grade]} {kind}"
                if grade in verbs
                else f"the source of {subject} is unclear"
            )
        sentence = "; ".join(clauses)
        return sentence[0].upper() + sentence[1:]

    def latest(self) -> str:
        now, firm = self.sources.iloc[-1], self.firm_sources.iloc[-1]
        if (now == "neither").all():
            return f"No episode is found in {display.date(now.name)}."
        clauses = []
        for kinds, kind in ((_NATIONAL, self.national), (_LOCAL, "local")):
            strong, found = firm.index[firm.isin(kinds)], now.index[now.isin(kinds)]
            if not len(found):
                continue
            named = strong if len(strong) else found
            who = self._of_all(len(named))
            if len(named) <= _NAMED_PLACES:
                who = display.in_words(sorted(self.names[series] for series in named))
            verb = ("is" if len(named) == 1 else "are") if len(strong) else "may be"
            clauses.append(f"{who} {verb} in {_a(kind)} episode")
        return f"In {display.date(now.name)}, {'; '.join(clauses)}."

    def caveat(self) -> str:
        """Return the first doubt about the split, or else whether the booms survive without their leading regions."""
        episodes = self.result.factor_episodes
        if self.result.doubts:
            return self.result.doubts[0].partition(". ")[0].rstrip(".") + " (see the notes)."
        tried = episodes[episodes["own_grade"] != "weak"]
        if tried.empty:
            return "The test misses many booms, so silence is no all-clear."
        if (tried["grade"] == tried["own_grade"]).all():
            return f"The evidence holds when the {self.places} that moved most are left out."
        lost = tried[tried["grade"] != tried["own_grade"]]
        when = display.in_words(dict.fromkeys(_years(each.start, each.end) for each in lost.itertuples()), 2)
        return f"The evidence for {when} weakens when the {self.places} that moved most are left out."

    def how_sure(self) -> str:
        return (
            "Chance gives a part of the price a strong episode about 1 time in 20, and a moderate one 1 time in 5. "
            "Where a part has a trend, seasons or changing volatility, its grades allow for them. "
            f"{_a(self.national).capitalize()} episode must also survive dropping the regions that carry it, and a "
            "local one is weak if the loadings' margin of error could explain it. Chance alone would give about "
            f"{STRONG * len(self.result.loadings):.1f} of the {self.places} a strong local episode, and more during a "
            f"strong {self.national} episode."
        )

    def factors(self) -> str:
        episodes, total = self.result.factor_episodes, self.result.n_factors
        dated, firm = (
            episodes["series"].nunique(),
            episodes["series"][episodes["grade"] == "strong"].nunique(),
        )
        if total == 1:
            had = "a strong" if firm else "no strong" if dated else "no"
            return f"The one {self.national} factor had {had} explosive episode"
        return f"{firm or 'None'} of {total} {self.national} factors had a strong explosive episode"

    def region(self, series: Any) -> str:
        """Return a region's longest booms of each kind. Those less than two years apart are one."""
        clauses, index = [], self.sources.index
        for kinds, kind in ((_NATIONAL, self.national), (_LOCAL, "local")):
            some, firm = (frame[series].isin(kinds).to_numpy() for frame in (self.sources, self.firm_sources))
            spells = lasting_runs(some, 1, 2 * periods.year_length(index))
            spells.sort(key=lambda spell: (not firm[slice(*spell)].any(), spell[0] - spell[1]))
            when: dict[bool, list[str]] = {True: [], False: []}
            for start, stop in sorted(spells[:_NAMED_SPELLS]):
                when[bool(firm[start:stop].any())].append(_years(index[start], index[stop - 1]))
            sure, possible = (display.in_words(when[key]) for key in (True, False))
            if when[True]:
                clauses.append(
                    f"{_a(kind)} episode in {sure}" + (f", and possibly {possible}" if when[False] else "")
                )
            else:
                clauses.append(
                    f"possibly {_a(kind)} episode in {possible}" if spells else f"no {kind} episode found"
                )
        return f"{self.names[series]}: {'; '.join(clauses)}"

    def exposure(self, factor: str) -> str:
        level = self.result.settings.level
        significant = self.result.loading_p[factor] < 1 - level
        against = int((significant & (self.result.loadings[factor] < 0)).sum())
        moves = f"{factor} moves {self._of_all(int(significant.sum()))} significantly"
        return moves + (f", {against:,} of them the opposite way" if against else "")

    def starts(self, booms: pd.DataFrame, span: slice) -> str:
        index = self.result.data.index[span]
        when = f"between {periods.label(index[0])} and {periods.label(index[-1])}"
        firm = int((booms["grade"] == "strong").sum())
        if booms.empty:
            return f"No such local episode began {when}"
        return f"A local episode began in {self._of_all(len(booms))} {when} ({firm:,} strong)"

    def count_of_factors(self) -> str:
        result, name = self.result, CRITERIA[self.result.settings.criterion]
        share = display.percent(result.criteria.loc[result.n_factors, "explained"])
        how = "set by hand" if result.settings.n_factors else f"chosen with Bai and Ng's {name}"
        return (
            f"{display.count(result.n_factors, 'factor')}, {how}, account{'s' if result.n_factors == 1 else ''} "
            f"for {share} of price changes in the training sample"
        )

    def local_tally(self) -> str:
        some, firm = (int(frame.isin(_LOCAL).any().sum()) for frame in (self.sources, self.firm_sources))
        return f"{self.result.settings.method_name} finds a local episode in {self._of_all(some)} ({firm:,} strong)"

    def why_methods_differ(self) -> str:
        """Return why this cross-sectional result differs from PANIC's."""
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
    """Return a span such as 2003–2006, in years where the periods have them."""
    index = pd.Index([first, last])
    ends = periods.start_times(index).year if periods.is_dated(index) else index
    return "–".join(dict.fromkeys(map(str, ends)))
