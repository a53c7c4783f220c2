"""Small made-up files for tests of the app."""

import pandas as pd

import bubbledash as bd


def boom_csv(names=("Boomtown", "Calm"), n_obs=80, seed=1):
    """The first series has a bubble, and the others are random walks."""
    frame = pd.DataFrame(
        100 + bd.simulate.random_walk(n_obs, n_series=len(names), seed=seed), columns=list(names)
    )
    frame[names[0]] = bd.simulate.one_bubble(n_obs, seed=seed)
    frame.insert(0, "date", pd.period_range("1990Q1", periods=n_obs, freq="Q").astype(str))
    return frame.to_csv(index=False).encode()
