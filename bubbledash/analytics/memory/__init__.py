"""Dating persistent growth by the order of fractional integration (Balcilar, Katzke and Gupta)."""

from bubbledash.analytics.memory.result import LongMemory
from bubbledash.analytics.memory.run import long_memory, robinson, run_long_memory
from bubbledash.analytics.memory.settings import MemorySettings
from bubbledash.analytics.memory.side_by_side import SideBySide, run_side_by_side

__all__ = [
    "LongMemory",
    "MemorySettings",
    "SideBySide",
    "long_memory",
    "robinson",
    "run_long_memory",
    "run_side_by_side",
]
