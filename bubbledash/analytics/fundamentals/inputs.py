"""The model's inputs for a set of regions, as published: each variable at its own frequency."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from bubbledash.errors import InputError
from bubbledash.panel import Data, Panel, Provenance, as_panel
from bubbledash.panel.listing import some_of

VARIABLES = {
    "price": "house prices",
    "rent": "rents",
    "rate": "the interest rate",
    "expected_inflation": "expected inflation",
    "cpi": "consumer prices",
    "income": "income per person",
    "employment": "employment",
    "population": "population",
}
REQUIRED = ("price", "rent", "rate")
MACRO = ("income", "employment", "population")
NATIONWIDE = ("rate", "expected_inflation", "cpi")
EVERY_REGION = "*"


@dataclass(frozen=True, eq=False, repr=False)
class FundamentalsInputs:
    """`frames` has a frame of periods by regions for each variable. A column "*" serves every region.

    `national` names the region whose variables drive the interest rate; without one, each region is a nation
    of its own. `regions` gives map codes, and `remarks` says what was joined or filled for each region.
    """

    frames: Mapping[str, pd.DataFrame]
    national: str | None = None
    provenance: Provenance = field(default_factory=Provenance)
    notes: tuple[str, ...] = ()
    regions: Mapping[str, str] = field(default_factory=dict)
    remarks: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return list(self.frames["price"].columns)

    def __repr__(self) -> str:
        return f"<FundamentalsInputs '{self.provenance.name}': {len(self.names)} regions; {', '.join(self.frames)}>"


def gather(variables: Mapping[str, Data | None], national: str | None = None) -> FundamentalsInputs:
    """Inputs from one dataset for each variable. Series are matched to the prices by name or region code."""
    panels = {name: _dated(name, data) for name, data in variables.items() if data is not None}
    if missing := [VARIABLES[name] for name in REQUIRED if name not in panels]:
        raise InputError(f"The model needs prices, rents and an interest rate. Missing: {some_of(missing)}.")
    prices = panels["price"]
    if prices.traits.get("prices") == "ratio":
        raise InputError("The house prices are ratios to rent or income already. Give the prices themselves.")
    if prices.traits.get("prices") == "real" and "cpi" in panels:
        raise InputError(
            "The house prices are real already, and would be deflated twice. Give nominal prices, or give real "
            "rents and leave out consumer prices."
        )
    frames = {name: _matched(name, panel, prices) for name, panel in panels.items()}
    if national is not None and national not in frames["rent"]:
        raise InputError(
            f"The nation, '{national}', is not among the rents, which cover {some_of(frames['rent'].columns)}."
        )
    origins = [panel.provenance for panel in panels.values()]
    provenance = Provenance(
        prices.provenance.name,
        "; ".join(dict.fromkeys(origin.source for origin in origins if origin.source)),
        simulated=any(origin.simulated for origin in origins),
    )
    notes = [note for panel in panels.values() for note in (*panel.notes, *panel.rejected.values())]
    regions = {str(name): code for name, code in prices.regions.items()}
    return FundamentalsInputs(frames, national, provenance, tuple(dict.fromkeys(notes)), regions)


def _dated(variable: str, data: Data) -> Panel:
    panel = as_panel(data)
    index = panel.frame.index
    if pd.api.types.is_integer_dtype(index) and index[0] >= 1000 and index[-1] <= 9999:
        years = pd.PeriodIndex(index.astype(str), freq="Y")
        panel = as_panel(panel.transformed(panel.frame.set_axis(years)))
    if panel.frequency is None:
        raise InputError(
            f"The data on {VARIABLES[variable]} need regular dates, such as 1991, 1991H1, 1991Q1 or 1991-01: "
            "rents and rates are discounted by the period."
        )
    return panel


def _matched(variable: str, panel: Panel, prices: Panel) -> pd.DataFrame:
    by_code = {code: str(name) for name, code in prices.regions.items()}
    names = [by_code.get(panel.regions.get(name, ""), str(name)) for name in panel.frame.columns]
    known = list(map(str, prices.frame.columns))
    if len(names) == 1 and names[0] not in known:
        if variable in NATIONWIDE:
            names = [EVERY_REGION]
        elif len(known) == 1 and not (panel.regions and prices.regions):
            names = known
    if len(set(names)) < len(names):
        raise InputError(f"Two series of {VARIABLES[variable]} stand for the same region. Rename one.")
    return panel.frame.set_axis(names, axis=1)
