"""Drawn sections, cached as JSON so that many readers of one thing cost one drawing."""

import contextlib
import json
import threading
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any

from cachetools import LRUCache
from plotly.io.json import to_json_plotly

from bubbledash.web.framework.protocol import SectionRecord

Drawing = tuple[Any, SectionRecord]
# The names in the query that a drawing depends on. None stands for all of them.
Names = frozenset[str] | None

_drawings: LRUCache[Hashable, Drawing] = LRUCache(48 * 2**20, getsizeof=lambda entry: len(entry[0]))
_dependencies: defaultdict[Hashable, set[Names]] = defaultdict(set)
_guard = threading.Lock()


class _RecordingQuery(Mapping[str, str]):
    """A query that records which names were asked for."""

    def __init__(self, query: Mapping[str, str]) -> None:
        self._query = query
        self.names: Names = frozenset()

    def __getitem__(self, name: str) -> str:
        if self.names is not None:
            self.names |= {name}
        return self._query[name]

    def __iter__(self) -> Iterator[str]:
        self.names = None
        return iter(self._query)

    def __len__(self) -> int:
        self.names = None
        return len(self._query)


def cached_section(
    section: Hashable,
    context: Hashable,
    query: Mapping[str, str],
    draw: Callable[[Mapping[str, str]], Drawing],
) -> Drawing:
    """Return a section's content and record, drawing them only if none is cached for the names that it asks for.

    `context` is everything but the query that the drawing depends on. An unfinished drawing is not cached.
    """

    def key(names: Names) -> Hashable:
        return (
            section,
            context,
            names,
            frozenset(item for item in query.items() if names is None or item[0] in names),
        )

    with _guard:
        entry = next(filter(None, (_drawings.get(key(names)) for names in _dependencies[section])), None)
    if entry is None:
        recording = _RecordingQuery(query)
        content, record = draw(recording)
        if record["state"] or not record["cacheable"]:
            return content, record
        entry = to_json_plotly(content), record
        with _guard, contextlib.suppress(ValueError):  # too large to keep
            _dependencies[section].add(recording.names)
            _drawings[key(recording.names)] = entry
    return json.loads(entry[0]), entry[1]
