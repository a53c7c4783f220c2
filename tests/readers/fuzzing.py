"""Seeded damage to small files of the formats that we parse ourselves.

`python -m tests.readers.fuzzing SECONDS [SEED]` fuzzes each format for so much CPU time under a memory limit,
and prints each input that is neither read nor refused, or is slow.
"""

import json
import random
import re
import sys
import time
import traceback
import warnings
from contextlib import suppress

from bubbledash.errors import BubbledashError
from bubbledash.readers.files.geojson import read_geojson
from tests.readers.files.test_documents import DATASET, DIMENSIONS, LAYOUT, MEASURES, VALUES, px
from tests.readers.samples import Q, level, read

_NUMBERS = [
    0,
    -1,
    1,
    2,
    90,
    180,
    -180,
    361,
    999,
    16_000,
    10**6,
    2**31,
    2**63,
    10**400,
    1e308,
    -1e308,
    1e-320,
    0.5,
]
_VALUES = [*_NUMBERS, None, True, "", "x", "2015", "\ud800", "\0", "y" * 5000, [], [[]], {}, float("nan")]
_WORDS = [
    b'"',
    b";",
    b",",
    b"=",
    b"(",
    b"\0",
    b"\xff",
    b"\x9b",
    b"DATA=",
    b'CODEPAGE="utf-7";',
    b"inf",
    b"1e999",
]
_WORDS += [b"<table>", b"</table>", b"<tr>", b"<td colspan=900 rowspan=900>", b"<!--", b"&#xD800;", b"<h1>"]
_TOKEN = re.compile(rb'"[^"]*"|<[^<>]*>|[\w.]+|.', re.DOTALL)


def _square(x, y, size=1):
    return [[x, y], [x + size, y], [x + size, y + size], [x, y + size], [x, y]]


_GEOMETRIES = [
    {"type": "Polygon", "coordinates": [_square(0, 0, 3), _square(1, 1)]},
    {"type": "MultiPolygon", "coordinates": [[_square(3, 0)], [_square(5, 5)]]},
    {"type": "GeometryCollection", "geometries": [{"type": "Polygon", "coordinates": [_square(0, 3)]}]},
]
_FEATURES = [
    {"id": n, "properties": {"name": f"p{n}"}, "geometry": each} for n, each in enumerate(_GEOMETRIES)
]
_ROWS = "".join(f"<tr><th>{p}<td>{level(0, t)}<sup>1</sup><td>{level(1, t)}" for t, p in Q)
_KEYED = "\n".join(f'"{MEASURES[1]}","{code}",' + " ".join(map(str, VALUES[-16:])) for code in "xyz")
SEEDS = {
    "JSON-stat": [
        DATASET,
        DATASET | {"value": {str(n): value for n, value in enumerate(VALUES)}},
        {"dataset": {"dimension": DIMENSIONS | LAYOUT, "value": VALUES}},
        {"class": "collection", "link": {"item": [DATASET]}},
    ],
    "PC-Axis": [
        px(" ".join(map(str, VALUES))),
        px(_KEYED, 'KEYS("contents")=VALUES;\nKEYS("part")=CODES;\n'),
    ],
    "HTML": [
        f"<html><h1>Prices</h1><table><tr><th rowspan=2>Date<th colspan=2>Index<tr><th>A<th>B{_ROWS}".encode()
    ],
    "GeoJSON": [
        {"type": "FeatureCollection", "features": _FEATURES},
        {"type": "Feature", **_FEATURES[0]},
    ],
}


def _changed_tree(node, rng):
    if not isinstance(node, dict | list) or not node or rng.random() < 0.1:
        if isinstance(node, int | float) and rng.random() < 0.7:
            return rng.choice(_NUMBERS)
        return rng.choice([*_VALUES, [node], [node] * 3])
    copy = node.copy()
    key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
    if rng.random() < 0.06:
        del copy[key]
    else:
        copy[key] = _changed_tree(node[key], rng)
    return copy


def _changed_bytes(data, rng):
    tokens = _TOKEN.findall(data) or [b""]
    at = rng.randrange(len(tokens))
    end = at + rng.choice([1, 1, 1, 2, 5, 20])
    some, number = b"".join(tokens[at:end]), str(rng.choice(_NUMBERS)).encode()
    repeats = min(rng.choice([2, 2, 50, 5000]), 50_000 // (len(some) + 1) + 1)
    choices = [
        b"",
        some * repeats,
        some + rng.choice(_WORDS),
        rng.choice(tokens),
        re.sub(rb"\d+", number, some),
    ]
    return b"".join([*tokens[:at], rng.choice(choices), *tokens[end:]])


def damaged(kind, number):
    rng = random.Random(number)
    content = rng.choice(SEEDS[kind])
    is_tree = not isinstance(content, bytes)
    if is_tree:
        for _ in range(rng.randint(1, 3)):
            content = _changed_tree(content, rng)
        content = json.dumps(content).encode()
    for _ in range(rng.choice([0, 0, 0, 1]) if is_tree else rng.randint(1, 3)):
        content = _changed_bytes(content, rng)
    return content


def is_read(kind, data):
    """Return whether it is read, or else refused. Anything else raises."""
    with suppress(BubbledashError):
        if kind == "GeoJSON":
            # What is kept must be JSON that a browser accepts.
            return bool(json.dumps(json.loads(read_geojson("shapes", data)), allow_nan=False))
        return read(data) is not None
    return False


def main(seconds, number=0):
    import resource

    import psutil

    is_read("HTML", SEEDS["HTML"][0])
    resource.setrlimit(resource.RLIMIT_DATA, (psutil.Process().memory_info().data + 400 * 2**20,) * 2)
    warnings.simplefilter("ignore")
    for kind in SEEDS:
        end, outcomes = time.process_time() + seconds, []
        while (start := time.process_time()) < end:
            number += 1
            try:
                outcomes.append(is_read(kind, damaged(kind, number)))
            except Exception as error:
                ours = [
                    each
                    for each in traceback.extract_tb(error.__traceback__)
                    if "bubbledash" in each.filename
                ]
                print(kind, number, repr(error)[:100], *ours[-1:], flush=True)
            if time.process_time() - start > 1:
                print(kind, number, f"took {time.process_time() - start:.1f} s", flush=True)
        print(f"{kind}: {sum(outcomes)} read, {outcomes.count(False)} refused", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
