"""The settings of panel clustering."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from bubbledash.analytics.core.significance import LEVEL_CHOICES, Level, check_level, rejects
from bubbledash.settings import Settings, option

MAX_GROUPS = 12
MIN_PERIODS = 10
GroupCount = Annotated[int, Field(ge=1, le=MAX_GROUPS)]


class ClusterSettings(Settings):
    PRESETS: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "paper": {
            "algorithm": "iterative",
            "drift": False,
            "wild": False,
            "correct_momentum": False,
            "lone_groups": True,
        }
    }

    preset: Literal["robust", "paper"] = option(
        "robust",
        "Preset",
        "A bundle of the other settings.",
        choices={"robust": "Robust", "paper": "Liu, Phillips and Yu"},
    )
    n_groups: GroupCount | None = option(
        None,
        "Groups",
        "The number of groups. Automatic starts from the information criterion's choice, and adds groups "
        "until Hausman tests find each one uniform.",
        choices={None: "Automatic", **{n: str(n) for n in range(1, MAX_GROUPS + 1)}},
    )
    level: Level = option(0.95, "Level", "The confidence level of the verdicts.", choices=LEVEL_CHOICES)
    algorithm: Literal["global", "iterative"] = option(
        "global",
        "Grouping",
        "The exact best split of the roots, or the paper's Algorithm 1, which can stop at a worse one.",
        choices={"global": "Global minimum", "iterative": "Algorithm 1"},
    )
    max_groups: GroupCount = option(7, "Most groups", "The most groups that the automatic choice considers.")
    lone_groups: bool = option(
        False,
        "Allow groups of one",
        "Whether the automatic choice may give a series a group of its own. Otherwise it is an outlier: it is "
        "listed with the group below it, and has no weight in that group's root or test.",
    )
    penalty_exponent: float = option(
        0.7,
        "Penalty exponent",
        "The criterion charges (nT) to the minus this power for each group. The paper advises 0.6 to 0.7.",
        gt=0,
        lt=1,
    )
    hausman_factor: float = option(
        5.0, "Hausman factor", "The b in the critical value (1 + b log nT)·χ². More gives fewer groups.", ge=0
    )
    bandwidth: int | None = option(
        None,
        "Bandwidth",
        "Lags in the long-run variances of the Hausman and single-series tests. Automatic is T^0.3.",
        ge=0,
    )
    standardise: bool = option(
        False,
        "Standardise",
        "Divides each series by the spread of its changes, so that one in larger units does not outweigh "
        "the rest of its group.",
    )
    drift: bool = option(
        True,
        "Allow steady growth",
        "Gives each simulated series the average change of the real one, so that a steady rise or fall "
        "does not count as explosive.",
    )
    wild: bool = option(
        True,
        "Allow changing volatility",
        "Keeps each period's shocks in their place, with a random sign, so that a rise in volatility does not "
        "count as explosive.",
    )
    correct_momentum: bool = option(
        True,
        "Correct momentum",
        "Gives each simulated series the momentum that a fit to a short sample understates.",
    )
    windows_searched: int = option(
        1,
        "Windows searched",
        "How many windows were tried to find this one. Grades multiply the p-values by it.",
        ge=1,
        le=100_000,
    )
    replications: int = option(
        999,
        "Replications",
        "Bubble-free panels simulated for the verdicts. With 0 the series are grouped and no verdict is given.",
        ge=0,
        le=100_000,
    )
    seed: int = option(0, "Seed", "The same seed gives the same numbers.", ge=0)

    def rejects(self, p_values: Any) -> Any:
        return rejects(p_values, self.level)

    @model_validator(mode="after")
    def _check_level(self) -> Self:
        check_level(self.level, self.replications)
        return self
