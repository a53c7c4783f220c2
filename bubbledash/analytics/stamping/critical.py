"""Monte Carlo critical values, without data."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.adf import Criterion, Design, highest
from bubbledash.analytics.core.result import Result
from bubbledash.analytics.core.significance import LEVELS
from bubbledash.analytics.stamping.null import NullModel, check_work, quantiles, simulate
from bubbledash.analytics.stamping.settings import StampSettings
from bubbledash.errors import SettingsError
from bubbledash.panel import Provenance


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CriticalValues(Result):
    """Simulated critical values at the levels 0.9, 0.95 and 0.99.

    Attributes
    ----------
    adf, sadf, gsadf : mapping
        The whole-sample test's value at each level.
    badf, bsadf : mapping
        The pointwise band at each level, with one value a date.

    Examples
    --------
    >>> critical_values(60, replications=99).bsadf[0.95].shape
    (60,)
    """

    n_obs: int
    adf: Mapping[float, float]
    sadf: Mapping[float, float]
    gsadf: Mapping[float, float]
    badf: Mapping[float, np.ndarray]
    bsadf: Mapping[float, np.ndarray]

    def tables(self) -> dict[str, pd.DataFrame]:
        values = pd.DataFrame({"adf": self.adf, "sadf": self.sadf, "gsadf": self.gsadf}).rename_axis("level")
        return {"critical_values": values, "bsadf": pd.DataFrame(self.bsadf), "badf": pd.DataFrame(self.badf)}

    def heading(self) -> str:
        return f"Monte Carlo critical values for {self.n_obs} observations"


def critical_values(
    n_obs: int,
    lags: int = 0,
    replications: int = 2000,
    seed: int = 0,
    *,
    min_window: int | None = None,
    criterion: Criterion | None = None,
) -> CriticalValues:
    """Return critical values under a Gaussian random walk with drift 1/T (Phillips, Shi and Yu 2015).

    They are too low for series whose changes are autocorrelated, as house prices' are: `date_stamp` allows for that.

    Parameters
    ----------
    n_obs : int
        The length of the series.
    lags, min_window, criterion
        As in `bsadf`.
    replications, seed : int
        The number of random walks, and the seed that draws them.

    Returns
    -------
    CriticalValues

    Examples
    --------
    >>> round(critical_values(100).gsadf[0.95])
    2
    """
    if not isinstance(n_obs, int | np.integer) or n_obs < 1:
        raise SettingsError(f"n_obs must be a positive whole number, not {n_obs!r}.")
    design = Design.checked(n_obs, lags, min_window, criterion)
    settings = StampSettings(
        method="monte-carlo",
        lags=criterion or lags,
        max_lags=lags if criterion else None,
        min_window=design.min_window,
        replications=replications,
        seed=seed,
    )
    check_work([design], replications)
    with runtime.stage(0, 0.9):
        draws = simulate([NullModel(design)], replications, seed)
    with runtime.stage(0.9, 1):
        bands = runtime.parallel_map(quantiles, (draws.badf, draws.bsadf))
    tests = quantiles(np.stack([draws.badf[-1], highest(draws.badf.T), highest(draws.bsadf.T)]))
    adf, sadf, gsadf = (dict(zip(LEVELS, column.tolist(), strict=True)) for column in tests.T)
    badf, bsadf = (dict(zip(LEVELS, band, strict=True)) for band in bands)
    return CriticalValues(
        settings=settings,
        provenance=Provenance(),
        notes=(),
        n_obs=design.n_obs,
        adf=adf,
        sadf=sadf,
        gsadf=gsadf,
        badf=badf,
        bsadf=bsadf,
    )
