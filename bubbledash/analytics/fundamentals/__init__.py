"""Shi's (2016) split of the price-to-rent ratio into a fundamental and a residual."""

from bubbledash.analytics.fundamentals.example import fundamentals_example
from bubbledash.analytics.fundamentals.inputs import FundamentalsInputs
from bubbledash.analytics.fundamentals.result import Fundamentals
from bubbledash.analytics.fundamentals.run import fundamentals, run_fundamentals
from bubbledash.analytics.fundamentals.settings import FundamentalsSettings

__all__ = [
    "Fundamentals",
    "FundamentalsInputs",
    "FundamentalsSettings",
    "fundamentals",
    "fundamentals_example",
    "run_fundamentals",
]
