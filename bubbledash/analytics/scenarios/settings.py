"""The settings that describe a scenario, in an address or as flags."""

from typing import Any, Final, Literal

from pydantic import field_validator

from bubbledash.settings import Settings, option

OWN: Final = "own"
MOST_YEARS = 30


class ScenarioSettings(Settings):
    """A national path of real prices. With no `scenario`, or "own" with no path, there is none."""

    scenario: Literal["flat", "fall", "worst", "own"] | None = option(
        None,
        "Suppose that real prices",
        "A path for real prices after the data end. A national fall is shared among regions by how high they stand.",
        choices={
            None: "End with the data",
            "flat": "Stay flat",
            "fall": "Fall by a chosen size",
            "worst": "Repeat these data's worst bust",
            OWN: "Follow my own file",
        },
    )
    scenario_fall: float = option(0.2, "Size of the fall", "0.2 is 20%.", gt=0, le=0.9)
    scenario_years: int = option(3, "Years", "How long prices stay flat, or take to fall.", ge=1, le=10)
    scenario_path: str | None = option(
        None,
        "Own path",
        "Real changes from one step to the next, with commas between: -0.1 is a fall of 10%.",
    )
    scenario_steps: int = option(
        1, "Steps a year", "How many of the own path's changes make a year.", ge=1, le=52
    )

    @field_validator("scenario_path")
    @classmethod
    def _is_numbers(cls, path: Any) -> Any:
        try:
            is_sound = path is None or all(-1 < float(change) < 10 for change in path.split(","))
        except ValueError:
            is_sound = False
        if not is_sound:
            raise ValueError("it should be changes above -1 with commas between, such as -0.1,-0.05,0")
        return path

    @property
    def own_changes(self) -> list[float]:
        return [float(change) for change in self.scenario_path.split(",")] if self.scenario_path else []

    @property
    def is_set(self) -> bool:
        return bool(self.scenario_path) if self.scenario in (None, OWN) else True
