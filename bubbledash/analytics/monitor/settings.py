"""The settings of the monitor. Sizes are shares: 0.3 is 30%."""

from typing import Self

from pydantic import model_validator

from bubbledash.analytics.core.significance import LEVEL_CHOICES, Level, check_level
from bubbledash.settings import Settings, option


class MonitorSettings(Settings):
    """The thresholds between stages, and the test for explosive prices."""

    replications: int = option(
        199, "Replications", "Bubble-free series simulated at each date.", ge=19, le=9_999
    )
    seed: int = option(0, "Seed", "The same seed gives the same numbers.", ge=0)
    level: Level = option(
        0.95, "Level", "The confidence level of the test for explosive prices.", choices=LEVEL_CHOICES
    )
    large_rise: float = option(
        0.3, "Large rise", "The rise above the seven-year low that a boom needs. 0.3 is 30%.", gt=0, le=3
    )
    fast_growth: float = option(
        0.1, "Fast growth", "Growth on the year above this is rising, however small the rise.", gt=0, le=1
    )
    stall_growth: float = option(
        0.03, "Stall", "A boom has stalled when growth on the year is under this.", ge=0, le=0.5
    )
    sharp_fall: float = option(
        0.05, "Sharp fall", "Prices down by more than this on the year are falling.", gt=0, lt=1
    )
    deep_fall: float = option(
        0.1,
        "Deep fall",
        "Prices this far below their five-year high are falling, unless they are up on the year.",
        gt=0,
        lt=1,
    )
    margin: float = option(
        0.01,
        "Margin",
        "A threshold, once crossed, holds until it is crossed back by this much (three times as much for "
        "the large rise), so that stages flicker less. 0 turns this off.",
        ge=0,
        le=0.05,
    )

    @model_validator(mode="after")
    def _check_level(self) -> Self:
        check_level(self.level, self.replications)
        return self
