"""What followed the warnings, in sentences for policy staff."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bubbledash.analytics.monitor import FAN_BANDS, TrackRecord, events
from bubbledash.notes import as_notes
from bubbledash.panel import periods
from bubbledash.reports import display
from bubbledash.reports.monitor.styles import between, one_in

METHOD_LINE = "thin lines are 90% ranges; the dotted line is all dates"
_WARNINGS = {"stage": "a boom or a stall", "risk": "an elevated or high risk"}
_AFTER = {
    "quiet": "a quiet date",
    "mild": "a mild rise",
    "rising": "a rise",
    "boom": "a boom",
    "stalled": "a stall",
    "falling": "a fall",
}
_RIVALS = {
    "stage": "stages",
    "risk": "the risk",
    "growth": "five-year growth",
    "exuberance": "exuberance alone",
}
# Areas under the ROC curve this close are well within their intervals on any housing history.
_TIE = 0.05
# Busts whose tops fall within so many years count as one history.
_CYCLE_YEARS = 5
_FEW_BUSTS = 5


def how_often(rate: float) -> str:
    """Return an observed rate as a natural frequency.

    >>> [how_often(rate) for rate in (0.0, 0.26, 1.0)]
    ['zero', '1 in 4', '100%']
    """
    return display.BLANK if np.isnan(rate) else {0.0: "zero", 1.0: "100%"}.get(rate) or one_in(rate)


def ranges(table: pd.DataFrame) -> list[str]:
    """Return the interval of each row's rate."""
    pairs = zip(table["low"], table["high"], strict=True)
    return [between(low, high) for low, high in pairs]


def years_of(dates: pd.Series, per_year: int) -> np.ndarray:
    """Return each date's year. Undated periods are grouped by `per_year`, under the first of each group."""
    index = pd.Index(dates)
    if periods.is_dated(index):
        return periods.start_times(index).year.to_numpy()
    return np.asarray(index, int) // per_year * per_year


@dataclass(frozen=True)
class Verdict:
    """`prices` is what the values are called, such as "real prices"."""

    record: TrackRecord
    prices: str

    @property
    def _own(self) -> dict[str, int]:
        return self.record.scores.loc[self.record.settings.warning].fillna(0).astype(int).to_dict()

    @property
    def headline(self) -> str:
        own = self._own
        busts, warned, wrong = own["busts"], own["warned"], own["false_alarms"]
        settled = wrong + own["right"]
        if busts + settled < _FEW_BUSTS and busts:
            return f"These data hold only {display.count(busts, 'bust')}: too few to judge the warnings by"
        if busts > 1:
            share = f"all {busts:,}" if warned == busts else f"{warned or 'none'} of {busts:,}"
            found = f"Warnings came in time for {share} busts"
        elif busts:
            found = f"{'A' if warned else 'No'} warning came in time for the one bust"
        else:
            found = "These data hold no bust to test the warnings on"
        if settled > 1:
            share = f"all {settled:,}" if wrong == settled else f"{wrong or 'none'} of {settled:,}"
            return f"{found}; {share} warnings {'were false alarms' if wrong > 1 else 'proved false'}"
        if settled:
            return f"{found}; the one warning that can be judged was {'a false alarm' if wrong else 'right'}"
        return found

    @property
    def terms(self) -> str:
        """What a bust and a warning are, and how many warnings the headline leaves out."""
        settings, still = self.record.settings, self._own["open"]
        text = (
            f"A bust is a fall in {self.prices} of over {display.percent(settings.fall)} within "
            f"{display.count(settings.years, 'year')}. A warning is {_WARNINGS[settings.warning]}."
        )
        if not still:
            return text
        return f"{text} It is too soon to judge {display.count(still, 'recent warning')}."

    @property
    def caveat(self) -> str:
        return next((note for note in as_notes(self.record.notes) if note.kind == "flattered"), "")

    @property
    def clearest(self) -> str:
        """The stage or band that a bust followed most often, against all dates."""
        rates, usual = self.record.rates, self.record.usual_rate
        if np.isnan(usual):
            return "No date is old enough for its outcome to be known"
        if not usual:
            return "No bust followed any stage"
        rates = rates[rates["by"] == self.record.settings.warning]
        top = rates.loc[rates["rate"].idxmax()]
        if top["spells"] < _FEW_BUSTS:
            return "How often a bust followed, on too few spells to rely on"
        group = f"{top['group']} risk" if top["by"] == "risk" else _AFTER[top["group"]]
        return f"After {group}, the rate of busts was {how_often(top['rate'])}; overall, {how_often(usual)}"

    @property
    def cycles(self) -> str:
        """How few separate cycles the busts are."""
        busts = self.record.busts[self.record.busts["outcome"] != events.TOO_EARLY]
        if len(busts) < _FEW_BUSTS:
            return "There are too few busts here to judge the warnings by"
        if periods.is_dated(pd.Index(busts["top"])):
            years = np.sort(years_of(busts["top"], 1))
            within = np.searchsorted(years, years + _CYCLE_YEARS) - np.arange(len(years))
            most, first = within.max(), within.argmax()
            if most >= 2 / 3 * len(years):
                start, end = years[first], years[first + most - 1]
                when = f"between {start} and {end}" if end > start else f"in {start}"
                share = f"All {most:,}" if most == len(years) else f"{most:,} of the {len(years):,}"
                return f"{share} busts began {when}, so this is mostly one cycle"
        return "When warnings and busts began"

    @property
    def leads(self) -> str:
        """How early the warnings came."""
        own, sentences = self._own, []
        if own["warned"]:
            lead = self.record.scores.at[self.record.settings.warning, "lead_years"]
            sentences.append(f"Timely warnings typically came {lead:.1f} years before the fall began.")
        if early := len(self.record.busts) - own["busts"]:
            sentences.append(f"Not counted: {early:,} that came before the first stage.")
        return " ".join(sentences)

    @property
    def rivals(self) -> str:
        """Whether the chosen warning told busts from calm dates better than the simple rivals did."""
        areas, chosen = self.record.scores["auc"], self.record.settings.warning
        if np.isnan(areas[chosen]) or self._own["busts"] < _FEW_BUSTS:
            return "Against two simple rivals"
        rival = areas[["growth", "exuberance"]].idxmax()
        ahead = areas[chosen] - areas[rival]
        how = "about as well as" if abs(ahead) < _TIE else "better than" if ahead > 0 else "worse than"
        return f"Here, {_RIVALS[chosen]} foretold busts {how} {_RIVALS[rival]}"

    @property
    def calibration(self) -> str:
        """Whether busts came as often as the risk said, over all dates."""
        table = self.record.calibration
        said, came = (np.average(table[name], weights=table["dates"]) for name in ("risk", "rate"))
        outcome = f"a bust followed {one_in(came)} dates" if 0.01 <= came < 0.95 else None
        outcome = outcome or f"a bust {'seldom or never' if came < 0.01 else 'nearly always'} followed"
        return f"The chance averaged {one_in(said)}, and {outcome}"

    @property
    def scored_fall(self) -> str:
        """The fall whose chance is scored."""
        settings = self.record.settings
        years = display.count(settings.outlook_years, "year")
        return f"a fall of over {display.percent(settings.fall)} within {years}"

    @property
    def coverage(self) -> str:
        """How often the fan's wide band held, at the chosen horizon or the longest that is known."""
        table = self.record.coverage
        wide = table[(table["band"] == FAN_BANDS[-1]) & (table["years"] <= self.record.settings.years)]
        years, held = int(wide["years"].iloc[-1]), display.percent(wide["held"].iloc[-1])
        return f"After {display.count(years, 'year')}, the range meant for 9 outcomes in 10 had held {held}"
