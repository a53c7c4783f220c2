"""The fast sweep for fixed lags, from running sums.

Windows of one length slide along the series, with neighbouring lengths in the lanes. One window's lags are the
lags of the window before it, moved by one, so most of the work of taking them out is handed on and not repeated
(Schur's recursion). Sums can cancel, so the shortest windows are checked first. A series that fails is left
to `sweep`'s QR factors. The code here runs at compile time (see `lanes`).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import count, pairwise
from typing import NamedTuple

from bubbledash.analytics.core.adf.lanes import MAX_WIDTH, WIDTH, Index, Lanes, Memory, Rows, Variable

Numbers = Memory | Rows


class Margins(NamedTuple):
    """What each pivot must exceed for a window's sums to be trusted."""

    # Shares of the running sum that it came from: of squared levels, and of squared changes.
    level: float
    change: float
    # A thousand times the rounding in the data, as shares of squared levels and changes.
    level_rounding: float
    change_rounding: float
    # Between these, products of sums of squares neither underflow nor overflow.
    least: float
    largest: float


_MARGINS = Margins(1e-6, 1e-5, 2e-27, 4e-15, 1e-60, 1e60)


def handed_on(lags: int) -> int:
    """Return how many vectors one window hands to the next."""
    return lags * (lags + 5) // 2


def workspace_size(n_obs: int, lags: int) -> int:
    """Return how many doubles `emit_sweep` needs for running sums."""
    return (lags + 5) * (n_obs + MAX_WIDTH)


def scratch_size(n_obs: int, lags: int) -> int:
    """Return how many doubles `emit_sweep` needs for its maxima, and for what one window hands to the next."""
    return (handed_on(lags) + MAX_WIDTH + 2 * n_obs + 2) * MAX_WIDTH


@dataclass(frozen=True)
class Running:
    """Half of the level x, less the first, and sums before each position, where z is half of the change.

    Halving saves a multiplication in each window, and changes no t-statistic. `zz[j]` sums z times its lag j.
    Rows are NaN past the series' end, and the last also until its lag exists: such windows get no statistic.
    """

    half: Numbers
    x: Numbers
    xx: Numbers
    raw_xx: Numbers
    zz: list[Numbers]

    @classmethod
    def of(cls, level: Numbers, n_obs: Index, lags: int, workspace: Numbers) -> "Running":
        zero, origin = n_obs * 0, level[n_obs * 0]
        half, *rows = (workspace + (n_obs + MAX_WIDTH) * row for row in range(lags + 5))
        totals = [Variable(origin.constant(0.0)) for _ in rows]
        changes = [Variable(origin.constant(0.0)) for _ in range(lags + 1)]
        for row in (half, *rows):
            row[zero] = origin.constant(0.0)
            row.store(n_obs, origin.constant(math.nan))
        with zero.until(n_obs - 1) as t:
            before, after = level[t], level[t + 1]
            for older, newer in pairwise(reversed(changes)):
                older.value = newer.value
            x, z = before - origin, (after - before) * 0.5
            half[t + 1], changes[0].value = (after - origin) * 0.5, z
            terms = [x, x * x, before * before, *(z * change.value for change in changes)]
            for row, total, term in zip(rows, totals, terms, strict=True):
                row[t + 1] = total.value = total.value + term
        with zero.until(lags) as t:
            rows[-1][t] = origin.constant(math.nan)
        return cls(half, rows[0], rows[1], rows[2], rows[3:])


class Windows:
    """Windows that start together, of these `lengths` in the lanes. `places` hold what each hands to the next."""

    def __init__(self, sums: Running, shortest: Index, lengths: Lanes, places: Iterator[Numbers]) -> None:
        self.sums, self.shortest, self._places = sums, shortest, places
        self.share, self.freedom = lengths.constant(1.0) / lengths, lengths - (len(sums.zz) + 1.0)
        total = sums.x.load(shortest)
        self.mean = Variable(total * self.share)
        self.spread = Variable(sums.xx.load(shortest) - self.mean.value * total)

    def _from_window_before(self, value: Lanes) -> Lanes:
        # Like `Lanes.earlier`, but in memory: these outnumber the registers, and LLVM spills them badly.
        place, zero = next(self._places), self.shortest * 0
        before = place.load(zero)
        place.store(zero, value)
        return before

    def slide_to(self, start: Index) -> None:
        """Set the moments of level and change, less the mean and the lags. Call it for each start from 0 on."""
        stop = start + self.shortest
        first, last = self.sums.half[start], self.sums.half.load(stop)
        szz, *lagged = (row.load(stop) - row[start] for row in self.sums.zz)
        sz = last - first
        mean_z = sz * self.share
        xx, xz, zz = self.spread.value, sz * (last + first - self.mean.value) - szz, szz - mean_z * sz
        self.mean.value += mean_z * 2.0
        self.spread.value += (xz + zz) * 4.0
        ahead = []
        for total in lagged:
            sz = self._from_window_before(sz)
            ahead.append(total - mean_z * sz)

        # `ahead` has the change's moments with the lags still to come. The next lag's moments with those after
        # it, with the level and with itself are what the window before found for the lag before.
        inverse = inverse_zz = zz.constant(1.0) / zz
        behind, with_level, self.inverse_pivots = ahead[:-1], xz + zz * 2.0, []
        while ahead:
            *behind, with_level, inverse = map(self._from_window_before, (*behind, with_level, inverse))
            self.inverse_pivots.append(inverse)
            shared, *later = ahead
            forward, backward = shared * inverse, shared * inverse_zz
            ahead = [a - forward * b for a, b in zip(later, behind, strict=True)]
            behind = [b - backward * a for a, b in zip(later[:-1], behind, strict=False)]
            xx = xx - with_level * inverse * with_level
            xz, with_level = xz - forward * with_level, with_level - backward * xz
            kept, zz = inverse * zz, zz - forward * shared
            inverse_zz = zz.constant(1.0) / zz
            inverse = kept * inverse_zz
        self.xx, self.xz, self.zz = xx, xz, zz

    def earlier_square(self) -> Lanes:
        """Return the signed t² one start back. Its inputs are ready, so the processor need not wait for them."""
        xx, xz, zz = self.xx.earlier(), self.xz.earlier(), self.zz.earlier()
        signed = xz * abs(xz)
        return signed * self.freedom / (xx * zz - abs(signed))

    def faults(self, start: Index, margins: Margins) -> Lanes:
        """Return 1 for each window whose sums may have cancelled, and 0 for the others."""
        sums, stop, slope = self.sums, start + self.shortest, self.xz / self.xx
        rounding = (
            sums.raw_xx.load(stop) * margins.level_rounding
            + sums.zz[0].load(stop) * margins.change_rounding
            + margins.least
        )
        for_level = sums.xx.load(stop) * margins.level + rounding
        for_change = sums.zz[0].load(stop) * margins.change + rounding
        exists = abs(sums.zz[-1].load(stop) - sums.zz[-1][start]).if_above(-1.0, 1.0, 0.0)
        sound = self.xx.if_above(for_level, exists, 0.0)
        sound = (self.zz - slope * self.xz).if_above(for_change + slope * slope * for_level, sound, 0.0)
        for inverse in self.inverse_pivots:
            sound = (inverse.constant(1.0) / inverse).if_above(for_change, sound, 0.0)
        return exists - sound


def emit_sweep(lags: int, n_obs: Index, min_window: Index, arrays: list[Memory]) -> None:
    """Emit one series' sweep. Its last array gets the number of faults; with any, the rest are not to be used."""
    level, _, _, workspace, shelf, shelf_again, forward, backward, failed = arrays
    sums, zero = Running.of(level, n_obs, lags, workspace), n_obs * 0
    lowest = level[zero].constant(-math.inf)
    size = sums.raw_xx[n_obs - 1] + sums.zz[0][n_obs - 1]
    faults = Variable(size.constant(_MARGINS.largest).if_above(size, 0.0, 1.0))
    best, best_before = (each + (zero + (handed_on(lags) + WIDTH) * WIDTH) for each in (shelf, shelf_again))
    from_first = best + (n_obs + 1) * WIDTH

    def slide(shortest: Index, checked: bool) -> None:
        # `best` has a vector for each date at which the first lane's window ends; other lanes' end later.
        places = (shelf + (zero + place * WIDTH) for place in count())
        windows, earliest = Windows(sums, shortest, shortest.counting_up(), places), (shortest + lags) * WIDTH
        others = best.load(earliest)
        best.store(earliest, lowest)
        with zero.until(n_obs + 1 - shortest) as start:
            windows.slide_to(start)
            at = (start + shortest - 1) * WIDTH
            best.store(at, windows.earlier_square().max(best_before.load(at)))
            if checked:
                faults.value += windows.faults(start, _MARGINS)
        from_first.store(shortest + lags, best.load(earliest))
        best.store(earliest, others.max(best.load(earliest)))

    with (zero - WIDTH).until(n_obs) as t:
        best.store(t * WIDTH, lowest)
    # Every window holds the shortest one that ends with it, whose pivots are no larger than its own.
    slide(min_window, checked=True)
    failed[zero] = faults.value.across(Lanes.__add__)
    with faults.value.if_all_zero():
        with (min_window + WIDTH).until(n_obs - lags, WIDTH) as shortest:
            slide(shortest, checked=False)
        with (min_window + lags).until(n_obs) as t:
            ending = (best[(t - lane) * WIDTH + lane] for lane in range(WIDTH))
            forward[t], backward[t] = from_first[t], reduce(Lanes.max, ending)
