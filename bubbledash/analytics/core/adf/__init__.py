"""The engine: recursive right-tailed ADF statistics."""

from bubbledash.analytics.core.adf.engine import (
    MAX_LAGS,
    Criterion,
    Design,
    default_window,
    highest,
    sequences,
)
from bubbledash.analytics.core.adf.spans import badf, bsadf

__all__ = ["MAX_LAGS", "Criterion", "Design", "badf", "bsadf", "default_window", "highest", "sequences"]
