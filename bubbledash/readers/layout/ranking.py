"""The one ranking that picks a measure and a sheet. A candidate's score is the sum of its reasons' weights."""

from collections.abc import Iterable
from enum import Enum
from functools import lru_cache

from bubbledash.panel.behaviour import Look
from bubbledash.readers.cells import vocabulary
from bubbledash.wording import in_words

# A gap smaller than any one reason leaves the choice to the user.
CLOSE_CALL = 0.25
# The least score of something that is labelled as a price or an index, and not merely as a value.
LABELLED_AS_PRICES = 2.0
# A sheet's titles often describe the whole workbook, so they count for less than its name.
_SHARE_OF_TITLES = 0.5
# The name of a sheet of many measures says little about any one of them.
_SHARE_AMONG_MANY = 0.1


class Reason(Enum):
    """A weight, and the words that follow "because"."""

    INDEX = 3.4, "it is labelled as an index"
    PRICE = 3.0, "it is labelled as a price"
    VALUE = 1.5, "it is labelled as a value or an average"
    REAL = 0.7, "inflation is already taken out"
    ADJUSTED = 0.6, "it is seasonally adjusted"
    WHOLE = 0.5, "it covers all homes"
    HOUSING = 0.3, "its label speaks of housing"
    NOT_DEFLATED = 0.0, "it is the version that still holds inflation"
    DEFLATED = -0.3, "it is the version with inflation taken out"
    PART = -0.5, "it covers only some homes"
    SIZE_BAND = -0.3, "it covers one size of home"
    RATIO = -3.0, "it is labelled as a ratio"
    OTHER = -3.0, "it is labelled as something other than house prices"
    RENT = 4.0, "it is labelled as a rent, where the other measures could be counts"
    CHANGES = -12.0, "it is labelled as a change"
    COUNTS = -12.0, "it is labelled as a count"
    ERRORS = -14.0, "it is given as a margin of error"

    LIKE_LEVELS = 0.0, "its numbers move like price levels"
    LIKE_COUNTS = -5.0, "its numbers are whole and jump about like counts"
    LIKE_RATES = -9.0, "its numbers move like growth rates"
    AROUND_100 = -8.0, "its numbers keep returning to 100"
    FEW_VALUES = -1.2, "it has under half as many values as the fullest measure"

    NAMED_OTHERWISE = -7.0, "its name or title speaks of changes, counts or errors"
    MANY_MEASURES = 1.5, "it holds prices among other measures"
    FIRST_SHEET = 0.5, "it comes first"
    SUMMARY = -4.0, "it is a short summary"

    def __init__(self, weight: float, words: str) -> None:
        self.weight, self.words = weight, words


Reasons = tuple[Reason, ...]

OF_VERSION = {"real": Reason.DEFLATED, "nominal": Reason.NOT_DEFLATED}
_NOT_LEVELS = {"changes": Reason.CHANGES, "counts": Reason.COUNTS, "standard errors": Reason.ERRORS}
_LOOKS = {
    "levels": Reason.LIKE_LEVELS,
    "counts": Reason.LIKE_COUNTS,
    "rates": Reason.LIKE_RATES,
    "around 100": Reason.AROUND_100,
}
_KINDS = (
    (vocabulary.RATIO, Reason.RATIO),
    (vocabulary.OTHER, Reason.OTHER),
    (vocabulary.INDEX, Reason.INDEX),
    (vocabulary.PRICE, Reason.PRICE),
    (vocabulary.VALUE, Reason.VALUE),
)


def score(reasons: Iterable[Reason]) -> float:
    return round(sum(reason.weight for reason in reasons), 1)


@lru_cache(maxsize=2**12)
def of_level_label(text: str) -> Reasons:
    """Return the reasons that a label gives, once it is known to be the label of a level."""
    kind = next((reason for words, reason in _KINDS if text in words), None)
    whole = vocabulary.covers_all_homes(text)
    priced = kind not in (Reason.RATIO, Reason.OTHER)
    holds = {
        Reason.REAL: priced and text in vocabulary.REAL,
        Reason.ADJUSTED: vocabulary.seasonal(text) == "adjusted",
        Reason.WHOLE: whole,
        Reason.HOUSING: priced and text in vocabulary.HOUSE,
        Reason.PART: text in vocabulary.PART and not vocabulary.joins_new_and_existing(text),
        Reason.SIZE_BAND: text in vocabulary.SIZE_BAND,
    }
    return (*([kind] if kind else []), *(reason for reason, found in holds.items() if found))


@lru_cache(maxsize=2**12)
def of_label(text: str) -> Reasons:
    """Return the reasons that a label gives for or against its being the level of house prices."""
    return (Reason.NAMED_OTHERWISE,) if vocabulary.not_a_level(text) else of_level_label(text)


def of_measure(label: str, not_levels: str, look: Look) -> Reasons:
    """Return a measure's reasons. `not_levels` is what its labels say that it is, if not a level."""
    labelled = of_level_label(label)
    if not_levels:
        return (_NOT_LEVELS[not_levels],)
    # The prices of a small place are whole numbers that jump about too.
    if look == "unclear" or (look == "counts" and (Reason.PRICE in labelled or label in vocabulary.AVERAGE)):
        return labelled
    return (*labelled, _LOOKS[look])


def sheet_score(measure: Reasons, description: str, n_measures: int, name: str, titles: str) -> float:
    """Return the score of a sheet, from its best measure, its name and its titles."""
    measure = tuple(reason for reason in measure if reason not in (Reason.FEW_VALUES, Reason.RENT))
    own = score(measure) or score(of_label(description))
    around = score(of_label(name)) + _SHARE_OF_TITLES * score(of_label(titles))
    if score(measure) >= Reason.PRICE.weight and n_measures > 2 and around > Reason.LIKE_COUNTS.weight:
        around = Reason.MANY_MEASURES.weight + _SHARE_AMONG_MANY * around
    return round(own + around, 1)


def explanation(measure: str | None, reasons: Reasons) -> str:
    """Return a sentence on why a measure was read as prices, or ''. `measure` is None if there was no other.

    Examples
    --------
    >>> explanation("hpi_sa", (Reason.INDEX, Reason.ADJUSTED))
    "'hpi_sa' was read as prices because it is labelled as an index and it is seasonally adjusted."
    """
    subject = f"'{measure}' was" if measure else "The file was"
    doubts = in_words(reason.words for reason in reasons if reason.weight <= Reason.OTHER.weight)
    if Reason.RENT in reasons:
        return f"{subject} read because {Reason.RENT.words}."
    if doubts:
        return f"{subject} read, although {doubts}."
    merits = in_words(reason.words for reason in reasons if reason.weight >= 0)
    return f"{subject} read as prices because {merits}." if merits else ""


def rivals(scores: dict[str, float], chosen: str) -> tuple[str, ...]:
    """Return the chosen name and those that score about as well, or nothing if it wins clearly."""
    close = [
        name for name, points in scores.items() if name != chosen and points > scores[chosen] - CLOSE_CALL
    ]
    return (chosen, *close) if close else ()
