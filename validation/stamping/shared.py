"""What the date-stamping experiments share."""

import math
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

import bubbledash as bd

_BATCH = 50
REFIT = (
    "Having chosen a window's lags, the paper fits that model again on every row it can use. Bubbledash keeps "
    "the rows on which the candidates were compared, so its short windows have fewer degrees of freedom. "
    'See "Refitting after the choice of lags".'
)


def seed_of(*case: Any) -> int:
    """A seed of its own for each case, whatever else is run."""
    return zlib.crc32(repr(case).encode())


def suprema(y: np.ndarray, lags: int, window: int, criterion: Any = None) -> dict[str, np.ndarray]:
    """SADF and GSADF of each column, with the shortest window counted in observations, as the paper has it."""
    arguments = (y, lags, window - 1 - lags, criterion)
    return {"SADF": np.nanmax(bd.badf(*arguments), axis=0), "GSADF": np.nanmax(bd.bsadf(*arguments), axis=0)}


def quantile_error(values: Mapping[float, float], level: float, *replications: int) -> float:
    """The standard error of a simulated quantile, or of the gap between several, for an exponential tail."""
    density = (1 - level) * math.log(10) / (values[0.99] - values[0.9])
    return math.sqrt(level * (1 - level) * sum(1 / count for count in replications)) / density


def stamp_each(y: np.ndarray, **settings: Any) -> pd.DataFrame:
    """A row for each column: its tests, its diagnostics and what was dated. Each batch has new random numbers."""
    parts = []
    for start in range(0, y.shape[1], _BATCH):
        found = bd.date_stamp(y[:, start : start + _BATCH], seed=start, recheck=False, **settings)
        above = found.statistic > found.band
        confirmed = found.episodes["series"][found.episodes["evidence"] == "confirmed"]
        dated = {
            "crosses": above.any(),
            "crosses_last": above.iloc[-1],
            "crosses_lately": above.iloc[-8:].any(),
            "confirmed": found.summary.index.isin(confirmed),
        }
        parts.append(found.summary.join(found.diagnostics).assign(**dated))
    return pd.concat(parts)
