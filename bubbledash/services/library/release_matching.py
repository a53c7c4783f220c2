"""Tells whether an upload is another release of a dataset. The values decide, and file names only help."""

import contextlib
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from bubbledash.errors import BubbledashError
from bubbledash.panel import Panel
from bubbledash.readers import ReadOptions, read_files
from bubbledash.readers.publishers import catalogue
from bubbledash.readers.publishers.source import Files, Source
from bubbledash.services.library.datasets import Dataset, last_period
from bubbledash.services.library.library import Library

Likeness = Literal["same", "doubtful", "different"]
Reader = Callable[[ReadOptions], Panel]

# The typical revision to a period's change, as a share of the typical change. Between releases it measured
# 0.003 to 0.14, and 0.32 across a change of method; between different indexes of the same places, 0.29 and up.
_REVISED, _RELATED, _NAMESAKE = 0.2, 0.45, 0.8
# How far the log ratio of two releases typically strays from its median. Inflation moves it by far more.
_DRIFT = 0.02
_FEWEST_PERIODS = 8
_MOST_RELEASES_AT_ONCE = 60


@dataclass(frozen=True)
class Match:
    """A dataset that an upload may be a release of, when it is read with `options`.

    `sure` says that it can be added without asking. `held` is the release that has the same data, if one has.
    """

    dataset: Dataset
    options: ReadOptions
    last: str
    sure: bool
    held: Dataset | None = None


def likeness(held: Panel, new: Panel, same_name: bool) -> Likeness:
    """Return whether two panels are releases of one dataset. `same_name` is about their files."""
    shared = held.frame.columns.intersection(new.frame.columns)
    sizes = held.frame.shape[1], new.frame.shape[1]
    if held.frequency != new.frequency or len(shared) < 0.5 * min(sizes) or _contradict(held, new):
        return "different"
    dates = held.frame.index.intersection(new.frame.index)
    before, after = (panel.frame.loc[dates, shared] for panel in (held, new))
    if (before.notna() & after.notna()).sum().max() < _FEWEST_PERIODS:
        return "doubtful" if same_name else "different"
    positive = not ((before <= 0) | (after <= 0)).to_numpy().any()
    if positive:
        before, after = np.log(before), np.log(after)
    gap = after - before
    revision, change = (frame.diff().abs().median().median() for frame in (gap, before))
    drift = (gap - gap.median()).abs().median().median() if positive else 0.0
    earlier, later = sorted((held, new), key=last_period)
    whole = len(shared) >= 0.8 * earlier.frame.shape[1] and min(sizes) >= 0.5 * max(sizes)
    whole &= later.frame.count().sum() >= 0.8 * earlier.frame.count().sum()
    one_publisher = same_name and "publisher" in held.traits and "publisher" in new.traits
    if whole and drift <= _DRIFT and revision <= (_RELATED if one_publisher else _REVISED) * change:
        return "same"
    return "doubtful" if revision <= (_NAMESAKE if same_name else _RELATED) * change else "different"


def _contradict(one: Panel, other: Panel) -> bool:
    """Return whether the files say that they hold different things, such as real and nominal prices."""
    stated = one.traits.keys() & other.traits.keys() & {"publisher", "prices", "seasonal", "country", "form"}
    return any(one.traits[trait] != other.traits[trait] for trait in stated)


def find_matches(
    library: Library,
    candidates: Iterable[Dataset],
    files: Files,
    read: Reader,
    options: ReadOptions | None = None,
) -> list[Match]:
    """Return the datasets that the files may be a release of, the likeliest first.

    Without `options`, the files are read as each dataset's newest release was.
    """
    matches = []
    for dataset in candidates:
        tried = [options] if options else _ways_to_read(library, dataset, files, read)
        found = [match for each in tried if (match := _match(library, dataset, files, read, each))]
        if found:
            matches.append(min(found, key=_rank))
    matches.sort(key=_rank)
    # One workbook can carry on several datasets, but one reading of it cannot surely belong to two.
    sure = [read(match.options).frame for match in matches if match.sure]
    if any(one.equals(other) for at, one in enumerate(sure) for other in sure[:at]):
        return [replace(match, sure=False) for match in matches]
    return matches


def _rank(match: Match) -> tuple[bool, bool, bool]:
    return not (match.sure or match.held), not match.dataset.is_prices, match.held is None


def _ways_to_read(library: Library, dataset: Dataset, files: Files, read: Reader) -> list[ReadOptions]:
    """Return the options worth trying. Reading is slow, so a dataset's own are tried only if it looks related."""
    plain, own = ReadOptions(), ReadOptions.from_query(dataset.options)
    related = _same_name(dataset, files)
    if own != plain and not related:
        try:
            related = read(plain).frame.columns.isin(library.as_read(dataset.id).frame.columns).any()
        except BubbledashError:
            related = dataset.publisher_key is None
    return [own, plain] if own != plain and related else [plain]


def _match(
    library: Library, dataset: Dataset, files: Files, read: Reader, options: ReadOptions
) -> Match | None:
    source = _source(dataset)
    named = {each.key for each in catalogue.SOURCES for name, _ in files if each.recognises(name)}
    known = {
        each.key for each in catalogue.SOURCES for file in dataset.originals if each.recognises(file.name)
    }
    if (named and known and not named & known) or (source and source.reader):
        return None
    with contextlib.suppress(BubbledashError):
        panel = read(options)
        if dataset.frequency != (panel.frequency and panel.frequency.value):
            return None
        if source:
            panel = replace(panel, frame=panel.frame.rename(columns=source.labels))
        last = last_period(panel)
        if held := library.held_as(dataset, files, panel):
            return Match(dataset, options, last, False, held)
        if held := library.held_as(dataset, files):
            # These files are kept already. Read in another way, they are another dataset.
            return Match(dataset, options, last, False, held) if held.options == options.to_query() else None
        verdict = likeness(_nearest(library, dataset, last), panel, _same_name(dataset, files))
        if verdict != "different":
            # Other figures for a period that is held may be a correction, or someone's own variant.
            sure = verdict == "same" and all(release.last != last for release in dataset.releases)
            return Match(dataset, options, last, sure)
    return None


def _nearest(library: Library, dataset: Dataset, last: str) -> Panel:
    """Return the sound release just before this period, or else the one just after."""
    releases = dataset.releases
    before = [release for release in releases if release.last <= last]
    *others, furthest = [*before, *reversed(releases[: len(releases) - len(before)])]
    for release in others:
        with contextlib.suppress(BubbledashError):
            return library.as_read(release.pinned)
    return library.as_read(furthest.pinned)


def _same_name(dataset: Dataset, files: Files) -> bool:
    names = {_undated(file.name) for release in dataset.releases for file in release.originals}
    return any(_undated(name) in names for name, _ in files)


def _undated(name: str) -> str:
    """Return a file's name without its type, dates and numbers: hp1903.xlsx and hp1904 (1).xlsx both give hp."""
    return re.sub(r"\.\w+$|(?<![a-z])[qmh]\d+|[\W\d_]", "", name.casefold())


def _source(dataset: Dataset) -> Source | None:
    return next((source for source in catalogue.SOURCES if source.key == dataset.publisher_key), None)


def as_release(dataset: Dataset, files: Files, read: Reader, options: ReadOptions) -> Panel:
    """Return the files' panel. For a publisher's dataset it has the names and traits that a download would."""
    source = _source(dataset)
    return replace(source, options=options).read(files) if source else read(options)


def separate_releases(files: Files) -> Sequence[Files]:
    """Return each file by itself, oldest first, if they are releases of one dataset. Else they stay together."""
    if not 2 <= len(files) <= _MOST_RELEASES_AT_ONCE:
        return [files]
    panels: list[Panel] = []
    with contextlib.suppress(BubbledashError):
        for file in files:
            panel = read_files([file], to_analyse=True).panel
            same_name = _undated(file[0]) == _undated(files[0][0])
            if panels and (not _overlap(panels[0], panel) or likeness(panels[0], panel, same_name) != "same"):
                return [files]
            panels.append(panel)
        if len({last_period(panel) for panel in panels}) == len(files):
            return [[file] for _, file in sorted(zip(map(last_period, panels), files, strict=True))]
    return [files]


def _overlap(one: Panel, other: Panel) -> bool:
    """Return whether most periods of the shorter are in both. Parts of one history share few."""
    return len(one.frame.index.intersection(other.frame.index)) >= 0.8 * min(len(one.frame), len(other.frame))
