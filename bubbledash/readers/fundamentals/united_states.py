"""Builds the paper's inputs for the United States and its metros from the publishers' datasets."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from bubbledash.analytics.fundamentals.inputs import EVERY_REGION, FundamentalsInputs
from bubbledash.errors import InputError
from bubbledash.notes import Note
from bubbledash.panel import Panel, Provenance, periods
from bubbledash.panel.transforms.selection import some_periods
from bubbledash.readers.fundamentals.bls import half_year_means, missing_rents
from bubbledash.readers.fundamentals.metros import CODES, METROS, NATION, NATION_CODE, Metro
from bubbledash.readers.fundamentals.sources import MORTGAGE_RATE
from bubbledash.wording import some_of

_SURVEYS, _MODEL = ("expected-inflation", "expected-inflation-early"), "expected-inflation-model"
_MACRO = {"income": "bea-income", "employment": "bea-employment", "population": "bea-population"}
# One dataset of each group is needed.
_NEEDED = {
    "FHFA all-transactions prices": ("fhfa-metros-all", "fhfa-national"),
    "BLS rents": ("bls-rents",),
    "CPI less shelter": ("cpi-less-shelter",),
    "the 10-year Treasury yield": ("treasury-10-year",),
    "expected inflation": (*_SURVEYS, _MODEL),
}
KEYS = (*(key for keys in _NEEDED.values() for key in keys), *_MACRO.values(), MORTGAGE_RATE)
_WEIGHT_YEAR = "2000"
DIVISIONS = Note(
    "FHFA publishes the largest metros only as divisions. Such a metro's price change each quarter is the mean "
    f"of its divisions' log changes, weighted by their {_WEIGHT_YEAR} population. Its index starts once "
    "divisions with half of the population have prices.",
    "derived",
)


def missing_inputs(keys: Collection[str]) -> list[str]:
    return [name for name, options in _NEEDED.items() if not any(key in keys for key in options)]


def assemble(panels: Mapping[str, Panel]) -> FundamentalsInputs:
    """Return the inputs for the nation and its large metros, from the publishers' datasets by key."""
    if missing := missing_inputs(panels):
        raise InputError(f"The US inputs are not complete. Missing: {'; '.join(missing)}.")
    remarks: dict[str, list[str]] = {name: [] for name in (NATION, *METROS)}
    notes: list[str] = [DIVISIONS, *missing_rents(panels["bls-rents"].frame.columns)]
    for key in ("bls-rents", "cpi-less-shelter", *_MACRO.values()):
        for note in panels[key].notes if key in panels else ():
            name, _, remark = note.partition(": ")
            if name in remarks:
                remarks[name].append(remark)
            else:
                notes.append(note)

    frames = {
        "price": _prices(panels, remarks),
        "rent": panels["bls-rents"].frame,
        "rate": _only(panels["treasury-10-year"]).to_frame(EVERY_REGION),
        "expected_inflation": expected_inflation(panels, notes),
        "cpi": _only(panels["cpi-less-shelter"]).to_frame(EVERY_REGION),
    }
    if MORTGAGE_RATE in panels:
        frames["mortgage_rate"] = _only(panels[MORTGAGE_RATE]).to_frame(EVERY_REGION)
    for variable, key in _MACRO.items():
        if key in panels:
            frames[variable] = panels[key].frame.filter(remarks)
        else:
            text = f"There are no data on {variable}, so the forecasts do without it."
            notes.append(Note(text, "left-out", setting="macro"))
    source = "FHFA, BLS, Federal Reserve" + (", BEA" if frames.keys() & _MACRO else "")
    return FundamentalsInputs(
        frames,
        NATION,
        Provenance("United States and metros", source),
        tuple(dict.fromkeys(notes)),
        {NATION: NATION_CODE, **CODES},
        {name: tuple(said) for name, said in remarks.items()},
    )


def _only(panel: Panel) -> pd.Series:
    return panel.frame.iloc[:, 0]


def _prices(panels: Mapping[str, Panel], remarks: Mapping[str, list[str]]) -> pd.DataFrame:
    columns = {}
    if "fhfa-national" in panels and "USA" in panels["fhfa-national"].frame:
        columns[NATION] = panels["fhfa-national"].frame["USA"]
    if metros := panels.get("fhfa-metros-all"):
        by_code = {code: metros.frame[name] for name, code in metros.regions.items()}
        for name, metro in METROS.items():
            if metro.code in by_code:
                columns[name] = by_code[metro.code]
            elif any(place.code in by_code for place in metro.divisions):
                columns[name], remark = _joined(metro, by_code, panels.get("bea-population"))
                remarks[name].insert(0, remark)
    if not columns:
        raise InputError("FHFA's files have prices for neither the nation nor a metro with a rent index.")
    return pd.DataFrame(columns).sort_index().reindex(columns=list(remarks))


def _joined(metro: Metro, prices: Mapping[str, pd.Series], population: Panel | None) -> tuple[pd.Series, str]:
    parts = [place for place in metro.divisions if place.code in prices]
    names = [place.name for place in parts]
    people = population.frame.reindex(columns=names) if population else pd.DataFrame()
    weights = people[people.index.astype(str) == _WEIGHT_YEAR].to_numpy().ravel()
    if len(weights) and not np.isnan(weights).any():
        weights = weights / weights.sum()
        shares = (f"{place.title.partition('-')[0]} {w:.0%}" for place, w in zip(parts, weights, strict=True))
        remark = f"Prices join {len(parts)} divisions: {'; '.join(shares)}."
    else:
        weights = np.full(len(parts), 1 / len(parts))
        remark = f"Prices join {len(parts)} divisions with equal weights, for lack of their populations."

    levels = pd.DataFrame({place.title: prices[place.code] for place in parts})
    changes = np.log(levels).diff()
    covered = changes.notna().to_numpy() @ weights
    # A chain cannot cross a quarter without prices, so it starts after the last such one.
    usable = np.flatnonzero(covered >= 0.5)
    if not len(usable):
        return levels.iloc[:, 0] * np.nan, remark
    stop = usable[-1] + 1
    start = np.flatnonzero(covered[:stop] < 0.5)[-1] + 1
    steps = (changes.fillna(0).to_numpy() @ weights)[start:stop] / covered[start:stop]
    if len(partial := changes.columns[changes.iloc[start:stop].isna().any()]):
        when = some_periods(levels.index[start:stop], covered[start:stop] < 1 - 1e-9)
        remark += f" In {when}, not all have prices ({some_of(partial)}); the others stand in."
    return pd.Series(100 * np.exp(np.r_[0, steps.cumsum()]), levels.index[start - 1 : stop]), remark


def expected_inflation(panels: Mapping[str, Panel], notes: list[str]) -> pd.DataFrame:
    """Return the forecasters' median. The Cleveland Fed's model serves only for years before any survey at hand."""
    expected = pd.Series(dtype=float)
    for key in _SURVEYS:
        if key in panels:
            means = half_year_means(_only(panels[key]))["mean"]
            expected = means if expected.empty else expected.combine_first(means)
    if _MODEL in panels:
        model = half_year_means(_only(panels[_MODEL])).query("count == 6")["mean"]
        model = model if expected.empty else model[model.index < expected.index[0]]
        if len(model):
            text = (
                f"Expected inflation is the Cleveland Fed's estimate from {model.index[0]} to {model.index[-1]}, "
                "where no survey of forecasters was at hand."
            )
            notes.append(Note(text, "derived"))
            expected = pd.concat([model, expected])
    return periods.with_skipped_periods(expected.to_frame(EVERY_REGION))
