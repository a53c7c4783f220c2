"""Keeps one level of place, where a panel has several."""

from collections.abc import Collection
from typing import Any

from bubbledash.errors import InputError
from bubbledash.geo.level_maps import LevelMap, best_first, levels_of, showing
from bubbledash.geo.levels import Level, level_named, level_of_geography
from bubbledash.geo.place_labels import labels_of
from bubbledash.geo.regions import geography_of
from bubbledash.notes import Note
from bubbledash.panel.core import Panel
from bubbledash.panel.transforms.selection import keeping
from bubbledash.wording import in_words

ALL_LEVELS = "all"


def level_choices(panel: Panel) -> dict[str, str]:
    """Return each level's name by its key, the largest places first, or nothing if the panel has only one."""
    levels = sorted((each.level for each in levels_of(panel)), key=lambda level: level.rank)
    if len(levels) < 2:
        return {}
    return {level.key: level.many[0].upper() + level.many[1:] for level in levels}


def at_level(panel: Panel, asked: str | None, selected: Collection[Any] | None = None) -> Panel:
    """Return a matched panel with one level's series and the totals above them: that `asked` for, or the best mapped.

    With `ALL_LEVELS`, or where the user has `selected` series, all are kept, and one level is mapped and counted.
    """
    levels = list(levels_of(panel))
    if asked not in (None, ALL_LEVELS):
        wanted = _asked_level(panel, levels, str(asked))
        levels.sort(key=lambda each: each.level != wanted)
    if len(levels) < 2:
        return panel
    if selected is not None:
        held = [each.among(selected) for each in levels]
        if asked in (None, ALL_LEVELS) or not held[0].series:
            first = best_first(held)[0].level
            levels.sort(key=lambda each: each.level != first)
        return showing(panel, levels)
    shown, others = levels[0], sorted(levels[1:], key=lambda each: each.level.rank)
    if asked == ALL_LEVELS:
        text = f"Every level of place is tested, but only the {shown.level.many} are mapped and counted."
        return panel.transformed(panel.frame, None, Note(text, "place-level", setting="place_level"))
    kept = panel.frame.columns.isin([*shown.series, *shown.totals])
    panel = showing(panel, [shown])
    if kept.all():
        return panel
    listed = in_words([each.level.many for each in others], most=len(others))
    text = (
        f"One level of place is used: {shown.level.many}. The data also have {listed}, which you can choose."
    )
    panel = keeping(panel, kept)
    note = Note(text, "place-level", "info", "everyone", "place_level")
    return panel.transformed(panel.frame, f"{shown.level.many} only", note)


def _asked_level(panel: Panel, levels: list[LevelMap], asked: str) -> Level:
    """Return the level with this key, or that a word such as "county" or "municipio" names."""
    known = [each.level for each in levels]
    if not known:
        stated = (level_named(each.level) for each in labels_of(panel).values())
        known = list(dict.fromkeys(filter(None, stated)))
        if geography_of(panel.regions):
            known = list(dict.fromkeys([level_of_geography(geography_of(panel.regions)), *known]))
    meant = level_named(asked)
    for key in (Level(asked, 0).key, meant and meant.key):
        for level in known:
            if level.key == key:
                return level
    choices = in_words([*(level.key for level in known), ALL_LEVELS], last="or", most=len(known) + 1)
    raise InputError(f"These data have no level of place '{asked[:40]}'. Choose {choices}.")
