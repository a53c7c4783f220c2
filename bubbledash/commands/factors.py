"""`bubbledash factors`: national and local bubbles."""

from bubbledash.analytics.factors import FactorSettings, run_decomposition
from bubbledash.commands.frame import analysis_command

COMMAND = analysis_command(
    "factors",
    "Split prices into national factors and local parts, and date the bubbles in each.",
    FactorSettings,
    run_decomposition,
    shown=2,
)
