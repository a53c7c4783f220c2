"""Where one region stands, in plain sentences."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from bubbledash.analytics.cycles import Cycle, find_cycles
from bubbledash.analytics.monitor.risk import BAD_CASE_YEARS, risk_band
from bubbledash.analytics.monitor.stages import BOOM, FALLING, MILD, QUIET, RISING, STALLED
from bubbledash.reports import display
from bubbledash.reports.cycles import booms_in_words
from bubbledash.reports.monitor.styles import BUST, about, in_sentence, moved, one_in, without_debt

if TYPE_CHECKING:
    from bubbledash.reports.monitor.findings import StagesAtDate

_FINDINGS = {
    QUIET: "{name} was quiet: {prices} were {growth} on the year, and {rise} above their seven-year low",
    MILD: "{name} had a mild rise: {prices} were {growth} on the year, and {rise} above their seven-year low",
    RISING: "{prices} in {name} were rising: {growth} on the year, and {rise} above their seven-year low",
    BOOM: "{name} was in a boom: {prices} were {growth} on the year, and {rise} above their seven-year low",
    STALLED: "the boom in {name} had stalled: {prices} were {growth} on the year, and {rise} above their "
    "seven-year low",
    FALLING: "{prices} in {name} were falling: {growth} on the year, and {fall} below their five-year high",
}


@dataclass(frozen=True)
class RegionSummary:
    now: "StagesAtDate"
    column: int

    @property
    def name(self) -> str:
        return self.now.history.names[self.column]

    @property
    def has_stage(self) -> bool:
        return bool(self.now.history.tested[self.now.position, self.column])

    def _value(self, frame: str) -> float:
        return float(self.now.row(frame)[self.column])

    @property
    def finding(self) -> str:
        if not self.has_stage:
            return f"{self.name} has no stage in {self.now.when}"
        stage, growth = int(self._value("codes")), moved(self._value("growth"))
        words = _FINDINGS[stage].format(
            name=in_sentence(self.name),
            prices=self.now.history.prices,
            growth=growth.replace("up", "up only") if stage == STALLED else growth,
            rise=display.percent(self._value("rise")),
            fall=display.percent(-self._value("from_high")),
        )
        return f"In {self.now.when}, {words}"

    @property
    def cycles(self) -> list[Cycle]:
        """The region's cycles as they stood at this date."""
        return find_cycles(self.now.history.result.data.to_numpy()[: self.now.position + 1, self.column])

    @property
    def past(self) -> str:
        """Since when it has had its stage, and its latest booms. Without a stage, the reason."""
        history = self.now.history
        if not self.has_stage:
            usual = "A stage needs a price at that date, and seven years of them before it."
            return history.result.skipped.get(history.series[self.column], usual)
        since = int(self._value("since"))
        first_stage = not history.tested[:since, self.column].any()
        opening = "It has had this stage since its first, in" if first_stage else "This stage began in"
        first = int(np.isnan(history.result.data.to_numpy()[:, self.column]).argmin())
        booms = booms_in_words(self.cycles, history.when, first, self.now.position, history.prices)
        if self.now.position >= history.supposed:
            change = moved(float(history.since_data.to_numpy()[self.now.position, self.column]))
            booms = (
                f"In the scenario, {history.prices} are {change} from {history.when[history.supposed - 1]}."
            )
        return f"{opening} {history.when[since]}. {booms}"

    @property
    def chance(self) -> str:
        """The risk in a few words, or a dash."""
        shown = self.has_stage and self.now.history.shows("risk")
        return about(self._value("risk")).capitalize() if shown else display.BLANK

    @property
    def _other_inputs(self) -> str:
        """What the outlook uses at this date, besides the level of prices."""
        result, used = self.now.history.result, ["growth"]
        for frame, noun in ((result.credit_growth, "debt"), (result.inflation, "inflation")):
            if frame is not None and not np.isnan(frame.to_numpy()[self.now.position, self.column]):
                used.append(noun)
        return ", ".join(used)

    @property
    def caveat(self) -> str:
        """The map's caveat, with this region's own risk from prices alone if that is in another band."""
        history, doubt = self.now.history, ""
        if self.has_stage and history.shows("risk") and history.result.credit_growth is not None:
            risk, alone = self._value("risk"), self._value("risk_from_prices")
            if risk_band(alone) != risk_band(risk) and one_in(alone) != one_in(risk):
                doubt = f"{without_debt(alone > risk)} the chance is {about(alone)}."
        return self.now.caveat_with(doubt)

    @property
    def outcome(self) -> str:
        """What prices did over the bad case's years, once that is known. It looks ahead of the date."""
        history, start = self.now.history, self.now.position
        end = start + BAD_CASE_YEARS * history.result.per_year
        if not (self.has_stage and history.result.has_fan) or end >= history.supposed:
            return ""
        before, after = history.result.data.to_numpy()[[start, end], self.column]
        return f"Three years on, they were {moved(after / before - 1)}." if after > 0 else ""

    @property
    def risk(self) -> str:
        """The chance of a bust with its driver, and the bad case; or why they are not shown."""
        history, result = self.now.history, self.now.history.result
        if not self.has_stage:
            return "There is no estimate without a stage."
        sentences = []
        if not history.shows("risk"):
            sentences.append(f"{result.withheld['risk']} So it is not shown.")
        if history.shows("risk"):
            band, gap = self.now.row("band")[self.column], self._value("gap")
            level = f"{display.percent(abs(gap))} {'above' if gap >= 0 else 'below'}"
            level = "at" if abs(gap) < 0.005 else level
            sentences.append(
                f"The chance of {BUST} {self.now.verb} {band}: {self.now.chance(self.column)}, against "
                f"{one_in(result.usual_rate)} usually. It rests on {self._other_inputs}, and on {history.prices} "
                f"{level} their ten-year average.{history.roughness(self.column)}"
            )
        if history.shows("bad_case"):
            worst = self._value("bad_case")
            change = f"{'fall' if worst < 0 else 'rise only'} {display.percent(abs(worst))}"
            change = "stay flat" if abs(worst) < 0.005 else change
            sentences.append(f"In a bad case, 1 in 20, {history.prices} {change} over three years.")
            sentences.append("That is no stress test.")
        if self._value("unfamiliar") and len(result.withheld) < 2:
            sentences.append("Conditions like these lie outside what the model has seen, so trust it less.")
        return " ".join(sentences)
