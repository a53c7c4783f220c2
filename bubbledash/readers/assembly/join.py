"""Joins the panels of several files into one."""

from collections.abc import Sequence

import pandas as pd

from bubbledash.errors import InputError
from bubbledash.geo.place_labels import as_trait, labels_of
from bubbledash.notes import MOST_ALIKE, Note, alike_notes, as_notes, grave
from bubbledash.panel import periods
from bubbledash.panel.core import Panel
from bubbledash.readers.assembly.series import Reading
from bubbledash.readers.assembly.stacking import without_extension
from bubbledash.readers.layout.sentences import without_shared_words
from bubbledash.readers.limits import check_cells
from bubbledash.wording import in_words


def join(parts: Sequence[tuple[str, Reading]], duplicates: str | None, kind: str = "file") -> Reading:
    """Return one reading made of several files' or sheets'. A series that several files continue becomes one."""
    if len(parts) == 1:
        return parts[0][1]
    files = [file for file, _ in parts]
    panels = [reading.panel for _, reading in parts]
    _check_frequencies(files, panels)
    notes = _merged_notes(files, panels)
    check_cells(max(len(panel.frame) for panel in panels), sum(panel.frame.shape[1] for panel in panels))
    frame = pd.concat([panel.frame for panel in panels], axis=1).sort_index()
    origins = [(n, name) for n, panel in enumerate(panels) for name in panel.frame.columns]
    names = list(frame.columns)
    if frame.columns.has_duplicates:
        clashing = _clashing_names(frame)
        if clashing and not duplicates:
            names = _told_apart(origins, clashing, files, panels)
        notes += _same_name_notes(names, clashing, duplicates, kind)
        frame = frame.set_axis(names, axis=1).T.groupby(level=0, sort=False).agg(duplicates or "first").T
    regions = _renamed_regions(panels, origins, names)
    rejected = {name: why for panel in panels for name, why in panel.rejected.items() if name not in frame}
    traits = {
        key: value
        for key, value in panels[0].traits.items()
        if all(p.traits.get(key) == value for p in panels)
    }
    traits |= _renamed_labels(panels, origins, names)
    notes += _mixture_notes(panels)
    panel = Panel(frame, notes=tuple(notes), rejected=rejected, regions=regions, traits=traits)
    return _with_shared_choices(panel, [reading for _, reading in parts])


def _clashing_names(frame: pd.DataFrame) -> set[str]:
    """Return the names shared by columns that have different values for some period."""
    repeated = frame.loc[:, frame.columns.duplicated(keep=False)].T.groupby(level=0)
    differing = (repeated.max() > repeated.min()).any(axis=1)
    return set(differing.index[differing])


def _same_name_notes(names: list[str], clashing: set[str], duplicates: str | None, kind: str) -> list[Note]:
    """Return notes on what was done with series that have the same name in several files."""
    notes = []
    if clashing and duplicates:
        text = f"Where {kind}s give different values for one period, the {duplicates} was used."
        notes.append(Note(text, "duplicates", "caution", setting="duplicates"))
    elif clashing:
        differ = in_words(sorted(clashing), most=3)
        text = f"The {kind}s give different values for {differ}, so each is named by its {kind}."
        notes.append(Note(text, "names", setting="duplicates"))
    if len(set(names)) < len(names):
        notes.append(
            Note(f"Series that have the same name in several {kind}s were joined into one.", "spliced")
        )
    return notes


def _renamed_regions(panels: list[Panel], origins: list[tuple[int, str]], names: list[str]) -> dict[str, str]:
    """Return the region codes under the series' new names. `origins` has each one's panel and old name."""
    return {
        new: panels[n].regions[name]
        for new, (n, name) in zip(names, origins, strict=True)
        if name in panels[n].regions
    }


def _renamed_labels(panels: list[Panel], origins: list[tuple[int, str]], names: list[str]) -> dict[str, str]:
    """Return the trait that holds what each file says of its places, under the series' new names."""
    labels = [labels_of(panel) for panel in panels]
    return as_trait(
        {new: labels[n][old] for new, (n, old) in zip(names, origins, strict=True) if old in labels[n]}
    )


def _with_shared_choices(panel: Panel, readings: list[Reading]) -> Reading:
    """Return a reading of the panel with only the choices that every file offers, as an option applies to all."""
    first = readings[0]
    choices = {}
    for option, values in first.choices.items():
        shared = tuple(
            value for value in values if all(value in each.choices.get(option, ()) for each in readings)
        )
        if first.chosen[option] in shared:
            choices[option] = shared
    chosen = {option: first.chosen[option] for option in choices}
    close_calls = {
        option: names
        for option, names in first.close_calls.items()
        if set(names) <= set(choices.get(option, ()))
    }
    return Reading(panel, choices, chosen, first.reasons, close_calls)


def _check_frequencies(files: list[str], panels: list[Panel]) -> None:
    def kind(index: pd.Index) -> str:
        if isinstance(index, pd.PeriodIndex) and index.freqstr != "D":
            return str(periods.frequency_of(index[:1]))
        return str(periods.frequency_of(index) or periods.Frequency.DAILY)

    found = {kind(panel.frame.index): file for file, panel in zip(files, panels, strict=True)}
    if len(found) > 1:
        examples = in_words(f"{file} is {frequency}" for frequency, file in found.items())
        raise InputError(
            f"The files cannot be joined, as their frequencies differ: {examples}. Read them apart."
        )


def _told_apart(
    origins: list[tuple[int, str]], clashing: set[str], files: list[str], panels: list[Panel]
) -> list[str]:
    """Return the name of each series in `origins`, with its file's name in it if it is among the `clashing`."""
    stems = without_shared_words([without_extension(file) for file in files])
    if len(set(stems)) < len(stems):
        stems = [file if files.count(file) == 1 else f"{file} {n + 1}" for n, file in enumerate(files)]
    names = []
    for n, name in origins:
        if name not in clashing:
            names.append(name)
        elif panels[n].frame.shape[1] == 1:
            names.append(stems[n])
        else:
            names.append(f"{name} ({stems[n]})")
    return names


def _merged_notes(files: list[str], panels: list[Panel]) -> list[Note]:
    """Return each note once, headed by the files that it is about unless it is about all."""
    subjects: dict[Note, list[str]] = {}
    for file, panel in zip(files, panels, strict=True):
        for note in as_notes(panel.notes):
            subjects.setdefault(note, []).append(file)
    notes = []
    for group in alike_notes(subjects):
        first, headed = group[0], []
        for note in group:
            is_general = len(subjects[note]) == len(files)
            headed.append(note if is_general else note.reworded(f"{_listed(subjects[note])}: {note}"))
        others = dict.fromkeys(
            file for note in group[1:] for file in subjects[note] if file not in subjects[first]
        )
        if len(group) > MOST_ALIKE and others:
            headed = [first.reworded(f"{headed[0]} Much the same holds for {_listed(list(others))}.")]
        notes += headed
    return notes


def _listed(files: list[str]) -> str:
    return in_words(files, 3, quote=any("," in file for file in files))


def _mixture_notes(panels: list[Panel]) -> list[Note]:
    notes = []
    for trait, mixture in (
        ("seasonal", "seasonally adjusted and unadjusted series"),
        ("prices", "kinds of prices"),
    ):
        kinds: dict[str, list[str]] = {}
        for panel in panels:
            if trait in panel.traits:
                kinds.setdefault(panel.traits[trait], []).extend(panel.frame.columns)
        if len(kinds) > 1:
            rarest = min(kinds, key=lambda kind: len(kinds[kind]))
            text = f"The files mix {mixture}. These are {rarest}: {in_words(kinds[rarest], quote=True)}."
            notes.append(
                Note(text, "seasonal", "caution") if trait == "seasonal" else grave(text, "mixed-prices")
            )
    return notes
