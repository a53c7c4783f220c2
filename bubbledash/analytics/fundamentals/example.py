"""A simulated nation and ten metros with two booms: the first from interest rates, the second a bubble."""

import numpy as np
import pandas as pd

from bubbledash.analytics.core import runtime
from bubbledash.analytics.fundamentals.inputs import EVERY_REGION, FundamentalsInputs
from bubbledash.analytics.planted import Planted
from bubbledash.panel import Frequency, Provenance, periods

NATION = "Nation"
RATE_BOOM = ("1989H1", "1996H2")
BUBBLE = ("2011H1", "2018H2")
# Each metro's code, and whether the bubble reaches it.
_METROS = {
    "Atlanta": ("12060", False),
    "Boston": ("14460", True),
    "Chicago": ("16980", False),
    "Dallas": ("19100", False),
    "Denver": ("19740", False),
    "Los Angeles": ("31080", True),
    "Miami": ("33100", True),
    "Minneapolis": ("33460", False),
    "Phoenix": ("38060", True),
    "Seattle": ("42660", True),
}
_REACHED = (NATION, *(name for name, (_, bubbly) in _METROS.items() if bubbly))
PLANTED = (Planted("boom from falling interest rates", RATE_BOOM), Planted("bubble", BUBBLE, _REACHED))
PROVENANCE = Provenance("Simulated example", "Simulated by Bubbledash; not real data", simulated=True)
_RHO, _ROOT, _FADE = 0.984, 1.2, 0.85
_RATE_CUT, _BUBBLE_HEIGHT = 6.0, 0.5
_RATE_SHOCK, _STRAY = 0.12, 0.006


def fundamentals_example(seed: int = 0) -> FundamentalsInputs:
    """Return simulated inputs for `fundamentals`, half-yearly from 1970 to 2025. None of it is real.

    Ever faster cuts in the real rate lift every market from 1989 to 1996. A bubble lifts the nation and five
    of its ten metros from 2011 to 2018. Prices are otherwise the present value of rents, plus a random walk.
    """
    random = runtime.generator(seed)
    years = pd.period_range("1970", "2025", freq="Y")
    index = periods.period_index(pd.date_range("1970", "2025-07", freq="6MS"), Frequency.HALF_YEARLY)
    names = [NATION, *_METROS]

    def noise(rows: int, memory: float, sigma: float, columns: int = len(names)) -> np.ndarray:
        values = sigma * random.standard_normal((rows, columns))
        for row in range(1, rows):
            values[row] += memory * values[row - 1]
        return values

    rate = 5.5 + noise(len(index), 0.9, _RATE_SHOCK, 1)[:, 0] - _RATE_CUT * _boom(index, RATE_BOOM)
    rent_memory = 0.4
    surprise = noise(len(index), rent_memory, 0.004)
    log_rent = np.cumsum(0.004 + surprise, axis=0)
    expected_rent = surprise * rent_memory / (1 - _RHO * rent_memory)
    reached = np.isin(names, _REACHED)
    log_ratio = expected_rent - _discounted_rates(rate / 200)[:, None] + noise(len(index), 1, _STRAY)
    log_ratio += _BUBBLE_HEIGHT * np.outer(_boom(index, BUBBLE), reached)

    frames = {
        "price": pd.DataFrame(100 * np.exp(log_rent + log_ratio - log_ratio[0]), index, names),
        "rent": pd.DataFrame(100 * np.exp(log_rent), index, names),
        "rate": pd.DataFrame({EVERY_REGION: rate}, index),
    }
    for variable, (level, trend, sigma) in {
        "income": (20e3, 0.015, 0.012),
        "population": (2e6, 0.01, 0.003),
    }.items():
        growth = trend + noise(len(years), 0.4, sigma)
        frames[variable] = pd.DataFrame(level * np.exp(np.cumsum(growth, axis=0)), years, names)
    note = " ".join(["These data are simulated.", *(boom.sentence for boom in PLANTED)])
    return FundamentalsInputs(
        frames,
        NATION,
        PROVENANCE,
        (note,),
        {name: f"metro:{code}" for name, (code, _) in _METROS.items()},
    )


def _boom(index: pd.Index, span: tuple[str, str]) -> np.ndarray:
    """Return a path that grows explosively from 0 to 1 over the span, and then fades."""
    start, end = (index.get_loc(period) for period in span)
    elapsed = np.arange(len(index)) - start + 1
    rise = (_ROOT ** np.clip(elapsed, 0, end - start + 1) - 1) / (_ROOT ** (end - start + 1) - 1)
    return rise * _FADE ** np.maximum(np.arange(len(index)) - end, 0)


def _discounted_rates(rate: np.ndarray) -> np.ndarray:
    """Return the present value of rates that buyers forecast by the best-fitting rule on the last two."""
    state = np.column_stack([rate, np.r_[rate[0], rate[:-1]]]) - rate.mean()
    first, second = np.linalg.lstsq(state[:-1], state[1:, 0])[0]
    return state @ [first + _RHO * second, second] / (1 - _RHO * first - _RHO**2 * second)
