"""The labels and cell counts of a sheet's pieces.

A piece is one group of rows in one column of one block. A series is one piece, or several that continue each other.
Pieces are numbered block by block, and within a block group by group.
"""

import numpy as np

from bubbledash.readers.files.grid import Grid
from bubbledash.readers.layout.block import Block
from bubbledash.readers.layout.labels import SECTION, Labels, combine, needed


def piece_labels(blocks: list[Block]) -> Labels:
    """Return the labels of every piece. Section headings are left out, unless pieces would clash without them."""
    sizes = [block.n_pieces for block in blocks]
    labels = _gather_labels(blocks, sizes)
    sections = {name: labels.pop(name) for name in list(labels) if name.startswith(SECTION)}
    base = combine(labels.values(), sum(sizes))
    return labels | {name: sections[name] for name in needed(base, sections)}


def count_cells(grid: Grid, blocks: list[Block], marked: np.ndarray) -> np.ndarray:
    """Return how many cells of each piece have a code that is True in `marked`."""
    return np.concatenate([_count_in_block(grid, block, marked) for block in blocks])


def _gather_labels(blocks: list[Block], sizes: list[int]) -> Labels:
    labels: Labels = {}
    start = 0
    for block, size in zip(blocks, sizes, strict=True):
        lines = {name: np.repeat(line, len(block.columns)) for name, line in block.groups.labels.items()}
        for name, line in block.column_labels.items():
            lines[name + " " if name in lines else name] = np.tile(line, block.groups.count)
        for name, line in lines.items():
            if name not in labels:
                labels[name] = np.full(sum(sizes), "", object)
            labels[name][start : start + size] = line
        start += size
    return labels


def _count_in_block(grid: Grid, block: Block, marked: np.ndarray) -> np.ndarray:
    if not marked.any():
        return np.zeros(block.n_pieces, np.int64)
    cells = marked[grid.codes[np.ix_(block.rows, block.columns)]]
    if block.groups.count == 1:
        return cells.sum(axis=0)
    counts = [np.bincount(block.groups.of_row[column], minlength=block.groups.count) for column in cells.T]
    return np.stack(counts, axis=1).ravel()
