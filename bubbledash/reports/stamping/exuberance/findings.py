"""What exuberance means, how sure it is, and how many regions chance would flag."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from bubbledash.analytics.core.signals import Signal
from bubbledash.analytics.stamping import diagnostics
from bubbledash.analytics.stamping.result import WATCH_LEVEL
from bubbledash.reports import display
from bubbledash.reports.result_regions import ResultRegions
from bubbledash.reports.stamping.exuberance.status import LABELS, Statuses
from bubbledash.wording import some_of

_SUBJECTS = {"real": "real house prices", "nominal": "nominal house prices", "ratio": "house-price ratios"}
_FLAWS = {"momentum": "momentum in prices", "volatility": "rising volatility", "trend": "a steady trend"}
# Each diagnostic flags one sound series in twenty, so only a larger share counts against the test.
_FLAWED_SHARE = 0.1

MEANING = "Exuberant: a lasting run-up that chance does not explain, with prices still rising."
HINDSIGHT = (
    "Past dates use today's data and estimates. Prices are revised, and the bands and the whole-sample test "
    "draw on later years, so this is not what anyone could have seen at the time."
)
WHY_TESTS_DIFFER = (
    "The robust test allows for the momentum in house prices. The textbook Monte Carlo test assumes none, "
    "so it flags far more regions, bubble or not."
)
CAVEATS = (
    "Exuberance is a warning sign, not proof of a bubble: incomes, rents or interest rates may justify the rise. "
    "Nor does it say when, or whether, prices will fall.",
    HINDSIGHT,
    "Among many regions, some strong episodes are chance: about one bubble-free region in twenty gets one.",
    "The test detects acceleration. Prices that have stopped rising at a high level give no signal, and the "
    "robust test can miss a boom, even a steep one, by taking it for momentum.",
)


def subject(table: ResultRegions) -> str:
    if table.panel.provenance.simulated:
        return "simulated prices"
    return _SUBJECTS.get(table.panel.known_traits.prices or "", "prices")


def definitions(table: Statuses) -> dict[Signal, str]:
    """Return what each status means under the table's settings."""
    stamps, frequency = table.stamps, table.frequency
    needed = sorted(set(stamps.summary["min_duration"]))
    length = display.count(needed[-1], frequency.unit if frequency else "period")
    length = length if len(needed) == 1 else f"{needed[0]} to {length}, by the length of the series,"
    band = (
        "the log log t band" if stamps.settings.band == "log-log" else f"the {stamps.settings.level:.0%} band"
    )
    return {
        Signal.CONFIRMED: f"Prices are rising, the statistic has been above {band} for {length} or more, "
        "and chance gives an episode like this at most 1 time in 20.",
        Signal.INDICATIVE: "The same, but chance could explain it: its evidence is moderate or weak.",
        Signal.WATCH: f"Prices are rising, and the statistic is above the {WATCH_LEVEL:.0%} band, "
        f"or above {band} but not yet for long enough.",
        Signal.COOLING: "Still above the band after a boom, but prices are no higher than a year before.",
        Signal.DECLINE: "Above the band for long enough, with prices falling. This is a bust, not a bubble.",
        Signal.NO_SIGNAL: "None of these. It does not show that prices are sound.",
        Signal.NO_DATA: "No prices at this date, or too few so far to test.",
    }


@dataclass(frozen=True)
class Chance:
    """How many regions a bubble-free world would put above the band at one date, on average.

    `rate` is known for a pointwise band only. `flaws` name what the data have and the test ignores.
    """

    rate: float | None
    flaws: tuple[str, ...]

    @classmethod
    def of(cls, table: Statuses) -> "Chance":
        stamps, settings = table.stamps, table.stamps.settings
        found = {} if stamps.diagnostics.empty else diagnostics.problems(stamps.diagnostics, settings)
        flaws = [
            f"{_FLAWS.get(flaw, flaw)} (found in {display.count(len(names), *table.nouns)})"
            for flaw, names in found.items()
            if len(names) > _FLAWED_SHARE * len(stamps.summary)
        ]
        return cls(1 - settings.level if settings.band == "pointwise" else None, tuple(flaws))

    def figure(self, tested: int) -> str:
        if self.rate is None:
            return display.BLANK
        expected = self.rate * tested
        return display.number(expected, 2 if 0 < expected < 1 else 1) + (
            " or more" if self.flaws and tested else ""
        )

    def could_give(self, count: int, tested: int) -> bool:
        """Return whether so many crossings are unremarkable even among independent regions, at 5%."""
        return (
            self.rate is not None and tested > 1 and bool(special.bdtrc(count - 1, tested, self.rate) > 0.05)
        )

    @property
    def caveat(self) -> str:
        """What the reader must know before setting a count against chance."""
        if self.rate is None:
            return "Only a pointwise band has a known rate of false alarms at one date."
        clusters = "Regions move together, so false alarms come in clusters."
        if not self.flaws:
            return clusters
        return f"Expect more false alarms: the band does not allow for {some_of(self.flaws)}. {clusters}"


def is_real(table: Statuses) -> bool:
    return table.panel.known_traits.prices == "real"


def growth_title(table: Statuses) -> str:
    return f"{'Real change' if is_real(table) else 'Change'} {growth_span(table)}"


def growth_span(table: Statuses) -> str:
    return "on the year" if table.frequency else f"over {table.year} periods"


def counts(table: Statuses) -> pd.DataFrame:
    """Return the number of regions with each status at each date, and the numbers above the band."""
    chance, tested = Chance.of(table), table.count(table.tested)
    columns = {status.name.lower(): table.count(table.status == status) for status in LABELS}
    columns |= {"tested": tested, "above_band": table.count(table.statistic > table.band)}
    if chance.rate is not None:
        columns["above_band_by_chance"] = np.round(chance.rate * tested, 10)
    return pd.DataFrame(columns, table.stamps.data.index.rename("period")).iloc[table.first :]
