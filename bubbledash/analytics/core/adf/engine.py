"""Forward and backward-sup ADF sequences of many series of one length."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.adf import sums, sweep
from bubbledash.analytics.core.adf.lanes import MAX_WIDTH
from bubbledash.analytics.core.jit import kernel
from bubbledash.errors import SampleTooShortError, SettingsError

Criterion = Literal["aic", "bic", "maic"]
MAX_LAGS = 36
_RULES = {None: sweep.FIXED, "aic": sweep.AIC, "bic": sweep.BIC, "maic": sweep.MAIC}

# Variation below this is rounding: a few units in the level's last place, or a billionth of the change.
_LEVEL_NOISE = (4 * np.finfo(np.float64).eps) ** 2
_CHANGE_NOISE = 1e-18
_LEAST_NOISE = 1e6 * sweep.EMPTY_PIVOT
# Enough work in a chunk to hide Python's overhead, and little enough to stay in cache and cancel soon.
_CHUNK_COST, _CHUNK_VALUES = 1e8, 40_000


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


@kernel
def _fill_rows(series: np.ndarray, rows: np.ndarray) -> None:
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


@kernel
def _take_roots(squares: np.ndarray) -> None:
    for t in range(len(squares)):
        # Written without a branch, so that it vectorises. The product turns -inf, for no window, into NaN.
        squares[t] = math.copysign(math.sqrt(abs(squares[t])), squares[t]) + 0.0 * squares[t]


def _sweep_chunk(series: np.ndarray, design: Design, out: Sequences) -> None:
    """Fill `out` for a few series, on the calling thread."""
    count, n_obs = series.shape
    series = np.require(series, np.float64, ["C", "W"])
    scratch = np.empty(sums.scratch_size(n_obs, design.lags) + MAX_WIDTH)
    aligned = -scratch.ctypes.data % (8 * MAX_WIDTH) // 8

    def run(rule: int, chosen: np.ndarray, *inputs: np.ndarray) -> np.ndarray:
        tally = np.zeros(count)
        arrays = tuple(array.ravel() for array in (*inputs, scratch, scratch, *out[:2], tally))
        sweep.sweeper(design.lags, rule)(chosen, n_obs, design.min_window, aligned, arrays)
        return tally

    rule, left = _RULES[design.criterion], np.arange(count)
    if rule == sweep.FIXED:
        workspace = np.empty(sums.workspace_size(n_obs, design.lags))
        left = np.flatnonzero(run(sweep.SUMS, left, series, series, series, workspace))
    if len(left):
        rows = np.empty((3, count, n_obs + MAX_WIDTH))
        _fill_rows(series, rows)
        tables = sweep.window_tables(n_obs - 1 - design.lags, design.min_window, rule)
        out.left_out[left] = design.windows - run(rule, left, *rows, tables)[left]
    for squares in out[:2]:
        squares[:, : design.first] = np.nan
        _take_roots(squares.ravel())


def sequences(series: np.ndarray, design: Design) -> Sequences:
    """Return the sequences of any number of complete series, one a row, on all cores."""
    count, n_obs = series.shape
    if n_obs != design.n_obs or design.first >= n_obs:  # the compiled loops do not check bounds
        raise ValueError(f"{design} does not fit series of {n_obs} observations")
    found = Sequences(np.empty(series.shape), np.empty(series.shape), np.zeros(count, np.int64))
    runtime.parallel_map(
        lambda rows: _sweep_chunk(series[rows], design, Sequences(*(each[rows] for each in found))),
        runtime.even_blocks(count, design.chunk),
    )
    return found


def highest(sequence: np.ndarray) -> np.ndarray:
    """The maximum along the last axis, passing over NaN without a warning."""
    return np.fmax.reduce(sequence, axis=-1)
