"""JSON-stat and PC-Axis. Each holds a cube of values, which is laid out here as a long table.

pyjstat and pyaxis are not used: both spell out the whole cube before its size can be checked, and pyaxis reads
neither bytes nor sparse files.
"""

import json
import math
import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bubbledash.errors import InputError, LimitError
from bubbledash.readers.cells import vocabulary
from bubbledash.readers.cells.dates import read_dates
from bubbledash.readers.files.grid import Grid, from_frame
from bubbledash.readers.limits import check_cells

_ROLES = {"geo": "Region", "metric": "Measure"}
# Two keywords, each with any language and variable, and a text, a list of texts, a number, YES or NO.
PX_START = r'([A-Z-]+(\[[\w-]+\])?(\("[^)]*\))?\s*=\s*("[^"]*"[\s,]*|\d|YES|NO)++\s*;\s*){2}'
_LONGEST_LABEL, _MOST_DIMENSIONS = 2_000, 32
_PX_ENTRY = re.compile(r'\s*([\w-]+)(\[[\w-]+\])?(\((?:"[^"]*"|[^")])*+\))?\s*=')
_PX_VALUE = re.compile(r'(?:"[^"]*"|[^";])*+')
_PX_CELL = re.compile(r'"[^"]*"|[^\s,;"]+')


class Dimension(NamedTuple):
    """One side of a cube. `role` is "time", "geo", "metric" or ''."""

    name: str
    labels: list[str]
    codes: list[str]
    role: str


def _long_table(dimensions: list[Dimension], positions: np.ndarray, values: pd.Series, title: str) -> Grid:
    """Return a row for each value. `positions` count through the cube, with the last dimension fastest."""
    check_cells(len(values), len(dimensions) + 2)
    longest = max(
        (len(text) for each in dimensions for text in (*each.labels, *map(str, each.codes))), default=0
    )
    if longest > _LONGEST_LABEL:
        raise LimitError(f"A label has {longest:,} characters; the limit is {_LONGEST_LABEL:,}.")
    indices = np.unravel_index(positions, [len(dimension.labels) for dimension in dimensions])
    roles = [dimension.role for dimension in dimensions]
    columns = []
    for (name, labels, codes, role), index in zip(dimensions, indices, strict=True):
        if role == "time" and roles.count(role) == 1:
            name = name if vocabulary.names_time(name) else "Period"
            labels = max(labels, codes, key=lambda texts: sum(map(bool, read_dates(texts).periods)))
        elif role in _ROLES:
            name = _ROLES[role] if roles.count(role) == 1 else f"{_ROLES[role]}: {name}"
        if len(set(labels)) < len(labels) == len(codes):
            shared = pd.Index(labels).duplicated(keep=False)
            labels = [f"{a} ({b})" if twin else a for a, b, twin in zip(labels, codes, shared, strict=True)]
        columns.append(pd.Series(np.array(labels, object)[index], name=name, dtype=object))
    frame = pd.concat([*columns, values.rename("OBS_VALUE")], axis=1)
    return replace(from_frame(frame), title=title)


def json_stat_datasets(text: str) -> dict[str, dict[str, Any]]:
    """Return the datasets of a JSON-stat file, of version 1 or 2, by name."""
    document = json.loads(text)
    if isinstance(document, list):
        found = {f"Dataset {n}": item for n, item in enumerate(document, 1)}
    else:
        items = document.get("link", {}).get("item", []) if document.get("class") == "collection" else []
        found = {
            "": document,
            **document,
            **{f"{n} {item.get('label')}": item for n, item in enumerate(items, 1)},
        }
    found = {
        name: one
        for name, one in found.items()
        if isinstance(one, dict) and {"dimension", "value"} <= set(one)
    }
    if not found:
        raise InputError(
            "This is JSON, but not JSON-stat. Download or save the data as JSON-stat, CSV or Excel."
        )
    return found if len(found) > 1 else {"": found.popitem()[1]}


def json_stat_grid(dataset: dict[str, Any]) -> Grid:
    described = dataset["dimension"]
    layout = dataset if "id" in dataset and "size" in dataset else described
    roles = {key: role for role, keys in (layout.get("role") or {}).items() for key in keys or ()}
    _check_dimensions(len(layout["id"]))
    dimensions = []
    for key, size in zip(layout["id"], layout["size"], strict=True):
        category = described[key]["category"]
        labels, index = category.get("label", {}), category.get("index")
        codes = sorted(index, key=index.__getitem__) if isinstance(index, dict) else list(index or labels)
        if len(codes) != int(size):
            raise InputError(f"The dimension '{key}' lists {len(codes)} categories, but its size is {size}.")
        role = roles.get(key, key if key in ("time", "geo") else "")
        names = [str(labels.get(code, code)) for code in codes]
        dimensions.append(Dimension(str(described[key].get("label") or key), names, codes, role))
    values = dataset["value"]
    if isinstance(values, dict):
        positions, values = np.array(list(values), np.int64), list(values.values())
    else:
        positions = _every_position(dimensions, len(values))
    order = np.argsort(positions, kind="stable")
    cells = pd.Series(values).take(order).reset_index(drop=True)
    return _long_table(dimensions, positions[order], cells, str(dataset.get("label") or ""))


def _check_dimensions(count: int) -> None:
    if count > _MOST_DIMENSIONS:
        raise LimitError(f"The table has {count:,} dimensions; the limit is {_MOST_DIMENSIONS}.")


def _every_position(dimensions: list[Dimension], n_values: int) -> np.ndarray:
    expected = math.prod(len(dimension.labels) for dimension in dimensions)
    if n_values != expected:
        raise InputError(
            f"The file has {n_values:,} values where {expected:,} are expected. It may be cut short."
        )
    return np.arange(n_values)


def px_is_dos(data: bytes) -> bool:
    """Return whether a PC-Axis file should be DOS text, as it is unless it says otherwise."""
    return not re.search(rb'CHARSET\s*=\s*"ANSI', data[:8000], re.IGNORECASE)


def px_grid(text: str) -> Grid:
    """Return the table of a PC-Axis file, in its main language."""
    entries, data = _px_entries(text)
    stub, heading = entries.get(("STUB", ""), []), entries.get(("HEADING", ""), [])
    _check_dimensions(len(stub) + len(heading))
    dimensions = []
    for name in (*stub, *heading):
        role = "metric" if [name] == entries.get(("CONTVARIABLE", "")) else ""
        role = "time" if ("TIMEVAL", name) in entries else "geo" if ("MAP", name) in entries else role
        dimensions.append(Dimension(name, entries["VALUES", name], entries.get(("CODES", name), []), role))
    if any(keyword == "KEYS" for keyword, _ in entries):
        keys = [entries["KEYS", name] for name in stub]
        positions, cells = _px_sparse(data, dimensions, keys)
    else:
        cells = _PX_CELL.findall(data)
        positions = _every_position(dimensions, len(cells))
    # A quoted dash is PC-Axis for nil, and dots are for missing; both are read as gaps.
    words = pd.Series(cells, dtype="str").str.strip('"')
    numbers = pd.to_numeric(words, errors="coerce")
    values = numbers if words[numbers.isna()].str.fullmatch(r"\.*|-").all() else words
    titles = [*entries.get(("CONTENTS", ""), entries.get(("TITLE", ""), [])), *entries.get(("UNITS", ""), [])]
    return _long_table(dimensions, positions, values, " ; ".join(titles))


def _px_entries(text: str) -> tuple[dict[tuple[str, str], list[str]], str]:
    """Return the list under each keyword and variable, and the text of the data."""
    entries: dict[tuple[str, str], list[str]] = {}
    at = 0
    while True:
        entry = _PX_ENTRY.match(text, at)
        if not entry:
            break
        keyword = entry[1].upper()
        if keyword == "DATA":
            return entries, text[entry.end() :].rstrip("\x1a")
        value = next(_PX_VALUE.finditer(text, entry.end()))[0]
        if not entry[2]:
            # A long text is broken into quoted pieces with no comma between them.
            items = re.findall(r'(?:"[^"]*"\s*)+', value)
            texts = ["".join(re.findall(r'"([^"]*)"', item)) for item in items]
            entries[keyword, (entry[3] or "()")[1:-1].strip('"')] = texts or [value.strip()]
        at = entry.end() + len(value) + 1
    raise InputError("This PC-Axis file has no DATA. It may be cut short.")


def _px_sparse(data: str, dimensions: list[Dimension], keys: list[list[str]]) -> tuple[np.ndarray, list[str]]:
    """Return the positions and cells of data whose lines start with their keys, and may be left out."""
    stub, width = dimensions[: len(keys)], math.prod(len(each.labels) for each in dimensions[len(keys) :])
    lookups = [
        {text: n for n, text in enumerate(each.codes if key == ["CODES"] else each.labels)}
        for each, key in zip(stub, keys, strict=True)
    ]
    cells = np.array(_PX_CELL.findall(data), object).reshape(-1, len(stub) + width)
    indices = [[lookup[key.strip('"')] for key in cells[:, n]] for n, lookup in enumerate(lookups)]
    starts = np.ravel_multi_index(indices, [len(each.labels) for each in stub]) * width
    return (starts[:, None] + np.arange(width)).ravel(), cells[:, len(stub) :].ravel().tolist()
