"""GSADF with BIC lags as the paper computes it, to show that refitting is what sets its figures apart from ours."""

import numpy as np


def refitted_gsadf(y: np.ndarray, max_lags: int, window: int) -> float:
    """Each window of `window` observations or more compares lags on the same rows, and refits on all of them."""
    change = np.diff(y)
    lagged = [np.concatenate([np.zeros(lag), change[:-lag]]) for lag in range(1, max_lags + 1)]
    rows = np.column_stack([change, y[:-1] - y.mean(), np.ones(len(change)), *lagged])
    sums = np.cumsum(
        np.concatenate([np.zeros((1, *rows.shape[1:] * 2)), rows[:, :, None] * rows[:, None]]), 0
    )
    starts, stops = np.triu_indices(len(y), window - 1)

    def fit(lags: int, first: np.ndarray, stop: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The SSR and the level's t, from the inverse of the moments of the change and its regressors."""
        inverse = np.linalg.inv((sums[stop] - sums[first])[:, : lags + 3, : lags + 3])
        own, cross, level = inverse[:, 0, 0], inverse[:, 0, 1], inverse[:, 1, 1]
        return 1 / own, -cross * np.sqrt((stop - first - lags - 2) / (own * level - cross**2))

    common = stops - starts - max_lags
    scores = [
        np.log(fit(k, starts + max_lags, stops)[0]) + k * np.log(common) / common for k in range(max_lags + 1)
    ]
    chosen = np.argmin(scores, axis=0)
    return float(max(fit(k, starts[chosen == k] + k, stops[chosen == k])[1].max() for k in np.unique(chosen)))
