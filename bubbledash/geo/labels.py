"""The names that readers see for a panel's series."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from bubbledash.geo.gazetteer import find
from bubbledash.notes import as_notes
from bubbledash.panel.core import Panel, Provenance
from bubbledash.wording import some_of


def display_names(regions: Mapping[Any, str], columns: Iterable[Any]) -> dict[Any, str]:
    """Return a unique name to show for each series: 'CA' becomes 'California', and a readable name stays."""
    names = {column: str(column) for column in columns}
    taken = set(names.values())
    for column, own in names.items():
        place = find(regions.get(column, ""))
        # A county's name alone seldom says which it is.
        if (
            place
            and place.kind != "merged"
            and place.name != own
            and (place.kind == "county" or _is_code(own))
        ):
            name = place.name if place.name not in taken else f"{place.name} ({own})"
            names[column] = name if name not in taken else own
            taken.add(name)
    return names


def _is_code(name: str) -> bool:
    """Return whether a name is a code that a reader would not know at sight."""
    return bool(re.fullmatch(r"[A-Za-z]{2,3}|[A-Z0-9_.-]+", name.strip())) and name not in ("US", "UK", "USA")


def some_places(panel: Panel, series: Iterable[Any]) -> str:
    """Return a few of these series by name, and a count of the rest."""
    return some_of(display_names(panel.regions, series).values())


def with_place_names(panel: Panel) -> Panel:
    """Return the panel with its codes' places in its provenance and its notes, so that results can name them."""
    names = display_names(panel.regions, panel.frame.columns)
    # A short number in a note is more likely a count or a year than a code.
    places = tuple(
        (str(code), name)
        for code, name in names.items()
        if str(code) not in name and not re.fullmatch(r"\d{1,4}|[a-z]+|[A-Z][a-z]+", str(code))
    )
    provenance = replace(panel.provenance, places=places)
    notes = tuple(note.reworded(spelt_out(note, provenance)) for note in as_notes(panel.notes))
    return replace(panel, provenance=provenance, notes=notes)


def spelt_out(text: str, provenance: Provenance) -> str:
    """Return the text with each series' code replaced by its place. A term such as AR(1) stays."""
    if not provenance.places:
        return text
    places = dict(provenance.places)
    return re.sub(r"(?<![\w'./-])\w+([.-]\w+)*(?![\w(])", lambda word: places.get(word[0], word[0]), text)
