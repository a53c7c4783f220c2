"""Find and date house-price bubbles. Importing this package does not import Dash."""

from bubbledash.analytics import simulate
from bubbledash.analytics.analogues import analogues
from bubbledash.analytics.booms import Booms, BoomSettings, explain_booms
from bubbledash.analytics.changes import ReleaseChanges, release_changes
from bubbledash.analytics.clusters import (
    Clusters,
    ClusterSettings,
    RollingClusters,
    cluster,
    recent_window,
    rolling_clusters,
)
from bubbledash.analytics.core.adf import badf, bsadf
from bubbledash.analytics.cycles import cycles
from bubbledash.analytics.factors import Decomposition, FactorSettings, decompose, factor_components
from bubbledash.analytics.fundamentals import (
    Fundamentals,
    FundamentalsInputs,
    FundamentalsSettings,
    fundamentals,
    fundamentals_example,
)
from bubbledash.analytics.ivx import IvxSettings, PsyIvx, psy_ivx
from bubbledash.analytics.memory import LongMemory, MemorySettings, long_memory, robinson
from bubbledash.analytics.monitor import (
    Monitor,
    MonitorSettings,
    RecordSettings,
    TrackRecord,
    monitor,
    track_record,
)
from bubbledash.analytics.scenarios import scenario
from bubbledash.analytics.scoreboard import Scoreboard, scoreboard
from bubbledash.analytics.stamping import (
    CriticalValues,
    Robustness,
    Stamps,
    StampSettings,
    critical_values,
    date_stamp,
    panel_gsadf,
    robustness,
)
from bubbledash.analytics.stamping.alarms import Alarms, AlarmSettings, alarms
from bubbledash.analytics.valuation import Valuation, ValuationSettings, valuation
from bubbledash.errors import BubbledashError, InputError, LimitError, SampleTooShortError, SettingsError
from bubbledash.notes import Note
from bubbledash.panel import Panel, transforms
from bubbledash.preparing import prepare
from bubbledash.readers import AmbiguityError, read_panel
from bubbledash.readers.fundamentals.reading import read_fundamentals

__version__ = "0.1.0"

__all__ = [
    "AlarmSettings",
    "Alarms",
    "AmbiguityError",
    "BoomSettings",
    "Booms",
    "BubbledashError",
    "ClusterSettings",
    "Clusters",
    "CriticalValues",
    "Decomposition",
    "FactorSettings",
    "Fundamentals",
    "FundamentalsInputs",
    "FundamentalsSettings",
    "InputError",
    "IvxSettings",
    "LimitError",
    "LongMemory",
    "MemorySettings",
    "Monitor",
    "MonitorSettings",
    "Note",
    "Panel",
    "PsyIvx",
    "RecordSettings",
    "ReleaseChanges",
    "Robustness",
    "RollingClusters",
    "SampleTooShortError",
    "Scoreboard",
    "SettingsError",
    "StampSettings",
    "Stamps",
    "TrackRecord",
    "Valuation",
    "ValuationSettings",
    "alarms",
    "analogues",
    "badf",
    "bsadf",
    "cluster",
    "critical_values",
    "cycles",
    "date_stamp",
    "decompose",
    "explain_booms",
    "factor_components",
    "fundamentals",
    "fundamentals_example",
    "long_memory",
    "monitor",
    "panel_gsadf",
    "prepare",
    "psy_ivx",
    "read_fundamentals",
    "read_panel",
    "recent_window",
    "release_changes",
    "robinson",
    "robustness",
    "rolling_clusters",
    "scenario",
    "scoreboard",
    "simulate",
    "track_record",
    "transforms",
    "valuation",
]
