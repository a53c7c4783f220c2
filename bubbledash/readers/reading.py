"""Files in, one Panel out."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.errors import InputError
from bubbledash.notes import Note
from bubbledash.panel import periods
from bubbledash.panel.core import Panel, Provenance, runs
from bubbledash.readers import limits
from bubbledash.readers.assembly.join import join
from bubbledash.readers.assembly.series import Reading
from bubbledash.readers.assembly.sheets import read_file, read_stacked
from bubbledash.readers.assembly.stacking import dated_names
from bubbledash.readers.files.formats import naming, open_sheets
from bubbledash.readers.layout.axis import NoSeriesError
from bubbledash.readers.options import ReadOptions
from bubbledash.wording import count, in_words

PathLike = str | os.PathLike[str]


def read_panel(
    path: PathLike | Sequence[PathLike], sheet: str | None = None, value: str | None = None, **options: Any
) -> Panel:
    """Return the time series in a file, as its publisher or a spreadsheet saved it.

    Parameters
    ----------
    path : path, or a list of paths
        Several files become one panel.
    sheet : str, optional
        A sheet, a file in a zip, or "All sheets". By default, the one that reads most like house prices.
    value : str, optional
        A measure's name, its code or some of its words. By default, the likeliest price level.
    **options
        `frequency`, `date_order`, `decimal`, `duplicates`, `form`, `fiscal_year` and `encoding`: see `ReadOptions`.

    Returns
    -------
    Panel
        The values as published. Its `notes` say what was chosen, assumed or left out.

    Raises
    ------
    AmbiguityError
        If the file can be read in several ways. It names the option that settles it.
    InputError, LimitError
        If the file cannot be read, or is too large.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "prices.csv")
    ...     _ = path.write_text("Quarter;Index;Sales\\nQ1 2020;101,5;830\\nQ2 2020;103,0;610")
    ...     read_panel(path).frame["Index"].tolist()
    [101.5, 103.0]
    """
    return read_files(contents(path), ReadOptions(sheet=sheet, value=value, **options)).panel


def contents(path: PathLike | Sequence[PathLike]) -> list[tuple[str, bytes]]:
    """Return the name and content of each file, for `read_files`."""
    paths = [Path(path)] if isinstance(path, str | os.PathLike) else [Path(each) for each in path]
    return [(each.name, _content(each)) for each in paths]


def _content(path: Path) -> bytes:
    try:
        limits.check_bytes(path.stat().st_size, limits.MAX_UPLOAD_BYTES, f"{path.name} is")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {str(error.strerror).lower()}.") from None


def read_files(
    files: Sequence[tuple[str, bytes]], options: ReadOptions | None = None, *, to_analyse: bool = False
) -> Reading:
    """Return one panel from files in memory, with why it was read so and what else could be chosen.

    Parameters
    ----------
    files : list of (name, content)
    options : ReadOptions, optional
    to_analyse : bool
        The panel will be analysed whole, so refuse a large file as soon as it shows too many series or periods.

    Examples
    --------
    >>> reading = read_files([("prices.csv", b"year,index,sales\\n2020,101.5,830\\n2021,103.0,610")])
    >>> reading.chosen["value"], reading.choices["value"]
    ('index', ('index', 'sales', 'All series'))
    """
    options = options or ReadOptions()
    if not files:
        raise InputError("No file was given.")
    limits.check_files(len(files))
    reading = _read_all(files, options, to_analyse)
    frame = _with_every_period(reading.panel.frame)
    names = [name for name, _ in files]
    publisher = reading.panel.known_traits.publisher
    title = PurePosixPath(names[0]).stem if len(files) == 1 else f"{publisher or in_words(names, most=1)}"
    source = in_words(names, most=2)
    provenance = Provenance(title, f"{publisher}, {source}" if publisher else source)
    notes = (*reading.panel.notes, *_gap_notes(frame), *_rejection_notes(reading.panel))
    return replace(reading, panel=replace(reading.panel, frame=frame, provenance=provenance, notes=notes))


def _read_all(files: Sequence[tuple[str, bytes]], options: ReadOptions, to_analyse: bool) -> Reading:
    parts = []
    for name, data in files:
        try:
            with naming(name):
                parts.append((name, read_file(name, data, options, to_analyse)))
        except NoSeriesError:
            if parts or not dated_names(name for name, _ in files):
                raise
            firsts = {name: next(iter(open_sheets(data, options.encoding).values())) for name, data in files}
            reading = read_stacked(name, firsts, options, "file")
            if reading:
                return reading
            raise
    return join(parts, options.duplicates)


def _with_every_period(frame: pd.DataFrame) -> pd.DataFrame:
    index = frame.index
    if not isinstance(index, pd.PeriodIndex) or index.freqstr == "D":
        return periods.with_skipped_periods(frame)
    every = pd.period_range(index[0], index[-1])
    limits.check_cells(len(every), frame.shape[1])
    return frame.reindex(every)


def _gap_notes(frame: pd.DataFrame) -> list[Note]:
    present = frame.notna().to_numpy()
    inside = np.maximum.accumulate(present) & np.maximum.accumulate(present[::-1])[::-1]
    gaps = inside & ~present
    broken = np.flatnonzero(gaps.any(axis=0))
    notes = []
    if len(broken):
        missing = frame.index[gaps[:, broken[0]]]
        more = f" or {count(len(missing) - 1, 'later period')}" if len(missing) > 1 else ""
        example = f"{frame.columns[broken[0]]} has no value for {periods.label(missing[0])}{more}."
        lead = f"{len(broken):,} series have gaps. For example, " if len(broken) > 1 else ""
        notes.append(Note(lead + example, "gaps", setting="gaps"))
    for start, stop in runs(~present.any(axis=1)):
        if stop - start > len(frame) / 2:
            before, after = periods.labels(frame.index[[start - 1, stop]])
            notes.append(
                Note(
                    f"There are no values between {before} and {after}. Check those dates.",
                    "dates",
                    "caution",
                )
            )
    if periods.frequency_of(frame.index) is None:
        text = "The dates are not evenly spaced. Average them to a lower frequency before testing."
        notes.append(Note(text, "dates", "caution", setting="frequency"))
    return notes


def _rejection_notes(panel: Panel) -> list[Note]:
    if not panel.rejected:
        return []
    reasons = list(panel.rejected.values())
    if len(reasons) == 1:
        return [Note(f"One series was left out. {reasons[0]}", "left-out", "caution")]
    text = f"{len(reasons):,} series were left out: {in_words(panel.rejected)}. For example, {reasons[0]}"
    return [Note(text, "left-out", "caution")]
