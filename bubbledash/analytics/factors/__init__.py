"""National and local bubbles: Horie and Yamamoto's split of a panel into factors and what is left."""

from bubbledash.analytics.factors.components import factor_components, run_components
from bubbledash.analytics.factors.parts import FactorComponents
from bubbledash.analytics.factors.result import Decomposition
from bubbledash.analytics.factors.run import counterpart, decompose, run_decomposition
from bubbledash.analytics.factors.settings import FactorSettings

__all__ = [
    "Decomposition",
    "FactorComponents",
    "FactorSettings",
    "counterpart",
    "decompose",
    "factor_components",
    "run_components",
    "run_decomposition",
]
