"""Whether the outlook can be trusted: by its tests on such data, and by its record on these."""

import numpy as np
import pandas as pd

from bubbledash.analytics.monitor.outcomes import bust_ahead
from bubbledash.analytics.monitor.risk import BUST_FALL, BUST_YEARS, risk_model
from bubbledash.analytics.monitor.sample import may_hold_inflation
from bubbledash.notes import Note
from bubbledash.panel import Panel, periods

# The risk must save this share of the base rate's loss. Less would be a tie, given the intervals.
LEAST_SKILL = 0.05
# The chances mislead where their loss is this many times the usual rate's, over so many years and series-years.
_CLEARLY_WORSE, _LEAST_YEARS, _LEAST_SERIES_YEARS = 1.25, 10, 50
MISLED = "The chance of a fall has done clearly worse than the usual rate on these prices' own past."
NOTE_KINDS = ("risk-withheld", "risk-evidence", "risk-inputs")
_US_REGIONS = ("state:", "metro:", "county:", "divisions:", "country:USA")
_PLACES = {"metros": "metro:", "countries": "country:"}


def _mostly(panel: Panel, prefixes: tuple[str, ...]) -> bool:
    codes = [panel.regions.get(name, "") for name in panel.frame.columns]
    return sum(code.startswith(prefixes) for code in codes) > len(codes) / 2


def data_kind(panel: Panel) -> str:
    """Return the key of the out-of-sample test in `RiskModel.skill` whose data are most like these."""
    american = panel.known_traits.country == "USA" or _mostly(panel, _US_REGIONS)
    place = "us" if american else "elsewhere"
    if may_hold_inflation(panel):
        return f"{place}-nominal"
    return f"{place}-annual" if periods.year_length(panel.frame.index) == 1 else place


def has_misled(prices: np.ndarray, risk: np.ndarray, per_year: int) -> np.ndarray:
    """Return, for each period, whether the risk's Brier score on the outcomes known by then is clearly the worse."""
    horizon = BUST_YEARS * per_year
    busts = bust_ahead(prices, BUST_FALL, horizon)
    busts[np.isnan(risk)] = np.nan
    outcomes = (~np.isnan(busts)).sum(axis=1)
    own, usual = (
        np.nansum((chance - busts) ** 2, axis=1).cumsum() for chance in (risk, risk_model().usual_rate)
    )
    enough = (outcomes > 0).cumsum() >= _LEAST_YEARS * per_year
    enough &= outcomes.cumsum() >= _LEAST_SERIES_YEARS * per_year
    misled = np.zeros(len(prices), bool)
    misled[horizon:] = (enough & (own > _CLEARLY_WORSE * usual))[:-horizon]
    return misled


def withheld(kind: str, misled: bool) -> dict[str, str]:
    """Return the figures that pages must not show, each with the reason."""
    place, _, variety = kind.partition("-")
    data = {"nominal": "prices that include inflation", "annual": "annual prices", "": "prices"}[variety]
    where = "in the US" if place == "us" else "outside the US"
    if risk_model().skill[kind]["risk"]["skill"] < LEAST_SKILL:
        return {
            "risk": f"The chance of a fall did no better than the usual rate, or barely, on {data} {where}.",
            "bad_case": f"The bad case comes from an outlook that failed its test on {data} {where}.",
        }
    return {"risk": MISLED} if misled else {}


def risk_notes(kind: str, reasons: dict[str, str]) -> list[Note]:
    """Return the weakness of the risk figures that matters most, given the reasons for any that are withheld."""
    if reasons:
        setting = "deflate" if kind.endswith("nominal") else None
        return [Note(text, "risk-withheld", "caution", "everyone", setting) for text in reasons.values()]
    if kind.startswith("us"):
        text = "For the US, the chance of a fall rests almost wholly on one boom and bust, that of the 2000s."
    else:
        text = (
            "Outside the US, the chance of a fall has ranked places only weakly: treat it as a rough guide."
        )
    return [Note(text, "risk-evidence", "caution", "everyone")]


def is_in_sample(panel: Panel) -> bool:
    """Return whether the series are the kinds of place that the model was fitted on: US metros, or countries."""
    places = tuple(_PLACES[source["geography"]] for source in risk_model().sample)
    return _mostly(panel, places) and not panel.provenance.simulated


def in_sample_note(index: pd.Index, in_sample: bool, has_risk: bool) -> list[Note]:
    """Return the note that a track record on these periods is not a test on unseen data, if it is not."""
    year = max(int(source["prices_to"][:4]) for source in risk_model().sample)
    if periods.is_dated(index) and periods.start_times(index)[0].year > year:
        return []
    fitted = "these same places and years" if in_sample else f"other places, but on prices up to {year}"
    risk = f", and the risk was fitted on {fitted}" if has_risk else ""
    text = f"This record flatters the warnings: their rules were chosen with hindsight{risk}."
    return [Note(text, "flattered", "caution", "everyone")]
