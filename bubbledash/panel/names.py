"""The names that readers see for a panel's series."""

from collections.abc import Iterable, Mapping
from typing import Any

from bubbledash.panel.core import Panel
from bubbledash.panel.gazetteer import find
from bubbledash.panel.listing import some_of
from bubbledash.panel.place_names import is_code


def display_names(regions: Mapping[Any, str], columns: Iterable[Any]) -> dict[Any, str]:
    """Return a unique name to show for each series: 'CA' becomes 'California', and a readable name stays."""
    names = {column: str(column) for column in columns}
    taken = set(names.values())
    for column, own in names.items():
        place = find(regions.get(column, ""))
        if place and place.kind != "merged" and place.name != own and is_code(own):
            name = place.name if place.name not in taken else f"{place.name} ({own})"
            names[column] = name if name not in taken else own
            taken.add(name)
    return names


def some_places(panel: Panel, series: Iterable[Any]) -> str:
    """Return a few of these series by name, and a count of the rest."""
    return some_of(display_names(panel.regions, series).values())
