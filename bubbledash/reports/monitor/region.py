"""Where one region stands, in plain sentences."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from bubbledash.analytics.monitor import DRIVERS
from bubbledash.analytics.monitor.booms import Boom, booms_until
from bubbledash.analytics.monitor.risk import BUST_FALL
from bubbledash.analytics.monitor.stages import BOOM, FALLING, MILD, QUIET, RISING, STALLED
from bubbledash.reports import display
from bubbledash.reports.monitor.styles import BUST, about, in_sentence, moved, one_in

if TYPE_CHECKING:
    from bubbledash.reports.monitor.findings import StagesAtDate

_FINDINGS = {
    QUIET: "{name} was quiet: {prices} were {growth} on the year, and {rise} above their seven-year low",
    MILD: "{name} had a mild rise: {prices} were {growth} on the year, and {rise} above their seven-year low",
    RISING: "{prices} in {name} were rising: {growth} on the year, and {rise} above their seven-year low",
    BOOM: "{name} was in a boom: {prices} were {growth} on the year, and {rise} above their seven-year low",
    STALLED: "the boom in {name} had stalled: {prices} were {growth} on the year, but still {rise} above their "
    "seven-year low",
    FALLING: "{prices} in {name} were falling: {growth} on the year, and {fall} below their five-year high",
}
_DRIVES = dict(zip(DRIVERS, ["It is raised most by"] * 2 + ["It is held down most by"] * 2, strict=True))
_SLIGHT_FALL = -0.03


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
        words = _FINDINGS[int(self._value("codes"))].format(
            name=in_sentence(self.name),
            prices=self.now.history.prices,
            growth=moved(self._value("growth")),
            rise=display.percent(self._value("rise")),
            fall=display.percent(-self._value("from_high")),
        )
        return f"In {self.now.when}, {words}"

    @property
    def past(self) -> str:
        """Since when, and how that compares with its last boom. Without a stage, the reason."""
        history = self.now.history
        if not self.has_stage:
            usual = "A stage needs a price at that date, and seven years of them before it."
            return history.result.skipped.get(history.series[self.column], usual)
        sentences = [f"This stage began in {history.when[int(self._value('since'))]}."]
        booms = booms_until(history.result, self.column, self.now.position)
        if booms and booms[-1].present:
            boom = booms.pop()
            if boom.top < self.now.position:
                sentences.append(f"Its latest run-up {self._peak(boom)}.")
        if not booms:
            first = int(history.tested[:, self.column].argmax())
            return " ".join(
                [
                    *sentences,
                    f"It has had no earlier boom since {history.when[first]}, when its stages begin.",
                ]
            )
        last, worst = booms[-1], min(booms, key=lambda boom: boom.fall)
        after = f"then fell {display.percent(-last.fall)} by {history.when[last.trough]}"
        if last.fall > _SLIGHT_FALL:
            after = "did not fall back"
        sentences.append(
            f"Its {'previous' if len(sentences) > 1 else 'last'} boom {self._peak(last)}, and {history.prices} {after}."
        )
        if worst is not last and worst.fall < -BUST_FALL:
            sentences.append(
                f"After the peak of {history.when[worst.top]} they fell {display.percent(-worst.fall)}."
            )
        return " ".join(sentences)

    def _peak(self, boom: Boom) -> str:
        return f"peaked in {self.now.history.when[boom.top]}, {display.percent(boom.rise)} above the low"

    @property
    def chance(self) -> str:
        """The risk in a few words, or a dash."""
        shown = self.has_stage and self.now.history.shows("risk")
        return about(self._value("risk")).capitalize() if shown else display.BLANK

    @property
    def risk(self) -> str:
        """The chance of a bust with its driver, and the bad case; or why they are not shown."""
        history, result = self.now.history, self.now.history.result
        if not self.has_stage:
            return "There is no estimate without a stage."
        sentences = [f"{reason} So it is not shown." for reason in result.withheld.values()]
        if history.shows("risk"):
            band, driver = (self.now.row(name)[self.column] for name in ("band", "driver"))
            sentences.append(
                f"The chance of {BUST} {self.now.verb} {band}: {self.now.chance(self.column)}, against "
                f"{one_in(result.usual_rate)} usually. {_DRIVES[driver]} {DRIVERS[driver]}.{history.roughness}"
            )
        if history.shows("bad_case"):
            worst = self._value("bad_case")
            change = f"{'fall' if worst < 0 else 'rise only'} {display.percent(abs(worst))}"
            sentences.append(f"In a bad case, 1 in 20, {history.prices} {change} over three years.")
        if self._value("unfamiliar") and len(result.withheld) < 2:
            sentences.append("Prices like these lie outside what the model has seen, so trust it less.")
        return " ".join(sentences)
