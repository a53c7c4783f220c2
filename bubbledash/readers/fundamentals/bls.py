"""Half-yearly rents and consumer prices, from BLS's flat files or FRED's copies of their series."""

import re
from collections.abc import Collection

import pandas as pd

from bubbledash.errors import InputError
from bubbledash.notes import Note
from bubbledash.panel import Frequency, Panel, periods
from bubbledash.panel.transforms.selection import some_periods
from bubbledash.readers.files.formats import read_grid
from bubbledash.readers.fundamentals.metros import CODES, METROS, NATION
from bubbledash.readers.publishers.source import Files
from bubbledash.readers.reading import read_files
from bubbledash.wording import in_words

FIRST_YEAR = 1975  # FHFA's prices start here.
_LESS_SHELTER = ("CUSR0000SA0L2", "CUUR0000SA0L2")
_FIELDS = ["series_id", "year", "period", "value"]


def read_rents(files: Files) -> Panel:
    """Return BLS's own half-year averages where it publishes them, and elsewhere the mean of the monthly readings."""
    areas = {NATION: "0000"} | {name: metro.bls_area for name, metro in METROS.items()}
    found = _series(files, [f"CUU{kind}{area}SEHA" for area in areas.values() for kind in "RS"])
    columns, notes = {}, []
    for name, area in areas.items():
        values, thin = _half_years(found.get(f"CUUR{area}SEHA"), found.get(f"CUUS{area}SEHA"))
        if len(values):
            columns[name] = values
        if thin:
            notes.append(
                Note(f"{name}: Rent is the mean of fewer than six monthly readings in {thin}.", "gaps")
            )
    if not columns:
        raise InputError(f"{files[0][0]} has no rent index (item SEHA) for the nation or a metro.")
    frame = periods.with_skipped_periods(pd.DataFrame(columns).sort_index())
    regions = {name: CODES[name] for name in columns if name in CODES}
    return Panel(frame, notes=(*missing_rents(columns), *notes), regions=regions)


def missing_rents(found: Collection[str]) -> list[Note]:
    """Return a note that names every place whose rent index BLS publishes and the files lack, if there is one."""
    if not (absent := [name for name in (NATION, *METROS) if name not in found]):
        return []
    text = (
        f"The files have no rents for {in_words(absent, most=len(absent))}. BLS publishes metros' rents in "
        "cu.data.3 to cu.data.10, and the nation's in cu.data.12."
    )
    return [Note(text, "left-out", "caution", "everyone")]


def read_cpi_less_shelter(files: Files) -> Panel:
    found = _series(files, _LESS_SHELTER)
    if not found:
        raise InputError(f"{files[0][0]} has no CPI less shelter ({' or '.join(_LESS_SHELTER)}).")
    values, thin = _half_years(found[min(found, key=_LESS_SHELTER.index)], None)
    text = f"CPI less shelter is the mean of fewer than six monthly readings in {thin}."
    notes = (Note(text, "gaps"),) if thin else ()
    return Panel(periods.with_skipped_periods(values.to_frame("CPI less shelter")), notes=notes)


def half_year_means(readings: pd.Series) -> pd.DataFrame:
    """Return the mean and the count of the readings in each half-year that has any."""
    readings = readings.dropna()
    halves = periods.period_index(periods.start_times(readings.index), Frequency.HALF_YEARLY)
    return readings.groupby(halves).agg(["mean", "count"])


def _half_years(monthly: pd.Series | None, published: pd.Series | None) -> tuple[pd.Series, str]:
    """Return the half-yearly values, and a list of the half-years that rest on few readings."""
    values = pd.Series(dtype=float) if published is None else half_year_means(published)["mean"]
    if monthly is None:
        return values, ""
    means = half_year_means(monthly)
    if monthly.index[-1].month % 6:
        means = means.iloc[:-1]  # The latest half-year is not over.
    means = means.drop(values.index, errors="ignore")
    values = pd.concat([values, means["mean"]]).sort_index()
    return values, some_periods(values.index, values.index.isin(means.index[means["count"] < 6]))


def _series(files: Files, wanted: Collection[str]) -> dict[str, pd.Series]:
    """Return readings by series id, dated by their first month. Of two copies, the longer-running one is kept."""
    found: dict[str, pd.Series] = {}
    for name, data in files:
        read = _from_bls(name, data, wanted) if re.match(r"cu\.data", name, re.I) else _from_fred(name, data)
        for key, values in read.items():
            values = values[values.index.year >= FIRST_YEAR].dropna().sort_index()
            held = found.get(key)
            is_better = held is None or (len(values) and _reach(values) > _reach(held))
            if key in wanted and len(values) and is_better:
                found[key] = values
    return found


def _reach(values: pd.Series) -> tuple[pd.Timestamp, int]:
    return values.index[-1], len(values)


def _from_fred(name: str, data: bytes) -> dict[str, pd.Series]:
    panel = read_files([(name, data)]).panel
    if panel.frequency is not Frequency.MONTHLY:
        raise InputError(f"{name} should hold monthly data, and does not.")
    return dict(panel.frame.set_axis(periods.start_times(panel.frame.index)).items())


def _from_bls(name: str, data: bytes, wanted: Collection[str]) -> dict[str, pd.Series]:
    grid = read_grid(name, data)
    if list(grid.iloc[0, :4]) != _FIELDS:
        raise InputError(f"{name} is not in BLS's layout, which starts: {', '.join(_FIELDS)}.")
    rows = grid[grid[0].isin(wanted)]
    rows = rows[rows[2].str.fullmatch(r"M(0[1-9]|1[0-2])|S0[12]") & (rows[3] != "-")]
    try:
        number = rows[2].str[1:].astype(int)
        months = number.where(rows[2].str.startswith("M"), 6 * number - 5)
        times = pd.to_datetime({"year": rows[1].astype(int), "month": months, "day": 1})
        values = pd.Series(rows[3].astype(float).to_numpy(), pd.DatetimeIndex(times))
    except ValueError as error:
        raise InputError(f"{name} has a year or a value that is not a number: {error}.") from None
    return {str(key): series for key, series in values.groupby(rows[0].to_numpy())}
