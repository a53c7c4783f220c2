"""How much of each boom in real prices is accounted for by each model of fundamentals."""

from bubbledash.analytics.booms.result import MODELS, Booms
from bubbledash.analytics.booms.run import explain_booms, run_booms
from bubbledash.analytics.booms.settings import BoomSettings

__all__ = ["MODELS", "BoomSettings", "Booms", "explain_booms", "run_booms"]
