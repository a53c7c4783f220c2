"""The settings of PSY-IVX, and the preset that repeats the International Housing Observatory's results."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, field_validator

from bubbledash.analytics.core.adf import MAX_LAGS, Criterion
from bubbledash.analytics.stamping.settings import StampSettings
from bubbledash.panel import periods
from bubbledash.settings import option


class IvxSettings(StampSettings):
    """The training sample, and how the residual is date-stamped."""

    PRESETS: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "observatory": {
            "training_end": "2019Q1",
            "method": "monte-carlo",
            "band": "sadf",
            "min_duration": 2,
            "replications": 2000,
            "refit_momentum": False,
        }
    }

    preset: Literal["robust", "observatory"] = option(  # type: ignore[assignment]
        "robust",
        "Preset",
        "A bundle of the other settings. The Observatory trains to 2019Q1, and its band ignores momentum.",
        choices={"robust": "Robust", "observatory": "Housing Observatory"},
    )
    training_end: str | None = option(
        None,
        "Training ends",
        "The last period that the regression sees, such as 2019Q1. Automatic is the last.",
    )
    lags: Annotated[int, Field(ge=0, le=MAX_LAGS)] | Criterion | None = option(
        1,
        "Lags",
        "Lagged changes in each regression of the test: a number, or a criterion that picks it.",
        choices=StampSettings.choices("lags"),
    )

    _as_text = field_validator("training_end", mode="before")(periods.given_label)
