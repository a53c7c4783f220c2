"""Simulates the statistics under the null of no bubble, and takes critical values ("bands") from the draws."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from cachetools import LRUCache, cached

from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.adf import Design, highest
from bubbledash.analytics.core.adf.single import simulated_sequences
from bubbledash.analytics.core.runtime import over_the_limit
from bubbledash.analytics.core.sieve import BURN_IN, integrate
from bubbledash.analytics.core.significance import LEVELS
from bubbledash.errors import LimitError

MAX_OPERATIONS = 5e13
MAX_SIMULATED_VALUES = 5e7
# Each block has its own random stream, so results do not depend on how blocks are shared among threads.
_BLOCK = 100
# So many blocks fill the lanes exactly.
_BLOCKS_AT_ONCE = 4
_NO_VALUES = np.empty(0)


@dataclass(frozen=True)
class _Stream:
    """Stands in for a new generator that is asked once. Series share a seed, so they also share these draws."""

    seed: int
    number: int

    @cached(LRUCache(16 * 2**20, getsizeof=lambda picks: picks.nbytes), lock=threading.Lock())
    def integers(self, high: int, size: tuple[int, int]) -> np.ndarray:
        return runtime.generator(self.seed, self.number).integers(high, size=size).astype(np.int32)

    def standard_normal(self, size: tuple[int, int]) -> np.ndarray:
        return runtime.generator(self.seed, self.number).standard_normal(size)


@dataclass(frozen=True, eq=False)
class NullModel:
    """A bubble-free process, and the test to run on it. `shocks` end at the last period."""

    design: Design
    method: str = "monte-carlo"
    shocks: np.ndarray | None = None
    coefficients: np.ndarray | None = None
    drift: float = 0.0

    @property
    def scale(self) -> float:
        """The size of the shocks."""
        return 1.0 if self.shocks is None else float(np.abs(self.shocks).mean())

    def paths(self, random: np.random.Generator | _Stream, count: int) -> np.ndarray:
        paths = self._walks(random, count)
        return paths + self.drift * np.arange(self.design.n_obs) if self.drift else paths

    def _walks(self, random: np.random.Generator | _Stream, count: int) -> np.ndarray:
        n_obs = self.design.n_obs
        if self.shocks is None:
            return integrate(random.standard_normal((n_obs, count)) + 1 / n_obs, _NO_VALUES, n_obs)
        coefficients = _NO_VALUES if self.coefficients is None else self.coefficients
        length = n_obs + (0 if self.method == "wild" else BURN_IN)
        if self.method == "sieve":
            shocks = self.shocks.take(random.integers(len(self.shocks), size=(length, count)), mode="clip")
        else:
            # Periods before the first residual borrow the earliest ones, whose volatility is nearest.
            padded = np.pad(self.shocks, (length - len(self.shocks), 0), mode="symmetric")
            shocks = random.standard_normal((length, count))
            shocks *= padded[:, None]
        return integrate(shocks, coefficients, n_obs)


@dataclass(frozen=True)
class Draws:
    """Simulated sequences, with dates down the rows and replications across."""

    badf: np.ndarray
    bsadf: np.ndarray

    def band(self, sequence: str, kind: str, horizon: int) -> np.ndarray:
        """Return the band at each of LEVELS, as (levels, dates)."""
        if kind == "sadf":
            return quantiles(np.fmax.accumulate(self.badf, axis=0))
        values = getattr(self, sequence)
        if kind == "family-wise":
            return np.repeat(quantiles(highest(values[-horizon:].T)[None]), len(values), axis=1)
        return quantiles(values)


def check_work(designs: Sequence[Design], replications: int) -> None:
    work = replications * sum(design.cost for design in designs)
    values = replications * max(design.n_obs for design in designs)
    excess = max(work / MAX_OPERATIONS, values / MAX_SIMULATED_VALUES)
    if excess > 1:
        raise LimitError(
            f"Simulating {len(designs):,} series of up to {max(d.n_obs for d in designs):,} periods "
            f"{replications:,} times is {over_the_limit(excess)}. Use fewer series, replications "
            "or lags, shorten the sample, or average to a lower frequency."
        )


def simulate(models: Sequence[NullModel], replications: int, seed: int, done: int = 0) -> Draws:
    """Return the sequences of one model, or their mean over several, as new draws after `done` earlier ones.

    All models see the same random numbers. With shocks of equal length they therefore draw whole rows of
    residuals, which keeps the dependence between series.
    """
    is_single = len(models) == 1 and not models[0].design.criterion
    draws = np.empty((2, models[0].design.n_obs, replications), np.float32 if is_single else float)
    first_stream = -(-done // _BLOCK)

    blocks = runtime.blocks(replications, _BLOCK)

    def run(chunk: slice) -> None:
        total, columns = np.empty(0), slice(blocks[chunk][0].start, blocks[chunk][-1].stop)
        for position, model in enumerate(models):
            paths = [
                model.paths(_Stream(seed, first_stream + at), block.stop - block.start).T
                for at, block in enumerate(blocks[chunk], chunk.start)
            ]
            with runtime.stage(position / len(models), (position + 1) / len(models)):
                found = simulated_sequences(np.hstack(paths), model.design, model.scale)
            if len(models) == 1:
                draws[:, :, columns] = found
                return
            total = add_to_mean(total, found.astype(float))
        draws[:, :, columns] = finish_mean(total, max(model.design.first for model in models), axis=1)

    runtime.parallel_map(run, runtime.even_blocks(len(blocks), _BLOCKS_AT_ONCE))
    return Draws(*draws)


def add_to_mean(total: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return `total` plus the values that are present, and their counts. Start with an empty array."""
    part = np.stack([np.nan_to_num(values), ~np.isnan(values)])
    return total + part if total.size else part


def finish_mean(total: np.ndarray, first: int, axis: int) -> np.ndarray:
    """Return the mean, from the first date at which every series can have a statistic."""
    mean = total[0] / np.where(total[1] > 0, total[1], np.nan)
    np.moveaxis(mean, axis, 0)[:first] = np.nan
    return mean


def quantiles(draws: np.ndarray) -> np.ndarray:
    """Return the draw in each row that a value must exceed to have p ≤ 1 − level, as (levels, rows)."""
    count = draws.shape[1] - np.count_nonzero(np.isnan(draws), axis=1)
    rank = np.ceil(np.outer(LEVELS, count + 1) - 1e-9).astype(int)
    known = rank <= count
    # Only the top of each row needs sorting.
    lowest = rank[known].min(initial=draws.shape[1]) - 1
    top = np.sort(np.partition(draws, lowest, axis=1)[:, lowest:], axis=1)
    return np.where(
        known, top[np.arange(len(top)), np.where(known, rank - 1 - lowest, 0)].astype(float), np.nan
    )


def p_value(statistic: float, draws: np.ndarray) -> float:
    if np.isnan(statistic):
        return np.nan
    return float((1 + (draws >= statistic).sum()) / (1 + (~np.isnan(draws)).sum()))
