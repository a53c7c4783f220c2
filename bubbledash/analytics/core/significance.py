"""Confidence levels, what it takes to reject at one, and the grades of evidence that every method shares."""

from typing import Annotated, Any

from pydantic import Field

Level = Annotated[float, Field(ge=0.9, le=0.99)]

LEVELS = (0.9, 0.95, 0.99)
LEVEL_CHOICES = {level: f"{level:.0%}" for level in LEVELS}


def check_level(level: float, replications: int = 0) -> None:
    """Validate a confidence level, and that any replications are enough for a p-value to reach it."""
    if level not in LEVELS:
        raise ValueError(f"The level must be 0.9, 0.95 or 0.99, not {level}.")
    if 0 < replications < (needed := round(1 / (1 - level)) - 1):
        raise ValueError(f"The {level:.0%} level needs at least {needed} replications.")


def rejects(p_values: Any, level: float) -> Any:
    """Return whether p ≤ 1 − level. The margin is for rounding: in floating point, 1 − 0.9 is below 0.1."""
    return p_values <= 1 - level + 1e-12


GRADES = ("strong", "moderate", "weak")
# The highest p-value of each grade: chance gives such an episode 1 time in 20, or 1 time in 5.
STRONG, MODERATE = 0.05, 0.2


def grade_of(p_value: float) -> str:
    """Return the grade that a p-value earns. A blank one is weak.

    >>> grade_of(0.05), grade_of(0.1), grade_of(0.3)
    ('strong', 'moderate', 'weak')
    """
    if rejects(p_value, 1 - STRONG):
        return "strong"
    return "moderate" if rejects(p_value, 1 - MODERATE) else "weak"
