"""The largest block of a ragged panel that has no missing value."""

from dataclasses import replace

import numpy as np

from bubbledash.errors import InputError
from bubbledash.geo.labels import display_names
from bubbledash.panel.core import Panel
from bubbledash.wording import extent


def balanced_block(panel: Panel, min_periods: int = 2) -> Panel:
    """Return the complete block with the most values. Series that it leaves out join `rejected`."""
    frame = panel.frame
    present = frame.notna().to_numpy()
    if present.all():
        return panel
    n_periods = len(frame)
    positions = np.arange(n_periods)[:, None]
    # For each start and series, how many values follow without a gap.
    reach = np.minimum.accumulate(np.where(present, n_periods, positions)[::-1])[::-1] - positions
    longest_first = -np.sort(-reach, axis=1)
    cells = np.where(longest_first >= min_periods, longest_first * np.arange(1, frame.shape[1] + 1), 0)
    start, rank = np.unravel_index(cells.argmax(), cells.shape)
    if cells[start, rank] == 0:
        raise InputError(f"No series has {min_periods} periods in a row without a gap.")
    length = longest_first[start, rank]
    block = frame.iloc[start : start + length, reach[start] >= length]
    span = extent(block.index)
    names = display_names(panel.regions, frame.columns)
    dropped = {name: f"{names[name]} is not complete over {span}." for name in frame if name not in block}
    note = (
        f"This method needs every series in every period, so it uses {block.shape[1]} of {frame.shape[1]} "
        f"series over {span} ({length} of {n_periods} periods). Set the sample range to change that."
    )
    return replace(panel.transformed(block, None, note), rejected={**panel.rejected, **dropped})
