import numpy as np
import pandas as pd

from bubbledash.panel.periods import Frequency, period_index


def cycles(years, per_year=4, n_series=1, seed=0):
    """Prices with booms and busts of uneven size and timing."""
    random, n = np.random.default_rng(seed), years * per_year
    time = np.arange(n)[:, None] / per_year
    phase = (time / random.uniform(11, 18, n_series) + 0.2 * random.random(n_series)) % 1
    waves = np.where(phase < 0.6, (phase / 0.6) ** 4, np.cos((phase - 0.6) / 0.4 * np.pi / 2) ** 2)
    noise = random.normal(0, 0.015 / per_year**0.5, (n, n_series)).cumsum(axis=0)
    logs = random.uniform(0.2, 0.8, n_series) * waves + noise + 0.005 * time
    frequency = next(f for f in Frequency if f.per_year == per_year)
    index = period_index(pd.date_range("1980", periods=n, freq=f"{12 // per_year}MS"), frequency)
    return pd.DataFrame(100 * np.exp(logs), index, [f"S{i}" for i in range(n_series)])
