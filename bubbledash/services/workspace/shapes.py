"""Changes a dataset's own shapes, and carries its country, corrections and watched regions over to the new map."""

import contextlib
import json
from dataclasses import replace

from bubbledash.errors import InputError
from bubbledash.geo.gazetteer import find
from bubbledash.geo.geographies import OWN
from bubbledash.geo.own_shapes import PROPERTY, SHAPES, own_shapes, properties_of
from bubbledash.geo.regions import NO_REGION, count_own_matches, match_regions
from bubbledash.panel import Panel
from bubbledash.panel.inflation.deflation import countries_of
from bubbledash.services.accounts.saved_views import Views
from bubbledash.services.library.datasets import Dataset, as_chosen
from bubbledash.services.wiring import Services
from bubbledash.services.workspace.rights import Rights
from bubbledash.wording import in_words

File = tuple[str, bytes]


def matches_by_property(panel: Panel, shapes: str) -> dict[str, int]:
    """Return the number of series that each property of the shapes would match."""
    return {name: count_own_matches(panel, values) for name, values in properties_of(shapes).items()}


class ShapeEditor:
    """Each change returns the series whose corrected region the new map lacks."""

    def __init__(self, services: Services, rights: Rights, views: Views) -> None:
        self._services, self._library, self._rights, self._views = services, services.library, rights, views

    def attach(self, dataset: str, file: File) -> list[str]:
        """Give a dataset shapes as `read_geojson` returns them, named by the property that matches most series."""
        record = self._rights.need_ownership(dataset)
        self._rights.check_room([file])
        counts = matches_by_property(self._library.as_read(record.id), file[1].decode())
        best = max(counts, key=lambda name: (counts[name], name == record.traits.get(PROPERTY)))
        return self._change(record, file, best, must_match=True)

    def name_by(self, dataset: str, name_property: str) -> list[str]:
        record = self._rights.need_ownership(dataset)
        file = self._library.attachment(record.id, SHAPES)
        if file is None or name_property not in properties_of(file[1].decode()):
            raise InputError(f"The attached shapes have no property '{name_property}'.")
        return self._change(record, file, name_property)

    def remove(self, dataset: str) -> list[str]:
        return self._change(self._rights.need_ownership(dataset), None, "")

    def _change(
        self, record: Dataset, file: File | None, name_property: str, must_match: bool = False
    ) -> list[str]:
        before, as_read = None, self._library.as_read(record.id)
        with contextlib.suppress(InputError):  # Damaged shapes can be replaced too.
            before = self._library.panel(record.id)
        traits = {trait: value for trait, value in record.traits.items() if trait != PROPERTY}
        shapes = {}
        if file:
            traits = _country(before) | traits | {PROPERTY: name_property}
            shapes = {SHAPES: file[1].decode()}
        unmatched = replace(as_read, traits={**as_read.traits, **traits, **shapes})
        carried = _carried_over(record, unmatched)
        # The rest lapse, and hold again if their map comes back.
        corrections = {**record.corrections, **carried}
        after = as_chosen(as_read, record.name, record.kind, corrections, traits | shapes)
        none_by_name = after.regions.keys() <= carried.keys()
        if must_match and file and before and none_by_name and len(after.regions) < len(before.regions):
            raise InputError(
                f"No shape in {file[0]} is named like a series, such as {in_words(list(before.regions)[:2])}, so "
                "the present map was kept. Add a property with the series' names to the shapes."
            )
        self._library.attach(record.id, SHAPES, file, traits=traits, corrections=corrections)
        if before:
            self._views.follow_regions(before, after)
        self._services.announce(record.id)
        return [series for series in record.corrections if series not in carried]


def _country(panel: Panel | None) -> dict[str, str]:
    """Return the trait that keeps the one country that a panel's present map implies. A user's shapes imply none."""
    if panel is None or panel.known_traits.country:
        return {}
    countries = countries_of(panel)
    if len(set(countries.values())) != 1 or len(countries) < panel.frame.shape[1]:
        return {}
    return {"country": next(iter(countries.values()))}


def _carried_over(record: Dataset, panel: Panel) -> dict[str, str]:
    """Return the corrections with the codes of the panel's map, which has each region under one of its names."""
    own, codes = own_shapes(panel.traits), dict[str, str]()
    if own:
        by_name = {name: code for code, name in own.names.items()}
        for feature in json.loads(panel.traits[SHAPES])["features"]:
            code = by_name[feature["properties"].get(panel.traits[PROPERTY], "")]
            codes |= {value.casefold(): code for value in feature["properties"].values()}
        codes |= {name.casefold(): code for name, code in by_name.items()}
    carried = {}
    for series, old in record.corrections.items():
        place = find(old)
        if old == NO_REGION:
            carried[series] = old
        elif place and own:
            carried[series] = codes.get(place.name.casefold(), "")
        elif place:
            carried[series] = _on_a_shipped_map(panel, series, place.name, old)
    return {
        series: code for series, code in carried.items() if code or record.corrections[series] == NO_REGION
    }


def _on_a_shipped_map(panel: Panel, series: str, name: str, old: str) -> str:
    """Return the code of the region that has this name on the map that the panel falls on, or ''."""
    if not old.startswith(OWN):
        return old
    if name in panel.frame:
        return ""
    return match_regions(replace(panel, frame=panel.frame.rename(columns={series: name}))).codes.get(name, "")
