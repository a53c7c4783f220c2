"""The sieve bootstrap of BSADF at one date, which needs only the windows that end there: O(T) a replication.

Paths run side by side, one in each lane. `_emit_paths` and what it calls run at compile time (see `adf.lanes`).
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from bubbledash.analytics.core.adf.lanes import WIDTH, Index, Memory, Variable, align_stack, memory_of
from bubbledash.analytics.core.adf.sweep import FIXED, Factor, Window
from bubbledash.analytics.core.jit import kernel

# The paths that share one stream of random numbers. It is a multiple of every `WIDTH`.
LANES = 40
BURN_IN = 40
MOST_LAGS = 4
# Less variation than this, in a series that ends at 1, is rounding: such a window has no statistic.
_ROUNDING = 1e-22


@dataclass(frozen=True)
class _Date:
    """One date's test. `first` numbers the path in the first lane, and path 0 is the data."""

    end: Index
    first: Index
    most_lags: Index
    table_rows: Index
    y: Memory
    fit: Memory
    uniforms: Memory
    tables: Memory
    residuals: Memory
    changes: Memory
    highest: Memory


def _write_residuals(date: _Date, lags: int) -> None:
    """Write the ADF regression's residuals, divided by the last price."""
    y, fit, zero = date.y, date.fit, date.end * 0
    with (zero + lags).until(date.end) as t:
        residual = y[t + 1] - y[t] - fit[zero] - fit[zero + 1] * (y[t] - y[zero])
        for lag in range(lags):
            residual = residual - fit[zero + 2 + lag] * (y[t - lag] - y[t - lag - 1])
        date.residuals[t - lags] = residual / y[date.end]


def _simulate_changes(date: _Date, lags: int) -> None:
    """Write each lane's changes: an autoregression driven by resampled residuals."""
    slopes = [date.fit[date.most_lags + 2 + lag] for lag in range(lags)]
    choices = (date.end - lags).in_every_lane()
    earlier = [Variable(choices.constant(0.0)) for _ in range(lags + 1)]
    with (date.end * 0).until(date.end + BURN_IN) as t:
        change = date.residuals.at_each(date.uniforms.load(t * LANES) * choices)
        # The newest lag comes last, as the others need not wait for it.
        for lag in reversed(range(lags)):
            change = change + slopes[lag] * earlier[lag].value
        for older, newer in pairwise(reversed(earlier)):
            older.value = newer.value
        earlier[0].value = change
        date.changes.store(t * WIDTH, change)


def _emit_paths(date: _Date, lags: int) -> None:
    """Emit the BSADF of one path in each lane, as a signed square. Windows grow backwards from the date."""
    zero, y = date.end * 0, date.y
    with date.first.if_zero():
        _write_residuals(date, lags)
    _simulate_changes(date, lags)
    with date.first.if_zero(), zero.until(date.end) as t:
        date.changes[(t + BURN_IN) * WIDTH] = (y[t + 1] - y[t]) / y[date.end]

    number = y[zero].constant
    factor = Factor(number(_ROUNDING), lags, FIXED)
    level, best = Variable(number(0.0)), Variable(number(-math.inf))
    with zero.until(date.end - lags) as age:
        t = date.end + (BURN_IN - 1) - age
        change, *lagged = (date.changes.load((t - lag) * WIDTH) for lag in range(lags + 1))
        level.value -= change
        at = date.table_rows - 1 - age
        window = Window(*(date.tables[(date.table_rows + WIDTH) * row + at] for row in range(5)))
        factor.add(level.value, change, lagged, window)
        best.value = factor.statistic(window).max(best.value)
    date.highest.store(zero, best.value)


@intrinsic
def _test_paths(typing: Any, lags: Any, sizes: Any, arrays: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        numbers = [Index(builder, builder.extract_value(args[1], i)) for i in range(len(sizes))]
        memory = memory_of(context, builder, arrays, args[2])
        shifted = [array + offset for array, offset in zip(memory, numbers[4:], strict=True)]
        date = _Date(*numbers[:4], *shifted)  # type: ignore[arg-type]
        align_stack(builder)
        for count in range(MOST_LAGS + 1):
            with (Index(builder, args[0]) - count).if_zero():
                _emit_paths(date, count)
        return context.get_dummy_value()

    return types.none(lags, sizes, arrays), emit


@kernel
def count_exceedances(
    series: np.ndarray,
    rows: np.ndarray,
    ends: np.ndarray,
    orders: np.ndarray,
    fits: np.ndarray,
    uniforms: np.ndarray,
    tables: np.ndarray,
    replications: int,
    allowed: int,
    work: np.ndarray,
    highest: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Write into `counts` how many bubble-free paths match the BSADF of each of `rows` of `series` at its end.

    Counting stops once it is plain whether the count exceeds `allowed`. A row of `fits` is laid out as
    `sieves.fit_sieves` returns it, `uniforms` is (blocks, time, LANES), and `tables` are `sweep.window_tables`.
    `work` and `highest` come from `scratch`.
    """
    length, width = uniforms.shape[1], fits.shape[1]
    arrays = (series, fits, uniforms, tables, work, work, highest)
    for date in range(len(ends)):
        observed, count, first = -np.inf, 0, 0
        while count <= allowed < count + replications + 1 - first:
            drawn = first // LANES * length * LANES + first % LANES
            starts = (rows[date] * series.shape[1], date * width, drawn, 0, length * WIDTH, 0, 0)
            sizes = (ends[date], first, width // 2 - 1, tables.shape[1] - WIDTH, *starts)
            _test_paths(orders[date], sizes, arrays)
            for lane in range(WIDTH):
                if first + lane == 0:
                    observed = highest[0]
                elif first + lane <= replications and highest[lane] >= observed:
                    count += 1
            first += WIDTH
        counts[date] = count


def scratch(uniforms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the `work` and `highest` arrays that `count_exceedances` needs."""
    return np.empty(uniforms.shape[1] * (WIDTH + 1)), np.empty(WIDTH)
