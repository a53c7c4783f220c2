"""How debt moved in a series' latest booms, as far as was known at a date."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from bubbledash.analytics.cycles import Cycle
from bubbledash.analytics.monitor.economy import CREDIT_LAG_MONTHS, as_known


class DebtInBooms(NamedTuple):
    """The change in debt over the latest boom, and over the one before. Either is NaN if it is not known."""

    latest: float
    before: float


@dataclass(frozen=True)
class Debt:
    """Debt at each row of the prices: as `dated`, and as `published` by then. Changes `in_money` are shares."""

    dated: np.ndarray
    published: np.ndarray
    in_money: bool

    @classmethod
    def of(cls, values: pd.Series, index: pd.Index, in_money: bool) -> Self:
        dated, published = (as_known(values.to_frame(), index, lag) for lag in (0, CREDIT_LAG_MONTHS))
        return cls(dated.to_numpy()[:, 0], published.to_numpy()[:, 0], in_money)

    def in_booms(self, cycles: Sequence[Cycle], now: int, per_year: int) -> DebtInBooms:
        """Return the changes from low to top, or to the figure published by row `now` if that boom is ongoing."""
        changes = [np.nan, np.nan]
        for cycle in cycles[-2:]:
            is_published = 12 * (now - cycle.top) >= CREDIT_LAG_MONTHS * per_year
            end = self.dated[cycle.top] if is_published and not cycle.ongoing else self.published[now]
            changes.append(self._change(self.dated[cycle.low], end))
        return DebtInBooms(changes[-1], changes[-2])

    def _change(self, start: float, end: float) -> float:
        if not self.in_money:
            return float(end - start)
        return float(end / start - 1) if start > 0 else np.nan
