"""Forecasts from fits that never saw the rows that they are scored on."""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import expit

from bubbledash.analytics.monitor import risk
from bubbledash.analytics.monitor.scores import DRAWS, area_under_curve, interval, resampled_weights
from scripts.risk import fitting
from scripts.risk.samples import US

Mask = Callable[[pd.DataFrame], pd.Series]
# A fold's name, the rows to fit on, and the rows to forecast.
Folds = Callable[[], Iterator[tuple[str, Mask, Mask]]]

GROUPS = 5
SPANS = ((0, 1989), (1990, 1999), (2000, 2004), (2005, 2009), (2010, 9999))
CUT_OFF = 2000


def _group(rows: pd.DataFrame) -> pd.Series:
    """Return each country's group. The US is a group of its own."""
    groups = {name: zlib.crc32(name.encode()) % GROUPS for name in rows["country"].unique()}
    return rows["country"].map(groups | {US: GROUPS})


def countries_out() -> Iterator[tuple[str, Mask, Mask]]:
    for group in range(GROUPS + 1):
        yield f"{group}", lambda r, g=group: _group(r) != g, lambda r, g=group: _group(r) == g


def countries_and_years_out() -> Iterator[tuple[str, Mask, Mask]]:
    """Each span of years is left out everywhere, and the country in every year."""
    for name, others, own in countries_out():
        for span in SPANS:
            yield (
                f"{name} {span}",
                lambda r, s=span, f=others: f(r) & ~r["year"].between(*s),
                lambda r, s=span, f=own: f(r) & r["year"].between(*s),
            )


def later_years_out() -> Iterator[tuple[str, Mask, Mask]]:
    """One fit, on the outcomes that were known before the cut-off."""
    yield "earlier", lambda r: r["year"] < CUT_OFF - risk.BUST_YEARS, lambda r: r["year"] >= CUT_OFF


@dataclass
class Judge:
    """Fits one design on each fold of the training rows, once, and forecasts any rows with those fits."""

    training: pd.DataFrame
    folds: Folds = countries_and_years_out
    design: fitting.Design = fitting.shipped
    _fits: dict[tuple[str, str], tuple[np.ndarray, float]] = field(default_factory=dict)

    def _forecast(self, rows: pd.DataFrame, fit: Callable) -> pd.DataFrame:
        parts = []
        for name, fitted_on, scored in self.folds():
            part, key = rows[scored(rows)], (name, fit.__name__)
            if len(part):
                if key not in self._fits:
                    self._fits[key] = fit(self.training[fitted_on(self.training)], self.design)
                slopes, base = self._fits[key]
                parts.append(part.assign(forecast=self.design(part) @ slopes, base=base))
        return pd.concat(parts)

    def risk(self, rows: pd.DataFrame) -> dict[str, float]:
        """Return the area under the ROC curve, and the share of the base rate's Brier score that is saved."""
        found = self._forecast(rows.dropna(subset="bust"), fitting.fit_risk)
        chance, busts = expit(found["forecast"].to_numpy()), found["bust"].to_numpy()
        area = area_under_curve(chance, busts)
        return {"auc": area, **_skill(found, (chance - busts) ** 2, (found["base"] - busts) ** 2)}

    def gain_on(self, rival: "Judge", rows: pd.DataFrame) -> dict[str, float]:
        """Return the share of a rival's Brier score that is saved. Both must have the same folds."""
        own, other = (each._forecast(rows.dropna(subset="bust"), fitting.fit_risk) for each in (self, rival))
        return _skill(own, *((expit(each["forecast"]) - each["bust"]) ** 2 for each in (own, other)))

    def bad_case(self, rows: pd.DataFrame) -> dict[str, float]:
        """Return how often prices did worse, and the share of the plain quantile's loss that is saved."""
        found = self._forecast(rows, fitting.fit_bad_case)
        errors = [found["change"] - found[name] for name in ("forecast", "base")]
        losses = [error * (risk.BAD_CASE_QUANTILE - (error < 0)) for error in errors]
        return {"breached": float((errors[0] < 0).mean()), **_skill(found, *losses)}


def _skill(rows: pd.DataFrame, loss: pd.Series, base_loss: pd.Series) -> dict[str, float]:
    losses = np.column_stack([loss, base_loss])
    samples = resampled_weights(
        rows["year"].to_numpy(), pd.factorize(rows["country"])[0], risk.BUST_YEARS, DRAWS
    )
    totals = np.array([losses.sum(axis=0), *(weights @ losses for weights in samples)])
    # A sample can miss every row, as when the places that it draws have none in its years.
    gains = 1 - totals[:, 0] / np.where(totals[:, 1] > 0, totals[:, 1], np.nan)
    low, high = interval(gains[1:])
    return {"skill": float(gains[0]), "low": float(low), "high": float(high)}
