"""The Panel: aligned series, with where they came from and what was done to them."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from bubbledash.errors import InputError, LimitError
from bubbledash.notes import as_notes
from bubbledash.panel import periods
from bubbledash.panel.traits import Traits
from bubbledash.wording import extent

MAX_SERIES = 5_000
MAX_PERIODS = 10_000


@dataclass(frozen=True)
class Provenance:
    """What a chart's footer and an export's settings sheet say about the data.

    `places` pairs each series that is named by a code with its place, for the wording of notes. `scenario` says what
    was supposed, if the prices from the period `scenario_start` on are not data.
    """

    name: str = ""
    source: str = ""
    transforms: tuple[str, ...] = ()
    simulated: bool = False
    places: tuple[tuple[str, str], ...] = field(default=(), repr=False, compare=False)
    deflators: tuple[str, ...] = ()
    scenario: str = ""
    scenario_start: str = ""

    @property
    def mark(self) -> str:
        """The word that every chart and export carries if the prices are not all real ones, or else nothing."""
        if self.scenario:
            return "scenario"
        return "simulated" if self.simulated else ""


@dataclass(frozen=True, eq=False, repr=False)
class Panel:
    """Series in columns on one ordered index, with where they came from and what was done to them.

    Attributes
    ----------
    frame : DataFrame
        The values. A missing one is NaN.
    provenance : Provenance
        The data's `name` and `source`, the `transforms` applied, and whether they are `simulated`.
    notes : tuple of Note
        How the data were read or changed. Every result repeats them.
    rejected : mapping
        The reason for each series that was left out.
    regions : mapping
        The region code of each series that has one, such as "state:CA".
    traits : mapping
        Facts that steer defaults, such as {"prices": "nominal", "country": "USA"}.

    Examples
    --------
    >>> quarters = pd.period_range("2020Q1", periods=4, freq="Q")
    >>> panel = Panel(pd.DataFrame({"York": [100.0, 102.0, 103.0, 107.0]}, quarters))
    >>> panel, str(panel.frequency)
    (<Panel: 1 series, 2020Q1 to 2020Q4>, 'quarterly')
    """

    frame: pd.DataFrame
    provenance: Provenance = Provenance()
    notes: tuple[str, ...] = ()
    rejected: Mapping[Any, str] = field(default_factory=dict)
    regions: Mapping[Any, str] = field(default_factory=dict)
    traits: Mapping[str, str] = field(default_factory=dict)
    # Set by `prepare` and read by `for_stages`. It is no argument, so a changed copy never carries a stale one.
    _for_stages: "Panel | None" = field(default=None, init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "notes", as_notes(self.notes))

    @property
    def frequency(self) -> periods.Frequency | None:
        return periods.frequency_of(self.frame.index)

    @property
    def known_traits(self) -> Traits:
        """The entries of `traits` that the package reads, as typed attributes."""
        return Traits.of(self.traits)

    def transformed(self, frame: pd.DataFrame, step: str | None = None, *notes: str) -> "Panel":
        """Return a panel of new values that records the step that made them."""
        steps = (*self.provenance.transforms, step) if step else self.provenance.transforms
        provenance = replace(self.provenance, transforms=steps)
        return replace(self, frame=frame, provenance=provenance, notes=(*self.notes, *notes))

    def __repr__(self) -> str:
        index = self.frame.index
        span = extent(index) if len(index) else "no periods"
        name = f" '{self.provenance.name}'" if self.provenance.name else ""
        return f"<Panel{name}: {self.frame.shape[1]} series, {span}>"


Data: TypeAlias = Panel | pd.DataFrame | pd.Series | np.ndarray


def with_traits(panel: Panel, traits: Traits) -> Panel:
    """Return the panel with these traits stated, and its others unchanged."""
    return replace(panel, traits={**panel.traits, **traits.as_dict()})


def for_stages(data: Data) -> Panel:
    """Return the data as stages use them. They differ only where `prepare` kept a series' older, longer stretch."""
    if not isinstance(data, Panel):
        return as_panel(data)
    return data._for_stages or data


def with_version_for_stages(panel: Panel, latest: Panel) -> Panel:
    """Return a copy of the panel for which `for_stages` gives `latest`."""
    copy = replace(panel)
    object.__setattr__(copy, "_for_stages", latest)
    return copy


def as_panel(data: Data) -> Panel:
    """Return the data checked for analysis, with no value changed. A non-numeric series is rejected."""
    panel = data if isinstance(data, Panel) else Panel(_as_frame(data))
    frame = panel.frame
    _check_shape(frame)
    rejected = dict(panel.rejected)
    if not (frame.dtypes == np.float64).all() or np.isinf(frame.to_numpy()).any():
        columns = {}
        for name, column in frame.items():
            try:
                columns[name] = _as_numbers(column)
            except InputError as error:
                rejected[name] = str(error)
        if not columns:
            raise InputError("No series is numeric. " + " ".join(list(rejected.values())[:3]))
        frame = pd.DataFrame(columns, index=frame.index)
    return replace(panel, frame=periods.with_skipped_periods(frame), rejected=rejected)


def _as_frame(data: Any) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, pd.Series):
        return data.to_frame("series" if data.name is None else data.name)
    if np.ndim(data) in (1, 2):
        return pd.DataFrame(data) if np.ndim(data) == 2 else pd.DataFrame({"series": data})
    raise InputError(
        f"Expected a Panel, a wide DataFrame or a Series, not {type(data).__name__}. See read_panel."
    )


def _check_shape(frame: pd.DataFrame) -> None:
    n_periods, n_series = frame.shape
    if frame.empty:
        raise InputError("The data are empty: at least one series with values is needed.")
    if n_series > MAX_SERIES:
        raise LimitError(f"There are {n_series:,} series; the limit is {MAX_SERIES:,}. Select fewer series.")
    if n_periods > MAX_PERIODS:
        raise LimitError(
            f"There are {n_periods:,} periods; the limit is {MAX_PERIODS:,}. "
            "Shorten the sample or average to a lower frequency."
        )
    if frame.columns.has_duplicates:
        raise InputError(
            f"Two series are named '{frame.columns[frame.columns.duplicated()][0]}'. Rename one."
        )
    index = frame.index
    if index.has_duplicates:
        raise InputError(f"The period {periods.label(index[index.duplicated()][0])} appears twice.")
    sortable = periods.is_dated(index) or pd.api.types.is_numeric_dtype(index)
    if sortable and not index.is_monotonic_increasing:
        raise InputError("The periods are not in time order, oldest first. Sort the index.")


def _as_numbers(column: pd.Series) -> pd.Series:
    if column.dtype.kind in "Mmc":
        raise InputError(f"{column.name} holds {column.dtype} values; real numbers are needed.")
    numbers = pd.to_numeric(column.astype(object), errors="coerce").astype(np.float64)
    bad = np.flatnonzero(column.notna() & ~np.isfinite(numbers))
    if len(bad):
        when = periods.label(column.index[bad[0]])
        raise InputError(
            f"{column.name} is not numeric: it has '{column.iloc[bad[0]]}' at {when}. "
            "Every value must be a finite number or blank."
        )
    return numbers


def runs(mask: np.ndarray) -> list[tuple[int, int]]:
    """Return the (start, stop) of each run of True."""
    edges = np.flatnonzero(np.diff(mask.astype(np.int8), prepend=0, append=0))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def unbroken_span(name: Hashable, values: np.ndarray, index: pd.Index) -> tuple[slice, str | None]:
    """Return a series' longest stretch without a gap (the latest on a tie), and a note if that leaves values out."""
    stretches = runs(~np.isnan(values))
    if not stretches:
        return slice(0, 0), None
    start, stop = max(reversed(stretches), key=lambda run: run[1] - run[0])
    if len(stretches) == 1:
        return slice(start, stop), None
    used = extent(index[start:stop])
    gap = periods.label(index[stretches[0][1]])
    return slice(start, stop), f"{name} has a gap at {gap}; its longest unbroken stretch, {used}, is used."
