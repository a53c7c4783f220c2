"""Files in, one Panel out."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.errors import InputError
from bubbledash.panel import periods
from bubbledash.panel.core import Panel, Provenance
from bubbledash.readers import limits, signatures
from bubbledash.readers.assembly import Reading, assemble
from bubbledash.readers.axis import NoSeriesError
from bubbledash.readers.formats import Sheets, find_sheet, is_archive, naming, open_sheets
from bubbledash.readers.join import join
from bubbledash.readers.measures import NoSuchMeasureError
from bubbledash.readers.options import ReadOptions, listed
from bubbledash.readers.table import Table

PathLike = str | os.PathLike[str]
ALL_FILES = "All files"
_QUICK_TO_SURVEY = 2**20


def read_panel(
    path: PathLike | Sequence[PathLike], sheet: str | None = None, value: str | None = None, **options: Any
) -> Panel:
    """Reads a file of time series as its publisher or a spreadsheet saved it, or joins several.

    `sheet` names a sheet or a file in a zip, and `value` a measure; by default the likeliest price level is
    read, and the panel's `notes` say which. The other options are those of `ReadOptions`.

        read_panel("hpi_po_state.xlsx", value="index_nsa").frame
    """
    settings = ReadOptions(sheet=sheet, value=value, **options)
    paths = [Path(path)] if isinstance(path, str | os.PathLike) else [Path(each) for each in path]
    return read_files([(each.name, _content(each)) for each in paths], settings).panel


def _content(path: Path) -> bytes:
    try:
        limits.check_bytes(path.stat().st_size, limits.MAX_UPLOAD_BYTES, f"{path.name} is")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {str(error.strerror).lower()}.") from None


def read_files(files: Sequence[tuple[str, bytes]], options: ReadOptions | None = None) -> Reading:
    """Reads (name, content) pairs into one panel, and reports what else could have been chosen."""
    options = options or ReadOptions()
    if not files:
        raise InputError("No file was given.")
    limits.check_files(len(files))
    parts = []
    for name, data in files:
        with naming(name):
            parts.append((name, _read_file(name, data, options)))
    reading = join(parts, options.duplicates)
    frame = periods.with_skipped_periods(reading.panel.frame)
    names = [name for name, _ in files]
    publisher = reading.panel.traits.get("publisher")
    title = PurePosixPath(names[0]).stem if len(files) == 1 else f"{publisher or listed(names, most=1)}"
    source = listed(names, most=2)
    provenance = Provenance(title, f"{publisher}, {source}" if publisher else source)
    notes = (*reading.panel.notes, *_gap_notes(frame), *_rejection_notes(reading.panel))
    return replace(reading, panel=replace(reading.panel, frame=frame, provenance=provenance, notes=notes))


def _read_file(name: str, data: bytes, options: ReadOptions) -> Reading:
    sheets = open_sheets(data, options.encoding)
    named = None if options.sheet in (None, ALL_FILES) else find_sheet(sheets, str(options.sheet))
    if len(sheets) == 1:
        [(sheet, load)] = sheets.items()
        return _read_table(Table(load(), name, sheet, options))
    if named is not None and len(data) > _QUICK_TO_SURVEY:
        with naming(named):
            reading = _read_table(Table(sheets[named](), name, named, options))
        return Reading(
            reading.panel, {"sheet": tuple(sheets), **reading.choices}, {"sheet": named, **reading.chosen}
        )
    tables, faults, absent = _survey(name, sheets, options, named)
    archive = is_archive(data)
    readable = [
        sheet
        for sheet in sheets
        if sheet in tables or sheet in faults or isinstance(absent[sheet], NoSuchMeasureError)
    ]
    offered = (*readable, ALL_FILES) if archive and len(readable) > 1 else tuple(readable)
    if named is not None and named not in tables:
        with naming(named):
            raise faults.get(named) or absent[named]
    if not tables:
        unmatched = {sheet: error for sheet, error in absent.items() if isinstance(error, NoSuchMeasureError)}
        for sheet, error in (faults or unmatched).items():
            with naming(sheet):
                raise error
        raise NoSeriesError(
            f"No time series was found in {listed(sheets, 'or', quote=True)}: none has dates with numbers beside them."
        )
    together = options.sheet == ALL_FILES or (
        archive and not named and all(t.n_series == 1 for t in tables.values())
    )
    if together and len(tables) > 1:
        chosen, parts = ALL_FILES, []
        for sheet, table in tables.items():
            with naming(sheet):
                parts.append((sheet, _read_table(table)))
        try:
            reading, notes = (
                join(parts, options.duplicates),
                [f"The {len(parts)} tables in the zip were joined."],
            )
        except InputError:
            if options.sheet:
                raise
            together = False
    if not together or len(tables) == 1:
        chosen = named or _likeliest(tables)
        with naming(chosen):
            reading = _read_table(tables[chosen])
        others = listed([sheet for sheet in readable if sheet != chosen], "or", quote=True, most=4)
        notes = [
            f"The {'file' if archive else 'sheet'} '{chosen}' was read."
            + (f" You can choose {others} instead." if others else "")
        ]
    if not named:
        notes += [f"'{sheet}' could not be read. {error}" for sheet, error in list(faults.items())[:3]]
    panel = replace(reading.panel, notes=(*notes, *reading.panel.notes))
    return Reading(panel, {"sheet": offered, **reading.choices}, {"sheet": chosen, **reading.chosen})


def _survey(
    name: str, sheets: Sheets, options: ReadOptions, named: str | None
) -> tuple[dict[str, Table], dict[str, InputError], dict[str, InputError]]:
    """Each sheet's table, or why it has none: a fault in its time series, or the lack of one."""
    tables, faults, absent = {}, {}, {}
    for sheet, load in sheets.items():
        try:
            grid = load()
        except InputError as error:
            absent[sheet] = error
            continue
        try:
            tables[sheet] = Table(grid, name, sheet, options)
        except (NoSeriesError, NoSuchMeasureError) as error:
            absent[sheet] = error
        except InputError as error:
            faults[sheet] = error
            size = grid.codes.size
            tables_so_far = max((table.grid.codes.size for table in tables.values()), default=0)
            # Falling back on a later or smaller sheet would hide a fault in the one that the user wants.
            if named is None and size > max(tables_so_far, 100):
                with naming(sheet):
                    raise
    return tables, faults, absent


def _likeliest(tables: dict[str, Table]) -> str:
    """The sheet that reads most like house prices, unless it is a mere summary; the first of equals."""
    sizes = {sheet: table.measure.n_values for sheet, table in tables.items()}
    most, first = max(sizes.values()), next(iter(tables))
    return max(
        tables,
        key=lambda sheet: (
            tables[sheet].score - 4 * (sizes[sheet] < 0.05 * most) + 0.5 * (sheet == first),
            sizes[sheet] >= 0.5 * most,
        ),
    )


def _read_table(table: Table) -> Reading:
    """A table's reading, with FRED's Case-Shiller identifiers turned into places."""
    reading = assemble(table)
    panel = reading.panel
    known = {name: found for name in panel.frame.columns if (found := signatures.fred_series(name))}
    names = [known[name][0] if name in known else name for name in panel.frame.columns]
    if not known or len(set(names)) < len(names):
        return reading
    adjustments = {adjustment for _, adjustment in known.values()}
    traits, notes = dict(panel.traits), panel.notes
    if len(adjustments) > 1:
        unadjusted = listed([place for place, kind in known.values() if kind == "unadjusted"], quote=True)
        notes = (
            *notes,
            f"The file mixes seasonally adjusted and unadjusted series. These are unadjusted: {unadjusted}.",
        )
    elif len(known) == len(names):
        traits["seasonal"] = adjustments.pop()
    return replace(
        reading, panel=replace(panel, frame=panel.frame.set_axis(names, axis=1), traits=traits, notes=notes)
    )


def _gap_notes(frame: pd.DataFrame) -> list[str]:
    present = frame.notna().to_numpy()
    inside = np.maximum.accumulate(present) & np.maximum.accumulate(present[::-1])[::-1]
    gaps = inside & ~present
    broken = np.flatnonzero(gaps.any(axis=0))
    notes = []
    if len(broken):
        first = f"{frame.columns[broken[0]]} has no value for {periods.label(frame.index[gaps[:, broken[0]].argmax()])}"
        count = int(gaps.sum())
        if len(broken) > 1:
            notes.append(f"{len(broken):,} series have gaps, which were left blank. For example, {first}.")
        else:
            notes.append(
                f"{first}{f' and {count - 1:,} later periods' if count > 2 else ' and one later period' if count == 2 else ''}. Gaps were left blank."
            )
    if periods.frequency_of(frame.index) is None:
        notes.append("The dates are not evenly spaced. Average them to a lower frequency before testing.")
    return notes


def _rejection_notes(panel: Panel) -> list[str]:
    if not panel.rejected:
        return []
    reasons = list(panel.rejected.values())
    count = "One series was" if len(reasons) == 1 else f"{len(reasons):,} series were"
    return [f"{count} left out. " + ("For example, " if len(reasons) > 1 else "") + reasons[0]]
