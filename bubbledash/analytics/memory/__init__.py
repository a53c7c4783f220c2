"""Dating persistent growth by the order of fractional integration (Balcilar, Katzke and Gupta)."""

from bubbledash.analytics.memory.result import LongMemory
from bubbledash.analytics.memory.run import long_memory, robinson, run_long_memory
from bubbledash.analytics.memory.settings import MemorySettings

__all__ = ["LongMemory", "MemorySettings", "long_memory", "robinson", "run_long_memory"]
