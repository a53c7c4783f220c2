"""The confidence levels that every method offers, and what it takes to reject at one."""

from typing import Annotated, Any

from pydantic import Field

Level = Annotated[float, Field(ge=0.9, le=0.99)]

LEVELS = (0.9, 0.95, 0.99)
LEVEL_CHOICES = {level: f"{level:.0%}" for level in LEVELS}


def check_level(level: float, replications: int = 0) -> None:
    """For a settings validator. Any replications must be enough for a p-value to reach the level."""
    if level not in LEVELS:
        raise ValueError(f"The level must be 0.9, 0.95 or 0.99, not {level}.")
    if 0 < replications < (needed := round(1 / (1 - level)) - 1):
        raise ValueError(f"The {level:.0%} level needs at least {needed} replications.")


def rejects(p_values: Any, level: float) -> Any:
    """The margin is for rounding: in floating point, 1 − 0.9 is below 0.1."""
    return p_values <= 1 - level + 1e-12
