"""The places of a result's series, where there is no panel to ask."""

from dataclasses import replace
from typing import Any

import pandas as pd

from bubbledash.analytics.core.result import Result
from bubbledash.geo.regions import display_names, match_regions
from bubbledash.panel import Panel
from bubbledash.panel.core import with_traits
from bubbledash.panel.traits import Traits


class Places:
    """The region code and the name to show for each series of a result, skipped ones included."""

    def __init__(self, result: Result) -> None:
        self._provenance = result.provenance
        self.series = list(dict.fromkeys([*result.signal_codes.columns, *result.skipped, *_listed(result)]))
        # The provenance knows what a code stood for in its file: CA may be Canada or California.
        recorded = dict(result.provenance.places)
        spelt = {series: recorded.get(str(series), series) for series in self.series}
        unique = list(dict.fromkeys(spelt.values()))
        codes = match_regions(Panel(pd.DataFrame(columns=unique))).codes if unique else {}
        shown = display_names(codes, unique)
        self.regions = {series: codes[name] for series, name in spelt.items() if name in codes}
        self.names = {series: shown[name] for series, name in spelt.items()}

    def panel(self, data: pd.DataFrame) -> Panel:
        """Return a result's data as a panel of these places."""
        regions = {series: code for series, code in self.regions.items() if series in data}
        panel = replace(Panel(data), provenance=self._provenance, regions=regions)
        return with_traits(panel, Traits(prices="real")) if self._provenance.deflators else panel


def _listed(result: Result) -> list[Any]:
    """Return the series in the tables of a result that has no signals, such as a track record."""
    if len(result.signal_codes.columns):
        return []
    return [series for table in result.tables().values() for series in table.get("series", ())]
