"""The settings of the present-value decomposition, and the preset that repeats the paper."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

from pydantic import Field, field_validator, model_validator

from bubbledash.analytics.core.adf import MAX_LAGS, Criterion
from bubbledash.analytics.core.significance import Level
from bubbledash.analytics.stamping.settings import Band, DatingSettings, Method, as_in_stamping
from bubbledash.settings import option

_AMOUNT = r"(\d+(?:\.\d+)?)"
_ANCHOR = re.compile(rf"(.+?)\s*=\s*{_AMOUNT}\s*/\s*{_AMOUNT}(?:\s+in\s+(\d{{4}}))?")
_YEARS_OF_RENT = (2, 200)


class Anchor(NamedTuple):
    """A home's price and its rent for a year, which turn two indexes into a ratio."""

    price: float
    rent: float
    year: int


class FundamentalsSettings(DatingSettings):
    PRESETS: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "paper": {
            "macro": "all",
            "start": "1978H1",
            "end": "2012H2",
            "estimator": "ml",
            "method": "monte-carlo",
            # The paper says BIC, but its routine's criterion picks no lags on a log ratio.
            "lags": 0,
            "min_window": 14,
            "min_duration": 1,
            "replications": 5000,
        }
    }

    preset: Literal["robust", "paper"] = option(
        "robust",
        "Preset",
        "A bundle of the other settings. The paper's includes its sample, 1978 to 2012.",
        choices={"robust": "Robust", "paper": "Shi (2016)"},
    )
    macro: Literal["timely", "all", "none"] = option(
        "timely",
        "Income, jobs and population",
        "These help to forecast rents and rates, but are published late. A timely one ends at most two "
        "years before the rest. After one ends, the model's own forecasts of it stand in.",
        choices={"timely": "Timely ones", "all": "All that exist", "none": "None"},
    )
    start: str | None = option(None, "From", "The first period, such as 1978 or 1978H1.")
    end: str | None = option(None, "To", "The last period, such as 2012 or 2012H2.")
    var_frequency: Literal["annual", "half-yearly", "quarterly"] | None = option(
        None,
        "Frequency",
        "Automatic is the lowest among prices, rents and rates, and quarterly at most.",
        choices={"annual": "Annual", "half-yearly": "Half-yearly", "quarterly": "Quarterly"},
    )
    var_lags: int | None = option(
        None,
        "Lags of rents and rates",
        "Past periods of rent growth and the rate in each forecast. Automatic is a year's, and at least 2.",
        ge=1,
        le=8,
    )
    estimator: Literal["ols", "ml"] = option(
        "ols",
        "VAR estimator",
        "Least squares gives all regions of a nation one forecast of the rate. Maximum likelihood fits "
        "each region jointly with the nation.",
        choices={"ols": "Least squares", "ml": "Maximum likelihood"},
    )
    anchor_price: float = option(
        212_147.0, "Anchor price", "A typical home's price in the anchor year.", gt=0
    )
    anchor_rent: float = option(6_887.0, "Anchor rent", "That home's rent for the whole anchor year.", gt=0)
    anchor_year: int = option(
        2000,
        "Anchor year",
        "The year of that price and rent. They only set the discount factor.",
        ge=1000,
        le=9999,
    )
    anchors: str | None = option(
        None,
        "Anchors by region",
        "Price and annual rent where they differ, as in: Boston = 330000/9000; Denver = 400000/16000 in 2015",
        max_length=5000,
    )
    method: Method = as_in_stamping("method")
    level: Level = as_in_stamping("level")
    lags: Annotated[int, Field(ge=0, le=MAX_LAGS)] | Criterion | None = as_in_stamping("lags")
    lag_scope: Literal["window", "series"] = as_in_stamping("lag_scope")
    max_lags: int | None = as_in_stamping("max_lags")
    min_window: int | None = as_in_stamping("min_window")
    band: Band = as_in_stamping("band")
    min_duration: int | None = as_in_stamping("min_duration")
    replications: int | None = as_in_stamping("replications")
    seed: int = as_in_stamping("seed")

    @field_validator("start", "end", mode="before")
    @classmethod
    def _period_as_text(cls, given: Any) -> Any:
        return None if given is None else str(given)

    @field_validator("anchors", mode="before")
    @classmethod
    def _anchors_as_text(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        entries = (
            " in ".join([f"{name} = {float(price):f}/{float(rent):f}", *map(str, year)])
            for name, (price, rent, *year) in given.items()
        )
        return "; ".join(entries) or None

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.stamping()
        low, high = _YEARS_OF_RENT
        for name, anchor in {"The anchor": self.anchor_of(None), **self.own_anchors()}.items():
            if not low * anchor.rent <= anchor.price <= high * anchor.rent or not anchor.rent:
                raise ValueError(
                    f"{name}: a price of {anchor.price:,.0f} must be {low} to {high} times the rent, "
                    f"{anchor.rent:,.0f}. Give the rent for a whole year."
                )
        return self

    def own_anchors(self) -> dict[str, Anchor]:
        anchors = {}
        for entry in filter(None, map(str.strip, (self.anchors or "").split(";"))):
            if not (match := _ANCHOR.fullmatch(entry)):
                raise ValueError(
                    f"The anchor '{entry}' cannot be read. Write it as: Boston = 330000/9000 in 2000"
                )
            anchors[match[1]] = Anchor(float(match[2]), float(match[3]), int(match[4] or self.anchor_year))
        return anchors

    def anchor_of(self, region: str | None) -> Anchor:
        default = Anchor(self.anchor_price, self.anchor_rent, self.anchor_year)
        return self.own_anchors().get(str(region), default)
