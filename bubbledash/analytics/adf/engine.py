"""Forward and backward-sup ADF sequences of many series of one length."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from bubbledash.analytics import runtime
from bubbledash.analytics.adf import sweep
from bubbledash.analytics.adf.lanes import MAX_WIDTH
from bubbledash.analytics.jit import inline, kernel
from bubbledash.errors import SampleTooShortError, SettingsError

Criterion = Literal["aic", "bic", "maic"]
MAX_LAGS = 36
_RULES = {None: sweep.FIXED, "aic": sweep.AIC, "bic": sweep.BIC, "maic": sweep.MAIC}

# Variation below this is rounding: a few units in the level's last place, or a billionth of the change.
_LEVEL_NOISE = (4 * np.finfo(np.float64).eps) ** 2
_CHANGE_NOISE = 1e-18
_LEAST_NOISE = 1e6 * sweep.EMPTY_PIVOT
# Plain sums are used, by lag, where every window's residuals keep this share of the changes' sum of squares.
_SUMS_MARGINS = (1e-5, 1e-4)
# They multiply four sums of squares together, which must not underflow.
_LEAST_SUMS = 1e-60
# Enough work in a chunk to hide Python's overhead, and little enough to stay in cache and cancel soon.
_CHUNK_COST, _CHUNK_VALUES = 4e7, 16_000


def default_window(n_obs: int) -> int:
    """Phillips, Shi and Yu's minimum window, in regression rows."""
    return int(0.01 * n_obs + 1.8 * math.sqrt(n_obs) + 1e-9)


@dataclass(frozen=True)
class Design:
    """The regressions of one test. With a criterion, each window picks from 0 to `lags` lags."""

    n_obs: int
    lags: int
    min_window: int
    criterion: Criterion | None = None

    @classmethod
    def checked(
        cls,
        n_obs: int,
        lags: int,
        min_window: int | None,
        criterion: Criterion | None = None,
        name: str = "The series",
    ) -> "Design":
        """The design, with the default window if none is given, or an error that says what is needed."""
        if not isinstance(lags, int | np.integer) or not 0 <= lags <= MAX_LAGS:
            raise SettingsError(f"Lags must be a whole number from 0 to {MAX_LAGS}, not {lags!r}.")
        if criterion not in _RULES:
            raise SettingsError(f"The criterion must be aic, bic or maic, not {criterion!r}.")
        if min_window is not None and (not isinstance(min_window, int | np.integer) or min_window < lags + 3):
            raise SettingsError(
                f"The minimum window must be a whole number of at least {lags + 3} rows with {lags} lags, "
                f"not {min_window!r}. Widen the window or use fewer lags."
            )
        window = max(default_window(n_obs), lags + 3) if min_window is None else int(min_window)
        if n_obs < (needed := window + lags + 1):
            raise SampleTooShortError(
                f"{name} has {n_obs} observations; a window of {window} rows with {lags} lags "
                f"needs at least {needed}.",
                needed,
            )
        return cls(int(n_obs), int(lags), window, criterion if lags else None)

    @property
    def first(self) -> int:
        """The position of the first statistic."""
        return self.min_window + self.lags

    @property
    def windows(self) -> int:
        dates = self.n_obs - self.first
        return dates * (dates + 1) // 2

    @property
    def cost(self) -> float:
        """Rough arithmetic operations for one series."""
        per_row = 1.5 * (self.lags + 2) * (self.lags + 7) * (2 if self.criterion else 1)
        return self.n_obs**2 / 2 * per_row

    @property
    def chunk(self) -> int:
        """How many series to sweep at a time."""
        return max(1, min(int(_CHUNK_COST / self.cost), _CHUNK_VALUES // self.n_obs))


class Sequences(NamedTuple):
    """One row a series, NaN where there is no statistic."""

    badf: np.ndarray
    bsadf: np.ndarray
    left_out: np.ndarray


@inline
def _least_variation(x: np.ndarray, z: np.ndarray, w: np.ndarray, lags: int) -> float:
    """The smallest pivot in the regression of changes z on levels x, and with a lag on earlier changes w."""
    sx = sz = sw = xx = xz = zz = xw = wz = ww = 0.0
    n = len(z)
    for t in range(n):
        dx = x[t] - x[0]
        sx, sz, xx, xz, zz = sx + dx, sz + z[t], xx + dx * dx, xz + dx * z[t], zz + z[t] * z[t]
        if lags:
            sw, xw, wz, ww = sw + w[t], xw + dx * w[t], wz + w[t] * z[t], ww + w[t] * w[t]
    xx, xz, zz = xx - sx * sx / n, xz - sx * sz / n, zz - sz * sz / n
    least = xx
    if lags:
        xw, wz, ww = xw - sx * sw / n, wz - sw * sz / n, ww - sw * sw / n
        least = ww - xw * xw / xx
        xx, xz, zz = xx - xw * xw / ww, xz - xw * wz / ww, zz - wz * wz / ww
    return min(least, xx, zz - xz * xz / xx) if least > 0 and xx > 0 else 0.0


@inline
def _sums_are_safe(level: np.ndarray, change: np.ndarray, noise: np.ndarray, size: int, lags: int) -> bool:
    """Every window holds a whole block of this size, so its pivots are at least the smallest block's."""
    squares = rounding = 0.0
    for t in range(len(change)):
        squares += change[t] * change[t]
        rounding += noise[t]
    needed = _SUMS_MARGINS[lags] * squares + 1e3 * rounding + _LEAST_SUMS
    for start in range(lags, len(change) - size + 1, size):
        if (
            not _least_variation(level[start:], change[start : start + size], change[start - lags :], lags)
            > needed
        ):
            return False
    return True


@kernel
def _fill_rows(series: np.ndarray, block: int, lags: int, rows: np.ndarray, safe: np.ndarray) -> None:
    """Levels, changes and their rounding noise, scaled by a power of two, which is exact."""
    n_obs = series.shape[1]
    for i in range(len(series)):
        y, level, change, noise = series[i], rows[0, i], rows[1, i], rows[2, i]
        peak = 0.0
        for t in range(n_obs):
            peak = max(peak, abs(y[t]))
        scale = math.ldexp(1.0, min(-math.frexp(peak)[1], 1000))
        for t in range(n_obs):
            level[t] = y[t] * scale
        for t in range(n_obs, n_obs + MAX_WIDTH):
            level[t] = 0.0
        for t in range(n_obs - 1):
            before, after = level[t], level[t + 1]
            change[t] = after - before
            size = _LEVEL_NOISE * (before * before + after * after)
            noise[t] = size + _CHANGE_NOISE * (after - before) * (after - before) + _LEAST_NOISE
        safe[i] = block > 0 and _sums_are_safe(level, change[: n_obs - 1], noise, block, lags)


@kernel
def _take_roots(squares: np.ndarray) -> None:
    for t in range(len(squares)):
        # Written without a branch, so that it vectorises. The product turns -inf, for no window, into NaN.
        squares[t] = math.copysign(math.sqrt(abs(squares[t])), squares[t]) + 0.0 * squares[t]


def sweep_chunk(series: np.ndarray, design: Design) -> Sequences:
    """The sequences of a few complete series, one a row, on the calling thread."""
    series = np.require(series, np.float64, ["C", "W"])
    count, n_obs = series.shape
    if n_obs != design.n_obs or design.first >= n_obs:  # the compiled loops do not check bounds
        raise ValueError(f"{design} does not fit series of {n_obs} observations")
    rule, n_rows = _RULES[design.criterion], n_obs - 1 - design.lags
    rows, safe = np.empty((3, count, n_obs + MAX_WIDTH)), np.empty(count, np.bool_)
    may_sum = design.lags < len(_SUMS_MARGINS) and rule == sweep.FIXED and design.min_window >= MAX_WIDTH
    _fill_rows(series, (design.min_window + 1) // 2 if may_sum else 0, design.lags, rows, safe)

    scratch = np.empty((n_rows + 1) * MAX_WIDTH)
    aligned = -scratch.ctypes.data % (8 * MAX_WIDTH) // 8
    out, counted = np.empty((2, count, n_obs)), np.empty(count)
    out[:, :, : design.first] = np.nan
    tables = sweep.window_tables(n_rows, design.min_window, rule)
    arrays = tuple(array.ravel() for array in (*rows, tables, scratch, scratch, *out, counted))
    for chosen, how in ((safe, sweep.SUMS), (~safe, rule)):
        if chosen.any():
            sweep.sweeper(design.lags, how)(np.flatnonzero(chosen), n_obs, design.min_window, aligned, arrays)
    _take_roots(out.ravel())
    return Sequences(out[0], out[1], np.where(safe, 0, design.windows - counted).astype(np.int64))


def sequences(series: np.ndarray, design: Design) -> Sequences:
    """The sequences of any number of complete series, one a row, on all cores."""
    chunks = runtime.even_blocks(len(series), design.chunk)
    parts = runtime.parallel_map(lambda rows: sweep_chunk(series[rows], design), chunks)
    return parts[0] if len(parts) == 1 else Sequences(*map(np.concatenate, zip(*parts, strict=True)))


def highest(sequence: np.ndarray) -> np.ndarray:
    """The maximum along the last axis, passing over NaN without a warning."""
    return np.fmax.reduce(sequence, axis=-1)
