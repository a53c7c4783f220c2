"""The result of the monitor."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.core.result import Result, long_table
from bubbledash.analytics.core.signals import Signal
from bubbledash.analytics.monitor import trust
from bubbledash.analytics.monitor.outlook import Outlook
from bubbledash.analytics.monitor.risk import (
    BUST_FALL,
    BUST_YEARS,
    DRIVERS,
    RISK_BANDS,
    band_codes,
    risk_model,
)
from bubbledash.analytics.monitor.settings import MonitorSettings
from bubbledash.analytics.monitor.stages import STAGES
from bubbledash.analytics.monitor.totals import BySeries, checked_weights, totals
from bubbledash.notes import Note, as_notes
from bubbledash.panel import periods
from bubbledash.panel.transforms.selection import with_values

_SIZES = ("rise", "growth", "from_high", "explosive")
_FORECASTS = ("gap", "risk", "risk_low", "risk_high", "bad_case", "unfamiliar")
FRAMES = ("codes", "since", "driver_codes", *_SIZES, *_FORECASTS)
_ECONOMY = ("credit_growth", "inflation")
# One for each stage, and last for none.
_SIGNALS = np.array(
    [
        Signal.NO_SIGNAL,
        Signal.NO_SIGNAL,
        Signal.WATCH,
        Signal.CONFIRMED,
        Signal.COOLING,
        Signal.DECLINE,
        Signal.NO_DATA,
    ],
    np.int8,
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Monitor(Result):
    """Where each series stood at each date, judged on the data up to that date.

    Every frame is shaped like the data, and blank where there is no stage. Sizes are shares: 0.3 is 30%.

    Attributes
    ----------
    data : DataFrame
        The prices.
    stage : DataFrame
        "quiet", "mild", "rising", "boom", "stalled" or "falling".
    codes : DataFrame
        The stage as a number, from 0 to 5 in that order.
    since : DataFrame
        The row position at which the stage began.
    rise, growth, from_high : DataFrame
        The change from the seven-year low, on the year, and from the five-year high.
    explosive : DataFrame
        1 where prices are explosive and rising, and 0 where they are not.
    risk, risk_low, risk_high : DataFrame
        The chance of a real fall of over 20% within five years, and its 90% interval.
    band : DataFrame
        The risk as "low" (under 1 in 20), "moderate" (under 1 in 6), "elevated" (under 1 in 3) or "high".
    bad_case : DataFrame
        The change in real prices over three years that only 1 outcome in 20 should be worse than.
    gap : DataFrame
        How far prices are above their ten-year average. This and `growth` are the inputs of the outlook.
    credit_growth, inflation : DataFrame or None
        The three-year change in credit as a share of GDP, and the log change in consumer prices on the year, as
        published by each date. They are blank where the outlook does not use them, and None if they were not given.
    driver : DataFrame
        "high prices" or "weak growth" where the risk is above the usual rate, and otherwise "modest prices"
        or "firm growth". With credit, also "fast credit growth" or "slow credit growth". `driver_codes` numbers
        them in that order.
    unfamiliar : DataFrame
        1 where an input is outside the range that holds 99% of the model's sample.
    data_kind : str
        The kind of data whose out-of-sample record applies, such as "us" or "elsewhere-annual".
    in_sample : bool
        Whether the risk was fitted on these places, so that its record here flatters it.
    withheld : mapping
        The reason for each of "risk" and "bad_case" that has not beaten the base rate on such data, or for
        "risk" if it has `misled`.
    misled : Series
        Whether the risk had done clearly worse than the usual rate, on these data's outcomes known by each date.
    skipped : mapping
        The reason for each series that has no stage at any date.
    uncounted : tuple
        In data with several levels of place, the series outside the level that `aggregate` counts.
    """

    settings: MonitorSettings
    data: pd.DataFrame
    codes: pd.DataFrame
    since: pd.DataFrame
    rise: pd.DataFrame
    growth: pd.DataFrame
    from_high: pd.DataFrame
    explosive: pd.DataFrame
    gap: pd.DataFrame
    risk: pd.DataFrame
    risk_low: pd.DataFrame
    risk_high: pd.DataFrame
    bad_case: pd.DataFrame
    driver_codes: pd.DataFrame
    unfamiliar: pd.DataFrame
    data_kind: str
    uncounted: tuple[Any, ...] = ()
    in_sample: bool
    misled: pd.Series
    credit_growth: pd.DataFrame | None = None
    inflation: pd.DataFrame | None = None

    def quantile(self, q: float, years: int) -> pd.DataFrame:
        """Return the change in real prices that a share `q` of outcomes should be below.

        Parameters
        ----------
        q : float
            Above 0 and below 1. `quantile(0.05, 3)` is `bad_case`.
        years : int
            The horizon, from 1 to 5.

        Returns
        -------
        DataFrame
            Shaped like the data, and blank where there is no stage. −0.1 is a fall of 10%.
        """
        return with_values(self.data, self._outlook.quantile(q, years))

    def chance(self, fall: float, years: int) -> pd.DataFrame:
        """Return the chance that real prices are down by over `fall` at any time within so many years.

        Parameters
        ----------
        fall : float
            Above 0 and below 1. `chance(0.2, 5)` is `risk`.
        years : int
            The horizon, from 1 to 5.

        Returns
        -------
        DataFrame
            Shaped like the data, and blank where there is no stage.
        """
        return with_values(self.data, self._outlook.chance(fall, years))

    def aggregate(self, weights: BySeries | None = None) -> pd.DataFrame:
        """Return the totals over the series that have a stage, with a row for each date.

        Parameters
        ----------
        weights : Series, mapping or DataFrame, optional
            A number for each series, such as its population; or a dated frame of them. By default every
            series counts equally. Give 0 to one that is itself a total. Of several levels of place only one
            counts: choose it with `prepare`.

        Returns
        -------
        DataFrame
            `risk` is the mean chance: the share expected to be in a bust, which is not the chance of a national
            one. `elevated` is the share whose risk is elevated or high. Each stage has a column of its share.
        """
        counted = self.at_one_level()
        return totals(counted.codes, counted.risk, checked_weights(weights, counted.data))

    def at_one_level(self) -> "Monitor":
        """Return the result without the series that are `uncounted`, unless it has no others."""
        counted = ~self.data.columns.isin(self.uncounted)
        return self.only(counted) if counted.any() and not counted.all() else self

    @cached_property
    def risk_from_prices(self) -> pd.DataFrame:
        """`risk` as it would be with no credit or consumer prices."""
        return replace(self, credit_growth=None, inflation=None).chance(BUST_FALL, BUST_YEARS)

    @property
    def _outlook(self) -> Outlook:
        return Outlook(
            {name: each.to_numpy() for name, each in self._frames("gap", "growth", *_ECONOMY).items()}
        )

    def _frames(self, *names: str) -> dict[str, pd.DataFrame]:
        """Return those of these frames that the result has."""
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    @cached_property
    def stage(self) -> pd.DataFrame:
        return self._named(self.codes, STAGES)

    @cached_property
    def signal_codes(self) -> pd.DataFrame:
        """A boom is "confirmed", a rise is "watch", a stall is "cooling", and a mild rise is "no signal"."""
        return with_values(self.codes, _SIGNALS[self.codes.fillna(-1).to_numpy(int)])

    @cached_property
    def band(self) -> pd.DataFrame:
        return self._named(with_values(self.risk, band_codes(self.risk.to_numpy())), RISK_BANDS)

    @cached_property
    def driver(self) -> pd.DataFrame:
        return self._named(self.driver_codes, DRIVERS)

    @cached_property
    def withheld(self) -> dict[str, str]:
        return trust.withheld(self.data_kind, bool(self.misled.iloc[-1:].any()))

    @property
    def usual_rate(self) -> float:
        """The share of dates in the model's sample that a bust followed."""
        return risk_model().usual_rate

    @cached_property
    def per_year(self) -> int:
        """The periods in a year."""
        return periods.year_length(self.data.index)

    @cached_property
    def has_stages(self) -> bool:
        """Whether any series has a stage at any date."""
        return bool(self.codes.notna().to_numpy().any())

    @property
    def has_fan(self) -> bool:
        """Whether the outlook's quantiles, which are of real prices, can be set beside these prices."""
        return not self.data_kind.endswith("nominal")

    def only(self, kept: np.ndarray) -> "Monitor":
        """Return the result for the marked series, such as regions without their totals.

        What is withheld still rests on the record of all the series.
        """
        if kept.all():
            return self
        frames = self._frames("data", *FRAMES, *_ECONOMY)
        return replace(self, **{name: each.loc[:, kept] for name, each in frames.items()})

    def renamed(self, names: Sequence[Any]) -> "Monitor":
        """Return the result with these names for its series, in their order."""
        frames = self._frames("data", *FRAMES, *_ECONOMY)
        named: dict[str, Any] = {name: each.set_axis(list(names), axis=1) for name, each in frames.items()}
        return replace(self, **named)

    def until(self, date: Any) -> "Monitor":
        """Return the result as it stood at a date, such as "2007Q1". It is what the data up to then would give."""
        rows = periods.between(self.data.index, None, date)
        frames = self._frames("data", "misled", *FRAMES, *_ECONOMY)
        cut: dict[str, Any] = {name: each.iloc[rows] for name, each in frames.items()}
        return with_outlook_notes(replace(self, **cut))

    def _named(self, codes: pd.DataFrame, names: Any) -> pd.DataFrame:
        """Return the name at each position in `codes`."""
        choices = np.array([*names, np.nan], object)
        values = choices[np.nan_to_num(codes.to_numpy(), nan=-1).astype(int)]
        return pd.DataFrame(values, codes.index, codes.columns, dtype=object)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return each series' latest stage, and the whole history with a row for each series and date."""
        frames = {"stage": self.stage, "since": self._named(self.since, self.data.index), "value": self.data}
        frames |= self._frames(*_SIZES, *_FORECASTS, "band", "driver", *_ECONOMY)
        history = long_table(frames).dropna(subset="stage").reset_index(drop=True)
        history = history.astype({"explosive": bool, "unfamiliar": bool, "since": history["period"].dtype})
        return {
            "latest": history.drop_duplicates("series", keep="last").set_index("series"),
            "history": history,
        }

    def heading(self) -> str:
        staged = self.at_one_level().codes.dropna(how="all")
        if staged.empty:
            return f"Stages of {self.data.shape[1]} series: none has a stage"
        counts = np.bincount(staged.iloc[-1].dropna().astype(int), minlength=len(STAGES))
        listed = ", ".join(f"{n} {name}" for name, n in zip(STAGES, counts, strict=True) if n)
        return f"Stages of {counts.sum()} series in {periods.label(staged.index[-1])}: {listed}"


def with_outlook_notes(result: Monitor) -> Monitor:
    """Return the result with the notes on its outlook that are true at its last date."""
    notes = [note for note in as_notes(result.notes) if note.kind not in trust.NOTE_KINDS]
    if result.has_stages:
        notes += trust.risk_notes(result.data_kind, result.withheld)
    for frame, noun in ((result.credit_growth, "credit"), (result.inflation, "inflation")):
        if frame is not None:
            notes.append(Note(_use_of(noun, frame), "risk-inputs", "info", "everyone"))
    return replace(result, notes=tuple(notes))


def _use_of(noun: str, values: pd.DataFrame) -> str:
    used = values.notna().any()
    if used.any():
        return (
            f"The outlook uses {noun} for {used.sum():,} of {len(used):,} series, at the dates that have it."
        )
    needs = {
        "credit": "three years of it, matched by name or region",
        "inflation": "credit at the same dates",
    }
    return f"The outlook does not use {noun}: it needs {needs[noun]}."
