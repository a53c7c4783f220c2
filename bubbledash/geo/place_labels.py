"""What a file's columns say of each series' place. The panel carries it as JSON, in the trait `place_labels`."""

import json
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from bubbledash.panel.core import Panel

PLACE_LABELS = "place_labels"


class PlaceLabels(NamedTuple):
    """The file's word for a series' level, the postal code of the US state that holds it, and its FIPS code."""

    level: str = ""
    state: str = ""
    fips: str = ""


def as_trait(labels: Mapping[Any, PlaceLabels]) -> dict[str, str]:
    """Return the entry of `Panel.traits` that holds these labels, or no entry if they say nothing."""
    said = {str(name): each for name, each in labels.items() if any(each)}
    return {PLACE_LABELS: json.dumps(said, ensure_ascii=False, separators=(",", ":"))} if said else {}


def labels_of(panel: Panel) -> dict[Any, PlaceLabels]:
    """Return the labels of each series that has any."""
    said = _parsed(panel.known_traits.place_labels or "{}")
    return {name: said[str(name)] for name in panel.frame.columns if str(name) in said} if said else {}


def inside_us_states(panel: Panel) -> bool:
    """Return whether the file puts most series in a US state or county."""
    return 2 * sum(bool(each.state or each.fips) for each in labels_of(panel).values()) > panel.frame.shape[1]


@lru_cache(maxsize=16)
def _parsed(text: str) -> dict[str, PlaceLabels]:
    return {name: PlaceLabels(*each) for name, each in json.loads(text).items()}
