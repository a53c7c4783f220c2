"""For which kinds of data the risk figures have beaten the base rate out of sample."""

import pandas as pd

from bubbledash.analytics.monitor.risk import risk_model
from bubbledash.analytics.monitor.sample import may_hold_inflation
from bubbledash.notes import Note
from bubbledash.panel import Panel, periods

FIGURES = {"risk": "The chance of a fall", "bad_case": "The bad case"}
# A figure must save this share of the base rate's loss. Less would be a tie, given the intervals.
LEAST_SKILL = 0.05
_US_REGIONS = ("state:", "metro:", "country:USA")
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


def withheld(kind: str) -> dict[str, str]:
    """Return the figures that pages must not show for a kind of data, each with the reason."""
    place, _, variety = kind.partition("-")
    data = {"nominal": "prices that include inflation", "annual": "annual prices", "": "prices"}[variety]
    where = "in the US" if place == "us" else "outside the US"
    return {
        figure: f"{name} did no better than the usual rate when tested on {data} {where}."
        for figure, name in FIGURES.items()
        if risk_model().skill[kind][figure]["skill"] < LEAST_SKILL
    }


def risk_notes(kind: str) -> list[Note]:
    """Return the weakness of the risk figures that matters most for a kind of data."""
    if reasons := withheld(kind):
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
