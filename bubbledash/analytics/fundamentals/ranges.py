"""The range of a share: over a model's variants and sampling error, with the rise's two ends moved by a year."""

import contextlib
from itertools import product

import numpy as np

from bubbledash.analytics.core import runtime
from bubbledash.analytics.fundamentals import var
from bubbledash.analytics.fundamentals.model import Model, fit_model
from bubbledash.analytics.fundamentals.sample import Sample, choose_sample
from bubbledash.analytics.fundamentals.settings import FundamentalsSettings
from bubbledash.analytics.fundamentals.variables import Levels
from bubbledash.errors import InputError

DRAWS = 200
_TAIL = 0.05
# Ends that cut off more of the move than this describe another move, and divide by next to nothing.
_LEAST_KEPT = 0.5


def moved_ends(logs: np.ndarray, first: int, last: int, year: int) -> list[tuple[int, int]]:
    """Return the pairs of rows that come of moving each end a `year` of rows either way, or not, within the data."""
    known = np.flatnonzero(~np.isnan(logs))
    starts, stops = (np.unique(np.clip([at - year, at, at + year], *known[[0, -1]])) for at in (first, last))
    move = logs[last] - logs[first]
    return [
        (int(start), int(stop))
        for start, stop in product(starts, stops)
        if start < stop and (logs[stop] - logs[start]) / move >= _LEAST_KEPT
    ]


def share_range(share: float, alternatives: np.ndarray) -> tuple[float, float]:
    """Return the middle 90% of the alternative shares, widened if need be to hold the share itself."""
    known = alternatives[~np.isnan(alternatives)]
    if not len(known):
        return share, share
    lower, upper = np.quantile(known, [_TAIL, 1 - _TAIL], method="inverted_cdf")
    return min(float(lower), share), max(float(upper), share)


def fundamental_draws(levels: Levels, region: str, settings: FundamentalsSettings) -> np.ndarray:
    """Return other fundamentals that the data allow, each up to a constant: a row a period of the sample.

    Each distinct choice of variables gives `DRAWS` columns. A draw with no present value is blank.
    """
    variants: dict[tuple[str, ...], np.ndarray] = {}
    for macro in FundamentalsSettings.choices("macro"):
        own = settings.replace(macro=macro)
        # A choice of variables that the data cannot carry is no alternative.
        with contextlib.suppress(InputError):
            sample = choose_sample(levels, region, own)
            if sample.used not in variants:
                variants[sample.used] = _drawn(sample, fit_model(levels, region, sample, own), settings.seed)
    return np.hstack(list(variants.values()))


def _drawn(sample: Sample, model: Model, seed: int) -> np.ndarray:
    """Return the fundamental under each draw of the VAR's coefficients from their normal sampling distribution."""
    random, drawn = runtime.generator(seed), []
    for block, estimates in zip(sample.blocks, model.coefficients, strict=True):
        used = ~np.isnan(model.fitted[block.variables[0]])
        left, right = block.arrays(sample.data)
        drawn.append(var.drawn_coefficients(left[used], right[used], estimates, random, DRAWS))
    system = var.companion(sample.blocks, model.coefficients)
    transitions = var.companion(sample.blocks, drawn).transition
    stable = var.dies_away(model.rho * transitions)
    transitions, identity = transitions[stable], np.eye(len(system.state))
    rent_less_rate = (
        identity[:, [system.state.index(("rent", 0))]] - identity[:, [system.state.index(("rate", 0))]]
    )
    weights = transitions.mT @ np.linalg.solve((identity - model.rho * transitions).mT, rent_less_rate)
    states = system.completed(var.lagged(sample.data, system.state)[sample.span])
    fundamentals = np.full((len(model.ratio), DRAWS), np.nan)
    fundamentals[sample.span, stable] = states @ weights[:, :, 0].T
    return fundamentals
