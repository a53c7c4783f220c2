"""The settings of date-stamping, and the presets that repeat published studies."""

from collections.abc import Mapping
from copy import copy
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from bubbledash.analytics.core.adf import MAX_LAGS, Criterion
from bubbledash.analytics.core.significance import LEVEL_CHOICES, Level, check_level
from bubbledash.settings import Settings, option

Method = Literal["sieve", "monte-carlo", "wild", "wild-sieve"]
Band = Literal["pointwise", "sadf", "family-wise", "log-log"]

METHODS = {
    "sieve": "Sieve bootstrap",
    "monte-carlo": "Monte Carlo",
    "wild": "Wild bootstrap",
    "wild-sieve": "Wild sieve bootstrap",
}
BANDS = {
    "pointwise": "Pointwise",
    "sadf": "SADF sequence",
    "family-wise": "Family-wise",
    "log-log": "log log t",
}
_AS_PUBLISHED = {"deciding_peak": False, "refit_momentum": False}


class StampSettings(Settings):
    PRESETS: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "psy2015": {"method": "monte-carlo", "lags": 0, "band": "sadf", "replications": 2000} | _AS_PUBLISHED,
        "dallas-fed": {"method": "monte-carlo", "lags": 1, "band": "sadf", "replications": 2000}
        | _AS_PUBLISHED,
        "pedersen-schutte": {"replications": 4999, "min_duration": 1, "refit_momentum": False},
    }

    preset: Literal["robust", "psy2015", "dallas-fed", "pedersen-schutte"] = option(
        "robust",
        "Preset",
        "A bundle of the other settings.",
        choices={
            "robust": "Robust",
            "psy2015": "PSY 2015",
            "dallas-fed": "Dallas Fed",
            "pedersen-schutte": "Pedersen and Schütte",
        },
    )
    method: Method = option(
        "sieve",
        "Method",
        "How chance is simulated. The sieve allows for momentum in price changes, the wild bootstrap for "
        "changing volatility, and the wild sieve for both. Monte Carlo allows for neither.",
        choices=METHODS,
    )
    level: Level = option(
        0.95,
        "Level",
        "The confidence level of the band and the test.",
        choices=LEVEL_CHOICES,
    )
    lags: Annotated[int, Field(ge=0, le=MAX_LAGS)] | Criterion | None = option(
        None,
        "Lags",
        "Lagged changes in each regression: a number, or a criterion that picks it. "
        "Automatic is BIC once for each series under the two sieves, and 0 otherwise.",
        choices={**{n: str(n) for n in range(13)}, "aic": "By AIC", "bic": "By BIC", "maic": "By MAIC"},
    )
    lag_scope: Literal["window", "series"] = option(
        "window",
        "Criterion picks lags",
        "Whether a criterion picks the lags in each window or once for the whole series.",
        choices={"window": "In each window", "series": "Once a series"},
    )
    max_lags: int | None = option(
        None,
        "Most lags",
        "The most lags that a criterion may pick. Automatic is 8(T/100)^¼ for a series and 4 for a window.",
        ge=0,
        le=MAX_LAGS,
    )
    min_window: int | None = option(
        None, "Minimum window", "The shortest regression, in rows. Automatic is (0.01 + 1.8/√T)·T.", ge=3
    )
    sequence: Literal["bsadf", "badf"] = option(
        "bsadf",
        "Dating sequence",
        "BSADF lets each window's start move. The forward sequence fixes it, and can miss a second bubble.",
        choices={"bsadf": "BSADF", "badf": "Forward ADF"},
    )
    band: Band = option(
        "pointwise",
        "Band",
        "A pointwise band limits false alarms at each date, and a family-wise one over the latest periods together. "
        "The SADF sequence is the band of Phillips, Shi and Yu and of exuber.",
        choices=BANDS,
    )
    horizon: int | None = option(
        None, "Horizon", "The latest periods that a family-wise band covers. Automatic is two years.", ge=1
    )
    log_log_divisor: float = option(1.0, "log log t divisor", "What the log log t band is divided by.", gt=0)
    min_duration: int | None = option(
        None,
        "Minimum duration",
        "Periods in a row above the band that start an episode. Automatic is log T.",
        ge=1,
    )
    end_after: int = option(
        1,
        "Periods that end an episode",
        "Periods in a row below the band that end an episode. Above 1, this is Horie and Yamamoto's rule.",
        ge=1,
    )
    deciding_peak: bool = option(
        True,
        "List the deciding peak",
        "Whether a peak on which the test rejects is an episode, however brief. A minimum duration that is "
        "given overrides this.",
    )
    recheck: bool = option(
        True,
        "Recheck episodes",
        "Whether grades also allow for the momentum, changing volatility, trend or seasons found in a series. "
        "Without this, they rest on the chosen method alone.",
    )
    refit_momentum: bool = option(
        True,
        "Refit momentum for grades",
        "Whether every series is rechecked, with momentum fitted over more lags and with less weight on the "
        "steepest moves, so that a bubble does not pass for it. That test alone then gives the grades.",
    )
    drift: bool = option(
        False,
        "Allow for trend",
        "Whether the bubble-free series keep the data's mean change. The papers' do not, so steady growth alone "
        "can raise an alarm. Allowing for it costs power where the growth is the boom itself.",
    )
    root_intercept: bool = option(
        True, "Intercept in roots", "Whether an episode's autoregressive root is estimated with an intercept."
    )
    replications: int | None = option(
        None,
        "Replications",
        "Bubble-free series simulated for each test. Automatic starts with 199, and adds more where an answer "
        "is in doubt.",
        ge=19,
        le=100_000,
    )
    seed: int = option(0, "Seed", "The same seed gives the same numbers.", ge=0)

    @model_validator(mode="after")
    def _check_level(self) -> Self:
        check_level(self.level, self.replications or 0)
        return self

    @property
    def verdict_test(self) -> str:
        """The whole-sample test that gives the verdict: GSADF, or SADF when dating by the forward sequence."""
        return "gsadf" if self.sequence == "bsadf" else "sadf"

    def verdict_column(self, name: str) -> str:
        """Return the summary's column with that test's "p_value", "q_value" or "critical_value"."""
        return name if self.verdict_test == "gsadf" else f"sadf_{name}"

    @property
    def grades_by_refit(self) -> bool:
        return self.recheck and self.refit_momentum

    @property
    def uses_sieve(self) -> bool:
        return self.method in ("sieve", "wild-sieve")

    @property
    def is_wild(self) -> bool:
        return self.method in ("wild", "wild-sieve")

    @property
    def series_criterion(self) -> Criterion | None:
        """The criterion that picks the lags once for each series, if one does."""
        if isinstance(self.lags, str):
            return self.lags if self.lag_scope == "series" else None
        return "bic" if self.lags is None and self.uses_sieve else None

    @property
    def shares_simulations(self) -> bool:
        """Whether critical values depend on the design alone, so that series of one length share them."""
        return self.method == "monte-carlo" and not self.drift


def as_in_stamping(name: str, label: str | None = None) -> Any:
    """Return a field of `StampSettings`, for the settings of a method that date-stamps."""
    field = copy(StampSettings.model_fields[name])
    field.title = label or field.title
    return field


class DatingSettings(Settings):
    """The settings of a method that date-stamps. `OWN` names the fields that mean something else there."""

    OWN: ClassVar[tuple[str, ...]] = ()

    def stamping(self) -> StampSettings:
        """Return the settings of its date-stamping."""
        names = (StampSettings.model_fields.keys() & type(self).model_fields.keys()) - {"preset", *self.OWN}
        shared = {name: getattr(self, name) for name in names}
        # A paper's preset keeps the grades of the paper's own test.
        shared.setdefault("refit_momentum", getattr(self, "preset", "robust") == "robust")
        return StampSettings(**shared | self._stamping_changes())

    def _stamping_changes(self) -> dict[str, Any]:
        return {}
