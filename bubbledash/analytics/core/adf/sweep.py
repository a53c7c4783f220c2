"""The signed t² of the level in every window's ADF regression: O(T²) time and O(T) memory a series.

Neighbouring window starts advance together through the regression rows, one in each lane. This is
precise on any data, and `sums` is faster on most. The classes here
run at compile time (see `lanes`), once for each number of lags and rule.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from bubbledash.analytics.core.adf import sums
from bubbledash.analytics.core.adf.lanes import (
    MAX_WIDTH,
    WIDTH,
    Index,
    Lanes,
    Memory,
    Variable,
    align_stack,
    memory_of,
)
from bubbledash.analytics.core.jit import kernel

FIXED, AIC, BIC, MAIC, SUMS = range(5)

# Starts each pivot above zero, far below any real variation, so that the update needs no branch.
EMPTY_PIVOT = 1e-120
# Far below that again, yet its inverse over an empty pivot is finite.
_NO_WEIGHT = 1e-170


@dataclass(frozen=True)
class Window:
    """Functions of each lane's window length n: 1/n, (n-1)/n and its inverse, n-2, and a lag's penalty."""

    share: Lanes
    weight: Lanes
    inverse_weight: Lanes
    freedom: Lanes
    penalty: Lanes


@lru_cache(maxsize=64)
def window_tables(n_rows: int, min_window: int, rule: int) -> np.ndarray:
    """The fields of `Window`, stored at n_rows - n so that one load serves every lane.

    A lane whose window has not begun gets no weight, and one that is still too short gets NaN freedom.
    """
    n = np.arange(n_rows, 0, -1.0)
    tables = np.tile([[0.0], [_NO_WEIGHT], [1 / _NO_WEIGHT], [np.nan], [0.0]], n_rows + WIDTH)
    weight = np.maximum((n - 1) / n, _NO_WEIGHT)
    # A factor on the SSR orders models as the same penalty on its logarithm does.
    penalty = n ** (1 / n) if rule == BIC else np.exp(2 / n)
    tables[:, :n_rows] = 1 / n, weight, 1 / weight, np.where(n >= min_window, n - 2, np.nan), penalty
    return tables


class Factor:
    """A square-root-free QR factor of the centred rows (Gentleman 1973): no sum of squares is differenced.

    It keeps each pivot's inverse, and the rows of the factor times their pivots. Carrying a row's inverse
    weight as a running sum keeps the divisions out of the chain from one pivot to the next.

    With fixed lags the level is the last regressor, whose t² can be read off. With chosen lags it is the
    first, so that every shorter model is a leading block of the same factor.

    Variation up to `floor` counts as rounding.
    """

    def __init__(self, floor: Lanes, lags: int, rule: int) -> None:
        self.lags, self.rule = lags, rule
        zero, size = floor.constant(0.0), lags + 2
        self.means = [Variable(zero) for _ in range(size)]
        self.inverses = [Variable(zero.constant(1 / EMPTY_PIVOT)) for _ in range(size - 1)]
        self.products = [{j: Variable(zero) for j in range(i + 1, size)} for i in range(size - 1)]
        self.ssr, self.floor = Variable(zero), Variable(floor)

    def add(self, level: Lanes, change: Lanes, lagged: list[Lanes], window: Window) -> None:
        """Add one row of the regression. `lagged` has the newest change first."""
        columns = [*lagged, level, change] if self.rule == FIXED else [level, *lagged, change]
        row = [value - mean.value for value, mean in zip(columns, self.means, strict=True)]
        for deviation, mean in zip(row, self.means, strict=True):
            mean.value += deviation * window.share
        weight, inverse_weight = window.weight, window.inverse_weight
        for i, inverse in enumerate(self.inverses):
            weighted, scaled, kept = weight * row[i], inverse.value * row[i], inverse.value * inverse_weight
            inverse_weight = inverse_weight + scaled * row[i]
            weight = weight.constant(1.0) / inverse_weight
            inverse.value = kept * weight
            for j, product in self.products[i].items():
                row[j], product.value = row[j] - scaled * product.value, product.value + weighted * row[j]
        self.ssr.value += weight * row[-1] * row[-1]

    def statistic(self, window: Window) -> Lanes:
        """NaN where a regressor or the residual varies by no more than rounding."""
        if self.rule != FIXED:
            return self._of_chosen_model(window)
        weakest = unexplained = window.share.constant(1.0) / self.ssr.value
        for inverse in self.inverses:
            weakest = weakest.max(inverse.value)
        product = self.products[-1][self.lags + 1].value
        square = (
            product
            * self.inverses[-1].value
            * abs(product)
            * unexplained
            * (window.freedom - float(self.lags))
        )
        return (weakest * self.floor.value).if_above(1.0, math.nan, square)

    def _of_chosen_model(self, window: Window) -> Lanes:
        inverses, floor = [inverse.value for inverse in self.inverses], self.floor.value
        products = [row[self.lags + 1].value for row in self.products]
        gains = [product * inverse for product, inverse in zip(products, inverses, strict=True)]
        ssr = [self.ssr.value]
        for product, gain in zip(products[:0:-1], gains[:0:-1], strict=True):
            ssr.insert(0, ssr[0] + product * gain)
        number = floor.constant
        inverse_row = [number(1.0)] + [number(0.0)] * self.lags
        slope, variance, factor, weakest = number(0.0), number(0.0), number(1.0), inverses[0]
        lowest, top, bottom = number(math.inf), number(math.nan), number(1.0)
        for k, entry in enumerate(inverse_row):
            scaled = entry * inverses[k]
            for j in range(k + 1, self.lags + 1):
                inverse_row[j] = inverse_row[j] - scaled * self.products[k][j].value
            slope, variance = slope + entry * gains[k], variance + entry * scaled
            score, factor, weakest = ssr[k] * factor, factor * window.penalty, weakest.max(inverses[k])
            if self.rule == MAIC:
                score = score.log() + slope * slope * 2.0 / (ssr[k] * inverses[0])
            # A perfect fit wins, and then has no statistic. A model short of full rank is no candidate.
            score = (weakest * floor).if_above(1.0, math.inf, ssr[k].if_above(floor, score, -math.inf))
            signed = ssr[k].if_above(floor, slope * abs(slope) * (window.freedom - float(k)), math.nan)
            top, bottom = (
                lowest.if_above(score, signed, top),
                lowest.if_above(score, ssr[k] * variance, bottom),
            )
            lowest = lowest.min(score)
        return top / bottom


def _emit_sweep(lags: int, rule: int, n_obs: Index, min_window: Index, arrays: list[Memory]) -> None:
    level, change, noise, tables, best, best_before, forward, backward, counted = arrays
    zero, first, n_rows = n_obs * 0, min_window - 1, n_obs - (lags + 1)
    level, noise = level + (zero + lags), noise + (zero + lags)
    forward, backward = forward + (zero + lags + 1), backward + (zero + lags + 1)
    lowest = tables[zero].constant(-math.inf)
    count = Variable(lowest.constant(0.0))

    def window_at(age: Index) -> Window:
        return Window(*(tables.load((n_rows + WIDTH) * row + n_rows - 1 - age) for row in range(5)))

    def add_row(state: Factor, origin: Lanes, t: Index, window: Window) -> None:
        newest, *lagged = (change[t + (lags - lag)] for lag in range(lags + 1))
        state.floor.value += window.weight * noise[t]
        state.add(level[t] - origin, newest, lagged, window)

    with first.until(n_rows) as t:
        best.store(t * WIDTH, lowest)
    with zero.until(n_rows - first, WIDTH) as start:
        state, origin = Factor(lowest.constant(0.0), lags, rule), level.load(start)
        with start.until(start + first) as t:
            add_row(state, origin, t, window_at(t - start))
        with (start + first).until(n_rows) as t:
            window = window_at(t - start)
            add_row(state, origin, t, window)
            square = state.statistic(window)
            best.store(t * WIDTH, square.max(best_before.load(t * WIDTH)))
            count.value = square.if_above(lowest, count.value + 1.0, count.value)
        with start.if_zero(), first.until(n_rows) as t:
            forward[t] = best.load(t * WIDTH)
    with first.until(n_rows) as t:
        backward[t] = best.load(t * WIDTH).across(Lanes.max)
    counted[zero] = count.value.across(Lanes.__add__)


@intrinsic(prefer_literal=True)
def _sweep_series(typing: Any, lags: Any, rule: Any, sizes: Any, arrays: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        n_obs, min_window, *offsets = (Index(builder, builder.extract_value(args[2], i)) for i in range(11))
        whole = memory_of(context, builder, arrays, args[3])
        memory = [array + offset for array, offset in zip(whole, offsets, strict=True)]
        align_stack(builder)
        if rule.literal_value == SUMS:
            sums.emit_sweep(lags.literal_value, n_obs, min_window, memory)
        else:
            _emit_sweep(lags.literal_value, rule.literal_value, n_obs, min_window, memory)
        return context.get_dummy_value()

    return types.none(lags, rule, sizes, arrays), emit


@cache
def sweeper(lags: int, rule: int) -> Callable[..., None]:
    """The compiled sweep for one number of lags and one rule."""
    padding = 0 if rule == SUMS else MAX_WIDTH

    def sweep(chosen: np.ndarray, n_obs: int, min_window: int, scratch_start: int, arrays: Any) -> None:
        for i in chosen:
            row, out = i * (n_obs + padding), i * n_obs
            # The scratch array comes twice. Seeing that it is one, LLVM would turn the running maximum into a
            # masked store, which is slow on AMD.
            starts = (row, row, row, 0, scratch_start, scratch_start, out, out, i)
            _sweep_series(lags, rule, (n_obs, min_window, *starts), arrays)

    # A name for each, so that machine code compiled by different processes cannot be mixed up.
    sweep.__qualname__ = f"sweep_{lags}_{rule}_{WIDTH}"
    return kernel(sweep)
