"""Where one region stands, in plain sentences."""

from dataclasses import dataclass

from bubbledash.analytics.monitor import DRIVERS
from bubbledash.analytics.monitor.booms import Boom, booms_until
from bubbledash.analytics.monitor.risk import BUST_FALL
from bubbledash.analytics.monitor.stages import BOOM, FALLING, MILD, QUIET, RISING, STALLED
from bubbledash.reports import display
from bubbledash.reports.monitor.findings import BUST, Outlook, in_sentence, moved
from bubbledash.reports.monitor.styles import about, one_in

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
class Standing:
    outlook: Outlook
    column: int

    @property
    def name(self) -> str:
        return self.outlook.cycle.names[self.column]

    @property
    def has_stage(self) -> bool:
        return bool(self.outlook.cycle.tested[self.outlook.position, self.column])

    def _value(self, frame: str) -> float:
        return float(self.outlook.row(frame)[self.column])

    @property
    def finding(self) -> str:
        if not self.has_stage:
            return f"{self.name} has no stage in {self.outlook.when}"
        words = _FINDINGS[int(self._value("codes"))].format(
            name=in_sentence(self.name),
            prices=self.outlook.cycle.prices,
            growth=moved(self._value("growth")),
            rise=display.percent(self._value("rise")),
            fall=display.percent(-self._value("from_high")),
        )
        return f"In {self.outlook.when}, {words}"

    @property
    def history(self) -> str:
        """Since when, and how that compares with its last boom. Without a stage, the reason."""
        cycle = self.outlook.cycle
        if not self.has_stage:
            usual = "A stage needs a price at that date, and seven years of them before it."
            return cycle.result.skipped.get(cycle.series[self.column], usual)
        sentences = [f"This stage began in {cycle.when[int(self._value('since'))]}."]
        booms = booms_until(cycle.result, self.column, self.outlook.position)
        if booms and booms[-1].present:
            boom = booms.pop()
            if boom.top < self.outlook.position:
                sentences.append(f"Its latest run-up {self._peak(boom)}.")
        if not booms:
            first = int(cycle.tested[:, self.column].argmax())
            return " ".join(
                [*sentences, f"It has had no earlier boom since {cycle.when[first]}, when its stages begin."]
            )
        last, worst = booms[-1], min(booms, key=lambda boom: boom.fall)
        after = f"then fell {display.percent(-last.fall)} by {cycle.when[last.trough]}"
        if last.fall > _SLIGHT_FALL:
            after = "did not fall back"
        sentences.append(
            f"Its {'previous' if len(sentences) > 1 else 'last'} boom {self._peak(last)}, and {cycle.prices} {after}."
        )
        if worst is not last and worst.fall < -BUST_FALL:
            sentences.append(
                f"After the peak of {cycle.when[worst.top]} they fell {display.percent(-worst.fall)}."
            )
        return " ".join(sentences)

    def _peak(self, boom: Boom) -> str:
        return f"peaked in {self.outlook.cycle.when[boom.top]}, {display.percent(boom.rise)} above the low"

    @property
    def chance(self) -> str:
        """The risk in a few words, or a dash."""
        shown = self.has_stage and self.outlook.cycle.shows("risk")
        return about(self._value("risk")).capitalize() if shown else display.BLANK

    @property
    def risk(self) -> str:
        """The chance of a bust with its driver, and the bad case; or why they are not shown."""
        cycle, result = self.outlook.cycle, self.outlook.cycle.result
        if not self.has_stage:
            return "There is no estimate without a stage."
        sentences = [f"{reason} So it is not shown." for reason in result.withheld.values()]
        if cycle.shows("risk"):
            band, driver = (self.outlook.row(name)[self.column] for name in ("band", "driver"))
            sentences.append(
                f"The chance of {BUST} {self.outlook.verb} {band}: {self.outlook.chance(self.column)}, against "
                f"{one_in(result.usual_rate)} usually. {_DRIVES[driver]} {DRIVERS[driver]}.{cycle.roughness}"
            )
        if cycle.shows("bad_case"):
            worst = self._value("bad_case")
            change = f"{'fall' if worst < 0 else 'rise only'} {display.percent(abs(worst))}"
            sentences.append(f"In a bad case, 1 in 20, {cycle.prices} {change} over three years.")
        if self._value("unfamiliar") and len(result.withheld) < 2:
            sentences.append("Prices like these lie outside what the model has seen, so trust it less.")
        return " ".join(sentences)
