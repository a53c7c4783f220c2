"""House prices, rents, incomes and interest rates for a set of regions, each at its published frequency."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from bubbledash.errors import InputError
from bubbledash.notes import Note, grave
from bubbledash.panel import Data, Panel, Provenance, as_panel, periods
from bubbledash.panel.alignment import aligned
from bubbledash.wording import in_words, some_of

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
LABELS = {**VARIABLES, "mortgage_rate": "the mortgage rate", "home_value": "a typical home's value"}
REQUIRED = ("price", "rent", "rate")
MACRO = ("income", "employment", "population")
RATES = ("rate", "expected_inflation", "mortgage_rate")
NATIONWIDE = (*RATES, "cpi")
EVERY_REGION = "*"
_SMALLEST_RATE, _LARGEST_RATE = 0.25, 100


@dataclass(frozen=True, eq=False, repr=False)
class FundamentalsInputs:
    """House prices with their rents, incomes and interest rates.

    Attributes
    ----------
    frames : mapping of str to DataFrame
        Periods by regions, for each variable. A column "*" serves every region.
    national : str or None
        The region whose variables drive the interest rate. Without one, each region is a nation of its own.
    regions, remarks : mapping
        Each region's map code, and what was joined or filled for it.
    nominal : bool
        Whether prices are known to include inflation even where there is no "cpi" to take it out.
    """

    frames: Mapping[str, pd.DataFrame]
    national: str | None = None
    provenance: Provenance = field(default_factory=Provenance)
    notes: tuple[str, ...] = ()
    regions: Mapping[str, str] = field(default_factory=dict)
    remarks: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    nominal: bool = False

    @property
    def names(self) -> list[str]:
        return list(self.frames["price"].columns)

    def source_of(self, variable: str, region: str) -> str | None:
        """Return the column of a variable that serves a region, if one does."""
        shared = (self.national, EVERY_REGION) if variable in NATIONWIDE else ()
        columns = self.frames[variable].columns if variable in self.frames else ()
        return next((name for name in (region, *shared) if name in columns), None)

    def having(self, *variables: str) -> list[str]:
        """Return the regions that have all these variables."""
        return [name for name in self.names if all(self.source_of(each, name) for each in variables)]

    def only(self, names: Iterable[str]) -> Self:
        """Return the inputs of some regions, with the series that they share."""
        kept = list(names)
        frames = {
            variable: frame.filter(kept if variable == "price" else {*kept, self.national, EVERY_REGION})
            for variable, frame in self.frames.items()
        }
        # Sorted, so that equal inputs share one cached result.
        frames |= {name: frame.sort_index(axis=1) for name, frame in frames.items() if name != "price"}
        return replace(self, frames={name: frame for name, frame in frames.items() if frame.shape[1]})

    def until(self, date: Any) -> Self:
        """Return the inputs up to a date, such as "2007Q1". Nothing is cut if the prices end by then."""
        frames = {name: own.iloc[periods.between(own.index, None, date)] for name, own in self.frames.items()}
        if len(frames["price"]) == len(self.frames["price"]):
            return self
        if frames["price"].empty:
            raise InputError(f"There are no prices by {periods.label(date)}.")
        return replace(
            self, frames={name: frame for name, frame in frames.items() if len(frame) > 1 or name == "price"}
        )

    def on(self, variable: str, index: pd.Index) -> pd.DataFrame:
        """Return a variable for each region on an index: averaged if it is faster, interpolated if slower."""
        if variable not in self.frames:
            return pd.DataFrame(np.nan, index, self.names)
        frame = self.frames[variable]
        values = pd.DataFrame(aligned(frame, index)[0], index, frame.columns)
        sources = [self.source_of(variable, name) for name in self.names]
        return values.reindex(columns=sources).set_axis(self.names, axis=1)

    def faults(self, variables: Iterable[str]) -> dict[str, str]:
        """Return what is wrong with each region that has a value which cannot be a level or a rate."""
        found: dict[str, str] = {}
        for variable in (each for each in variables if each in self.frames):
            frame = self.frames[variable]
            bad = impossible(variable, frame.to_numpy())
            broken = {frame.columns[at]: at for at in np.flatnonzero(bad.any(axis=0))}
            for name in self.names if broken else ():
                if (column := broken.get(self.source_of(variable, name))) is not None:
                    row = int(bad[:, column].argmax())
                    found.setdefault(name, fault(variable, frame.iat[row, column], frame.index[row]))
        return found

    def __repr__(self) -> str:
        return f"<FundamentalsInputs '{self.provenance.name}': {len(self.names)} regions; {', '.join(self.frames)}>"


def impossible(variable: str, values: np.ndarray) -> np.ndarray:
    """Return where values cannot be per cent a year, for a rate, or a level, for anything else."""
    return np.abs(values) >= _LARGEST_RATE if variable in RATES else values <= 0


def fault(variable: str, value: float, period: object) -> str:
    needed = "per cent a year" if variable in RATES else "a positive level, not a growth rate or a log"
    label = LABELS.get(variable, LABELS["cpi"])
    return f"the data on {label} have {value:g} at {periods.label(period)}; give {needed}"


def rate_warnings(inputs: FundamentalsInputs) -> list[Note]:
    """Return a note if an interest rate looks like a fraction and not per cent."""
    rates = (inputs.frames[name] for name in ("rate", "mortgage_rate") if name in inputs.frames)
    if not any(frame.abs().max().max() < _SMALLEST_RATE for frame in rates):
        return []
    text = f"The interest rate never reaches {_SMALLEST_RATE}%. If 0.05 means 5%, multiply it by 100."
    return [grave(text, "units", "rate")]


def assembled(
    price: Data | FundamentalsInputs,
    others: Mapping[str, Data | None],
    national: str | None = None,
    required: Sequence[str] = REQUIRED,
    dated: bool = True,
) -> FundamentalsInputs:
    """Return a public function's arguments as inputs, whether they were given apart or together."""
    if not isinstance(price, FundamentalsInputs):
        return gather({"price": price, **others}, national, required, dated)
    if national is not None or any(data is not None for data in others.values()):
        raise InputError("Give either assembled inputs or separate series, not both.")
    return price


def gather(
    variables: Mapping[str, Data | None],
    national: str | None = None,
    required: Sequence[str] = REQUIRED,
    dated: bool = True,
) -> FundamentalsInputs:
    """Return inputs from one dataset for each variable. Series are matched to the prices by name or region code."""
    panels = {name: _dated(name, data, dated) for name, data in variables.items() if data is not None}
    if missing := [LABELS[name] for name in required if name not in panels]:
        raise InputError(
            f"The model needs {in_words(LABELS[n] for n in required)}. Missing: {some_of(missing)}."
        )
    prices = panels["price"]
    _check_prices(prices, deflated="cpi" in panels)
    frames = {name: matched(name, panel, prices) for name, panel in panels.items()}
    if national is not None and national not in (rents := frames.get("rent", frames["price"])):
        raise InputError(
            f"The nation, '{national}', is not among the rents, which cover {some_of(rents.columns)}."
        )
    origins = [panel.provenance for panel in panels.values()]
    provenance = Provenance(
        prices.provenance.name,
        "; ".join(dict.fromkeys(origin.source for origin in origins if origin.source)),
        simulated=any(origin.simulated for origin in origins),
    )
    notes = [note for panel in panels.values() for note in (*panel.notes, *_rejections(panel))]
    regions = {str(name): code for name, code in prices.regions.items()}
    return FundamentalsInputs(frames, national, provenance, tuple(dict.fromkeys(notes)), regions)


def _check_prices(prices: Panel, deflated: bool) -> None:
    """Refuse ratios, logs, and real prices that would be `deflated` again."""
    if prices.known_traits.prices == "ratio":
        raise InputError("The house prices are ratios to rent or income already. Give the prices themselves.")
    if prices.known_traits.scale == "log":
        raise InputError("The house prices are in logs. Give the prices themselves.")
    if prices.known_traits.prices == "real" and deflated:
        raise InputError(
            "The house prices are real already, and would be deflated twice. Give nominal prices, or give real "
            "rents and leave out consumer prices."
        )


def _rejections(panel: Panel) -> list[Note]:
    return [Note(reason, "left-out") for reason in panel.rejected.values()]


def _dated(variable: str, data: Data, needs_dates: bool) -> Panel:
    panel = as_panel(data)
    index = panel.frame.index
    if pd.api.types.is_integer_dtype(index) and index[0] >= 1000 and index[-1] <= 9999:
        years = pd.PeriodIndex(index.astype(str), freq="Y")
        panel = as_panel(panel.transformed(panel.frame.set_axis(years)))
    if panel.frequency is None and (needs_dates or periods.is_dated(index)):
        raise InputError(
            f"The data on {LABELS[variable]} need regular dates, such as 1991, 1991H1, 1991Q1 or 1991-01."
        )
    return panel


def matched(variable: str, panel: Panel, prices: Panel) -> pd.DataFrame:
    """Return a variable's frame, with its series named as the prices of the same regions are."""
    by_code = {code: str(name) for name, code in prices.regions.items()}
    names = [by_code.get(panel.regions.get(name, ""), str(name)) for name in panel.frame.columns]
    known = list(map(str, prices.frame.columns))
    if len(names) == 1 and names[0] not in known:
        if variable in NATIONWIDE:
            names = [EVERY_REGION]
        elif len(known) == 1 and not (panel.regions and prices.regions):
            names = known
    if len(set(names)) < len(names):
        raise InputError(f"Two series of {LABELS[variable]} stand for the same region. Rename one.")
    return panel.frame.set_axis(names, axis=1)
