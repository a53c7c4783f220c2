"""Real-time alarms for the start of a bubble and for its crash, set against a calm training period.

The bubble alarm is the MAX monitor of Astill, Harvey, Leybourne, Sollis and Taylor (2018). The crash alarm is
that of Whitehouse, Harvey and Leybourne (2023). Neither uses anything after its date.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import field_validator

from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.result import Result, long_table, nothing_tested, periods_at
from bubbledash.analytics.core.signals import Signal, where_tested
from bubbledash.analytics.stamping.false_alarms import momentum_of, simulated_chances
from bubbledash.errors import InputError, SampleTooShortError
from bubbledash.geo.labels import some_places
from bubbledash.notes import Note
from bubbledash.panel import Data, Panel, as_panel, periods, unbroken_span
from bubbledash.settings import Settings, option, takes

_WINDOW_YEARS, _TRAINING_YEARS = 2.5, 10
_SHORTEST_WINDOW = 5
_WINDOWS_IN_TRAINING = 3
# A threshold at this share of a straight rise's statistic leaves little room to pass it.
_CROWDED = 0.95


class AlarmSettings(Settings):
    training_end: str | None = option(
        None,
        "Training ends",
        "The last period of a stretch with no bubble, such as 1995Q3. Automatic is each series' first ten years.",
    )
    window: int | None = option(
        None,
        "Window",
        "The changes that each alarm looks back over. Automatic is two and a half years.",
        ge=3,
    )
    crash_window: int = option(
        1,
        "Crash window",
        "The latest changes that the crash alarm sets against the window before them.",
        ge=1,
    )

    _as_text = field_validator("training_end", mode="before")(periods.given_label)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Alarms(Result):
    """The bubble and crash alarms of each series.

    Attributes
    ----------
    alarms : DataFrame
        A row for each bubble alarm: its period (`bubble`), the `false_alarm_chance` by then, and the period of
        the `crash` alarm that ended it, if one has. `nominal_chance` is the published formula's, which is too low
        early in monitoring.
    summary : DataFrame
        A row for each series: its training and monitoring periods, its thresholds, whether an alarm is `standing`,
        and the `false_alarm_chance` so far.
    data, bubble_statistic, crash_statistic, false_alarm_chance : DataFrame
        Periods by series. The chance is that of a series with no bubble having raised an alarm by that period,
        simulated with the momentum found in training.

    Examples
    --------
    >>> from bubbledash import simulate
    >>> alarms(simulate.one_bubble(120, span=(0.6, 0.8), sigma=1.0)).summary["monitoring_start"].tolist()
    [49]
    """

    settings: AlarmSettings
    alarms: pd.DataFrame
    summary: pd.DataFrame
    data: pd.DataFrame
    bubble_statistic: pd.DataFrame
    crash_statistic: pd.DataFrame
    false_alarm_chance: pd.DataFrame

    def alarms_of(self, series: Any) -> pd.DataFrame:
        """Return the rows of `alarms` for one series."""
        return self.alarms.loc[[name == series for name in self.alarms["series"]]]

    @cached_property
    def signal_codes(self) -> pd.DataFrame:
        """A boom from each bubble alarm to its crash alarm. It is indicative, as no level bounds false alarms."""
        index, columns = self.data.index, self.data.columns
        codes = where_tested(self.false_alarm_chance)
        for alarm in self.alarms.itertuples():
            stop = None if pd.isna(alarm.crash) else index.get_loc(alarm.crash)
            cells = codes[index.get_loc(alarm.bubble) : stop, columns.get_loc(alarm.series)]
            cells[cells != Signal.NO_DATA] = Signal.INDICATIVE
        return pd.DataFrame(codes, index, columns)

    def tables(self) -> dict[str, pd.DataFrame]:
        names = ("bubble_statistic", "crash_statistic", "false_alarm_chance")
        sequences = long_table({"value": self.data} | {name: getattr(self, name) for name in names})
        return {
            "alarms": self.alarms,
            "summary": self.summary,
            "sequences": sequences.dropna(subset="value").reset_index(drop=True),
        }

    def heading(self) -> str:
        return (
            f"Real-time alarms for {len(self.summary)} series: {len(self.alarms)} bubble alarms, "
            f"{self.summary['standing'].sum()} still standing"
        )


@takes(AlarmSettings)
def alarms(data: Data, training_end: Any = None, **settings: Any) -> Alarms:
    """Return the periods at which a monitor would have raised a bubble alarm, and then a crash alarm.

    A bubble alarm is a run of rises steadier than any in training. A crash alarm is a turn down, after it,
    sharper than any in training. The longer the monitoring, the likelier a false alarm: the result says how likely.

    Parameters
    ----------
    data : Panel, DataFrame or Series
        Prices, with a column for each series. They are analysed as given.

    Returns
    -------
    Alarms

    Examples
    --------
    >>> from bubbledash import simulate
    >>> found = alarms(simulate.one_bubble(120, span=(0.6, 0.8), sigma=1.0), training_end=59)
    >>> bool(72 <= found.alarms["bubble"].iloc[0] < 96), int(found.alarms["crash"].iloc[0])
    (True, 96)
    """
    return run_alarms(as_panel(data), AlarmSettings(training_end=training_end, **settings))


def bubble_statistic(y: np.ndarray, window: int) -> np.ndarray:
    """Return Σw / √Σw² at each period, where w are the last `window` changes weighted 1, 2, … from the oldest."""
    weighted = sliding_window_view(np.diff(y) / np.ptp(y), window) * np.arange(1, window + 1)
    return _ratio(weighted.sum(axis=1), (weighted**2).sum(axis=1), len(y))


def crash_statistic(y: np.ndarray, window: int, latest: int) -> np.ndarray:
    """Return, at each period, the scaled product of the `latest` changes' sum and that of the `window` before."""
    levels = sliding_window_view(y / np.ptp(y), window + latest + 1)
    earlier, later = np.split(np.diff(levels), [window], axis=1)
    x, z = (values - values.mean(axis=1, keepdims=True) for values in (levels[:, :window], earlier))
    spread, total = (x * x).sum(axis=1), (earlier**2).sum(axis=1)
    ssr = (z * z).sum(axis=1) - (x * z).sum(axis=1) ** 2 / np.where(spread > 0, spread, np.inf)
    # A perfect fit, as in an interpolated stretch, has no statistic.
    ssr = np.where(ssr > 1e-12 * total, ssr, 0.0)
    return _ratio(earlier.sum(axis=1) * later.sum(axis=1), ssr * (later**2).sum(axis=1), len(y))


def _ratio(top: np.ndarray, squares: np.ndarray, length: int) -> np.ndarray:
    """Return top / √squares, blank where that is undefined, and with blanks before it up to `length`."""
    values = top / np.sqrt(np.where(squares > 0, squares, np.nan))
    return np.concatenate([np.full(length - len(values), np.nan), values])


class _SeriesMonitor(NamedTuple):
    """One series' monitoring. Positions count from the start of its `span`."""

    span: slice
    training: int
    bubble: np.ndarray
    crash: np.ndarray
    momentum: float
    thresholds: tuple[float, float]
    raised: list[tuple[int, int | None]]


def run_alarms(panel: Panel, settings: AlarmSettings) -> Alarms:
    panel = as_panel(panel)
    index, year = panel.frame.index, periods.year_length(panel.frame.index)
    window = settings.window or max(round(_WINDOW_YEARS * year), _SHORTEST_WINDOW)
    stop = periods.between(index, None, settings.training_end).stop if settings.training_end else None
    least = _WINDOWS_IN_TRAINING * max(window, settings.crash_window)
    watches, errors, notes = {}, {}, []
    for name, column in panel.frame.items():
        span, gap = unbroken_span(name, column.to_numpy(), index)
        training = max(_TRAINING_YEARS * year, least) if stop is None else max(stop - span.start, 0)
        try:
            _check_length(name, span.stop - span.start, training, least, window)
            watches[name] = _watch(
                name, column.to_numpy()[span], span, training, window, settings.crash_window
            )
        except InputError as error:
            errors[name] = error
        else:
            notes += [Note(gap, "gaps", "caution", setting="gaps")] if gap else []
    if not watches:
        raise nothing_tested(errors.values())
    skipped = {**panel.rejected, **{name: str(error) for name, error in errors.items()}}
    frames = _frames(panel, watches, window)
    notes += [Note(reason, "left-out", "caution") for reason in skipped.values()]
    notes += _deafness_notes(panel, frames["summary"])
    return Alarms(
        settings=settings,
        provenance=panel.provenance,
        notes=(*panel.notes, *notes),
        skipped=skipped,
        **frames,
    )


def _check_length(name: Hashable, length: int, training: int, least: int, window: int) -> None:
    if training < least:
        raise InputError(
            f"{name} has {training} periods of training, and at least {least} are needed. "
            "End the training later, or shorten the window."
        )
    if length < training + window:
        raise SampleTooShortError(
            f"{name} is too short to monitor: it has {length} periods in a row, and needs {training} for "
            f"training and {window} more.",
            training + window,
        )


def _watch(
    name: Hashable, y: np.ndarray, span: slice, training: int, window: int, latest: int
) -> _SeriesMonitor:
    if np.ptp(y[:training]) == 0:
        raise InputError(f"{name} is constant in training; the alarms need a series that varies.")
    bubble, crash = bubble_statistic(y, window), crash_statistic(y, window, latest)
    if np.isnan(crash[:training]).all():
        raise InputError(f"{name} follows a straight line in training; the alarms need random variation.")
    high, low = float(np.nanmax(bubble[:training])), float(np.nanmin(crash[:training]))
    raised: list[tuple[int, int | None]] = []
    resume = training + window - 1
    while (start := _first(bubble > high, resume)) is not None:
        end = _first(crash < low, start + 1)
        raised.append((start, end))
        resume = len(y) if end is None else end + window
    return _SeriesMonitor(span, training, bubble, crash, momentum_of(y[:training]), (high, low), raised)


def _first(marked: np.ndarray, start: int) -> int | None:
    found = np.flatnonzero(marked[start:])
    return start + int(found[0]) if len(found) else None


def _chances(watches: dict[Any, _SeriesMonitor], window: int) -> dict[Any, np.ndarray]:
    """Return each series' chance of a false alarm by each of its periods."""

    def simulate(momentum: float) -> dict[Any, np.ndarray]:
        alike = {name: watch for name, watch in watches.items() if watch.momentum == momentum}
        trainings = sorted({watch.training for watch in alike.values()})
        length = max(len(watch.bubble) for watch in alike.values())
        rows = dict(zip(trainings, simulated_chances(momentum, trainings, window, length), strict=True))
        return {name: rows[watch.training][: len(watch.bubble)] for name, watch in alike.items()}

    parts = runtime.parallel_map(simulate, sorted({watch.momentum for watch in watches.values()}))
    return {name: chance for part in parts for name, chance in part.items()}


def _nominal_chance(position: int, training: int, window: int) -> float:
    """Return the share of all windows up to this position that are in monitoring."""
    monitored = position - training - window + 2
    return monitored / (monitored + training - window)


def _frames(panel: Panel, watches: dict[Any, _SeriesMonitor], window: int) -> dict[str, Any]:
    """Return the frames of an `Alarms` result, by field name."""
    index, names = panel.frame.index, pd.Index(list(watches), name="series", tupleize_cols=False)
    grid, rows, raised = np.full((4, len(index), len(names)), np.nan), [], []
    chances = _chances(watches, window)
    for column, (name, watch) in enumerate(watches.items()):
        first, y = watch.span.start, panel.frame[name].to_numpy()[watch.span]
        grid[:, watch.span, column] = [y, watch.bubble, watch.crash, chances[name]]
        raised += [
            (
                name,
                first + start,
                chances[name][start],
                -1 if end is None else first + end,
                _nominal_chance(start, watch.training, window),
            )
            for start, end in watch.raised
        ]
        rows.append(
            {
                "alarms": len(watch.raised),
                "standing": bool(watch.raised) and watch.raised[-1][1] is None,
                "false_alarm_chance": chances[name][-1],
                "training_end": index[first + watch.training - 1],
                "monitoring_start": index[first + watch.training + window - 1],
                "last": index[watch.span.stop - 1],
                "window": window,
                "bubble_threshold": watch.thresholds[0],
                "crash_threshold": watch.thresholds[1],
                "boom_in_training": watch.thresholds[0] > _CROWDED * _steady_rise(window),
                "nominal_chance": _nominal_chance(len(y) - 1, watch.training, window),
            }
        )
    table = pd.DataFrame(
        raised, columns=["series", "bubble", "false_alarm_chance", "crash", "nominal_chance"]
    )
    table = table.assign(**{name: periods_at(index, table[name]) for name in ("bubble", "crash")})
    fields = ("data", "bubble_statistic", "crash_statistic", "false_alarm_chance")
    frames = {field: pd.DataFrame(values, index, names) for field, values in zip(fields, grid, strict=True)}
    return frames | {"summary": pd.DataFrame(rows, names), "alarms": table}


def _steady_rise(window: int) -> float:
    """Return the bubble statistic of a straight rising line."""
    return float(bubble_statistic(np.arange(window + 1.0), window)[-1])


def _deafness_notes(panel: Panel, summary: pd.DataFrame) -> list[Note]:
    if not (deaf := summary.index[summary["boom_in_training"]]).size:
        return []
    text = (
        f"Training holds an almost unbroken rise in {some_places(panel, deaf)}, so a later bubble may raise no "
        "alarm there. End the training before that rise, or start the data after it."
    )
    return [Note(text, "missed-booms", "caution", setting="training_end")]
