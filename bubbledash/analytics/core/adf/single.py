"""The sweep of simulated paths in single precision, which fits twice as many numbers in a register.

It runs `sums`' recursion with one path in each lane. A critical value needs three digits, not eight. A path whose
sums may have lost more than that is swept again by `engine.sequences`, as all observed series are.
"""

import math
from collections.abc import Callable
from functools import cache
from itertools import count
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.adf import sums
from bubbledash.analytics.core.adf.engine import Design, sequences
from bubbledash.analytics.core.adf.lanes import (
    MAX_WIDTH,
    SINGLE_WIDTH,
    Index,
    Rows,
    Variable,
    align_stack,
    memory_of,
)
from bubbledash.analytics.core.jit import kernel

# For paths whose shocks are about 1.
_MARGINS = sums.Margins(
    level=3e-5, change=3e-4, level_rounding=4e-9, change_rounding=4e-9, least=1e-9, largest=1e15
)
# Enough work in a call to hide Python's overhead, and little enough to cancel soon.
_CALL_COST = 4e8


def _emit_sweep(lags: int, n_obs: Index, min_window: Index, arrays: list[Rows]) -> None:
    level, forward, backward, failed, workspace, shelf, shelf_again = arrays
    running, zero = sums.Running.of(level, n_obs, lags, workspace), n_obs * 0
    number = level[zero].constant
    size = running.raw_xx[n_obs - 1] + running.zz[0][n_obs - 1]
    faults = Variable(number(_MARGINS.largest).if_above(size, 0.0, 1.0))
    best, best_before = (each + (zero + sums.handed_on(lags)) for each in (shelf, shelf_again))

    def slide(length: Index, checked: bool) -> None:
        places = (shelf + (zero + place) for place in count())
        windows, earliest = (
            sums.Windows(running, length, length.in_every_lane(number(0.0)), places),
            length + lags,
        )
        others = best[earliest]
        best[earliest] = number(-math.inf)
        with zero.until(n_obs + 1 - length) as start:
            windows.slide_to(start)
            at = start + length - 1
            best[at] = windows.earlier_square().max(best_before[at])
            if checked:
                faults.value += windows.faults(start, _MARGINS)
        forward[earliest] = best[earliest].signed_root()
        best[earliest] = others.max(best[earliest])

    with zero.until(n_obs) as t:
        best[t], forward[t] = number(-math.inf), number(math.nan)
    # Every window holds the shortest one that ends with it, whose pivots are no larger than its own.
    slide(min_window, checked=True)
    with faults.value.if_any_zero(), (min_window + 1).until(n_obs - lags) as length:
        slide(length, checked=False)
    with zero.until(n_obs) as t:
        backward[t] = best[t].signed_root()
    failed[zero] = faults.value


@intrinsic(prefer_literal=True)
def _sweep_lanes(typing: Any, lags: Any, sizes: Any, arrays: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        n_obs, min_window, n_paths, first = (
            Index(builder, builder.extract_value(args[1], i)) for i in range(4)
        )
        memory, zero = memory_of(context, builder, arrays, args[2]), n_obs * 0
        rows = [Rows(each.pointer, first, n_paths) for each in memory[:4]]
        rows += [Rows(each.pointer, zero, zero + SINGLE_WIDTH) for each in memory[4:]]
        align_stack(builder)
        _emit_sweep(lags.literal_value, n_obs, min_window, rows)
        return context.get_dummy_value()

    return types.none(lags, sizes, arrays), emit


@cache
def _sweeper(lags: int) -> Callable[..., None]:
    def sweep(start: int, stop: int, n_obs: int, min_window: int, n_paths: int, arrays: Any) -> None:
        for first in range(start, stop, SINGLE_WIDTH):
            _sweep_lanes(lags, (n_obs, min_window, n_paths, first), arrays)

    sweep.__qualname__ = f"single_sweep_{lags}_{SINGLE_WIDTH}"
    return kernel(sweep)


def _aligned(vectors: int) -> np.ndarray:
    """Return zeros for so many vectors, none of which straddles two lines of the processor's cache."""
    numbers = np.zeros((vectors + 2) * SINGLE_WIDTH, np.float32)
    return numbers[-numbers.ctypes.data % (4 * SINGLE_WIDTH) // 4 :]


def simulated_sequences(paths: np.ndarray, design: Design, scale: float) -> np.ndarray:
    """Return the forward and backward sequences of paths, as (2, periods, paths).

    `paths` has one in each column. They start near zero, and `scale` is the size of their shocks.
    """
    n_obs, n_paths = paths.shape
    if n_obs != design.n_obs or design.first >= n_obs:  # the compiled loops do not check bounds
        raise ValueError(f"{design} does not fit paths of {n_obs} observations")
    if design.criterion or not 0 < scale < math.inf:
        return _in_double(paths, design)
    padded = n_paths + -n_paths % SINGLE_WIDTH
    levels, found = np.empty((n_obs, padded), np.float32), np.empty((2, n_obs, padded), np.float32)
    with np.errstate(over="ignore"):
        np.multiply(paths, 1 / scale, out=levels[:, :n_paths])
    levels[:, n_paths:] = levels[:, :1]
    faults, lags = np.empty(padded, np.float32), design.lags

    def run(groups: slice) -> None:
        # The shelf comes twice, for the reason given in `sweep.sweeper`.
        workspace, shelf = _aligned((lags + 5) * (n_obs + MAX_WIDTH)), _aligned(sums.handed_on(lags) + n_obs)
        arrays = (levels.ravel(), found[0].ravel(), found[1].ravel(), faults, workspace, shelf, shelf)
        span = (groups.start * SINGLE_WIDTH, groups.stop * SINGLE_WIDTH)
        _sweeper(lags)(*span, n_obs, design.min_window, padded, arrays)

    at_once = max(1, int(_CALL_COST / design.cost / SINGLE_WIDTH))
    runtime.parallel_map(run, runtime.even_blocks(padded // SINGLE_WIDTH, at_once))
    doubtful = np.flatnonzero(faults[:n_paths])
    if len(doubtful):
        found[:, :, doubtful] = _in_double(paths[:, doubtful], design)
    return found[:, :, :n_paths]


def _in_double(paths: np.ndarray, design: Design) -> np.ndarray:
    found = sequences(paths.T, design)
    return np.stack([found.badf.T, found.bsadf.T])
