"""The settings of the long-memory method, and the preset that repeats the paper."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from bubbledash.analytics.core.significance import LEVEL_CHOICES, Level, check_level
from bubbledash.analytics.memory.whittle import MAX_AR, MAX_MA, Order
from bubbledash.analytics.stamping.settings import DatingSettings, StampSettings
from bubbledash.settings import option

MAX_BREAKS = 5
_PAPER_YEARS = 15
_UNDATED_WINDOW = 40
# By periods a year: frequent data fill a window sooner. Weekly and daily data get four years.
_WINDOW_YEARS = {1: 15, 2: 12, 4: 10, 12: 8}


class MemorySettings(DatingSettings):
    OWN: ClassVar[tuple[str, ...]] = ("replications",)
    PRESETS: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "paper": {"ar": 0, "ma": 0, "quantiles": "normal", "min_duration": 2, "every_turn": False}
    }

    preset: Literal["robust", "paper"] = option(
        "robust",
        "Preset",
        "The paper's has a 15-year window, runs of 2, white-noise errors and normal quantiles.",
        choices={"robust": "Robust", "paper": "As in the paper"},
    )
    window: int | None = option(
        None,
        "Window",
        "Periods in each rolling test. Automatic is 15 years of annual data, 10 of quarterly and 8 of "
        "monthly, and at most half the series.",
        ge=10,
    )
    ar: int | None = option(
        None,
        "AR order",
        "Autoregressive terms in the errors, which allow for short-lived momentum. Automatic picks both "
        "orders by BIC, or is 0 if the other is set.",
        choices={None: "Automatic", **{n: str(n) for n in range(MAX_AR + 1)}},
        ge=0,
        le=MAX_AR,
    )
    ma: int | None = option(
        None,
        "MA order",
        "Moving-average terms in the errors. With both orders at 0 the errors are white noise.",
        choices={None: "Automatic", **{n: str(n) for n in range(MAX_MA + 1)}},
        ge=0,
        le=MAX_MA,
    )
    quantiles: Literal["simulated", "normal"] = option(
        "simulated",
        "Quantiles",
        "In short samples the statistic is far from normal. Simulated quantiles allow for that.",
        choices={"simulated": "Simulated", "normal": "Normal"},
    )
    level: Level = option(
        0.95,
        "Level",
        "The one-sided confidence of each bound for d.",
        choices=LEVEL_CHOICES,
    )
    min_duration: int | None = option(
        None,
        "Minimum duration",
        "Periods in a row with the lower bound above 1 that make an episode. Automatic is log T.",
        ge=1,
    )
    every_turn: bool = option(
        True,
        "Cut at every turn",
        "Whether a spell ends at each peak or trough of the price, and the first years after a turn are left out. "
        "Without this, every run is kept, and cut only at the main turns.",
    )
    breaks: int | None = option(
        None,
        "Breaks",
        "Shifts in the level and slope of the whole-sample trend. Automatic picks their number by BIC.",
        choices={None: "By BIC", **{n: str(n) for n in range(MAX_BREAKS + 1)}},
        ge=0,
        le=MAX_BREAKS,
    )
    d_min: float = option(0.0, "Lowest d", "Where the grid of d starts.", ge=-0.5, le=0.9)
    d_max: float = option(2.5, "Highest d", "Where the grid of d ends.", ge=1.1, le=3.0)
    replications: int = option(
        999, "Replications", "Samples behind each simulated quantile.", ge=99, le=100_000
    )
    seed: int = option(0, "Seed", "The same seed gives the same numbers.", ge=0)

    @model_validator(mode="after")
    def _check_level(self) -> Self:
        check_level(self.level)
        return self

    @property
    def order(self) -> Order | None:
        """The errors' orders, if they are set by hand."""
        return None if self.ar is None and self.ma is None else Order(self.ar or 0, self.ma or 0)

    def grid(self, per_unit: int) -> np.ndarray:
        """Return values of d in steps of 1/`per_unit`, so that 1 is exactly among them."""
        first, last = math.ceil(self.d_min * per_unit - 1e-9), math.floor(self.d_max * per_unit + 1e-9)
        return np.arange(first, last + 1) / per_unit

    def window_for(self, n_obs: int, per_year: int | None) -> int:
        if self.window:
            return self.window
        if self.preset == "paper":
            return _PAPER_YEARS * (per_year or 1)
        usual = _WINDOW_YEARS.get(per_year, 4) * per_year if per_year else _UNDATED_WINDOW
        return max(min(usual, n_obs // 2), _PAPER_YEARS)

    def _stamping_changes(self) -> dict[str, Any]:
        return {"method": "monte-carlo", "lags": 0, "min_window": 15} if self.preset == "paper" else {}

    def for_gsadf(self) -> StampSettings:
        """Return `stamping()`: the default date-stamping to set beside this run, or the paper's."""
        return self.stamping()
