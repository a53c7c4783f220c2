"""A dataset as a whole: its one index, and how much of it is exposed."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bubbledash.analytics.monitor.risk import ELEVATED
from bubbledash.analytics.monitor.stages import BOOM, STAGES, STALLED
from bubbledash.analytics.monitor.totals import covers_most, last_peak, totals, weighted_index
from bubbledash.geo.gazetteer import find
from bubbledash.geo.geographies import GEOGRAPHIES
from bubbledash.geo.regions import all_regions
from bubbledash.geo.whole import only_country, whole_series
from bubbledash.panel import Panel
from bubbledash.panel.growth import price_levels
from bubbledash.reports import display
from bubbledash.reports.map_model import Shares
from bubbledash.reports.monitor.styles import OUR_INDEX, in_sentence, without_debt

if TYPE_CHECKING:
    from bubbledash.reports.monitor.findings import StageHistory

# An earlier total is comparable only if it covers this much of what the later one does.
_COMPARABLE = 0.8
_NAMED = 3
# A difference in exposure that could change a decision.
_MATERIAL = 0.1


def share_in_words(share: float) -> str:
    """Return a share in per cent, never rounded to none or all.

    >>> [share_in_words(share) for share in (0, 0.003, 0.224, 0.997, 1)]
    ['none', 'under 1%', '22%', 'over 99%', 'all']
    """
    if share <= 0 or share >= 1 - 1e-9:
        return "all" if share > 0 else "none"
    if 0.005 < share < 0.995:
        return display.percent(share)
    return "under 1%" if share < 0.5 else "over 99%"


@dataclass(frozen=True, eq=False)
class Whole:
    history: "StageHistory"

    @cached_property
    def weights(self) -> np.ndarray:
        """Each series' weight at each date. A total has none."""
        history, prices = self.history, self.history.result.data
        found = history.weights.at_dates(prices) if history.weights else np.ones(prices.shape)
        return found * history.counted

    @cached_property
    def totals(self) -> pd.DataFrame:
        return totals(self.history.result.codes, self.history.result.risk, self.weights)

    @cached_property
    def exposed(self) -> np.ndarray:
        """Where the risk is elevated or high, by date and series. Where it is withheld, the booms and stalls."""
        if self.history.shows("risk"):
            return self.history.result.risk.to_numpy() >= ELEVATED
        return np.isin(self.history.codes, (BOOM, STALLED))

    @cached_property
    def exposure(self) -> np.ndarray:
        """The share that is exposed at each date."""
        shares = self.totals
        return (
            shares["elevated"] if self.history.shows("risk") else shares["boom"] + shares["stalled"]
        ).to_numpy()

    @cached_property
    def over_time(self) -> Shares:
        history = self.history
        covered = covers_most(history.tested, self.weights)
        shown = self.totals.fillna(0).mul(100 * covered, axis=0).iloc[history.first :]
        by_stage = {code: shown[STAGES[code]].to_numpy() for code in history.COUNTED}
        line = ("Exposed", shown["elevated"].to_numpy()) if history.shows("risk") else None
        return Shares(f"% of {self.unit}", by_stage, line, int(covered[history.first :].argmax()))

    def shares(self, position: int) -> np.ndarray:
        """Return each series' share of the weight that has a stage."""
        counting = np.where(self.history.tested[position], self.weights[position], np.nan)
        return counting / (np.nansum(counting) or np.nan)

    @cached_property
    def column(self) -> Any:
        """The dataset's own series for the whole, if it runs to the latest date."""
        history = self.history
        name, observed = whole_series(history.panel, self._country), min(history.latest, history.supposed - 1)
        is_current = name in history.series and history.tested[observed, history.series.index(name)]
        return name if is_current else None

    @cached_property
    def _country(self) -> str | None:
        return only_country(self.history.panel)

    @property
    def is_nation(self) -> bool:
        """Whether it stands for a country: by the publisher's index, or by nearly all its regions."""
        key = self.history.geography
        if not (self._country and key in GEOGRAPHIES):
            return False
        return not self.is_ours or (
            key != "metros" and len(self.history.regions) > 0.9 * len(all_regions(key))
        )

    @cached_property
    def _published(self) -> pd.Series | None:
        history, national = self.history, self.history.national
        if self.column is not None:
            return history.result.data[self.column]
        if national is None or history.panel.provenance.scenario:
            return None
        name = whole_series(national, self._country)
        return None if name is None else price_levels(national)[name].reindex(history.index)

    @property
    def is_ours(self) -> bool:
        return self._published is None

    @cached_property
    def name(self) -> str:
        history = self.history
        if self.is_ours:
            return f"{OUR_INDEX} {display.count(int(self.weights.any(axis=0).sum()), *history.nouns)}"
        nation = find(f"country:{self._country}")
        return nation.name if nation else str(self.column)

    @cached_property
    def prices(self) -> pd.Series:
        found = self._published
        return (weighted_index(self.history.result.data, self.weights) if found is None else found).rename(
            self.name
        )

    @cached_property
    def panel(self) -> Panel:
        """The whole as prices to analyse."""
        source = self.history.panel
        traits = {name: text for name, text in source.traits.items() if name not in ("scale", "shapes")}
        traits |= {"geography": "none"} | ({"country": self._country} if self._country else {})
        provenance = source.provenance
        if self.is_ours:
            provenance = replace(
                provenance, transforms=(*provenance.transforms, f"our index, {self.weighting}")
            )
        elif self.column is None and self.history.national:
            provenance = self.history.national.provenance
        return Panel(self.prices.to_frame(), provenance, traits=traits)

    @property
    def weighting(self) -> str:
        weights = self.history.weights
        return (
            f"weighted by {weights.source}"
            if weights
            else f"with all {self.history.nouns[1]} counting equally"
        )

    @property
    def unit(self) -> str:
        """What the weights count."""
        weights = self.history.weights
        if weights is None:
            return self.history.nouns[1]
        return {"people": "people", "homes": "housing value", "own": f"'{weights.source}'"}[weights.kind]

    @property
    def remark(self) -> str:
        """How the regions count, and which do not."""
        history = self.history
        if history.weights is None:
            return f"All {history.nouns[1]} count equally, for want of weights."
        lacking = history.counted & history.tested.any(axis=0) & ~self.weights.any(axis=0)
        names = [name for name, marked in zip(history.names, lacking, strict=True) if marked]
        return f"Left out for want of a weight: {display.in_words(names, 2)}." if names else ""

    def peak_before(self, position: int) -> int | None:
        """Return the whole's last peak as known at a date, if most of that date's regions had a stage then."""
        peak = last_peak(self.prices.to_numpy()[: position + 1])
        if peak is None:
            return None
        staged = self.weights[position] * self.history.tested[position]
        return peak if staged[self.history.tested[peak]].sum() > _COMPARABLE * staged.sum() else None

    def count_at_peak(self, position: int) -> str:
        """Return the clause that gives the number of regions that were exposed at the last peak, if it is known."""
        peak = self.peak_before(position)
        if peak is None or not self.history.count(self.exposed[[peak, position]]).any():
            return ""
        return self._against(f"{self.history.count(self.exposed[peak]) or 'none'}", peak)

    def _against(self, amount: str, peak: int) -> str:
        return f", against {amount} at the {self.history.when[peak]} price peak"

    def _subject(self, share: float, position: int) -> str:
        history, amount = self.history, share_in_words(share)
        if not self._counts_people:
            return f"{amount} of {self.unit}"
        counted = int(np.count_nonzero(self.weights[position] * history.tested[position]))
        among = "" if self.is_nation else f" in {display.count(counted, *history.nouns)}"
        among = " in metros" if history.geography == "metros" else among
        return {"all": "everybody", "none": "nobody"}.get(amount, f"{amount} of people") + among

    @property
    def _counts_people(self) -> bool:
        return self.history.weights is not None and self.history.weights.kind == "people"

    def finding(self, position: int) -> str:
        """Return how much is exposed, against the last peak, or in a general fall how much is falling.

        It is empty without weights, and where nothing is exposed and there is no peak to set that against.
        """
        history, peak = self.history, self.peak_before(position)
        share, falling = self.exposure[position], self.totals["falling"].iloc[position]
        if history.weights is None or np.isnan(share):
            return ""
        if falling > max(share, 0.5):
            verb = "lived" if self._counts_people else "lay"
            return f"{self._subject(falling, position)} {verb} where {history.prices} were falling"
        before = "" if peak is None else share_in_words(self.exposure[peak])
        if not share and before in ("", "none"):
            return ""
        danger = "a boom, running or stalled"
        if history.shows("risk"):
            danger = "elevated or high risk of a bust"
        if peak is not None and not self.exposed[position, history.counted].any():
            then = f"at the {history.when[peak]} price peak, {self._subject(self.exposure[peak], peak)} did"
            return f"no {history.nouns[0]} faced {danger}; {then}"
        return f"{self._subject(share, position)} faced {danger}{'' if peak is None else self._against(before, peak)}"

    @cached_property
    def _exposure_without_debt(self) -> np.ndarray:
        result = self.history.result
        return totals(result.codes, result.risk_from_prices, self.weights)["elevated"].to_numpy()

    def debt_doubt(self, position: int) -> str:
        """Return a sentence if the exposure would be far different without the outlook's use of debt."""
        history = self.history
        if history.result.credit_growth is None or not history.shows("risk"):
            return ""
        alone, share = self._exposure_without_debt[position], self.exposure[position]
        if not abs(alone - share) >= _MATERIAL:
            return ""
        amount = f"{share_in_words(alone)} of {self.unit}"
        return f"{without_debt(alone > share)} {amount} would be exposed."

    def largest_exposed(self, position: int) -> str:
        """Return a sentence on the exposed regions that weigh most."""
        shares = np.nan_to_num(self.shares(position)) * self.exposed[position]
        largest = [column for column in np.argsort(-shares)[:_NAMED] if shares[column]]
        if self.history.weights is None or not largest:
            return ""
        places = [f"{in_sentence(self.history.names[at])} ({share_in_words(shares[at])})" for at in largest]
        return f"The largest exposures, as shares of all {self.unit}: {display.in_words(places, _NAMED)}."
