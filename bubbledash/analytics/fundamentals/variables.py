"""From published levels to the model's variables: real, per period, and on one index."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bubbledash.analytics.fundamentals.inputs import (
    EVERY_REGION,
    MACRO,
    NATIONWIDE,
    VARIABLES,
    FundamentalsInputs,
    fault,
    impossible,
)
from bubbledash.analytics.fundamentals.settings import FundamentalsSettings
from bubbledash.errors import InputError, SettingsError
from bubbledash.panel import Frequency, periods
from bubbledash.panel.alignment import averaged

_YEARS_OF_LAGS = 3


@dataclass(frozen=True, eq=False)
class Levels:
    """Each variable's values by region on `index`. Earlier periods than `sample` give its first growth rates.

    `income_cpi` is the CPI averaged over the periods of the income data, so that annual real income is
    constant through its year.
    """

    index: pd.Index
    years: np.ndarray
    frequency: Frequency
    sample: slice
    national: str | None
    values: Mapping[str, Mapping[str, np.ndarray]]

    def has(self, variable: str, region: str) -> bool:
        return self._source(variable, region) is not None

    def of(self, variable: str, region: str) -> np.ndarray:
        source = self._source(variable, region)
        label = VARIABLES.get(variable, VARIABLES["cpi"])
        if source is None:
            raise InputError(f"there are no data on {label} for it")
        values = self.values[variable][source]
        bad = impossible(variable, values)
        if bad[self.sample].any():
            at = self.sample.start + int(bad[self.sample].argmax())
            raise InputError(fault(variable, values[at], self.index[at]))
        return np.where(bad, np.nan, values)

    def _source(self, variable: str, region: str) -> str | None:
        sources = [region]
        if variable in (*NATIONWIDE, "income_cpi"):
            sources += [self.national or EVERY_REGION, EVERY_REGION]
        return next((source for source in sources if source in self.values.get(variable, {})), None)

    def log_real(self, variable: str, region: str) -> np.ndarray:
        deflator = {"price": "cpi", "rent": "cpi", "income": "income_cpi"}.get(variable, "")
        prices = self.of(deflator, region) if deflator in self.values else 1.0
        return np.log(self.of(variable, region) / prices)

    def growth(self, variable: str, region: str) -> np.ndarray:
        """Return real log growth: rent's from one period to the next, and the other variables' over a year."""
        logs, lag = self.log_real(variable, region), self.frequency.per_year if variable in MACRO else 1
        change = np.full(len(logs), np.nan)
        change[lag:] = logs[lag:] - logs[:-lag]
        return change[self.sample]

    def real_rate(self, region: str) -> np.ndarray:
        inflation = self.of("expected_inflation", region) if "expected_inflation" in self.values else 0.0
        return (self.of("rate", region) - inflation)[self.sample] / 100 / self.frequency.per_year


def align(inputs: FundamentalsInputs, settings: FundamentalsSettings) -> Levels:
    frames = {name: frame for name, frame in inputs.frames.items() if name in VARIABLES}
    frequency = _frequency(frames, settings)
    # Whole years, with enough before the prices to supply lags, and one after to show which input ends first.
    first, last = periods.start_times(frames["price"].index[[0, -1]]).year
    years = range(first - _YEARS_OF_LAGS, last + 2)
    index = _index(years, frequency)
    sample = periods.between(index, settings.start, settings.end)
    if sample.stop <= sample.start:
        raise SettingsError(
            f"No data lie between {settings.start or 'the start'} and {settings.end or 'the end'}. "
            f"The prices run from {first} to {last}."
        )
    if "income" in frames and "cpi" in frames:
        slowest = min(_frequency_of(frames["income"]), frequency, key=lambda each: each.per_year)
        steps = _index(years, slowest)
        frames["income_cpi"] = pd.DataFrame(averaged(frames["cpi"], steps)[0], steps, frames["cpi"].columns)
    values = {name: _on(frame, years, frequency) for name, frame in frames.items()}
    return Levels(index, np.repeat(years, frequency.per_year), frequency, sample, inputs.national, values)


def _frequency_of(frame: pd.DataFrame) -> Frequency:
    return periods.frequency_of(frame.index) or Frequency.ANNUAL


def _frequency(frames: Mapping[str, pd.DataFrame], settings: FundamentalsSettings) -> Frequency:
    own = {name: _frequency_of(frame) for name, frame in frames.items() if name not in MACRO}
    slowest = min(own, key=lambda name: own[name].per_year)
    if settings.var_frequency is None:
        return min(own[slowest], Frequency.QUARTERLY, key=lambda each: each.per_year)
    if Frequency(settings.var_frequency).per_year > own[slowest].per_year:
        raise SettingsError(
            f"The data on {VARIABLES[slowest]} are {own[slowest]}, so the model cannot be {settings.var_frequency}."
        )
    return Frequency(settings.var_frequency)


def _index(years: range, frequency: Frequency) -> pd.Index:
    starts = pd.date_range(f"{years[0]}-01", f"{years[-1]}-12", freq=f"{12 // frequency.per_year}MS")
    return periods.period_index(starts, frequency)


def _on(frame: pd.DataFrame, years: range, frequency: Frequency) -> dict[str, np.ndarray]:
    """Return each column at the frequency: averaged if faster, and held through its own period if slower."""
    steps = min(_frequency_of(frame), frequency, key=lambda each: each.per_year)
    values = averaged(frame, _index(years, steps))[0].repeat(frequency.per_year // steps.per_year, axis=0)
    columns = zip(frame.columns, np.ascontiguousarray(values.T), strict=True)
    return {name: column for name, column in columns if not np.isnan(column).all()}
