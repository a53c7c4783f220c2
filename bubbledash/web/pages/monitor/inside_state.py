"""Links from a US state's page to the maps of its counties and its metros."""

import contextlib
from typing import Any
from urllib.parse import urlencode

from dash import html

from bubbledash.errors import BubbledashError
from bubbledash.geo.gazetteer import region, states_of
from bubbledash.geo.geographies import COUNTIES
from bubbledash.geo.level_maps import levels_of
from bubbledash.services.library.datasets import best_first
from bubbledash.web.framework.view import View


def inside_state(view: View) -> Any:
    code = view.panel.regions.get(view.series(), "")
    if not code.startswith("state:") or view.panel.provenance.simulated:
        return None
    state, links = code.removeprefix("state:"), []
    for key in (COUNTIES, "metros"):
        query = _map_of(view, key, state)
        if query:
            # A blank takes the state off the address, where it would otherwise follow the user.
            address = urlencode({**query, "zoom": state, "series": ""})
            links.append(html.A(f"{region(code).title}'s {key}", href=f"/?{address}", className="button"))
    return links


def _map_of(view: View, key: str, state: str) -> dict[str, str] | None:
    """Return the query for a map of this geography in the state: of this dataset, its publisher's, or any other."""
    for each in levels_of(view.workspace.stored_panel(view.dataset)):
        if each.geography == key and any(state in states_of(code) for code in each.codes.values()):
            return {"dataset": view.dataset, "place_level": each.level.key, "only": ""}
    publisher = view.panel.provenance.source.partition(",")[0]
    datasets = [each for each in best_first(view.workspace.datasets()) if each.geography == key]
    for dataset in sorted(datasets, key=lambda each: not each.source.startswith(publisher)):
        with contextlib.suppress(BubbledashError):
            if any(
                state in states_of(code) for code in view.workspace.stored_panel(dataset.id).regions.values()
            ):
                return {"dataset": dataset.id}
    return None
