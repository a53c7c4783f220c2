"""One series' booms up to a date: how far each rose, and what prices did next."""

from typing import NamedTuple

import numpy as np

from bubbledash.analytics.core.episodes import lasting_runs
from bubbledash.analytics.monitor.result import Monitor
from bubbledash.analytics.monitor.stages import BOOM, FALLING, STALLED

# Spells this close are one boom, and one that ended this lately is still the present one.
PAUSE_YEARS = 2


class Boom(NamedTuple):
    """`top` and `trough` are row positions. `rise` is from the seven-year low, and `fall` from the top."""

    top: int
    trough: int
    rise: float
    fall: float
    present: bool


def booms_until(result: Monitor, column: int, position: int) -> list[Boom]:
    """Return a series' spells of boom and stall in time order, using nothing after `position`."""
    prices, codes, rise = (
        each.to_numpy()[: position + 1, column] for each in (result.data, result.codes, result.rise)
    )
    pause = PAUSE_YEARS * result.per_year
    spells = lasting_runs((codes == BOOM) | (codes == STALLED), 1, pause)
    booms = []
    for (start, stop), until in zip(spells, [*(start for start, _ in spells[1:]), len(prices)], strict=False):
        # A stall can be named after the top, and prices can creep higher after a boom, until they fall.
        start = max(start - result.per_year, 0)
        end = stop + int(np.argmax(np.append(codes[stop:until] == FALLING, True)))
        top = start + int(np.nanargmax(np.where(np.isnan(codes), np.nan, prices)[start:end]))
        trough = top + int(np.nanargmin(prices[top:until]))
        present = until == len(prices) and len(prices) - stop < pause
        booms.append(Boom(top, trough, float(rise[top]), float(prices[trough] / prices[top] - 1), present))
    return booms
