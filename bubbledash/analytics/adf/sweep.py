"""The signed t² of the level in every window's ADF regression: O(T²) time and O(T) memory a series.

Eight neighbouring window starts advance together through the regression rows, one in each lane. The
classes here run at compile time (see `lanes`), once for each number of lags and rule.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from bubbledash.analytics.adf.lanes import WIDTH, Index, Lanes, Memory, Variable
from bubbledash.analytics.jit import kernel

FIXED, AIC, BIC, MAIC, SUMS = range(5)

# Starts each pivot above zero, far below any real variation, so that the update needs no branch.
EMPTY_PIVOT = 1e-150


@dataclass(frozen=True)
class _Rows:
    """A series' regression rows. Row t is level[t] and change[t : t + lags + 1], the newest last."""

    level: Memory
    change: Memory
    noise: Memory


@dataclass(frozen=True)
class _Window:
    """Functions of each lane's window length n, as `window_tables` lays them out."""

    share: Lanes
    weight: Lanes
    freedom: Lanes
    penalty: Lanes


@lru_cache(maxsize=64)
def window_tables(n_rows: int, min_window: int, rule: int) -> np.ndarray:
    """1/n, (n-1)/n, n-2 and a lag's penalty, stored at n_rows - n so that one load serves eight starts.

    A lane whose window has not begun gets weight zero, and one that is still too short gets NaN freedom.
    """
    n = np.arange(n_rows, 0, -1.0)
    tables = np.zeros((4, n_rows + WIDTH))
    tables[2] = np.nan
    # A factor on the SSR orders models as the same penalty on its logarithm does.
    penalty = n ** (1 / n) if rule == BIC else np.exp(2 / n)
    tables[:, :n_rows] = 1 / n, (n - 1) / n, np.where(n >= min_window, n - 2, np.nan), penalty
    return tables


class _Sums:
    """Lag 0 from sums about each window's first level. Only for series where they cannot cancel badly."""

    def __init__(self, rows: _Rows, start: Index, lags: int, rule: int) -> None:
        self.rows, self.origin = rows, rows.level.load(start)
        self.x, self.sx, self.sxx, self.sxz, self.szz = (
            Variable(self.origin.constant(0.0)) for _ in range(5)
        )

    def add(self, t: Index, window: _Window, all_begun: bool) -> None:
        x, z, after = self.x.value, self.rows.change[t], self.rows.level[t + 1] - self.origin
        if not all_begun:
            z, after = window.share.if_above(0.0, z, 0.0), window.share.if_above(0.0, after, 0.0)
        self.sx.value += x
        self.sxx.value += x * x
        self.sxz.value += x * z
        self.szz.value += z * z
        self.x.value = after

    def statistic(self, window: _Window) -> Lanes:
        sx, sz = self.sx.value, self.x.value
        mean = sx * window.share
        cxx = self.sxx.value - mean * sx
        cxz = self.sxz.value - mean * sz
        czz = self.szz.value - sz * sz * window.share
        signed = cxz * abs(cxz)
        return signed * window.freedom / (cxx * czz - abs(signed))


class _Factor:
    """A square-root-free QR factor of the centred rows (Gentleman 1973): no sum of squares is differenced.

    With fixed lags the level is the last regressor, whose t² can be read off. With chosen lags it is the
    first, so that every shorter model is a leading block of the same factor.
    """

    def __init__(self, rows: _Rows, start: Index, lags: int, rule: int) -> None:
        self.rows, self.lags, self.rule, self.origin = rows, lags, rule, rows.level.load(start)
        zero, size = self.origin.constant(0.0), lags + 2
        self.means = [Variable(zero) for _ in range(size)]
        self.pivots = [Variable(zero.constant(EMPTY_PIVOT)) for _ in range(size - 1)]
        self.upper = [{j: Variable(zero) for j in range(i + 1, size)} for i in range(size - 1)]
        self.ssr, self.floor = Variable(zero), Variable(zero)

    def add(self, t: Index, window: _Window, all_begun: bool) -> None:
        level = self.rows.level[t] - self.origin
        change, *lagged = (self.rows.change[t + (self.lags - lag)] for lag in range(self.lags + 1))
        columns = [*lagged, level, change] if self.rule == FIXED else [level, *lagged, change]
        row = [value - mean.value for value, mean in zip(columns, self.means, strict=True)]
        for deviation, mean in zip(row, self.means, strict=True):
            mean.value += deviation * window.share
        weight = window.weight
        self.floor.value += weight * self.rows.noise[t]
        for i, pivot in enumerate(self.pivots):
            weighted, before = weight * row[i], pivot.value
            pivot.value = before + weighted * row[i]
            inverse = weight.constant(1.0) / pivot.value
            keep, take = before * inverse, weighted * inverse
            weight = weight * keep
            for j, slope in self.upper[i].items():
                row[j], slope.value = row[j] - row[i] * slope.value, keep * slope.value + take * row[j]
        self.ssr.value += weight * row[-1] * row[-1]

    def statistic(self, window: _Window) -> Lanes:
        """NaN where a regressor or the residual varies by no more than rounding."""
        if self.rule != FIXED:
            return self._of_chosen_model(window)
        weakest = self.ssr.value
        for pivot in self.pivots:
            weakest = weakest.min(pivot.value)
        slope = self.upper[-1][self.lags + 1].value
        square = slope * abs(slope) * self.pivots[-1].value * (window.freedom - float(self.lags))
        return weakest.if_above(self.floor.value, square / self.ssr.value, math.nan)

    def _of_chosen_model(self, window: _Window) -> Lanes:
        pivots, floor = [pivot.value for pivot in self.pivots], self.floor.value
        gains = [row[self.lags + 1].value for row in self.upper]
        ssr = [self.ssr.value]
        for pivot, gain in zip(pivots[:0:-1], gains[:0:-1], strict=True):
            ssr.insert(0, ssr[0] + pivot * gain * gain)
        number = floor.constant
        inverse_row = [number(1.0)] + [number(0.0)] * self.lags
        slope, variance, factor, weakest = number(0.0), number(0.0), number(1.0), pivots[0]
        lowest, top, bottom = number(math.inf), number(math.nan), number(1.0)
        for k, entry in enumerate(inverse_row):
            for j in range(k + 1, self.lags + 1):
                inverse_row[j] = inverse_row[j] - entry * self.upper[k][j].value
            slope, variance = slope + entry * gains[k], variance + entry * entry / pivots[k]
            score, factor, weakest = ssr[k] * factor, factor * window.penalty, weakest.min(pivots[k])
            if self.rule == MAIC:
                score = score.log() + slope * slope * pivots[0] * 2.0 / ssr[k]
            # A perfect fit wins, and then has no statistic. A model short of full rank is no candidate.
            score = weakest.if_above(floor, ssr[k].if_above(floor, score, -math.inf), math.inf)
            signed = ssr[k].if_above(floor, slope * abs(slope) * (window.freedom - float(k)), math.nan)
            top, bottom = (
                lowest.if_above(score, signed, top),
                lowest.if_above(score, ssr[k] * variance, bottom),
            )
            lowest = lowest.min(score)
        return top / bottom


def _emit_sweep(
    lags: int, rule: int, n_rows: Index, min_window: Index, rows: _Rows, tables: Memory, out: list[Memory]
) -> None:
    best, forward, backward, counted = out
    zero, first = n_rows * 0, min_window - 1
    lowest = tables[zero].constant(-math.inf)
    count = Variable(lowest.constant(0.0))

    def window_at(age: Index) -> _Window:
        return _Window(*(tables.load((n_rows + WIDTH) * row + n_rows - 1 - age) for row in range(4)))

    with first.until(n_rows) as t:
        best.store(t * WIDTH, lowest)
    with zero.until(n_rows - first, WIDTH) as start:
        state = (_Sums if rule == SUMS else _Factor)(rows, start, lags, rule)
        with start.until(start + first) as t:
            state.add(t, window_at(t - start), all_begun=False)
        with (start + first).until(n_rows) as t:
            window = window_at(t - start)
            state.add(t, window, all_begun=True)
            square = state.statistic(window)
            best.store(t * WIDTH, square.max(best.load(t * WIDTH)))
            if rule != SUMS:
                count.value = square.if_above(lowest, count.value + 1.0, count.value)
        with start.if_zero(), first.until(n_rows) as t:
            forward[t] = best.load(t * WIDTH)
    with first.until(n_rows) as t:
        backward[t] = best.load(t * WIDTH).across(Lanes.max)
    counted[zero] = count.value.across(Lanes.__add__)


@intrinsic(prefer_literal=True)
def _sweep_series(typing: Any, lags: Any, rule: Any, sizes: Any, arrays: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        n_rows, min_window, *offsets = (Index(builder, builder.extract_value(args[2], i)) for i in range(10))
        level, change, noise, tables, *out = (
            Memory(
                builder, context.make_array(kind)(context, builder, builder.extract_value(args[3], i)).data
            )
            + offsets[i]
            for i, kind in enumerate(arrays)
        )
        rows = _Rows(level, change, noise)
        _emit_sweep(lags.literal_value, rule.literal_value, n_rows, min_window, rows, tables, out)
        return context.get_dummy_value()

    return types.none(lags, rule, sizes, arrays), emit


@cache
def sweeper(lags: int, rule: int) -> Callable[..., None]:
    """The compiled sweep for one number of lags and one rule."""

    def sweep(chosen: np.ndarray, n_obs: int, min_window: int, scratch_start: int, arrays: Any) -> None:
        for i in chosen:
            row, out = i * (n_obs + WIDTH), i * n_obs + lags + 1
            sizes = (n_obs - 1 - lags, min_window, row + lags, row, row + lags, 0, scratch_start, out, out, i)
            _sweep_series(lags, rule, sizes, arrays)

    # A cache file for each, so that processes compiling different lags cannot mix theirs up.
    sweep.__qualname__ = f"sweep_{lags}_{rule}"
    return kernel(sweep)
