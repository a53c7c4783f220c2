"""What every method's result has in common."""

from dataclasses import dataclass

import pandas as pd

from bubbledash.panel import Provenance
from bubbledash.settings import Settings

_NOTES_SHOWN = 5


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    settings: Settings
    provenance: Provenance
    notes: tuple[str, ...]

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
