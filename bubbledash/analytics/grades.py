"""The grade of an episode's own evidence, which means the same in every method and at every level."""

from bubbledash.analytics.core.significance import rejects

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
