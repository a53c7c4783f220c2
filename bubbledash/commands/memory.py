"""`bubbledash memory`: long memory, beside GSADF."""

from bubbledash.analytics.memory import MemorySettings, run_side_by_side
from bubbledash.commands.frame import analysis_command

COMMAND = analysis_command(
    "memory",
    "Estimate each series' long memory d, and date the spells with d above 1 beside the GSADF episodes.",
    MemorySettings,
    run_side_by_side,
    shown=2,
)
