"""What the home map can show. Every layer has fixed classes, so that one legend serves all dates."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from bubbledash.analytics.core.signals import Signal
from bubbledash.analytics.core.significance import GRADES
from bubbledash.reports import display
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.map_frames import Detail, MapFrames
from bubbledash.reports.stamping.exuberance.findings import growth_title
from bubbledash.reports.stamping.exuberance.status import LABELS, Statuses
from bubbledash.reports.stamping.phases import STATUSES

COLOURS: dict[Signal, str] = {
    signal: colour for signal, (_, colour) in STATUSES.items() if signal is not Signal.NO_DATA
}
_STEPS = (1, 2, 4)
_AGES = ("Under a year ago", "1 to 2 years ago", "2 to 4 years ago", "4 years ago or more")
_GROWTH = (-10, -5, -1, 1, 5, 10)
_GROWTH_COLOURS = (
    theme.DECLINE,
    "#5a9bc9",
    "#b4d5e8",
    theme.NO_SIGNAL,
    "#f8c4ab",
    "#dc6a50",
    theme.EXUBERANT,
)


def status(table: Statuses) -> MapFrames:
    colours = {LABELS[status]: colour for status, colour in COLOURS.items()}
    return _frames(table, table.status, table.tested, colours, with_status=False)


def distance(table: Statuses) -> MapFrames:
    """Return the map of distances above the band. A bust lies far above it too, and has its own class."""
    above = table.statistic - table.band
    rising = table.status <= Signal.WATCH
    classes = np.where(above > 0, np.where(rising, 1 + np.digitize(above, _STEPS), 2 + len(_STEPS)), 0)
    labels = ["Not above the band", *_classes(_STEPS), "Above, but not rising"]
    colours = [theme.NO_SIGNAL, *theme.SEQUENTIAL[1:], theme.DECLINE_INDICATIVE]
    frames = _frames(table, classes, table.tested, dict(zip(labels, colours, strict=True)))
    return replace(
        frames, size=Detail("Distance", table.framed(np.where(rising & (above > 0), above, np.nan)))
    )


def start(table: Statuses) -> MapFrames:
    years = (np.arange(len(table.dates))[:, None] - table.since) / table.year
    classes = np.where(table.exuberant, 1 + np.digitize(years, _STEPS), 0)
    ages = _AGES if table.frequency else _classes([step * table.year for step in _STEPS], " periods")
    colours = dict(zip(["Not exuberant", *ages], [theme.NO_SIGNAL, *theme.SEQUENTIAL[1:]], strict=True))
    lasted = table.framed(np.where(table.exuberant, years if table.frequency else years * table.year, np.nan))
    size = (
        Detail("Lasted", lasted, 1, " years") if table.frequency else Detail("Lasted", lasted, 0, " periods")
    )
    return replace(_frames(table, classes, table.tested, colours), size=size)


def growth(table: Statuses) -> MapFrames:
    colours = dict(zip(_classes(_GROWTH, "%"), _GROWTH_COLOURS, strict=True))
    frames = _frames(table, np.digitize(100 * table.growth, _GROWTH), ~np.isnan(table.growth), colours)
    return replace(frames, size=Detail("Growth", table.framed(100 * table.growth), 1, "%"))


def _classes(edges: Sequence[float], unit: str = "") -> list[str]:
    texts = [display.number(edge, 0) for edge in edges]
    between = [f"{low} to {high}{unit}" for low, high in pairwise(texts)]
    return [f"Under {texts[0]}{unit}", *between, f"{texts[-1]}{unit} or more"]


def _frames(
    table: Statuses,
    classes: np.ndarray,
    known: np.ndarray,
    colours: dict[str, str],
    with_status: bool = True,
) -> MapFrames:
    categories: pd.DataFrame = table.framed(np.where(known, classes, np.nan)).iloc[table.first :]
    return MapFrames(table.regions, categories, colours, _details(table, with_status))


def _details(table: Statuses, with_status: bool) -> list[Detail]:
    labels = list(LABELS.values())
    grades = np.select([table.grade == grade for grade in GRADES], list(range(len(GRADES))), np.nan)
    return [
        *([Detail("Status", table.framed(table.status), names=labels)] if with_status else []),
        Detail("Evidence", table.framed(grades), names=[grade.capitalize() for grade in GRADES]),
        Detail("Episode began", table.framed(table.since), names=table.dates),
        Detail("Statistic", table.framed(table.statistic)),
        Detail("Band", table.framed(table.band)),
        Detail(growth_title(table), table.framed(100 * table.growth), digits=1, unit="%"),
    ]
