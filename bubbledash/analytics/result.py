"""What every method's result has in common."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bubbledash.errors import InputError
from bubbledash.notes import as_notes
from bubbledash.panel import Provenance
from bubbledash.settings import Settings

_NOTES_SHOWN = 5


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    settings: Settings
    provenance: Provenance
    notes: tuple[str, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "notes", as_notes(self.notes))

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables to export, by name, the main one first."""
        raise NotImplementedError

    def heading(self) -> str:
        """One line that names the method and the size of the data."""
        raise NotImplementedError

    def __repr__(self) -> str:
        main = next(iter(self.tables().values()))
        lines = [self.heading() + (" [simulated data]" if self.provenance.simulated else "")]
        lines.append(main.to_string(max_rows=12, max_cols=10, float_format="{:.4g}".format))
        lines += [f"Note: {note}" for note in self.notes[:_NOTES_SHOWN]]
        if len(self.notes) > _NOTES_SHOWN:
            lines.append(f"({len(self.notes) - _NOTES_SHOWN} more in .notes)")
        return "\n".join(lines)


def long_table(
    frames: Mapping[str, pd.DataFrame], rows: Sequence[str] = ("period",), column: str = "series"
) -> pd.DataFrame:
    """Frames of one shape as one table, with a row for each cell. `rows` names the levels of their index."""
    first = next(iter(frames.values()))
    index = first.index[np.tile(np.arange(len(first)), first.shape[1])]
    keys = {name: index.get_level_values(level) for level, name in enumerate(rows)}
    values = {name: frame.to_numpy().T.ravel() for name, frame in frames.items()}
    return pd.DataFrame({column: first.columns.repeat(len(first)), **keys, **values})


def nothing_tested(errors: Iterable[InputError]) -> InputError:
    """The error for a panel whose every series failed: the first one, with the others if they are few."""
    first, *others = errors
    if len(others) >= 3:
        first.args = (f"{first} None of the other {len(others):,} series can be tested either.",)
    elif others:
        first.args = (" ".join(map(str, [first, *others, "No series can be tested."])),)
    return first
