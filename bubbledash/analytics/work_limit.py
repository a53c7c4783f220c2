"""The words for a simulation that is too large."""

import math


def over_the_limit(ratio: float) -> str:
    """Return how far work is over its limit, rounded up so that it never reads as within it.

    >>> over_the_limit(1.004), over_the_limit(1.5), over_the_limit(12.31)
    ('1% over the limit on work', '50% over the limit on work', '12.4 times the limit on work')
    """
    if ratio < 2:
        return f"{math.ceil(100 * (ratio - 1))}% over the limit on work"
    return f"{math.ceil(10 * ratio) / 10:,.1f} times the limit on work"
