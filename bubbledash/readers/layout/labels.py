"""Headers and label columns: which cells tell one series from another."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pandas as pd

from bubbledash.readers.cells import vocabulary
from bubbledash.readers.layout.axis import fill_down
from bubbledash.readers.layout.sentences import describes, sentence_parts

# Labels, by the name of the row or column that holds them. Those without a name get one of these.
Labels = dict[str, np.ndarray]
HEADER = "\0header"
SECTION = "\0section"
POSITION = "\0position"
# Ends the name of a part of a sentence that says what is measured.
WORDING = "\0wording"
_Parts = dict[str, Sequence[str]]
_SURE_SEPARATORS = (" ; ", ";", " | ")
# These occur inside names too, so they separate only if one of the parts names a measure.
_POSSIBLE_SEPARATORS = (" - ", ". ", "/")
_UNSPACED_MEASURE = re.compile("[价價価]格|指[数數]|房[价價]|均价")
_VERSION = vocabulary.Vocabulary(r"nom|adj|adjusted|defl|infl|bereinigt")
_PADDED = re.compile(r"(?<=[\u3040-\u30ff\u3400-\u9fff]) (?=[\u3040-\u30ff\u3400-\u9fff])")


def combine(columns: Iterable[np.ndarray], size: int) -> np.ndarray:
    """Return a number from 0 for each distinct combination, in order of first appearance."""
    key = None
    for column in columns:
        codes, distinct = pd.factorize(column)
        if key is None:
            key = codes
        elif len(distinct) > 1:
            key *= len(distinct)
            key += codes
            key = pd.factorize(key)[0]
    return np.zeros(size, np.int64) if key is None else key


def positions_by_key(key: np.ndarray) -> list[np.ndarray]:
    """Return the positions that have each value of a key, which counts from 0."""
    return np.split(np.argsort(key, kind="stable"), np.cumsum(np.bincount(key))[:-1])


def count_distinct(*columns: np.ndarray) -> int:
    """Return the number of distinct combinations of the columns' entries."""
    *others, last = columns
    key, distinct = pd.factorize(last)
    if not others or not len(key):
        return len(distinct)
    key += len(distinct) * combine(others, len(key))
    # Sorting in place needs a fraction of the memory of a hash table.
    key.sort()
    return int((key[1:] != key[:-1]).sum()) + 1


def needed(base: np.ndarray, candidates: Labels) -> list[str]:
    """Return the fewest candidates that tell entries apart as well as all of them do. Earlier ones are preferred."""
    key = combine([base], len(base))
    kept: list[str] = []
    for name, column in candidates.items():
        if key.max() + 1 == len(key):
            break
        finer = combine([key, column], len(key))
        if finer.max() > key.max():
            key, kept = finer, [*kept, name]
    for name in kept[:-1]:
        if count_distinct(base, *(candidates[other] for other in kept if other != name)) == key.max() + 1:
            kept.remove(name)
    return kept


def fill_merged(lines: list[np.ndarray], base: np.ndarray, blank: object) -> list[np.ndarray]:
    """Return the lines with labels repeated over the blanks after them, if entries would clash otherwise."""
    clashing = len(base) - count_distinct(base, *lines)
    if not clashing:
        return lines
    filled = [fill_down(line, line != blank) for line in lines]
    return filled if len(base) - count_distinct(base, *filled) < clashing else lines


def mostly(labels: Iterable[str], test: Callable[[str], object], share: float = 0.6) -> bool:
    """Return whether most of the first distinct labels pass a test."""
    distinct = [label for label in pd.unique(np.asarray(labels, object))[:300] if label]
    return bool(distinct) and sum(bool(test(label)) for label in distinct) >= share * len(distinct)


def are_measures(labels: np.ndarray) -> bool:
    """Return whether labels name different measures. 'London price' and 'Wales price' name the same one."""
    # SD and SE among other two-letter codes are places, as is Price, UT.
    if mostly(labels, re.compile(r"(.+, )?[A-Z]{2}").fullmatch, 1):
        return False
    units = {vocabulary.unit_of(label) for label in pd.unique(labels)[:300]}
    if len(units - {""}) > 1 and mostly(labels, vocabulary.unit_of):
        return True
    distinct = [_words_of(label) for label in pd.unique(labels)[:300] if label]
    shared = set.intersection(*map(set, distinct)) if len(distinct) > 1 else set()
    own = [" ".join(word for word in label if word not in shared) for label in distinct]
    measuring = sum(vocabulary.names_measure(label) and label != "sa" for label in own)
    adjusted = own.count("sa") if "nsa" in own else 0
    return measuring > 0 and measuring + own.count("") + adjusted >= 0.6 * len(own)


def _words_of(label: str) -> list[str]:
    """Return a label's words, with those for price and index cut out of unspaced text."""
    return _UNSPACED_MEASURE.sub(r" \g<0> ", vocabulary.words(label)).split()


def header_labels(cells: np.ndarray, names: Sequence[str], nested: bool) -> Labels:
    """Return the labels of value columns from header rows, each named by the cell beside it, if any.

    `nested` says that outer labels may be written only where they change, as they are down the side of a table.
    """
    n_columns = cells.shape[1]
    lines = fill_merged(list(cells), np.zeros(n_columns), "")
    if nested:
        lines = _fill_outer(lines)
    labels: Labels = {}
    stacked = []
    for position, (name, given, line) in enumerate(zip(names, cells, lines, strict=True)):
        n_distinct = len(set(line))
        complete = n_columns > 1 and (line != "").mean() > 0.7
        tier = complete and n_distinct < n_columns and (n_distinct == 1 or are_measures(line))
        if (
            name
            or tier
            or (line != given).any()
            or (len(cells) > 1 and mostly(line, vocabulary.is_code, 0.9))
        ):
            labels[unused(name or f"{HEADER}{len(cells) - position}", labels)] = line
        else:
            stacked.append(line)
    # What is left is one name, or one name broken over several rows.
    if len(stacked) > 1:
        stacked = [np.array([" ".join(filter(None, parts)) for parts in zip(*stacked, strict=True)], object)]
    return ({HEADER: stacked[0]} if stacked else {}) | labels


def _fill_outer(lines: list[np.ndarray]) -> list[np.ndarray]:
    """Return the lines with each label repeated over the blanks after it, up to the last line that has none."""
    full = [n for n, line in enumerate(lines) if (line != "").all()]
    return [
        fill_down(line, line != "") if full and n < full[-1] and line[0] else line
        for n, line in enumerate(lines)
    ]


def tidy(text: str) -> str:
    """Return a label with single spaces, and none of those that pad Chinese and Japanese names to one width."""
    spaced = " ".join(text.split())
    return spaced if spaced.isascii() else _PADDED.sub("", spaced)


def unused(name: str, taken: Iterable[str]) -> str:
    """Return the name, with spaces added until it is not among those taken."""
    while name in taken:
        name += " "
    return name


def split_compounds(labels: Labels) -> Labels:
    """Return the labels, with each that packs several into one cell taken apart."""
    split: Labels = {}
    for name, column in labels.items():
        inverse, distinct = pd.factorize(column)
        texts = [tidy(text) for text in distinct]
        for part, values in _parts(name, texts).items():
            split[unused(part, split)] = np.array(values, object)[inverse]
    return split


def _parts(name: str, texts: list[str]) -> _Parts:
    """Return the labels packed into one, by the first way of splitting that fits; else the label as it is."""
    parts = _split_at_commas(name, texts) or _split_code_and_title(name, texts)
    if not parts and len(texts) >= 2 and name not in vocabulary.PLACE:
        parts = (
            _split_at_separator(name, texts)
            or _split_sentences(name, texts)
            or _split_place_and_measure(name, texts)
        )
    return parts or {name: texts}


def _split_sentences(name: str, texts: list[str]) -> _Parts:
    """Return the parts of labels such as 'Price of flats in Bavaria, adjusted', or nothing."""
    parts: _Parts = {}
    for n, column in enumerate(sentence_parts(texts)):
        parts[f"{name}\0{n}{WORDING if all(map(describes, set(column))) else ''}"] = column
    return parts


def _split_at_commas(name: str, texts: list[str]) -> _Parts:
    """Return the parts of Eurostat's "Q,I15_Q,AT" under "freq,unit,geo", or nothing."""
    names = name.split("\\")[0].split(",")
    if len(names) < 2 or any(text.count(",") != len(names) - 1 for text in texts if text):
        return {}
    rows = [text.split(",") if text else [""] * len(names) for text in texts]
    return dict(zip(names, zip(*rows, strict=True), strict=True))


def _split_code_and_title(name: str, texts: list[str]) -> _Parts:
    """Return the parts of SDMX's "US: United States" under "REF_AREA:Reference area", or nothing."""
    coded = r"\S+: ?\S" if ":" in name[1:-1] else r"[A-Z\d_]{1,6}:[A-Z][^:]*[a-z]"
    if not any(texts) or not all(re.match(coded, text) for text in texts if text):
        return {}
    codes, titles = zip(*(text.partition(":")[::2] for text in texts), strict=True)
    return {f"{name.split(':')[0]} code": codes, name: [title.strip() for title in titles]}


def _split_at_separator(name: str, texts: list[str]) -> _Parts:
    """Return the parts of labels that a separator cuts into the same number, or nothing."""
    for mark in (*_SURE_SEPARATORS, *_POSSIBLE_SEPARATORS):
        rows = [[part.strip() for part in text.strip(" ;.").split(mark)] for text in texts]
        if len(rows[0]) < 2 or len(set(map(len, rows))) > 1:
            continue
        columns = list(zip(*rows, strict=True))
        if mark in _SURE_SEPARATORS or any(mostly(column, vocabulary.names_measure) for column in columns):
            return {f"{name}\0{n}": column for n, column in enumerate(columns)}
    return {}


def _split_place_and_measure(name: str, texts: list[str]) -> _Parts:
    """Return the parts of labels that join a place and a measure, in either order, or nothing."""
    for from_end in (False, True):
        pairs = _places_and_measures(texts, from_end)
        if pairs:
            places, measures = pairs
            return {name: places, f"{name}\0measure": measures}
    return {}


def _names_measure_or_version(text: str) -> bool:
    return vocabulary.names_measure(text) or text in _VERSION


def _places_and_measures(texts: list[str], from_end: bool) -> tuple[list[str], list[str]] | None:
    """Return the places and measures in labels such as 'Wales % change', if each place has the same few."""
    if len(texts) < 4 or not mostly(texts, _names_measure_or_version, 0.3):
        return None

    def splits(text: str) -> list[tuple[str, str]]:
        """Return each (place, measure) that the text can be cut into, the longest place first."""
        cuts = [(text[: gap.start()], text[gap.end() :]) for gap in re.finditer(r"[ _:,.-]+", text[:200])]
        options = [(text, ""), *([cut[::-1] for cut in cuts] if from_end else cuts[::-1])]
        return [cut for cut in options if cut[0] == "SA" or not _names_measure_or_version(cut[0])]

    options = [splits(text) for text in texts]
    shared = Counter(place for cuts in options for place, _ in cuts)
    chosen = [next((cut for cut in cuts if shared[cut[0]] > 1), None) for cuts in options]
    pairs = [cut or (text, "") for cut, text in zip(chosen, texts, strict=True)]
    places, measures = ([pair[side].strip() for pair in pairs] for side in (0, 1))
    measures = [measure[1:-1] if re.fullmatch(r"\([^()]*\)", measure) else measure for measure in measures]
    crossed = len(set(places)) > 1 and 1 < len(set(measures)) <= len(texts) / 2
    if (
        crossed
        and chosen.count(None) <= 0.2 * len(texts)
        and mostly(measures, _names_measure_or_version, 0.5)
    ):
        return places, measures
    return None
