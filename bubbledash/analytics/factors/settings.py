"""The settings of the factor decomposition, and the preset that repeats the paper."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self

from pydantic import field_validator, model_validator

from bubbledash.analytics.core.adf import MAX_LAGS, Criterion
from bubbledash.analytics.stamping.settings import Band, DatingSettings, Method, as_in_stamping
from bubbledash.panel import periods
from bubbledash.settings import option

MAX_FACTORS = 20
METHODS = {"cs2": "CS2", "cs1": "CS1", "panic": "PANIC"}
CRITERIA = {"icp1": "IC p1", "icp2": "IC p2", "icp3": "IC p3"}


class FactorSettings(DatingSettings):
    PRESETS: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "paper": {
            "test_method": "monte-carlo",
            "band": "log-log",
            "lags": "maic",
            "training_lags": 0,
            "min_duration": 10,
            "end_after": 10,
            "root_intercept": False,
            "refit_momentum": False,
        }
    }

    preset: Literal["robust", "paper"] = option(
        "robust",
        "Preset",
        "Robust dates each part with the sieve bootstrap. The paper uses a log log t band, runs of ten "
        "periods and MAIC lags, and lag 0 to find the end of training.",
        choices={"robust": "Robust", "paper": "Horie and Yamamoto"},
    )
    method: Literal["cs2", "cs1", "panic"] = option(
        "cs2",
        "Method",
        "CS learns how regions move together before the first explosive episode of the first factor (CS2) "
        "or of the mean price (CS1). PANIC learns from the whole sample, and can take local bubbles for "
        "a national one.",
        choices=METHODS,
    )
    training_end: str | None = option(
        None, "End of training", "The last calm period, such as 1998Q1, in place of the one that CS finds."
    )
    n_factors: int | None = option(
        None, "Factors", "The number of factors. Automatic lets the criterion pick.", ge=1, le=MAX_FACTORS
    )
    criterion: Literal["icp1", "icp2", "icp3"] = option(
        "icp2",
        "Factor criterion",
        "Which of Bai and Ng's criteria picks the number of factors.",
        choices=CRITERIA,
    )
    max_factors: int = option(
        8,
        "Most factors",
        "The most that the criterion may pick. It never picks more than a third of the series or of the "
        "training periods.",
        ge=1,
        le=MAX_FACTORS,
    )
    training_lags: int | None = option(
        None,
        "Lags to find the end of training",
        "Lagged changes in the test that ends the training sample. Automatic follows Lags.",
        ge=0,
        le=MAX_LAGS,
    )
    test_method: Method = as_in_stamping("method", "Test")
    drift: bool = as_in_stamping("drift")
    level: float = as_in_stamping("level")
    lags: int | Criterion | None = as_in_stamping("lags")
    lag_scope: Literal["window", "series"] = as_in_stamping("lag_scope")
    max_lags: int | None = as_in_stamping("max_lags")
    min_window: int | None = as_in_stamping("min_window")
    sequence: Literal["bsadf", "badf"] = as_in_stamping("sequence")
    band: Band = as_in_stamping("band")
    horizon: int | None = as_in_stamping("horizon")
    log_log_divisor: float = as_in_stamping("log_log_divisor")
    min_duration: int | None = as_in_stamping("min_duration")
    end_after: int = as_in_stamping("end_after")
    root_intercept: bool = as_in_stamping("root_intercept")
    deciding_peak: bool = as_in_stamping("deciding_peak")
    recheck: bool = as_in_stamping("recheck")
    refit_momentum: bool = as_in_stamping("refit_momentum")
    replications: int | None = as_in_stamping("replications")
    seed: int = as_in_stamping("seed")

    _as_text = field_validator("training_end", mode="before")(periods.given_label)

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.method == "panic" and self.training_end:
            raise ValueError(
                "PANIC has no training sample. Clear End of training (training_end), or use CS2."
            )
        self.stamping()
        return self

    def _stamping_changes(self) -> dict[str, Any]:
        return {"method": self.test_method}

    @property
    def method_name(self) -> str:
        return "CS" if self.training_end else METHODS[self.method]
