"""Stages of the housing cycle and the risk of a fall, from the data up to each date alone."""

from bubbledash.analytics.monitor.result import Monitor
from bubbledash.analytics.monitor.run import monitor, run_monitor
from bubbledash.analytics.monitor.settings import MonitorSettings
from bubbledash.analytics.monitor.stages import STAGES

__all__ = ["STAGES", "Monitor", "MonitorSettings", "monitor", "run_monitor"]
