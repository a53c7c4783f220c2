"""The simulated 51-state panel that the app opens on when it has no data, and its incomes, rents and rate."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from bubbledash.analytics.core import runtime
from bubbledash.analytics.fundamentals import example as metros
from bubbledash.analytics.monitor import Economy, Weights
from bubbledash.analytics.planted import Planted
from bubbledash.analytics.simulate import random_walk
from bubbledash.geo.regions import all_regions
from bubbledash.panel import Panel, Provenance
from bubbledash.panel.traits import Traits

_MOST_EXPOSED = ("CA", "NV", "AZ", "FL", "MD", "VA", "DC", "NJ", "RI", "MA", "NY", "OR", "WA", "HI")
NATIONAL_BUBBLE = Planted("bubble", ("2000Q1", "2006Q1"), _MOST_EXPOSED, weaker_elsewhere=True)
INCOME_BOOM = Planted(
    "boom in incomes and rents",
    ("2012Q1", "2017Q1"),
    ("ND", "TX", "OK"),
    afterwards="Prices then fall further than those do.",
)
LOCAL_BUBBLE = Planted("bubble", ("2020Q3", "2025Q4"), ("ID", "UT", "MT", "TN", "NC", "ME"))
PLANTED = (NATIONAL_BUBBLE, INCOME_BOOM, LOCAL_BUBBLE)

_PROVENANCE = Provenance("Simulated US states", "Simulated by Bubbledash; not real prices", simulated=True)
_ROOT, _COLLAPSE, _HEIGHT = 1.13, 0.88, 70
# What incomes and rents are where the price is 100, and how far they stray from it in a quarter.
_LEVELS, _STRAY = {"income": 40_000, "rent": 100}, 0.003
# Incomes and rents give up a boom far more slowly than prices do.
_SLOW_FADE = 0.98
_MEAN_RATE, _RATE_MEMORY, _RATE_SHOCK = 4.0, 0.7, 0.15


def planted_in(provenance: Provenance) -> tuple[Planted, ...]:
    """Return the booms that were planted in one of the two examples. Other data have none."""
    known = {_PROVENANCE.name: PLANTED, metros.PROVENANCE.name: metros.PLANTED}
    return known.get(provenance.name, ()) if provenance.simulated else ()


def _lift(boom: Planted, index: pd.Index, states: list[str], fade: float = _COLLAPSE) -> np.ndarray:
    """Return what a boom adds to each state's price."""
    start, end = (index.get_loc(period) for period in boom.span)
    since_end = np.arange(len(index)) - end
    shape = np.where(since_end <= 0, _ROOT**since_end, fade**since_end)
    elsewhere = np.linspace(0.05, 0.4, len(states)) * boom.weaker_elsewhere
    exposure = np.where(np.isin(states, boom.places), 1.0, elsewhere)
    return np.outer(np.where(since_end >= start - end, shape, 0.0), _HEIGHT * exposure)


@cache
def example_panel() -> Panel:
    """Return random walks with momentum, plus the booms in `PLANTED`. None of it is real."""
    index = pd.period_range("1991Q1", "2025Q4", freq="Q")
    states = [code.removeprefix("state:") for code in all_regions("states")]
    states = [state for state in states if state not in ("PR", "GU", "VI", "AS", "MP")]
    own = random_walk(len(index), ar=0.4, sigma=0.55, n_series=len(states), seed=1)
    prices = 100 + own + random_walk(len(index), ar=0.4, sigma=0.25, seed=2)[:, None]
    for boom in PLANTED:
        prices = prices + _lift(boom, index, states)
    return Panel(
        pd.DataFrame(prices, index, states),
        _PROVENANCE,
        (" ".join(["These prices are simulated.", *(boom.sentence for boom in PLANTED)]),),
        regions={state: f"state:{state}" for state in states},
        traits=Traits(prices="real", geography="states").as_dict(),
    )


@cache
def example_inputs() -> dict[str, Panel]:
    """Return the example's "income", "rent" and "rate". There is no inflation.

    Incomes and rents follow the price without its bubbles, each with a random walk of its own. The rate drives nothing.
    """
    panel, random = example_panel(), runtime.generator(0)
    index, states = panel.frame.index, list(panel.frame.columns)
    sound = panel.frame - sum(_lift(boom, index, states) for boom in PLANTED)
    sound += _lift(INCOME_BOOM, index, states, _SLOW_FADE)
    frames = {
        variable: level / 100 * sound * np.exp(_STRAY * random.standard_normal(sound.shape).cumsum(axis=0))
        for variable, level in _LEVELS.items()
    }
    inputs = {name: Panel(frame, _PROVENANCE, regions=panel.regions) for name, frame in frames.items()}
    shocks = _RATE_SHOCK * random.standard_normal(len(index))
    rate = _MEAN_RATE + np.convolve(shocks, _RATE_MEMORY ** np.arange(len(index)))[: len(index)]
    return inputs | {"rate": Panel(pd.DataFrame({"Rate": rate}, index), _PROVENANCE)}


@cache
def example_economy() -> Economy:
    """Return the example's loans. They follow incomes, and are lifted by the national bubble alone."""
    panel = example_panel()
    lift = _lift(NATIONAL_BUBBLE, panel.frame.index, list(panel.frame.columns), _SLOW_FADE)
    loans = example_inputs()["income"].frame * (1 + lift / 100)
    return Economy(Panel(loans, replace(_PROVENANCE, name="Simulated loans"), regions=panel.regions), "money")


@cache
def example_weights() -> Weights:
    """Return made-up populations, of which a few are large."""
    states = example_panel().frame.columns
    people = pd.Series(np.exp(runtime.generator(1).standard_normal(len(states))), states)
    return Weights(people, "people", "simulated populations")
