"""Prices against incomes, rents and the cost of a mortgage, each set against its own average to date."""

from bubbledash.analytics.valuation.result import MEASURES, Valuation
from bubbledash.analytics.valuation.run import run_valuation, valuation
from bubbledash.analytics.valuation.settings import ValuationSettings

__all__ = ["MEASURES", "Valuation", "ValuationSettings", "run_valuation", "valuation"]
