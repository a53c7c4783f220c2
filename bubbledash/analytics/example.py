"""The simulated 51-state panel that the app opens on when it has no data."""

from functools import cache

import numpy as np
import pandas as pd

from bubbledash.analytics.simulate import random_walk
from bubbledash.geo.regions import all_regions
from bubbledash.panel import Panel, Provenance
from bubbledash.panel.traits import Traits

_NATIONAL = ("2000Q1", "2006Q1")
_LOCAL = {
    ("2012Q1", "2017Q1"): ("ND", "TX", "OK"),
    ("2020Q3", "2025Q4"): ("ID", "UT", "MT", "TN", "NC", "ME"),
}
_MOST_EXPOSED = ("CA", "NV", "AZ", "FL", "MD", "VA", "DC", "NJ", "RI", "MA", "NY", "OR", "WA", "HI")
_ROOT, _COLLAPSE = 1.13, 0.88


def _bubble(index: pd.PeriodIndex, span: tuple[str, str], height: float) -> np.ndarray:
    start, end = (index.get_loc(period) for period in span)
    since_end = np.arange(len(index)) - end
    shape = np.where(since_end <= 0, _ROOT**since_end, _COLLAPSE**since_end)
    return height * np.where(since_end >= start - end, shape, 0.0)


@cache
def example_panel() -> Panel:
    """Random walks with momentum, plus one national bubble and two local ones. None of it is real."""
    index = pd.period_range("1991Q1", "2025Q4", freq="Q")
    states = [code.removeprefix("state:") for code in all_regions("states")]
    states = [state for state in states if state not in ("PR", "GU", "VI", "AS", "MP")]
    own = random_walk(len(index), ar=0.4, sigma=0.55, n_series=len(states), seed=1)
    frame = pd.DataFrame(
        100 + own + random_walk(len(index), ar=0.4, sigma=0.25, seed=2)[:, None], index, states
    )
    for state, exposure in zip(states, np.linspace(0.05, 0.4, len(states)), strict=True):
        frame[state] += _bubble(index, _NATIONAL, 70 * (1.0 if state in _MOST_EXPOSED else exposure))
    for span, places in _LOCAL.items():
        for state in places:
            frame[state] += _bubble(index, span, 70)
    planted = "; ".join(
        f"{first} to {last} in {', '.join(places)}" for (first, last), places in _LOCAL.items()
    )
    return Panel(
        frame,
        Provenance("Simulated US states", "Simulated by Bubbledash; not real prices", simulated=True),
        (
            f"These prices are simulated. A national bubble is planted from {' to '.join(_NATIONAL)}, and local ones "
            f"from {planted}.",
        ),
        regions={state: f"state:{state}" for state in states},
        traits=Traits(prices="real", geography="states").as_dict(),
    )
