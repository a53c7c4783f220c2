"""What every method's result has in common."""

import html
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bubbledash.analytics.core.signals import Signal, untested
from bubbledash.errors import InputError
from bubbledash.geo.labels import spelt_out
from bubbledash.notes import as_notes
from bubbledash.panel import Provenance
from bubbledash.settings import Settings

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_NOTES_SHOWN = 5
_PREVIEW: dict[str, Any] = {"max_rows": 12, "max_cols": 10, "float_format": "{:.4g}".format}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """What every method returns.

    Attributes
    ----------
    settings : Settings
        The settings that made it.
    provenance : Provenance
        The data's name, source and transforms.
    notes : tuple of Note
        What was assumed or left out, and what weakens the findings.
    skipped : mapping
        The reason for each series that was left out.
    """

    settings: Settings
    provenance: Provenance
    notes: tuple[str, ...]
    skipped: Mapping[Any, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        notes = tuple(note.reworded(spelt_out(note, self.provenance)) for note in as_notes(self.notes))
        skipped = {series: spelt_out(reason, self.provenance) for series, reason in self.skipped.items()}
        object.__setattr__(self, "notes", notes)
        object.__setattr__(self, "skipped", skipped)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return the tables to export, by name, the main one first."""
        raise NotImplementedError

    def heading(self) -> str:
        """Return one line that names the method and the size of the data."""
        raise NotImplementedError

    @cached_property
    def signal_codes(self) -> pd.DataFrame:
        """`signals` as members of `Signal`. A result that tests nothing has no opinion."""
        return untested(pd.DataFrame(getattr(self, "data", None)))

    @property
    def signals(self) -> pd.DataFrame:
        """What the method says of each series (columns) in each period (rows), blank where it cannot speak.

        A boom is "confirmed" or "indicative". The other values are "watch", "cooling", "falling", "no signal",
        "explained by fundamentals" and "inconclusive".
        """
        codes = self.signal_codes
        words = np.array([None if signal is Signal.NO_DATA else signal.word for signal in Signal])
        return pd.DataFrame(words[codes.to_numpy(int)], codes.index, codes.columns, dtype="str")

    def plot(self, series: Any = None) -> "Figure":
        """Return the main figure of the method's page, with its title and source, as a plotly figure.

        With the `figures` extra, its `write_image` saves PNG, SVG and PDF.

        Parameters
        ----------
        series : optional
            The series to draw, by its column or any name of its place. By default, the whole panel or the series
            whose price rose most.
        """
        return _methods().titled_figure(self, series)

    def to_latex(self, table: str | None = None) -> str:
        """Return a table for a paper as LaTeX, which needs the packages booktabs and longtable.

        Parameters
        ----------
        table : str, optional
            Its name in `tables()`. By default, the first.
        """
        return _methods().latex_of(self, table)

    def to_markdown(self, table: str | None = None) -> str:
        """Return a table for a paper as Markdown, with its caption and notes.

        Parameters
        ----------
        table : str, optional
            Its name in `tables()`. By default, the first.
        """
        return _methods().markdown_of(self, table)

    @property
    def marked_heading(self) -> str:
        """The heading, and a word if the prices are simulated or a scenario."""
        marks = {"simulated": " [simulated data]", "scenario": " [scenario]"}
        return self.heading() + marks.get(self.provenance.mark, "")

    def _outline(self) -> tuple[str, pd.DataFrame, list[str]]:
        notes = [f"Note: {note}" for note in self.notes[:_NOTES_SHOWN]]
        if len(self.notes) > _NOTES_SHOWN:
            notes.append(f"({len(self.notes) - _NOTES_SHOWN} more in .notes)")
        return self.marked_heading, next(iter(self.tables().values())), notes

    def __repr__(self) -> str:
        heading, table, notes = self._outline()
        return "\n".join([heading, table.to_string(**_PREVIEW), *notes])

    def _repr_html_(self) -> str:
        heading, table, notes = self._outline()
        lines = "".join(f"<p><small>{html.escape(note)}</small></p>" for note in notes)
        return f"<div><p><b>{html.escape(heading)}</b></p>{table.to_html(**_PREVIEW)}{lines}</div>"


def _methods() -> Any:
    # The one import that points up the layers, declared in pyproject.toml. Plotly loads only when wanted.
    from bubbledash import methods

    return methods


def long_table(
    frames: Mapping[str, pd.DataFrame], rows: Sequence[str] = ("period",), column: str = "series"
) -> pd.DataFrame:
    """Return frames of one shape as one table, a row for each cell. `rows` names their index levels."""
    first = next(iter(frames.values()))
    index = first.index[np.tile(np.arange(len(first)), first.shape[1])]
    keys = {name: index.get_level_values(level) for level, name in enumerate(rows)}
    values = {name: frame.to_numpy().T.ravel() for name, frame in frames.items()}
    return pd.DataFrame({column: first.columns.repeat(len(first)), **keys, **values})


def nothing_tested(errors: Iterable[InputError]) -> InputError:
    """Return the error for a panel whose every series failed: the first one, with the others if they are few."""
    first, *others = errors
    if len(others) >= 3:
        first.args = (f"{first} None of the other {len(others):,} series can be tested either.",)
    elif others:
        first.args = (" ".join(map(str, [first, *others, "No series can be tested."])),)
    return first


def periods_at(index: pd.Index, positions: Iterable[int]) -> Any:
    """Return the periods at these positions, as a column. A position of −1 gives a blank."""
    labels = pd.array(index, "Int64") if index.dtype.kind in "iu" else index.array
    return labels.take(np.fromiter(positions, int), allow_fill=True)
