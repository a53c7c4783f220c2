"""Annual income, population and employment of US states, metros, counties and the nation, from BEA's tables."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from bubbledash.errors import InputError
from bubbledash.geo.gazetteer import county_populations, gazetteer, regions_in, states_of
from bubbledash.geo.geographies import COUNTIES
from bubbledash.geo.regions import all_regions
from bubbledash.notes import Note
from bubbledash.panel import Panel
from bubbledash.readers.files.formats import naming, open_sheets
from bubbledash.readers.fundamentals.metros import CODES, METROS, NATION, NATION_CODE, counties
from bubbledash.readers.publishers.source import Files
from bubbledash.wording import some_of

TABLES = r"CAINC[14]_(_ALL_AREAS|US|MSA)_\d{4}_\d{4}\.csv"
# Line codes in tables CAINC1 and CAINC4.
_INCOME, _POPULATION, _EMPLOYMENT = ("1", "10"), ("2", "20"), ("7010",)
_OTHER_CODES = {NATION_CODE: "00000", "metro:17410": "17460"}
# BEA reports Virginia's small independent cities together with a county, and Kalawao with Maui.
_GROUPS = (
    "15901 009 005, 51901 003 540, 51903 005 580, 51907 015 790 820, 51911 031 680, 51913 035 640, "
    "51918 053 570 730, 51919 059 600 610, 51921 069 840, 51923 081 595, 51929 089 690, 51931 095 830, "
    "51933 121 750, 51939 143 590, 51941 149 670, 51942 153 683 685, 51944 161 775, 51945 163 530 678, "
    "51947 165 660, 51949 175 620, 51951 177 630, 51953 191 520, 51955 195 720, 51958 199 735"
)
_MERGED = {group[:2] + part: group for group, *parts in map(str.split, _GROUPS.split(",")) for part in parts}
_CONNECTICUT = "09000"
_AREAS = {NATION: NATION_CODE, **CODES}


def read_income(files: Files) -> Panel:
    """Return nominal dollars a person in the nation and the metros that have a rent index."""
    return _read(files, "income per person", _AREAS, _INCOME, _POPULATION)


def read_state_income(files: Files) -> Panel:
    """Return nominal dollars a person in every state."""
    return _income_of(files, all_regions("states"))


def read_metro_income(files: Files) -> Panel:
    """Return nominal dollars a person in every metro, division and micropolitan area."""
    return _income_of(files, all_regions("metros"))


def _income_of(files: Files, names: Mapping[str, str]) -> Panel:
    areas = {name: code for code, name in names.items()}
    # Counties follow the boundaries of 2023, as prices do. BEA's own metros follow those of 2020.
    return _read(files, "income per person", areas, _INCOME, _POPULATION, prefer_counties=True)


def read_population(files: Files) -> Panel:
    """Return the population of the nation, those metros, and their divisions, which weight their prices."""
    divisions = {place.name: place.code for metro in METROS.values() for place in metro.divisions}
    return _read(files, "population", _AREAS | divisions, _POPULATION)


def read_state_population(files: Files) -> Panel:
    return _population_of(files, all_regions("states"))


def read_metro_population(files: Files) -> Panel:
    return _population_of(files, all_regions("metros"))


def _population_of(files: Files, names: Mapping[str, str]) -> Panel:
    areas = {name: code for code, name in names.items()}
    return _read(files, "population", areas, _POPULATION, prefer_counties=True)


def read_division_population(files: Files) -> Panel:
    return _population_of(files, all_regions("divisions"))


def read_county_income(files: Files) -> Panel:
    """Return nominal dollars a person in every county. Those that BEA reports together have the same."""
    income, people = _county_tables(tuple(files))
    frame = _by_county(1000 * income / people.where(people > 0), pd.Series(1.0, list(county_populations())))
    text = (
        "Where BEA reports counties together, as in Virginia, each has their joint income per person. "
        "Connecticut's follow the state's in years that BEA lacks."
    )
    return _county_panel(frame, Note(text, "assumed"))


def read_county_population(files: Files) -> Panel:
    """Return the people in every county. Those that BEA reports together are split by their shares in 2020."""
    people = pd.Series(county_populations())
    # Connecticut's counties (09001 on) and its planning regions (09110 on) each make up the whole state.
    wholes = [
        code[:10] if code.startswith("county:09") else _MERGED.get(code[-5:], code) for code in people.index
    ]
    shares = people / people.groupby(wholes).transform("sum")
    return _county_panel(_by_county(_county_tables(tuple(files))[1], shares))


@lru_cache(maxsize=1)
def _county_tables(files: Files) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return total income and population, by year and FIPS code, from the table of counties that runs latest."""
    found = []
    for table, of_metros in _tables(files):
        years = [column for column in table.columns if re.fullmatch(r"\d{4}", column)]
        lines = [_lines(table, line, years) for line in (_INCOME, _POPULATION)]
        if (
            not of_metros
            and all(lines)
            and any(f"county:{code}" in regions_in(COUNTIES) for code in lines[1])
        ):
            found.append((_as_numbers(lines[0], years), _as_numbers(lines[1], years)))
    if not found:
        raise InputError(f"{files[0][0]} has no incomes of counties.")
    return max(found, key=lambda pair: pair[1].index[-1])


def _as_numbers(lines: Mapping[str, np.ndarray], years: Sequence[str]) -> pd.DataFrame:
    cells = np.column_stack(list(lines.values()))
    numbers = pd.to_numeric(cells.ravel(), errors="coerce").reshape(cells.shape)
    return pd.DataFrame(numbers, pd.PeriodIndex(years, freq="Y"), list(lines), float)


def _by_county(table: pd.DataFrame, shares: pd.Series) -> pd.DataFrame:
    """Return each county's column, by code. One that has none takes its share of the area that holds it."""
    codes = list(shares.index)
    rows = [code[-5:] if code[-5:] in table else _MERGED.get(code[-5:], "") for code in codes]
    frame = table.reindex(columns=rows).set_axis(codes, axis=1)
    frame *= np.where([row == code[-5:] for row, code in zip(rows, codes, strict=True)], 1, shares)
    if _CONNECTICUT in table:
        # BEA gives one set of its counties in any year. The other moves with the state.
        parts, state = [code for code in codes if code.startswith("county:09")], table[_CONNECTICUT]
        ratios = frame[parts].div(state, axis=0).ffill().bfill().fillna(shares[parts])
        frame[parts] = frame[parts].fillna(ratios.mul(state, axis=0))
    return frame.dropna(axis=1, how="all")


def _county_panel(frame: pd.DataFrame, *notes: Note) -> Panel:
    codes = {regions_in(COUNTIES)[code].name: code for code in frame.columns}
    return Panel(frame.set_axis(list(codes), axis=1), notes=notes, regions=codes)


def read_employment(files: Files) -> Panel:
    return _read(files, "employment", _AREAS, _EMPLOYMENT)


def _read(
    files: Files,
    what: str,
    areas: Mapping[str, str],
    line: Sequence[str],
    per: Sequence[str] = (),
    *,
    prefer_counties: bool = False,
) -> Panel:
    """Return each area's line from the one table that runs latest, as BEA revises the past with each release."""
    candidates = _series_by_area(files, areas, line, per)
    best = {
        name: max(found, key=lambda candidate: (candidate[0], candidate[1] != prefer_counties))
        for name, found in candidates.items()
        if found
    }
    if not best:
        raise InputError(f"{files[0][0]} has no {what} for {some_of(areas)}.")
    frame = pd.DataFrame({name: values for name, (_, _, values) in best.items()}).sort_index()
    notes = tuple(
        Note(f"{name}: {what.capitalize()} is built from its counties.", "derived")
        for name, (_, published, _) in best.items()
        if not published and name in METROS
    )
    frame = frame.set_axis(pd.PeriodIndex(frame.index.astype(str), freq="Y"))
    return Panel(frame, notes=notes, regions={name: areas[name] for name in best if name != NATION})


def _series_by_area(
    files: Files, areas: Mapping[str, str], line: Sequence[str], per: Sequence[str]
) -> dict[str, list[tuple[int, bool, pd.Series]]]:
    """Return each area's series from every table, with its last year and whether BEA gave the area's own row."""
    found: dict[str, list[tuple[int, bool, pd.Series]]] = {name: [] for name in areas}
    for table, of_metros in _tables(files):
        years = [column for column in table.columns if re.fullmatch(r"\d{4}", column)]
        totals, people = _lines(table, line, years), _lines(table, per, years)
        for name, code in areas.items():
            total, count = _area(totals, code, of_metros), _area(people, code, of_metros)
            if total is None or (per and count is None):
                continue
            values = pd.Series(
                total if count is None else 1000 * total / count, list(map(int, years))
            ).dropna()
            if len(values):
                found[name].append((values.index[-1], of_metros or code == NATION_CODE, values))
    return found


def _tables(files: Files) -> Iterator[tuple[pd.DataFrame, bool]]:
    """Yield each table's cells, and whether its rows are metros. County and metro codes overlap."""
    for name, data in files:
        with naming(name):
            for member, load in open_sheets(data, "latin-1").items():
                if member and not re.fullmatch(TABLES, member.rpartition("/")[2], re.IGNORECASE):
                    continue
                grid = load()
                header = grid.text(grid.codes[0])
                if not {"GeoFIPS", "GeoName", "LineCode"} <= set(header):
                    raise InputError("This is not a BEA table, which has GeoFIPS, GeoName and LineCode.")
                lines = grid.text(grid.codes[:, list(header).index("LineCode")])
                wanted = np.isin(lines, [*_INCOME, *_POPULATION, *_EMPLOYMENT])
                table = pd.DataFrame(grid.text(grid.codes[wanted]), columns=header, dtype=object)
                yield table, table["GeoName"].str.contains("Metropolitan Statistical").any()


def _lines(table: pd.DataFrame, codes: Sequence[str], years: Sequence[str]) -> dict[str, np.ndarray]:
    """Return each area's cells, as text: only a few of thousands are needed as numbers."""
    rows = table[table["LineCode"].isin(codes)]
    areas = [code.strip(' "').zfill(5) for code in rows["GeoFIPS"]]
    return dict(zip(areas, rows[years].to_numpy(), strict=True))


def _area(lines: Mapping[str, np.ndarray], code: str, of_metros: bool) -> np.ndarray | None:
    """Return the area's own row, or the sum of its counties. BEA's marks such as (NA) become NaN."""
    if code.startswith(("state:", "divisions:")):
        states = [code] if code.startswith("state:") else [f"state:{each}" for each in states_of(code)]
        numbers = (fips for state in states for fips in gazetteer()[state].aliases if fips.isdigit())
        parts = [] if of_metros else [f"{fips}000" for fips in numbers]
    elif of_metros or code == NATION_CODE:
        parts = [key for key in (code.partition(":")[2], _OTHER_CODES.get(code, "")) if key in lines][:1]
    else:
        parts = sorted({_MERGED.get(county, county) for county in counties().get(code, ())})
    if not parts or not all(part in lines for part in parts):
        return None
    values = np.array([pd.to_numeric(lines[part], errors="coerce") for part in parts], float)
    # A county that was formed later, such as Broomfield in 2001, was until then part of its neighbours.
    known = ~np.isnan(values)
    unborn = ~np.maximum.accumulate(known, axis=1) & known.any(axis=0) & known.any(axis=1, keepdims=True)
    return np.where(unborn, 0, values).sum(axis=0)
