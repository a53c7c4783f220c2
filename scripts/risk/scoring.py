"""Forecasts from fits that never saw the rows that they are scored on."""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from bubbledash.analytics.monitor import risk
from bubbledash.analytics.monitor.scores import DRAWS, area_under_curve, interval, resampled_weights
from scripts.risk import fitting
from scripts.risk.candidates import LEVELS, SCORED_YEARS, Candidate, Forecaster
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


class Usual:
    """The forecast that knows nothing of the date: the sample's own quantiles, and its rate of busts."""

    def __init__(self, rows: pd.DataFrame) -> None:
        self._changes = {}
        for years in SCORED_YEARS:
            known = rows.dropna(subset=f"change_{years}")
            change = known[f"change_{years}"].to_numpy()
            self._changes[years] = fitting.weighted_quantile(change, LEVELS, fitting.balanced(known))
        known = rows.dropna(subset="bust")
        self.rate = float(fitting.balanced(known) @ known["bust"])

    def quantiles(self, rows: pd.DataFrame, years: int) -> np.ndarray:
        return np.tile(self._changes[years], (len(rows), 1))

    def risk(self, rows: pd.DataFrame) -> np.ndarray:
        return np.full(len(rows), self.rate)


def nothing_out() -> Iterator[tuple[str, Mask, Mask]]:
    """One fit on all the training rows, as ships: for scoring other data."""
    yield "all", lambda r: r["year"].notna(), lambda r: r["year"].notna()


def _pinball(change: np.ndarray, quantiles: np.ndarray) -> np.ndarray:
    errors = change[:, None] - quantiles
    return errors * (np.array(LEVELS) - (errors < 0))


@dataclass
class Judge:
    """Fits one candidate on each fold of the training rows, once, and forecasts any rows with those fits."""

    training: pd.DataFrame
    candidate: Candidate
    folds: Folds = countries_and_years_out
    _fits: dict[str, tuple[Forecaster, Usual]] = field(default_factory=dict)

    def _forecast(self, rows: pd.DataFrame, ask: Callable) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
        """Return the rows that the folds score, what the candidate answers for them, and the usual answer."""
        parts, answers, usual = [], [], []
        for name, fitted_on, scored in self.folds():
            part = rows[scored(rows)]
            if part.empty:
                continue
            if name not in self._fits:
                sample = self.training[fitted_on(self.training)]
                self._fits[name] = self.candidate(sample), Usual(sample)
            parts.append(part)
            answers.append(ask(self._fits[name][0], part))
            usual.append(ask(self._fits[name][1], part))
        return pd.concat(parts), np.concatenate(answers), np.concatenate(usual)

    def _chances(self, rows: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
        return self._forecast(rows.dropna(subset="bust"), lambda model, part: model.risk(part))

    def _quantiles(self, rows: pd.DataFrame, years: int) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
        known = rows.dropna(subset=f"change_{years}")
        return self._forecast(known, lambda model, part: model.quantiles(part, years))

    def risk(self, rows: pd.DataFrame) -> dict[str, float]:
        """Return the area under the ROC curve, and the share of the base rate's Brier score that is saved."""
        found, chance, base = self._chances(rows)
        busts = found["bust"].to_numpy()
        means = {"auc": area_under_curve(chance, busts), "mean": chance.mean(), "rate": busts.mean()}
        return means | _skill(found, (chance - busts) ** 2, (base - busts) ** 2)

    def gain_on(self, rival: "Judge", rows: pd.DataFrame) -> dict[str, float]:
        """Return the share of a rival's Brier score that is saved. Both must have the same folds."""
        (found, own, _), (_, other, _) = self._chances(rows), rival._chances(rows)
        busts = found["bust"].to_numpy()
        return _skill(found, (own - busts) ** 2, (other - busts) ** 2)

    def bad_case(self, rows: pd.DataFrame) -> dict[str, float]:
        """Return how often prices did worse, and the share of the plain quantile's loss that is saved."""
        found, own, base = self._quantiles(rows, risk.BAD_CASE_YEARS)
        change, at = found[f"change_{risk.BAD_CASE_YEARS}"].to_numpy(), LEVELS.index(risk.BAD_CASE_QUANTILE)
        losses = [_pinball(change, each)[:, at] for each in (own, base)]
        return {"breached": float((change < own[:, at]).mean()), **_skill(found, *losses)}

    def fan(self, rows: pd.DataFrame, years: int) -> dict[str, float]:
        """Return how often the 90% band held, and the pinball loss saved against the outcomes' own quantiles."""
        found, own, _ = self._quantiles(rows, years)
        change = found[f"change_{years}"].to_numpy()
        held = (own[:, 0] <= change) & (change <= own[:, -1])
        loss, plain = (_pinball(change, each).sum() for each in (own, np.quantile(change, LEVELS)))
        return {"held": float(held.mean()), "skill": float(1 - loss / plain)}


def _skill(rows: pd.DataFrame, loss: np.ndarray, base_loss: np.ndarray) -> dict[str, float]:
    losses = np.column_stack([loss, base_loss])
    samples = resampled_weights(
        rows["year"].to_numpy(), pd.factorize(rows["country"])[0], risk.BUST_YEARS, DRAWS
    )
    totals = np.array([losses.sum(axis=0), *(weights @ losses for weights in samples)])
    # A sample can miss every row, as when the places that it draws have none in its years.
    gains = 1 - totals[:, 0] / np.where(totals[:, 1] > 0, totals[:, 1], np.nan)
    low, high = interval(gains[1:])
    return {"skill": float(gains[0]), "low": float(low), "high": float(high)}
