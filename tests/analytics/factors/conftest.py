import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def planted():
    """30 regions by 120 quarters: all boom together in 2005–2009, and R0 and R1 alone from 2015."""
    random = np.random.default_rng(3)
    index = pd.period_range("1990Q1", periods=120, freq="Q")
    time = np.arange(120)

    def bubble(start, stop, height):
        shape = height * (1.18 ** (time - stop + 1.0) - 1.18 ** (start - stop))
        return np.where((time >= start) & (time < stop), shape, 0.0)

    factor = random.normal(size=120).cumsum() + bubble(60, 80, 120)
    local = 0.5 * random.normal(size=(120, 30)).cumsum(axis=0)
    local[:, :2] += bubble(100, 120, 60)[:, None]
    prices = 200 + np.outer(factor, random.uniform(0.7, 1.3, 30)) + local
    return pd.DataFrame(prices, index, [f"R{number}" for number in range(30)])
