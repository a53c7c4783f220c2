"""The sieve bootstrap of the group tests: panels simulated under the null are clustered as the data are."""

from dataclasses import dataclass, replace

import numpy as np

from bubbledash.analytics.clusters import kernels
from bubbledash.analytics.clusters.sample import Sample
from bubbledash.analytics.clusters.settings import ClusterSettings
from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.runtime import over_the_limit
from bubbledash.analytics.core.sieve import (
    BURN_IN,
    Sieve,
    choose_lags,
    default_max_lags,
    fit_sieve,
    integrate,
    largest_root,
    without_bias,
)
from bubbledash.errors import LimitError

MAX_SIMULATED_VALUES = 2e10
# Each block has its own random stream, so results do not depend on how blocks are shared among threads.
_BLOCK = 100
_NOISE_STREAM = 1 << 29
_SERIES_BETWEEN_REPORTS = 200


@dataclass(frozen=True)
class NullDistribution:
    """`highest` is each replication's top t and J. `beaten` counts, by series, the draws at or above its t.

    `drifting` is the top t when each series also has its real average change.
    """

    highest: np.ndarray
    drifting: np.ndarray
    beaten: np.ndarray
    shrunk: np.ndarray


def check_work(sample: Sample, replications: int) -> None:
    n_series, n_periods = sample.paths.shape
    excess = replications * n_series * (n_periods + BURN_IN) / MAX_SIMULATED_VALUES
    if excess > 1:
        raise LimitError(
            f"Simulating {n_series:,} series of {n_periods:,} periods {replications:,} times is "
            f"{over_the_limit(excess)}. Use fewer series or replications, or a shorter sample."
        )


def null_distribution(sample: Sample, rules: kernels.Rules, settings: ClusterSettings) -> NullDistribution:
    key = ("clusters", sample.paths, settings.replace(level=0.9, windows_searched=1))
    return NullDistribution(**runtime.remember(key, lambda: _simulate(sample, rules, settings)))


def corrected_sieve(y: np.ndarray) -> Sieve:
    """Return a sieve of at least one lag, less the bias of least squares, which makes the null too narrow."""
    sieve = fit_sieve(y, max(choose_lags(y, default_max_lags(len(y))), 1))
    lags = without_bias(sieve.coefficients, len(sieve.residuals))
    return replace(sieve, coefficients=lags) if largest_root(lags) < 1 else sieve


def _sieves(sample: Sample, settings: ClusterSettings) -> list[Sieve]:
    """Return each series' sieve. One with no noise to resample gets Gaussian noise of the others' usual size."""
    exact = sample.exact_fits
    fitted: dict[int, Sieve] = {}
    for i in np.flatnonzero(~exact).tolist():
        runtime.report(i / len(exact))
        fitted[i] = (corrected_sieve if settings.correct_momentum else fit_sieve)(sample.paths[i])
    size = np.median([sieve.residuals.std() for sieve in fitted.values()] or [1.0])
    random = runtime.generator(settings.seed, _NOISE_STREAM)
    for i in np.flatnonzero(exact).tolist():
        fitted[i] = Sieve(np.empty(0), size * random.standard_normal(sample.n_rows), False)
    return [fitted[i] for i in range(len(exact))]


def _highest(panels: np.ndarray, rules: kernels.Rules) -> np.ndarray:
    for sums in panels:
        sums[:] = sums[np.argsort(sums[:, kernels.SLOPE])]
    return kernels.highest_tests(panels, rules)


def _simulate(sample: Sample, rules: kernels.Rules, settings: ClusterSettings) -> dict[str, np.ndarray]:
    with runtime.stage(0.0, 0.1):
        sieves = _sieves(sample, settings)
    n_series, n_periods = sample.paths.shape
    rows = min(len(sieve.residuals) for sieve in sieves)
    residuals = np.array([sieve.residuals[-rows:] for sieve in sieves])
    residuals -= residuals.mean(axis=1, keepdims=True)
    growth = np.where(sample.exact_fits, 0.0, sample.paths[:, -1] / sample.n_rows)
    trends = np.outer(growth, np.arange(n_periods))
    observed = kernels.single_tests(sample.sums, sample.n_rows)[0]

    def run(block: slice) -> tuple[np.ndarray, ...]:
        count = block.stop - block.start
        # Every series takes the same rows of residuals, which keeps the dependence between them.
        random = runtime.generator(settings.seed, block.start // _BLOCK)
        shape = (BURN_IN + n_periods, count)
        if settings.wild:
            # Periods before the first residual borrow the earliest ones, whose volatility is nearest.
            picks = np.pad(np.arange(rows), (shape[0] - rows, 0), mode="symmetric")[:, None]
            signs = random.choice([-1.0, 1.0], shape)

        else:
            picks, signs = random.integers(rows, size=shape), np.ones(1)
        drifting = np.empty((count, n_series, kernels.N_SUMS))
        sums = drifting if settings.drift else np.empty_like(drifting)
        for i, sieve in enumerate(sieves):
            if i % _SERIES_BETWEEN_REPORTS == 0:
                runtime.report(i / n_series)
            paths = integrate(residuals[i].take(picks) * signs, sieve.coefficients, n_periods).copy()
            if not settings.drift:
                sums[:, i] = kernels.series_sums(paths, *sample.bandwidths)
            paths += trends[i]
            drifting[:, i] = kernels.series_sums(paths, *sample.bandwidths)
        beaten = (kernels.single_tests(sums, sample.n_rows)[0] >= observed).sum(axis=0)
        with_drift = _highest(drifting, rules)
        return with_drift if settings.drift else _highest(sums, rules), with_drift[:, 0], beaten

    with runtime.stage(0.1, 1.0):
        parts = runtime.parallel_map(run, runtime.blocks(settings.replications, _BLOCK))
    highest, drifting, beaten = zip(*parts, strict=True)
    return {
        "highest": np.concatenate(highest),
        "drifting": np.concatenate(drifting),
        "beaten": np.sum(beaten, axis=0),
        "shrunk": np.array([sieve.shrunk for sieve in sieves]),
    }
