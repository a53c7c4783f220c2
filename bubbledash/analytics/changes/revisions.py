"""Which past figures a release revised, once any change of base is taken out."""

import numpy as np
import pandas as pd

from bubbledash.analytics.core.result import long_table
from bubbledash.panel import periods

_FLOAT_NOISE = 1e-9
_FEWEST_FOR_BASE = 4
# A series has moved to a new base if its figures moved together by this many times their scatter.
_SHIFT_TO_SCATTER = 5
# One series alone, which was revised as well, must also have moved by this much.
_LARGE_SHIFT = 0.05


def base_factors(old: pd.DataFrame, new: pd.DataFrame) -> pd.Series:
    """Return the factor that takes each rebased series from its old base to its new. The frames are aligned."""
    usable = ~((old <= 0) | (new <= 0)).any() & ((old + new).count() >= _FEWEST_FOR_BASE)
    old, new = old.loc[:, usable], new.loc[:, usable]
    if old.empty:
        return pd.Series(dtype=float)
    gaps = np.log(new / old)
    shift = gaps.median()
    rounding = _step(old) / old + _step(new) / new + _FLOAT_NOISE
    scatter = ((gaps - shift).abs() - rounding).clip(lower=0)
    moved = shift.abs() > rounding.median()

    def together(share: float) -> pd.Series:
        return moved & (_SHIFT_TO_SCATTER * scatter.quantile(share) < shift.abs())

    if together(0.75).sum() > max(1, len(shift) / 2):
        # In a panel on a new base, a series may happen to move very little.
        rebased = shift.abs() > _FLOAT_NOISE
    else:
        # A figure that stayed where it was, such as that of the base year, shows that the base did too.
        all_moved = (gaps * np.sign(shift)).min() > shift.abs() / 2
        rebased = together(0.9) & all_moved & ((shift.abs() > _LARGE_SHIFT) | (scatter.max() == 0))
    return np.exp(shift[rebased])


def revised_values(old: pd.DataFrame, new: pd.DataFrame, factors: pd.Series) -> pd.DataFrame:
    """Return series, period, before and after for each revised figure, the largest revision first."""
    scale = factors.reindex(old.columns).fillna(1.0)
    before, steps = old * scale, (_step(old), _step(new))
    # Rounding is no revision, whether a new base or a change in the number of decimals brought it.
    slack = pd.Series(0.0 if steps[0] == steps[1] else max(steps) / 2, old.columns)
    slack[factors.index] = steps[0] * factors + steps[1]
    revised = (new - before).abs() > new.abs() * _FLOAT_NOISE + slack
    table = long_table({"before": before, "after": new})[revised.to_numpy().T.ravel()]
    size = pd.DataFrame({"share": share_revised(table), "units": table["after"] - table["before"]}).abs()
    return table.loc[size.sort_values(["share", "units"], ascending=False).index].reset_index(drop=True)


def share_revised(revisions: pd.DataFrame) -> pd.Series:
    """Return each revision as a share of the old figure, or NaN where that is not positive."""
    return revisions["after"] / revisions["before"].where(revisions["before"] > 0) - 1


def base_period(frame: pd.DataFrame) -> str | None:
    """Return the period or year in which nearly all series are 100, if there is exactly one."""
    candidates = [frame.set_axis(periods.labels(frame.index))]
    if isinstance(frame.index, pd.PeriodIndex):
        candidates.append(frame.groupby(frame.index.year).mean())
    for values in candidates:
        found = values.index[((values - 100).abs() < 0.06).sum(axis=1) >= 0.8 * frame.shape[1]]
        if len(found) == 1 and frame.shape[1] > 1:
            return str(found[0])
    return None


def _step(frame: pd.DataFrame) -> float:
    """Return the unit of the last decimal place that nearly all figures were rounded to, or 0 if they were not."""
    values = frame.to_numpy()[frame.notna().to_numpy()]
    rounded = (
        places
        for places in range(1, 7)
        if np.isclose(values, values.round(places), 1e-13, 0).sum() >= 0.99 * len(values)
    )
    return 10.0 ** -next(rounded, np.inf)
