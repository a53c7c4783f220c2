"""Tells a publisher's own file from one that someone made of its figures. A file's name proves nothing."""

import contextlib
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from bubbledash.errors import BubbledashError
from bubbledash.panel import Panel
from bubbledash.readers import ReadOptions, read_files
from bubbledash.readers.files.formats import open_sheets, read_grid
from bubbledash.readers.publishers.source import Files
from bubbledash.services.library.datasets import last_period


def has_layout(publisher: str, options: ReadOptions, files: Files, known: Files) -> bool:
    """Return whether the files' content shows the publisher's signature, or is laid out like its `known` files."""
    unnamed = [(f"{n}{PurePosixPath(name).suffix}", data) for n, (name, data) in enumerate(files)]
    with contextlib.suppress(BubbledashError):
        signed = read_files(unnamed, options, to_analyse=True).panel.known_traits.publisher
        if signed:
            return signed in publisher
        return bool(known) and _layout(*files[0]) == _layout(*known[0])
    return False


def _layout(name: str, data: bytes) -> list[str]:
    """Return the names of a workbook's sheets, or the first row of a single table."""
    sheets = list(open_sheets(data, None))
    labels = sheets if len(sheets) > 1 else read_grid(name, data).iloc[0]
    return [str(label).strip().casefold() for label in labels]


def runs_into_the_future(panel: Panel) -> bool:
    """Return whether the last period with a value has yet to end."""
    last = panel.frame.last_valid_index()
    return isinstance(last, pd.Period) and last.end_time > pd.Timestamp.now()


def repeats_history(held: Panel, new: Panel) -> bool:
    """Return whether the panels end apart and agree, to rounding, wherever both have a value.

    Publishers of house prices revise past figures at each release, so one was made from the other.
    """
    before, after = (frame.to_numpy() for frame in held.frame.align(new.frame, join="inner"))
    both = ~np.isnan(before + after)
    return last_period(held) != last_period(new) and np.allclose(before[both], after[both], 1e-5, 0.0051)
