"""Files in, one Panel out."""

import io
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from bubbledash.errors import InputError
from bubbledash.panel import periods
from bubbledash.panel.core import Panel, Provenance
from bubbledash.readers.options import ReadOptions

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Reading:
    """A panel, with the values on offer for each option and the ones that were used."""

    panel: Panel
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    chosen: Mapping[str, str] = field(default_factory=dict)


def _frame(name: str, data: bytes, value: str | None) -> tuple[pd.DataFrame, bool]:
    if data[:2] in (b"PK", b"\xd0\xcf"):
        raw = pd.read_excel(io.BytesIO(data), header=None, engine="calamine")
    else:
        raw = pd.read_csv(io.BytesIO(data), header=None, sep="\t" if b"\t" in data[:99] else ",", dtype=str)
    raw = raw.astype(str)
    if not raw.iloc[0].str.fullmatch(r"[\d.]+").any():
        raw = raw.iloc[1:].set_axis(raw.iloc[0], axis=1)
    years = [i for i in range(1, raw.shape[1]) if raw.iloc[:, i].str.fullmatch(r"(19|20)\d\d").all()]
    if years:
        at = years[0]
        dates = raw.iloc[:, at] + "Q" + raw.iloc[:, at + 1]
        column = raw[value] if value else raw.get("index_sa", raw.iloc[:, at + 2])
        label = raw.get("metro_name", raw.iloc[:, 0])
        frame = pd.to_numeric(column, errors="coerce").set_axis([dates, label]).unstack()
    else:
        frame = raw.set_index(raw.columns[0]).apply(pd.to_numeric, errors="coerce")
    if (frame.shape[1] == 1 and not frame.index.is_unique) or frame.index.has_duplicates:
        frame = raw.pivot(index=raw.columns[0], columns=raw.columns[1], values=raw.columns[2])
    times = pd.DatetimeIndex([pd.Period(text).start_time for text in frame.index])
    frequency = periods.frequency_of(times.sort_values())
    if frequency is None:
        raise InputError(f"{name} holds no time series.")
    frame = frame.set_axis(periods.period_index(times, frequency)).sort_index().astype(float)
    return frame.rename(columns=str).rename_axis(columns=None), bool(years)


def read_files(files: Sequence[tuple[str, bytes]], options: ReadOptions | None = None) -> Reading:
    """Reads (name, content) pairs into one panel."""
    read = [_frame(name, data, options.value if options else None) for name, data in files]
    frame = periods.with_skipped_periods(pd.concat([frame for frame, _ in read], axis=1).sort_index())
    traits = {"prices": "nominal", "country": "USA", "publisher": "FHFA"} if read[0][1] else {}
    return Reading(Panel(frame, Provenance(Path(files[0][0]).stem, files[0][0]), traits=traits))


def read_panel(
    path: PathLike | Sequence[PathLike], sheet: str | None = None, value: str | None = None, **options: Any
) -> Panel:
    """Reads one file, or joins several."""
    paths = [Path(path)] if isinstance(path, str | os.PathLike) else [Path(each) for each in path]
    files = [(each.name, each.read_bytes()) for each in paths]
    return read_files(files, ReadOptions(sheet=sheet, value=value, **options)).panel
