"""Tells whether an upload is another release of a dataset. The values decide, and file names only help."""

import contextlib
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from bubbledash.errors import BubbledashError
from bubbledash.notes import grave
from bubbledash.panel import Panel
from bubbledash.readers import ReadOptions
from bubbledash.readers.publishers import catalogue
from bubbledash.readers.publishers.source import RESHAPED, Files, Source
from bubbledash.services.library import publishers_files
from bubbledash.services.library.cut_files import sign_of_cut
from bubbledash.services.library.datasets import Dataset, last_period
from bubbledash.services.library.library import Library
from bubbledash.wording import in_words

Likeness = Literal["same", "doubtful", "different"]
Reader = Callable[[ReadOptions], Panel]

# The typical revision to a period's change, as a share of the typical change. Between releases it measured
# 0.003 to 0.14, and 0.32 across a change of method; between different indexes of the same places, 0.29 and up.
_REVISED, _RELATED, _NAMESAKE = 0.2, 0.45, 0.8
# How far the log ratio of two releases typically strays from its median. Inflation moves it by far more.
_DRIFT = 0.02
_FEWEST_PERIODS = 8


@dataclass(frozen=True)
class Match:
    """A dataset that an upload may be a release of, when it is read with `options`.

    `sure` says that it can be added without asking. `held` is the release that has the same data, if one has.
    `doubt` says why the upload does not seem to be the file of the dataset's publisher.
    """

    dataset: Dataset
    options: ReadOptions
    last: str
    sure: bool
    held: Dataset | None = None
    doubt: str | None = None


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
    if _named_for_another(dataset, files) or (source and source.reader):
        return None
    with contextlib.suppress(BubbledashError):
        panel = read(options)
        if dataset.frequency == (panel.frequency and panel.frequency.value):
            labelled = replace(panel, frame=panel.frame.rename(columns=source.labels)) if source else panel
            return _compared(library, dataset, files, labelled, options)
    return None


def _named_for_another(dataset: Dataset, files: Files) -> bool:
    """Return whether the files' names and the dataset's are those of different sources."""
    named = {each.key for each in catalogue.SOURCES for name, _ in files if each.recognises(name)}
    held = {file.name for release in dataset.releases for file in release.originals}
    known = {each.key for each in catalogue.SOURCES for name in held if each.recognises(name)}
    return bool(named and known and not named & known)


def _compared(
    library: Library, dataset: Dataset, files: Files, panel: Panel, options: ReadOptions
) -> Match | None:
    last = last_period(panel)
    if held := library.held_as(dataset, files, panel):
        return Match(dataset, options, last, False, held)
    if held := library.held_as(dataset, files):
        # These files are kept already. Read in another way, they are another dataset.
        return Match(dataset, options, last, False, held) if held.options == options.to_query() else None
    verdict = likeness(_nearest(library, dataset, last), panel, _same_name(dataset, files))
    if verdict == "different":
        return None
    doubt = doubt_of_publisher(library, dataset, files, panel, options)
    # Other figures for a period that is held may be a correction, or someone's own variant.
    is_new = all(release.last != last for release in dataset.releases)
    return Match(dataset, options, last, verdict == "same" and is_new and not doubt, doubt=doubt)


def doubt_of_publisher(
    library: Library, dataset: Dataset, files: Files, panel: Panel, options: ReadOptions
) -> str | None:
    """Return why the files do not seem to be the publisher's own. None if they do, or the dataset has no publisher."""
    source, known = _source(dataset), verified(dataset)
    held, known_files = None, []
    with contextlib.suppress(BubbledashError):
        if known:
            held = _nearest(library, known, last_period(panel))
            known_files = library.originals(known.pinned)
    publisher = source.publisher if source else held and held.known_traits.publisher
    if not publisher:
        return None
    if source:
        options = ReadOptions.from_query(options.to_query() | source.options.to_query())
    if not publishers_files.has_layout(publisher, options, files, known_files):
        return f"It is not laid out like {publisher}'s own files."
    if dataset.is_prices and publishers_files.runs_into_the_future(panel):
        return f"It has figures for {last_period(panel)}, which has not ended."
    if cut := sign_of_cut(files, panel, held):
        return f"It may be cut short: {cut}."
    if source and dataset.is_prices and held and publishers_files.repeats_history(held, panel):
        return f"It repeats the figures of release {last_period(held)}, where {publisher} would revise some."
    return None


def verified(dataset: Dataset) -> Dataset | None:
    """Return the dataset without the uploads that are not its publisher's files, or None if it has no other release."""
    releases = [each.release for each in dataset.releases if not each.unverified]
    return dataset.with_releases(releases) if releases else None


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
    names = {undated(file.name) for release in dataset.releases for file in release.originals}
    return any(undated(name) in names for name, _ in files)


def undated(name: str) -> str:
    """Return a file's name without its type, dates and numbers: hp1903.xlsx and hp1904 (1).xlsx both give hp."""
    return re.sub(r"\.\w+$|(?<![a-z])[qmh]\d+|[\W\d_]", "", name.casefold())


def _source(dataset: Dataset) -> Source | None:
    return next((source for source in catalogue.SOURCES if source.key == dataset.publisher_key), None)


def as_release(
    library: Library, dataset: Dataset, files: Files, read: Reader, options: ReadOptions
) -> tuple[Panel, bool]:
    """Return the files' panel, and whether it is an upload in a publisher's dataset that is not that publisher's.

    For a publisher's dataset it has the names and traits that a download would. Only its own file is credited to it.
    """
    source = _source(dataset)
    if source is None:
        return read(options), False
    panel = replace(source, options=options).read(files)
    if not doubt_of_publisher(library, dataset, files, panel, options):
        return panel, False
    return uncredited(panel, files), True


def uncredited(panel: Panel, files: Files) -> Panel:
    """Return the panel with its source given as an upload, and a warning that it is not the publisher's."""
    names = in_words([name for name, _ in files], most=2)
    note = grave(f"These figures are from an upload, {names}, not from the publisher's own file.", "source")
    traits = {trait: value for trait, value in panel.traits.items() if trait != "publisher"}
    provenance = replace(panel.provenance, source=f"an upload, {names}")
    return replace(
        panel, provenance=provenance, notes=(note, *panel.notes), traits=traits | {RESHAPED: "yes"}
    )
