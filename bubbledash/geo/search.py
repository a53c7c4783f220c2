"""The words by which a reader may search for a series."""

import re
import unicodedata
from functools import lru_cache

from bubbledash.geo.gazetteer import find, gazetteer
from bubbledash.geo.matching.listed_names import OTHER_TITLES
from bubbledash.geo.spelling import SHORT_FORMS


@lru_cache(maxsize=8192)
def search_words(name: str, code: str | None) -> str:
    """Return a series' name, with the words of every other name by which the reader knows its region."""
    texts = [name]
    place = find(code or "")
    if place:
        texts += [place.title, *place.aliases, *OTHER_TITLES.get(place.code, ())]
    if place and place.geography in ("states", "countries"):
        texts.append(place.code.partition(":")[2])
    if place and place.kind == "county":
        texts.append(gazetteer()[f"state:{place.title[-2:]}"].title)
    if place and place.geography == "metros":
        cities, _, states = place.title.rpartition(",")
        texts += [f"{city} {city}," for city in re.split("[-/]+", cities)]
        found = (gazetteer().get(f"state:{state}") for state in re.findall("[A-Z]{2}", states))
        texts += [state.title for state in found if state]
    texts += [_without_accents(text) for text in texts]
    words = " ".join(texts).split()
    plain = set(re.findall(r"\w+", " ".join(words).casefold()))
    for long, short in SHORT_FORMS.items():
        if plain & {long, short}:
            words += [long, f"{short}."]
    return " ".join([*name.split(), *(word for word in dict.fromkeys(words) if word not in name.split())])


def _without_accents(text: str) -> str:
    return "".join(
        letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter)
    )
