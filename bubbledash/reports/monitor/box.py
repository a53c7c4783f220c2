"""The housing box of a stability report: the whole, valuation and credit, a severe case, and the chief doubt."""

from dataclasses import dataclass

import numpy as np

from bubbledash.analytics.cycles import find_cycles
from bubbledash.analytics.scenarios import ScenarioSettings, changes_since_data, with_scenario
from bubbledash.analytics.scoreboard import Scoreboard
from bubbledash.errors import InputError
from bubbledash.panel.growth import price_levels
from bubbledash.panel.transforms import select
from bubbledash.reports import display
from bubbledash.reports.monitor import scoreboard
from bubbledash.reports.monitor.findings import StagesAtDate
from bubbledash.reports.monitor.region import RegionSummary
from bubbledash.reports.monitor.second_opinion import SecondOpinion
from bubbledash.reports.monitor.styles import LIMITS, in_sentence

# About the real fall in the US after 2006, and in the Federal Reserve's severely adverse path.
SEVERE = ScenarioSettings(scenario="fall", scenario_fall=0.3, scenario_years=3)


@dataclass(frozen=True, eq=False)
class Box:
    """`whole` is the dataset's one index at the same date, if it has several regions."""

    now: StagesAtDate
    board: Scoreboard
    whole: StagesAtDate | None = None
    opinion: SecondOpinion | None = None

    @property
    def whole_title(self) -> str:
        return "The nation" if self.now.history.whole.is_nation else "The whole"

    @property
    def on_the_whole(self) -> tuple[str, str]:
        """The words before and after the chart of the whole."""
        if self.whole is None:
            return "", ""
        summary = RegionSummary(self.whole, 0)
        return f"{summary.finding}. {summary.past}", summary.risk

    @property
    def exposure(self) -> str:
        whole = self.now.history.whole
        if not self.now.history.has_whole:
            return ""
        return f"{whole.largest_exposed(self.now.position)} {whole.remark}".strip()

    @property
    def valuation_and_credit(self) -> list[list[str] | str]:
        found = scoreboard.valuation_and_credit(self.now, self.board)
        if not found:
            return ["These prices have no incomes, rents or credit to be set against at this date."]
        history = self.now.history
        if not self.board.values.keys() & {"income", "rent"}:
            return [found, "These prices have no incomes or rents to be set against at this date."]
        if not history.has_whole:
            return [found]
        by = f", weighted by {history.whole.unit}" if history.weights else ""
        return [f"Medians of the {history.nouns[1]}{by}, each against its own history:", found]

    @property
    def severe_case(self) -> str:
        """What a severe national fall from this date would do. A briefing on a scenario has no other."""
        history, now = self.now.history, self.now
        if history.panel.provenance.scenario or not history.result.has_fan:
            return ""
        try:
            supposed = with_scenario(select(history.panel, None, None, now.date), SEVERE, history.weights)
        except InputError:
            return ""
        changes = changes_since_data(price_levels(supposed), supposed.provenance).iloc[-1]
        falls = -changes.reindex(history.series).to_numpy()
        columns = np.flatnonzero(now.staged & ~np.isnan(falls))
        if not len(columns):
            return ""
        text = f"Suppose that {supposed.provenance.scenario}."
        least, most = (columns[pick(falls[columns])] for pick in (np.argmin, np.argmax))
        if falls[most] - falls[least] >= 0.01:
            ends = [
                f"{display.percent(falls[at])} in {in_sentence(history.names[at])}" for at in (least, most)
            ]
            text += f" The falls would run from {ends[0]} to {ends[1]}."
        return " ".join(
            filter(None, [text, self._against_the_past, "This is a supposition, not a forecast."])
        )

    @property
    def _against_the_past(self) -> str:
        history = (self.whole or self.now).history
        prices = history.result.data.to_numpy()[: self.now.position + 1, 0]
        if not prices[-1] > 0:
            return ""
        name = in_sentence(history.names[0])
        lower = np.flatnonzero(prices <= prices[-1] * (1 - SEVERE.scenario_fall))
        back = f"to the level of {history.when[lower[-1]]}" if len(lower) else "below any level in these data"
        text = f"A fall of that size would take {name} {back}."
        worst = min(find_cycles(prices), key=lambda cycle: cycle.fall, default=None)
        if worst is None or worst.ongoing:
            return text
        deepest = f"{display.percent(-worst.fall)}, from {history.when[worst.top]}"
        return f"{text} Its deepest fall after a boom was {deepest}."

    @property
    def chief_doubt(self) -> list[str]:
        """What weakens the chances most on such data, and how far another index agrees."""
        result = self.now.history.result
        if "risk" in result.withheld:
            doubt = f"{result.withheld['risk']} So it is not shown. {LIMITS[0]}"
        elif result.data_kind.startswith("elsewhere"):
            doubt = (
                "Outside the US the chances have been little better than the usual rate. Trust the fan more."
            )
        else:
            doubt = (
                "The US evidence for the chances is nearly all one boom and bust, and the next may differ."
            )
        agreement = self.opinion.agreement(self.now.position) if self.opinion else ""
        return [doubt, f"A second opinion: {agreement}"] if agreement else [doubt]
