"""Testing for explosive episodes and dating them, with simulated or bootstrapped critical values."""

from bubbledash.analytics.stamping.critical import CriticalValues, critical_values
from bubbledash.analytics.stamping.result import Stamps
from bubbledash.analytics.stamping.robustness_check import (
    Robustness,
    robustness,
    run_adjusted,
    run_alone,
    run_robustness,
)
from bubbledash.analytics.stamping.run import (
    date_stamp,
    panel_gsadf,
    run_panel_test,
    run_provisional,
    run_stamping,
)
from bubbledash.analytics.stamping.settings import StampSettings

__all__ = [
    "CriticalValues",
    "Robustness",
    "StampSettings",
    "Stamps",
    "critical_values",
    "date_stamp",
    "panel_gsadf",
    "robustness",
    "run_adjusted",
    "run_alone",
    "run_panel_test",
    "run_provisional",
    "run_robustness",
    "run_stamping",
]
