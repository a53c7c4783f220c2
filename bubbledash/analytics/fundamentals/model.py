"""One region's present-value model: its fundamental, in two parts, and the VAR behind it."""

from dataclasses import dataclass

import numpy as np

from bubbledash.analytics.fundamentals import var
from bubbledash.analytics.fundamentals.sample import Sample
from bubbledash.analytics.fundamentals.settings import Anchor, FundamentalsSettings
from bubbledash.analytics.fundamentals.variables import Levels
from bubbledash.analytics.stamping.plan import MIN_OBSERVATIONS
from bubbledash.errors import InputError

ROWS_PER_COEFFICIENT = 3
_LEAD_YEARS = 2


@dataclass(frozen=True, eq=False)
class Model:
    """Arrays cover every period of the sample range, with NaN where the region has no value."""

    ratio: np.ndarray
    expected_rent: np.ndarray
    expected_rate: np.ndarray
    rho: float
    kappa: float
    premium: float
    anchor_year: int
    roots: np.ndarray
    coefficients: list[np.ndarray]
    fitted: dict[str, np.ndarray]

    @property
    def fundamental(self) -> np.ndarray:
        return (self.kappa - self.premium) / (1 - self.rho) + self.expected_rent - self.expected_rate


def fit_model(levels: Levels, region: str, sample: Sample, settings: FundamentalsSettings) -> Model:
    span, rows = sample.span, sample.complete.stop - sample.complete.start
    needed = max(ROWS_PER_COEFFICIENT * (max(len(b.terms) for b in sample.blocks) + 1) + 1, MIN_OBSERVATIONS)
    if rows < needed:
        raise InputError(
            f"it has too few observations: {rows} {levels.frequency.unit}s in a row after "
            f"lags, and the model needs {needed}"
        )
    ratio, anchor_year = _log_ratio(levels, region, span, settings.anchor_of(region))
    mean = np.nanmean(ratio)
    rho = 1 / (1 + np.exp(-mean))
    # log((P + R) / P one period earlier), written with the ratio and rent growth.
    returns = np.logaddexp(0, ratio[span][1:]) - ratio[span][:-1] + sample.data["rent"][span][1:]
    premium = np.mean(returns - sample.data["rate"][span][1:])

    coefficients, fitted = _fit_var(sample, settings.estimator)
    system = var.companion(sample.blocks, coefficients)
    roots = system.roots()
    if rho * (largest := np.abs(roots).max()) >= 1:
        raise InputError(
            f"its VAR is unstable: the largest root, {largest:.3f}, times the discount factor, {rho:.3f}, is "
            "not below 1, so its forecasts have no present value"
        )
    values = np.full((len(ratio), 2), np.nan)
    states = system.completed(var.lagged(sample.data, system.state)[span])
    values[span] = system.present_values(states, rho, ("rent", "rate"))
    kappa = -np.log(rho) + (1 - rho) * mean
    return Model(
        ratio, values[:, 0], values[:, 1], rho, kappa, premium, anchor_year, roots, coefficients, fitted
    )


def _log_ratio(levels: Levels, region: str, span: slice, anchor: Anchor) -> tuple[np.ndarray, int]:
    """Return log price over one period's rent, and the year that anchors it: the nearest one with data.

    As in the paper, it starts up to two years before the fundamental, whose lags use those years.
    """
    per_year = levels.frequency.per_year
    logs = np.log(levels.of("price", region) / levels.of("rent", region))
    years, known = levels.years, ~np.isnan(logs)
    year = int(years[known][np.abs(years[known] - anchor.year).argmin()])
    logs += np.log(anchor.price * per_year / anchor.rent) - logs[known & (years == year)].mean()

    logs, start = logs[levels.sample], span.start
    while start > max(span.start - _LEAD_YEARS * per_year, 0) and not np.isnan(logs[start - 1]):
        start -= 1
    ratio = np.full(len(logs), np.nan)
    ratio[start : span.stop] = logs[start : span.stop]
    return ratio, year


def _fit_var(sample: Sample, estimator: str) -> tuple[list[np.ndarray], dict[str, np.ndarray]]:
    sides = [block.arrays(sample.data) for block in sample.blocks]
    own = np.zeros(len(sample.data["rate"]), bool)
    own[sample.complete.start + 1 : sample.complete.stop] = True
    rows = [own] * len(sides)
    if estimator == "ml" and len(sides) > 1:
        coefficients = var.maximum_likelihood([(left[own], right[own]) for left, right in sides])
    else:
        if estimator == "ols":
            # The equations with the rate use all their own periods, so a short region gets the same forecast.
            rows[0] = ~np.isnan(np.hstack(sides[0])).any(axis=1)
        coefficients = [
            var.least_squares(left[r], right[r]) for (left, right), r in zip(sides, rows, strict=True)
        ]
    fitted: dict[str, np.ndarray] = {}
    for block, (_, right), estimates, used in zip(sample.blocks, sides, coefficients, rows, strict=True):
        fitted |= dict(zip(block.variables, np.where(used, (right @ estimates).T, np.nan), strict=True))
    return coefficients, fitted
