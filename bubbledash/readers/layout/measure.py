"""A measure: the series of a sheet that measure the same thing."""

from dataclasses import dataclass

import numpy as np

from bubbledash.readers.layout import ranking
from bubbledash.readers.layout.ranking import Reasons

EVERYTHING = "All series"


@dataclass(frozen=True, eq=False)
class Measure:
    """The series of a sheet that measure the same thing, such as an index or a number of sales.

    `pieces` are the numbers of its pieces (see `pieces.py`), and `description` joins the labels that they share.
    `not_levels` is "changes", "counts" or "standard errors" if the labels say so, and else ''.
    `among_places` is set if its columns stood among those of places, as "Annual change" may.
    `prices` is "real" or "nominal" if its own labels or another version of it show which, and else ''.
    `unflagged` are the texts of its labels other than a yes or no that may be about inflation.
    """

    name: str
    pieces: np.ndarray
    description: str
    aliases: frozenset[str]
    reasons: Reasons
    n_values: int
    not_levels: str
    among_places: bool = False
    prices: str = ""
    unflagged: tuple[str, ...] = ()

    @property
    def score(self) -> float:
        return -np.inf if self.name == EVERYTHING else ranking.score(self.reasons)
