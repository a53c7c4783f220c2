"""Panels, settings and results as bytes, without pickle: a checksum, a JSON tree, then raw arrays.

Reading runs no stored code. It builds only plain data, and dataclasses, enums and settings of this package.
"""

import dataclasses
import datetime
import enum
import hashlib
import importlib
import json
import struct
import zlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.notes import Note
from bubbledash.settings import Settings

_HEADER = struct.Struct("<II")


class CorruptError(ValueError):
    """The bytes are not something that `encode` wrote."""


def encode(value: Any) -> bytes:
    parts, checksum = list(_tree_and_arrays(value)), 0
    for part in parts:
        checksum = zlib.crc32(part, checksum)
    return b"".join([_HEADER.pack(checksum, len(parts[0])), *parts])


def _tree_and_arrays(value: Any) -> Iterator[Any]:
    buffers: list[Any] = []
    yield json.dumps(_flatten(value, buffers)).encode()
    # A frame's columns are copied to lie in rows, so hashing takes one array at a time.
    for array in buffers:
        yield array.ravel().view(np.uint8)


def decode(data: bytes) -> Any:
    try:
        checksum, size = _HEADER.unpack_from(data)
        body = memoryview(data)[_HEADER.size :]
        if zlib.crc32(body) != checksum:
            raise ValueError("wrong checksum")
        return _Builder(body[size:]).build(json.loads(bytes(body[:size])))
    except (ValueError, TypeError, LookupError, AttributeError, ImportError, struct.error) as error:
        raise CorruptError(str(error)) from error


def fingerprint(value: Any) -> str:
    """Return a hash of the whole content."""
    digest = hashlib.sha256()
    for part in _tree_and_arrays(value):
        digest.update(part)
    return digest.hexdigest()


def name_of(member: Any) -> str:
    return f"{member.__module__}:{member.__qualname__}"


def resolve(name: str) -> Any:
    """Return the function or class of this package that `name_of` named."""
    module, _, attribute = name.partition(":")
    member = getattr(importlib.import_module(module), attribute) if module.startswith("bubbledash.") else None
    if getattr(member, "__module__", None) != module:
        raise ValueError(f"{name} is not part of bubbledash")
    return member


def _flatten(value: Any, buffers: list[Any]) -> Any:
    """Return a JSON scalar, or a list of a tag and its parts."""
    if isinstance(value, np.generic) and value.dtype.kind in "biufU":
        value = value.item()
    if value is None or type(value) in (bool, int, float, str):
        return value
    if isinstance(value, np.ndarray) and value.dtype != object:
        buffers.append(value)
        return ["array", value.dtype.str, list(value.shape)]
    return [_flatten(part, buffers) for part in _parts(value)]


def _parts(value: Any) -> tuple[Any, ...]:
    match value:
        case Note():
            return "note", str(value), *value.labels
        case enum.Enum():
            return "enum", name_of(type(value)), value.value
        case Settings():
            return "record", name_of(type(value)), dict(value)
        case tuple() if hasattr(value, "_asdict"):
            return "record", name_of(type(value)), value._asdict()
        case _ if dataclasses.is_dataclass(value):
            fields = {
                field.name: getattr(value, field.name) for field in dataclasses.fields(value) if field.init
            }
            return "record", name_of(type(value)), fields
        case tuple() | list():
            return "tuple" if isinstance(value, tuple) else "list", *value
        case Mapping():
            return "dict", *(part for item in value.items() for part in item)
        case bytes():
            return "bytes", np.frombuffer(value, np.uint8)
        case slice():
            return "slice", value.start, value.stop, value.step
        case np.ndarray():
            return "objects", value.shape, *value.ravel()
    return _pandas_parts(value)


def _pandas_parts(value: Any) -> tuple[Any, ...]:
    match value:
        case pd.DataFrame() if value.size and (value.dtypes == np.float64).all():
            return "matrix", value.to_numpy(), value.index, value.columns
        case pd.DataFrame():
            return "frame", value.index, value.columns, *(column.array for _, column in value.items())
        case pd.Series():
            return "series", value.array, value.index, value.name
        case pd.MultiIndex():
            return "levels", *(value.get_level_values(level) for level in range(value.nlevels))
        case pd.Index():
            return "index", value.array, value.name
        case pd.arrays.PeriodArray():
            return "periods", value.asi8, str(value.dtype)
        case pd.Categorical():
            return "categories", value.codes, value.categories, value.ordered
        case pd.api.extensions.ExtensionArray():
            if isinstance(value.dtype, np.dtype) or type(value) is pd.arrays.NumpyExtensionArray:
                return "same", value.to_numpy()
            return "column", str(value.dtype), *value
        case pd.Period():
            return "period", value.ordinal, value.freqstr
        case _ if value is pd.NaT or value is pd.NA:
            return "blank", value is pd.NaT
        case datetime.datetime():
            return "moment", value.isoformat(), str(value.tzinfo) if value.tzinfo else None
        case datetime.date():
            return "day", value.isoformat()
    raise TypeError(f"{type(value).__name__} cannot be stored")


def _record(name: str, fields: dict[str, Any]) -> Any:
    kind = resolve(name)
    if not (dataclasses.is_dataclass(kind) or issubclass(kind, Settings | tuple)):
        raise ValueError(f"{name} is not a record")
    return kind(**fields)


def _enum(name: str, value: Any) -> Any:
    return {member.value: member for member in resolve(name)}[value]


def _frame(index: pd.Index, columns: pd.Index, *arrays: Any) -> pd.DataFrame:
    by_position = {i: pd.Series(array, dtype=array.dtype) for i, array in enumerate(arrays)}
    return pd.DataFrame(by_position, index=range(len(index))).set_axis(index).set_axis(columns, axis=1)


_BUILDERS: dict[str, Any] = {
    "note": Note,
    "enum": _enum,
    "record": _record,
    "tuple": lambda *items: items,
    "list": lambda *items: list(items),
    "dict": lambda *items: dict(zip(items[::2], items[1::2], strict=True)),
    "bytes": lambda array: array.tobytes(),
    "slice": slice,
    "objects": lambda shape, *items: np.fromiter(items, object, len(items)).reshape(shape),
    "matrix": lambda values, index, columns: pd.DataFrame(values, index, columns, copy=False),
    "frame": _frame,
    "series": lambda values, index, name: pd.Series(values, index, values.dtype, name),
    "levels": lambda *levels: pd.MultiIndex.from_arrays(levels),
    "index": lambda values, name: pd.Index(values, values.dtype, name=name, tupleize_cols=False),
    "periods": lambda ordinals, dtype: pd.arrays.PeriodArray(ordinals, pd.api.types.pandas_dtype(dtype)),
    "categories": pd.Categorical.from_codes,
    "same": lambda array: array,
    "column": lambda dtype, *items: pd.array(list(items), dtype),
    "period": lambda ordinal, freq: pd.Period(ordinal=ordinal, freq=freq),
    "blank": lambda is_time: pd.NaT if is_time else pd.NA,
    "moment": lambda text, zone: pd.Timestamp(text).tz_convert(zone) if zone else pd.Timestamp(text),
    "day": datetime.date.fromisoformat,
}


class _Builder:
    """Walks the tree in the order it was written, taking each array off the front of the buffer."""

    def __init__(self, buffer: memoryview) -> None:
        self._buffer = buffer

    def build(self, node: Any) -> Any:
        if not isinstance(node, list):
            return node
        tag, *parts = node
        if tag != "array":
            return _BUILDERS[tag](*map(self.build, parts))
        array = np.frombuffer(self._buffer, np.dtype(parts[0]), int(np.prod(parts[1])))
        self._buffer = self._buffer[array.nbytes :]
        return array.reshape(parts[1]).copy()
