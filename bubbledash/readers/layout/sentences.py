"""Labels that hold a place inside a sentence, or behind words that all of them share."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from bubbledash.readers.cells import vocabulary
from bubbledash.readers.cells.vocabulary import Vocabulary

_DASH = re.compile(r" [-–—|/] | ?; ")
_COMMA = re.compile(r", | : |: ")
_PREPOSITION = re.compile(r" (?:in|for|en|em|à|für|para|w) (?=[^\W\d])")
_UP_TO_LAST_BREAK = re.compile(r".*[ _:|]", re.DOTALL)
_STATES = re.compile(r"(?!SA$)[A-Z]{2}(-[A-Z]{2})*( \(.*\))?")
_JOINTS = " _:|,-–—()"
_FIRM_JOINT = re.compile(r"[_:|]| [-–—] ")
_DEALS = Vocabulary(
    r"sale|venda|venta|vente|vendita|compra|kauf|verkauf|achat|sprzedaz|\w*wohnungen|\w*hauser|apartamentos|pisos"
)
# Words that are a part of many places' names.
_OF_NAMES = Vocabulary(
    r"(north|south|east|west)\w*|nord|sud|central|upper|lower|greater|new|san|santa|sao|saint|st|fort|port|los|las?"
)
_FEWEST_FOR_ANY_AFFIX = 3
_MOST_SENTENCES = 20_000


def describes(text: str) -> bool:
    """Return whether a text speaks of what is measured, and so is more than the name of a place."""
    kinds = (vocabulary.HOUSE, vocabulary.PART, vocabulary.FIXED_BASE, _DEALS)
    return vocabulary.names_measure(text) or any(text in kind for kind in kinds)


def without_shared_words(texts: Sequence[str]) -> list[str]:
    """Return the places in labels such as 'venda_porto' or 'Price in Hull (£)', or else the labels as they are."""
    if len(set(texts)) < 2 or not all(texts):
        return list(texts)
    prefix = _shared_start(texts)
    suffix = _shared_start([text[len(prefix) :][::-1] for text in texts], backwards=True)[::-1]
    if not _can_go(prefix, prefix[-3:], texts):
        prefix = ""
    if not _can_go(suffix, suffix[:3], texts):
        suffix = ""
    if not prefix and not suffix:
        return list(texts)
    names = [_trimmed(text[len(prefix) : len(text) - len(suffix)]) for text in texts]
    are_places = (
        len(set(names)) == len(set(texts))
        and not any(vocabulary.is_numeral(name) or re.fullmatch("[A-Za-z]", name) for name in names)
        and _share(names, _names_no_place) <= 0.3
        and (describes(f"{prefix} {suffix}") or _share(names, vocabulary.is_code) <= 0.5)
    )
    return names if are_places else list(texts)


def _shared_start(texts: Sequence[str], backwards: bool = False) -> str:
    """Return the whole words that all the texts start with, up to the mark after the last.

    `backwards` says that the texts are reversed, to find what they end with.
    """
    first, last = min(texts), max(texts)
    n_shared = next((n for n, letter in enumerate(first) if letter != last[n]), len(first))
    shared = _UP_TO_LAST_BREAK.match(first[:n_shared])
    if not shared:
        return ""
    # 'Price North East' and 'Price North West' share only 'Price '.
    kept = shared[0]
    while True:
        word = re.search(r"([^\W_]+)[ _]$", kept)
        if not word or not _is_part_of_name(word[1], backwards):
            return kept
        kept = kept[: word.start()]


def _is_part_of_name(word: str, backwards: bool) -> bool:
    if backwards:
        return word[::-1] in _OF_NAMES or word[::-1] in vocabulary.PLACE
    return word in _OF_NAMES


def _can_go(affix: str, joint: str, texts: Sequence[str]) -> bool:
    if describes(affix):
        return True
    if vocabulary.is_numeral(affix):
        return False
    return len(set(texts)) >= _FEWEST_FOR_ANY_AFFIX and bool(_FIRM_JOINT.search(joint))


def _trimmed(text: str) -> str:
    """Return a text without the marks at its ends, other than a bracket that has its partner."""
    text = text.strip(" _:|,-–—")
    if text.count("(") != text.count(")"):
        return text.strip(_JOINTS)
    return text


def _names_no_place(text: str) -> bool:
    return describes(text) or vocabulary.only_measure_words(text) or text in vocabulary.SIZE_BAND


def _share(texts: Sequence[str], test: Callable[[str], bool]) -> float:
    """Return the share of the first distinct texts that pass a test."""
    distinct = list(dict.fromkeys(texts))[:300]
    return sum(map(test, distinct)) / len(distinct)


def sentence_parts(texts: Sequence[str]) -> list[list[str]]:
    """Return a list for each part of labels such as 'Price index - Bretagne - Houses', or no list.

    A few labels may have more or fewer parts than the rest, as a nation's often has.
    """
    if not 3 <= len(texts) <= _MOST_SENTENCES or _share(texts[:: -(-len(texts) // 20)], describes) < 0.9:
        return []
    for marks in ([_DASH], [_DASH, _PREPOSITION], [_DASH, _PREPOSITION, _COMMA], [_DASH, _COMMA]):
        cut = re.compile("|".join(mark.pattern for mark in marks))
        parts = _aligned([[part.strip(" .") for part in cut.split(text)] for text in texts], texts)
        if parts:
            return parts
    return []


def _aligned(rows: list[list[str]], texts: Sequence[str]) -> list[list[str]]:
    """Return the parts in columns, if most rows have the same number and one column can only hold places."""
    width, n_usual = Counter(map(len, rows)).most_common(1)[0]
    if width < 2 or n_usual < 0.6 * len(rows):
        return []
    usual = [
        list(dict.fromkeys(column)) for column in zip(*(r for r in rows if len(r) == width), strict=True)
    ]
    place = _place_column(usual, n_usual)
    if place is None:
        return []
    known = [set(vocabulary.words(" ".join(column[:40])).split()) for column in usual]
    fitted = []
    for row, text in zip(rows, texts, strict=True):
        fitted.append(row if len(row) == width else _fitted(row, text, usual, known, place))
    return [list(column) for column in zip(*fitted, strict=True)]


def _place_column(columns: list[list[str]], n_rows: int) -> int | None:
    """Return which of the columns of distinct parts names the places, or None if the labels were cut wrongly."""
    plain = [n for n, column in enumerate(columns) if len(column) > 1 and _share(column, describes) < 0.4]
    worded = [column for column in columns if _share(column, describes) >= 0.6]
    # What is measured recurs from place to place. If it does not, the place is still inside it.
    if not plain or not worded or max(map(len, worded)) > max(1, n_rows / 2):
        return None
    # 'Abilene, TX' is one name.
    if any(_STATES.fullmatch(columns[n + 1][0]) for n in plain if n + 1 < len(columns)):
        return None
    return max(plain, key=lambda n: len(columns[n]))


def _fitted(
    row: list[str], text: str, usual: list[list[str]], known: list[set[str]], place: int
) -> list[str]:
    """Return an unusual row with each part in the column that has it, or its words. The rest name the place."""
    cells: list[list[str]] = [[] for _ in usual]
    for part in row:
        column = next((n for n, values in enumerate(usual) if part in values), None)
        if column is None and describes(part):
            others = [n for n in range(len(usual)) if n != place]
            column = max(others, key=lambda n: _likeness(part, usual[n][0], known[n]))
        cells[place if column is None else column].append(part)
    fitted = [" - ".join(parts) for parts in cells]
    fitted[place] = fitted[place] or text
    # Without its own opening words, a nation's measure would be named by its adjustment alone.
    opening = [
        cell for cell, values in zip(fitted, usual, strict=True) if len(values) == 1 and cell not in values
    ]
    blank = [n for n, cell in enumerate(fitted) if not cell and len(usual[n]) > 1]
    if opening and blank:
        fitted[blank[0]] = opening[0]
    return fitted


def _likeness(part: str, example: str, known: set[str]) -> tuple[bool, int]:
    both_seasonal = bool(vocabulary.seasonal(part) and vocabulary.seasonal(example))
    return both_seasonal, len(known & set(vocabulary.words(part).split()))
