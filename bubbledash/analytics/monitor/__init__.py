"""Stages of the housing cycle and the risk of a fall, from the data up to each date alone."""

from bubbledash.analytics.monitor.backtest import (
    FAN_BANDS,
    RecordSettings,
    TrackRecord,
    run_record,
    track_record,
)
from bubbledash.analytics.monitor.economy import NO_ECONOMY, Economy
from bubbledash.analytics.monitor.result import Monitor
from bubbledash.analytics.monitor.risk import (
    BAND_EDGES,
    DRIVERS,
    RISK_BANDS,
    band_codes,
    risk_band,
    risk_model,
)
from bubbledash.analytics.monitor.run import monitor, run_monitor
from bubbledash.analytics.monitor.settings import MonitorSettings
from bubbledash.analytics.monitor.stages import STAGES
from bubbledash.analytics.monitor.stalls import RecentStalls, recent_stalls
from bubbledash.analytics.monitor.totals import Weights

__all__ = [
    "BAND_EDGES",
    "DRIVERS",
    "FAN_BANDS",
    "NO_ECONOMY",
    "RISK_BANDS",
    "STAGES",
    "Economy",
    "Monitor",
    "MonitorSettings",
    "RecentStalls",
    "RecordSettings",
    "TrackRecord",
    "Weights",
    "band_codes",
    "monitor",
    "recent_stalls",
    "risk_band",
    "risk_model",
    "run_monitor",
    "run_record",
    "track_record",
]
