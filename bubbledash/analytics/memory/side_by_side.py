"""Long memory and GSADF on the same data, as the paper sets them out."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.result import Result
from bubbledash.analytics.memory.result import LongMemory
from bubbledash.analytics.memory.run import run_long_memory
from bubbledash.analytics.memory.settings import MemorySettings
from bubbledash.analytics.stamping import Stamps, run_stamping
from bubbledash.errors import InputError, LimitError
from bubbledash.notes import prefixed
from bubbledash.panel import Panel


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SideBySide(Result):
    """`stamps` is None if GSADF cannot be run, and a note then says why."""

    settings: MemorySettings
    memory: LongMemory
    stamps: Stamps | None

    @property
    def episodes(self) -> pd.DataFrame:
        if self.stamps is None:
            return self.memory.episodes.assign(method="long memory", evidence=None, grade=None)
        return self.memory.beside(self.stamps)

    @cached_property
    def signal_codes(self) -> pd.DataFrame:
        return self.memory.signal_codes

    def tables(self) -> dict[str, pd.DataFrame]:
        own = self.memory.tables()
        return {"summary": own["summary"], "both_methods": self.episodes, **own}

    def heading(self) -> str:
        return self.memory.heading()


def run_side_by_side(panel: Panel, settings: MemorySettings) -> SideBySide:
    with runtime.stage(0.0, 0.8):
        memory = run_long_memory(panel, settings)
    try:
        with runtime.stage(0.8, 1.0):
            stamps = run_stamping(panel, settings.stamping())
        notes = [note for note in stamps.notes if note not in memory.notes]
    except (InputError, LimitError) as error:
        stamps, notes = None, [str(error)]
    return SideBySide(
        settings=settings,
        provenance=memory.provenance,
        notes=(*memory.notes, *prefixed("GSADF", notes)),
        skipped=memory.skipped,
        memory=memory,
        stamps=stamps,
    )
