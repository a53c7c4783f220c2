"""When a boom began, topped and bottomed, by least squares (Harvey, Leybourne and Sollis 2017).

A test flags a boom late, once enough growth has built up. With hindsight, the dates are those that best cut the
series into a random walk, a bubble, a collapse and a walk again.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bubbledash.analytics.core.episodes import Episode
from bubbledash.analytics.core.jit import inline, kernel

BLANK = -1
_JOIN_WITHIN = 3
_BUBBLE_SHARE = 0.05
# One more than a regime's two coefficients, so that it cannot fit perfectly.
_SHORTEST_REGIME = 3
# As shares of a rise or fall: a further move that shifts its end, a fall that is a collapse, and a recovery.
_MATERIAL, _COLLAPSE, _REBOUND = 0.1, 1 / 3, 0.5


class TurningPoints(NamedTuple):
    """Positions in the series: the last period before the rise, the last of the rise, and the last of the fall."""

    origin: int = BLANK
    top: int = BLANK
    trough: int = BLANK


@inline
def _regime_costs(y: np.ndarray, at: int, step: int, costs: np.ndarray) -> None:
    """Fill `costs` with the SSR of the change on a constant and the level, from `at` to each point on one side."""
    sx = sz = xx = xz = zz = 0.0
    for n in range(1, (at if step < 0 else len(y) - 1 - at) + 1):
        before = at - n if step < 0 else at + n - 1
        x, z = y[before] - y[at], y[before + 1] - y[before]
        sx, sz, xx, xz, zz = sx + x, sz + z, xx + x * x, xz + x * z, zz + z * z
        spread, product = xx - sx * sx / n, xz - sx * sz / n
        explained = product * product / spread if spread > 1e-12 * xx else 0.0
        costs[at + step * n] = max(zz - sz * sz / n - explained, 0.0)


@kernel
def _search(
    y: np.ndarray, origin_before: int, top_from: int, bubble: int, collapse: int
) -> tuple[int, int, int]:
    """Return the origin, top and trough with the least BIC. Given the top, the two sides are searched apart."""
    last = len(y) - 1
    walk, costs = np.zeros(last + 1), np.empty(last + 1)
    for t in range(last):
        walk[t + 1] = walk[t] + (y[t + 1] - y[t]) ** 2
    best, found = np.inf, (BLANK, BLANK, BLANK)
    for top in range(max(top_from, bubble), last + 1):
        _regime_costs(y, top, -1, costs)
        _regime_costs(y, top, 1, costs)
        rise, origin = np.inf, BLANK
        for t in range(top - 1, -1, -1):
            if y[t] > y[top]:
                break
            if t <= top - bubble and t < origin_before and y[t] < y[top] and walk[t] + costs[t] < rise:
                rise, origin = walk[t] + costs[t], t
        if origin == BLANK:
            continue
        # The first turn of the loop is the model with no collapse.
        for end in range(top, last + 1):
            if end > top and (end - top < collapse or y[end] >= y[top]):
                continue
            ssr = rise + (costs[end] if end > top else 0.0) + walk[last] - walk[end]
            parameters = (6 if end > top else 3) + (1 if end < last else 0)
            score = len(y) * math.log(ssr + 1e-12 * walk[last]) + parameters * math.log(len(y))
            if score < best:
                best, found = score, (origin, top, end if end > top else BLANK)
    return found


def fit_regimes(y: np.ndarray, origin_before: int | None = None, top_from: int = 0) -> TurningPoints:
    """Return the turns of the one boom that fits `y` best. The trough is blank if BIC prefers no collapse."""
    if np.ptp(y) == 0:
        return TurningPoints()
    bubble = max(int(_BUBBLE_SHARE * len(y)), _SHORTEST_REGIME)
    before = len(y) if origin_before is None else origin_before
    return TurningPoints(
        *_search((y - y[0]) / np.ptp(y), before, top_from, bubble, max(bubble // 2, _SHORTEST_REGIME))
    )


def _at_extremes(y: np.ndarray, turns: TurningPoints) -> TurningPoints:
    """Return the turns with the top and trough moved on to where prices turned, if that is materially further.

    Least squares ends a regime where it stops being steep. A slow slide can then take prices much lower.
    """
    origin, top, trough = turns
    if origin == BLANK:
        return turns
    if trough == BLANK:
        # Noise elsewhere in the series can outweigh a collapse that is plain to see.
        path = y[top:]
        falls = np.maximum.accumulate(path) - path
        deep = np.flatnonzero(falls > _COLLAPSE * (y[top] - y[origin]))
        if not len(deep) or path[: deep[0]].max() - y[top] > _REBOUND * (y[top] - y[origin]):
            return turns
        trough = top + int(deep[0])
    high = top + int(y[top:trough].argmax())
    if y[high] - y[top] > _MATERIAL * (y[top] - y[origin]):
        top = high
    lows = np.minimum.accumulate(y[top:])
    rebounds = np.flatnonzero((y[top:] - lows > _REBOUND * (y[top] - lows))[trough - top :])
    low = top + int(y[top : trough + rebounds[0] + 1 if len(rebounds) else None].argmin())
    lower = y[trough] - y[low] > _MATERIAL * (y[top] - y[trough])
    # A fitted collapse can also run on through flat prices to the end of the data.
    long_over = trough == len(y) - 1 and trough - low > _BUBBLE_SHARE * len(y)
    return TurningPoints(origin, top, low if lower or long_over else trough)


def turning_points(y: np.ndarray, episodes: Sequence[Episode], window: int) -> list[TurningPoints]:
    """Return the turns of each episode. One that has not come by the last period is blank.

    The episodes of one boom share its turns. A falling episode has a top and a trough: those of the boom whose
    collapse it is in, or else those that fit the series upside down.
    """
    turns = _booms(y, [episode for episode in episodes if episode.rising], window)
    collapses = [found for found in turns.values() if found.trough != BLANK]
    for episode, own in _booms(-y, [episode for episode in episodes if not episode.rising], window).items():
        boom = next((found for found in collapses if found.top < episode.peak <= found.trough), None)
        turns[episode] = boom._replace(origin=BLANK) if boom else TurningPoints(BLANK, own.origin, own.top)
    return [_known(turns[episode], len(y) - 1) for episode in episodes]


def turns_with_added(
    y: np.ndarray, episodes: Sequence[Episode], added: Sequence[Episode], window: int
) -> list[TurningPoints]:
    """Return the turns of each episode, where those `added` move no other's. One in a dated rise shares its."""
    listed = [episode for episode in episodes if episode not in added]
    turns = dict(zip(listed, turning_points(y, listed, window), strict=True))
    if added:
        rises = [found for found in turns.values() if found.origin != BLANK]
        for episode, own in zip(episodes, turning_points(y, episodes, window), strict=True):
            around = (
                r for r in rises if r.origin < episode.start and (r.top == BLANK or episode.start <= r.top)
            )
            turns.setdefault(episode, next(around, own) if episode.rising else own)
    return [turns[episode] for episode in episodes]


def _known(turns: TurningPoints, last: int) -> TurningPoints:
    """Return the turns without a top in the last period, or a trough with too little after it to tell."""
    origin, top, trough = turns
    return TurningPoints(
        origin, BLANK if top == last else top, BLANK if trough > last - _SHORTEST_REGIME else trough
    )


def _booms(y: np.ndarray, episodes: list[Episode], window: int) -> dict[Episode, TurningPoints]:
    """Return the turns of each episode, fitting one piece of the series to each boom.

    This is the scheme of Harvey, Leybourne and Whitehouse (2020), with no cut inside a rise or a fall.
    """
    turns: dict[Episode, TurningPoints] = {}
    start, group = 0, []
    for episode, following in zip(episodes, [*episodes[1:], None], strict=False):
        group.append(episode)
        if following and following.start - episode.end - 1 <= _JOIN_WITHIN:
            continue
        last = _cut(y, episode.end, following.start) if following else len(y) - 1
        # The statistic can cross the band when the top has already passed.
        recent = max(episode.start - window, start)
        top_from = min(episode.start, recent + int(y[recent : episode.end + 1].argmax()))
        piece = y[start : last + 1]
        found = _at_extremes(piece, fit_regimes(piece, group[0].end - start, top_from - start))
        found = TurningPoints(*(at if at == BLANK else start + at for at in found))
        if following and found.top == last:
            continue
        turns |= dict.fromkeys(group, found)
        start, group = max(start, *found), []
    return turns


def _cut(y: np.ndarray, end: int, next_start: int) -> int:
    """Return the position halfway between two episodes, or that of the low between them if it is later."""
    high = end + int(y[end : (end + next_start) // 2 + 1].argmax())
    return max((end + next_start) // 2, high + int(y[high:next_start].argmin()))
