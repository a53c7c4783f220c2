"""Sorts files that were dropped together: parts of one panel, datasets and releases apart, copies and shapes."""

import itertools
import re
from dataclasses import dataclass, field

from bubbledash.errors import BubbledashError
from bubbledash.geo.regions import with_regions
from bubbledash.panel import Panel
from bubbledash.readers import AmbiguityError, read_files
from bubbledash.readers.publishers import catalogue
from bubbledash.readers.publishers.source import Files
from bubbledash.services import disk
from bubbledash.services.library.datasets import kind_of, last_period
from bubbledash.services.library.release_matching import likeness, undated

File = tuple[str, bytes]
# Each pair of files is compared. More than this many are parts of panels, not releases.
_MOST_COMPARED = 60
_FEWEST_FOR_A_MAP = 3
_GEOJSON = re.compile(rb'"type"\s*:\s*"(FeatureCollection|Feature|Topology)"')


@dataclass
class SortedFiles:
    """Each of `groups` is read as one panel, and releases come oldest first. `copies` has (copy, original) names."""

    groups: list[Files] = field(default_factory=list)
    copies: list[tuple[str, str]] = field(default_factory=list)
    shapes: list[File] = field(default_factory=list)


@dataclass(eq=False)
class _Table:
    """A file that reads by itself. `rivalled` says that another file has other figures for the same series."""

    file: File
    panel: Panel
    rivalled: bool = False

    def __post_init__(self) -> None:
        traits = self.panel.known_traits
        sources = [source for source in catalogue.SOURCES if source.recognises(self.file[0])]
        self.last, self.kind = last_period(self.panel), kind_of(self.panel)
        self.is_input = self.kind == "other" or {source.kind for source in sources} == {"other"}
        self.nature = (self.panel.frequency, self.is_input, traits.publisher, traits.form, traits.measure)
        # Two files differ in one of these only if both state it.
        self.stated = (
            [source.key for source in sources],
            self.kind != "unknown" and self.kind,
            len(self.panel.regions) >= _FEWEST_FOR_A_MAP and traits.geography,
        )


def sort_files(files: Files) -> SortedFiles:
    found = SortedFiles(shapes=[file for file in files if _is_shapes(file[1])])
    files = [file for file in files if not _is_shapes(file[1])]
    if len(files) < 2:
        found.groups = [files] if files else []
        return found
    tables, unclear, unread = _read_each(files, found)
    panels = _panels(tables)
    found.groups = [[table.file for table in panel] for panel in panels]
    if len(panels) == 1 and not tables[0].panel.known_traits.publisher:
        found.groups, unclear = [[*found.groups[0], *unclear]], []
    if len(panels) == 1 and len(found.groups[0]) > 1:
        # A panel that lacks a part is not saved: reading them together names the file at fault.
        found.groups, unread = [[*found.groups[0], *unread]], []
    # Files that say nothing alone may do so together, as when each holds one period.
    found.groups += [group for group in (unclear, unread) if group]
    return found


def _is_shapes(data: bytes) -> bool:
    return data[:100].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{") and bool(_GEOJSON.search(data))


def _read_each(files: Files, found: SortedFiles) -> tuple[list[_Table], list[File], list[File]]:
    """Return the files that read alone, those with a question and the rest. Copies are noted in `found`."""
    tables, unclear, unread, first_names = [], [], [], dict[str, str]()
    # A copy's name is the longer, as in "prices (1).csv".
    for at in sorted(range(len(files)), key=lambda at: len(files[at][0])):
        name, data = files[at]
        table, content = None, disk.digest(data)
        try:
            if content not in first_names:
                table = _Table(files[at], with_regions(read_files([files[at]], to_analyse=True).panel))
        except AmbiguityError:
            pass
        except BubbledashError:
            unread.append(at)
            continue
        values = disk.digest(table.panel.frame.to_csv().encode()) if table else content
        if values in first_names:
            found.copies.append((name, first_names[values]))
            continue
        first_names |= {content: name, values: name}
        if table:
            tables.append((at, table))
        else:
            unclear.append(at)
    in_order = [table for _, table in sorted(tables, key=lambda pair: pair[0])]
    return in_order, [files[at] for at in sorted(unclear)], [files[at] for at in sorted(unread)]


def _panels(tables: list[_Table]) -> list[list[_Table]]:
    """Return the tables of each panel, the panel that ends first at the front."""
    rivals = set()
    for one, other in itertools.combinations(tables if len(tables) <= _MOST_COMPARED else [], 2):
        if _alike(one, other) and _are_rivals(one, other):
            one.rivalled = other.rivalled = True
            rivals.add((one, other))
    panels: list[list[_Table]] = []
    for table in tables:
        for panel in panels:
            if all(_are_parts(other, table) and (other, table) not in rivals for other in panel):
                panel.append(table)
                break
        else:
            panels.append([table])
    return sorted(panels, key=lambda panel: max(table.last for table in panel))


def _alike(one: _Table, other: _Table) -> bool:
    differ = any(a and b and a != b for a, b in zip(one.stated, other.stated, strict=True))
    return one.nature == other.nature and not differ


def _are_parts(one: _Table, other: _Table) -> bool:
    if not _alike(one, other) or ((one.rivalled or other.rivalled) and one.last != other.last):
        return False
    if one.is_input and not one.panel.known_traits.publisher:
        # A file of rents and one of rates are two inputs. Parts name places, or carry on the same series.
        same_series = one.panel.frame.columns.equals(other.panel.frame.columns)
        return bool(one.panel.regions and other.panel.regions) or (same_series and not _overlap(one, other))
    return True


def _are_rivals(one: _Table, other: _Table) -> bool:
    """Return whether both give the same series over the same periods: as two releases, or two indexes."""
    shared = one.panel.frame.columns.intersection(other.panel.frame.columns)
    if not len(shared) or not _overlap(one, other):
        return False
    if sum(name in one.panel.regions for name in shared) >= 2:
        return len(shared) >= 0.5 * min(one.panel.frame.shape[1], other.panel.frame.shape[1])
    # Files of different places often head their one column alike, and may move closely together.
    same_name = undated(one.file[0]) == undated(other.file[0])
    verdict = likeness(one.panel, other.panel, same_name)
    if len(shared) == 1:
        return verdict == "same" and one.last != other.last
    return verdict == "same" or (verdict == "doubtful" and same_name)


def _overlap(one: _Table, other: _Table) -> bool:
    """Return whether most periods of the shorter are in both. Parts of one history share few."""
    dates, others = one.panel.frame.index, other.panel.frame.index
    return len(dates.intersection(others)) >= 0.8 * min(len(dates), len(others))
