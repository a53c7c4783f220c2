# Written by scripts/write_stub.py. Editors cannot see the settings that `takes` adds to a signature.
# isort: skip_file
from typing import Any

from bubbledash.analytics.factors.parts import FactorComponents
from bubbledash.analytics import simulate
from bubbledash.analytics.analogues import analogues
from bubbledash.analytics.booms import Booms, BoomSettings
from bubbledash.analytics.changes import ReleaseChanges
from bubbledash.analytics.clusters import Clusters, ClusterSettings, RollingClusters, recent_window
from bubbledash.analytics.core.adf import badf, bsadf
from bubbledash.analytics.cycles import cycles
from bubbledash.analytics.factors import Decomposition, FactorSettings
from bubbledash.analytics.fundamentals import (
    Fundamentals,
    FundamentalsInputs,
    FundamentalsSettings,
    fundamentals_example,
)
from bubbledash.analytics.ivx import IvxSettings, PsyIvx
from bubbledash.analytics.memory import LongMemory, MemorySettings, robinson
from bubbledash.analytics.monitor import Monitor, MonitorSettings, RecordSettings, TrackRecord
from bubbledash.analytics.scenarios import scenario
from bubbledash.analytics.scoreboard import Scoreboard
from bubbledash.analytics.stamping import CriticalValues, Robustness, Stamps, StampSettings, critical_values
from bubbledash.analytics.stamping.alarms import Alarms, AlarmSettings
from bubbledash.analytics.valuation import Valuation, ValuationSettings
from bubbledash.errors import BubbledashError, InputError, LimitError, SampleTooShortError, SettingsError
from bubbledash.notes import Note
from bubbledash.panel import Panel, transforms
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

def alarms(data: Any, training_end: Any = None, *, window: Any = None, crash_window: Any = 1) -> Alarms:
    """Return the periods at which a monitor would have raised a bubble alarm, and then a crash alarm."""

def cluster(
    data: Any,
    n_groups: Any = None,
    replications: Any = 999,
    seed: Any = 0,
    *,
    preset: Any = "robust",
    level: Any = 0.95,
    algorithm: Any = "global",
    max_groups: Any = 7,
    lone_groups: Any = False,
    penalty_exponent: Any = 0.7,
    hausman_factor: Any = 5.0,
    bandwidth: Any = None,
    standardise: Any = False,
    drift: Any = True,
    wild: Any = True,
    correct_momentum: Any = True,
    windows_searched: Any = 1,
) -> Clusters:
    """Return groups of series with like autoregressive roots, and each group's test for an explosive one."""

def date_stamp(
    data: Any,
    method: Any = "sieve",
    replications: Any = None,
    seed: Any = 0,
    *,
    preset: Any = "robust",
    level: Any = 0.95,
    lags: Any = None,
    lag_scope: Any = "window",
    max_lags: Any = None,
    min_window: Any = None,
    sequence: Any = "bsadf",
    band: Any = "pointwise",
    horizon: Any = None,
    log_log_divisor: Any = 1.0,
    min_duration: Any = None,
    end_after: Any = 1,
    deciding_peak: Any = True,
    recheck: Any = True,
    refit_momentum: Any = True,
    drift: Any = False,
    root_intercept: Any = True,
) -> Stamps:
    """Return each series' test for explosive episodes, and their dates."""

def decompose(
    data: Any,
    method: Any = "cs2",
    n_factors: Any = None,
    preset: Any = "robust",
    *,
    training_end: Any = None,
    criterion: Any = "icp2",
    max_factors: Any = 8,
    training_lags: Any = None,
    test_method: Any = "sieve",
    drift: Any = False,
    level: Any = 0.95,
    lags: Any = None,
    lag_scope: Any = "window",
    max_lags: Any = None,
    min_window: Any = None,
    sequence: Any = "bsadf",
    band: Any = "pointwise",
    horizon: Any = None,
    log_log_divisor: Any = 1.0,
    min_duration: Any = None,
    end_after: Any = 1,
    root_intercept: Any = True,
    deciding_peak: Any = True,
    recheck: Any = True,
    refit_momentum: Any = True,
    replications: Any = None,
    seed: Any = 0,
) -> Decomposition:
    """Return a panel's national factors and local parts, with the explosive episodes of each."""

def explain_booms(
    inputs: Any,
    *,
    min_years: Any = 10,
    carry_years: Any = 3,
    mortgage_years: Any = 30,
    loan_share: Any = 0.8,
    mortgage_margin: Any = 1.75,
    average_since: Any = None,
    smallest_boom: Any = 0.25,
) -> Booms:
    """Return each boom in real prices, with the share of its rise that each model accounts for."""

def factor_components(
    data: Any,
    method: Any = "cs2",
    n_factors: Any = None,
    preset: Any = "robust",
    *,
    training_end: Any = None,
    criterion: Any = "icp2",
    max_factors: Any = 8,
    training_lags: Any = None,
    test_method: Any = "sieve",
    drift: Any = False,
    level: Any = 0.95,
    lags: Any = None,
    lag_scope: Any = "window",
    max_lags: Any = None,
    min_window: Any = None,
    sequence: Any = "bsadf",
    band: Any = "pointwise",
    horizon: Any = None,
    log_log_divisor: Any = 1.0,
    min_duration: Any = None,
    end_after: Any = 1,
    root_intercept: Any = True,
    deciding_peak: Any = True,
    recheck: Any = True,
    refit_momentum: Any = True,
    replications: Any = None,
    seed: Any = 0,
) -> FactorComponents:
    """Return the factors, loadings and local parts of `decompose`, without date-stamping them."""

def fundamentals(
    price: Any,
    rent: Any = None,
    rate: Any = None,
    *,
    expected_inflation: Any = None,
    cpi: Any = None,
    income: Any = None,
    employment: Any = None,
    population: Any = None,
    national: Any = None,
    preset: Any = "robust",
    macro: Any = "timely",
    start: Any = None,
    end: Any = None,
    var_frequency: Any = None,
    var_lags: Any = None,
    estimator: Any = "ols",
    anchor_price: Any = 212147.0,
    anchor_rent: Any = 6887.0,
    anchor_year: Any = 2000,
    anchors: Any = None,
    method: Any = "sieve",
    level: Any = 0.95,
    lags: Any = None,
    lag_scope: Any = "window",
    max_lags: Any = None,
    min_window: Any = None,
    band: Any = "pointwise",
    min_duration: Any = None,
    replications: Any = None,
    seed: Any = 0,
) -> Fundamentals:
    """Return how far expected rents and interest rates explain each boom, as in Shi (2016, CAMA WP 46/2016)."""

def long_memory(
    data: Any,
    preset: Any = "robust",
    *,
    window: Any = None,
    ar: Any = None,
    ma: Any = None,
    quantiles: Any = "simulated",
    level: Any = 0.95,
    min_duration: Any = None,
    every_turn: Any = True,
    breaks: Any = None,
    d_min: Any = 0.0,
    d_max: Any = 2.5,
    replications: Any = 999,
    seed: Any = 0,
) -> LongMemory:
    """Return each series' order of integration d, and the periods in which it is above 1."""

def monitor(
    data: Any,
    replications: Any = 199,
    seed: Any = 0,
    *,
    credit: Any = None,
    consumer_prices: Any = None,
    level: Any = 0.95,
    large_rise: Any = 0.3,
    fast_growth: Any = 0.1,
    stall_growth: Any = 0.03,
    sharp_fall: Any = 0.05,
    deep_fall: Any = 0.1,
    margin: Any = 0.01,
) -> Monitor:
    """Return each series' stage and risk of a fall at each date, judged on the data up to that date."""

def panel_gsadf(
    data: Any,
    method: Any = "sieve",
    replications: Any = None,
    seed: Any = 0,
    *,
    preset: Any = "robust",
    level: Any = 0.95,
    lags: Any = None,
    lag_scope: Any = "window",
    max_lags: Any = None,
    min_window: Any = None,
    sequence: Any = "bsadf",
    band: Any = "pointwise",
    horizon: Any = None,
    log_log_divisor: Any = 1.0,
    min_duration: Any = None,
    end_after: Any = 1,
    deciding_peak: Any = True,
    recheck: Any = True,
    refit_momentum: Any = True,
    drift: Any = False,
    root_intercept: Any = True,
) -> Stamps:
    """Return the panel GSADF test and its episodes (Pavlidis et al. 2016)."""

def prepare(
    data: Any,
    deflate: Any = None,
    divide_by: Any = None,
    *,
    consumer_prices: Any = None,
    log: Any = False,
    seasonal: Any = False,
    frequency: Any = None,
    gaps: Any = "fill",
    place_level: Any = None,
    only: Any = None,
    start: Any = None,
    end: Any = None,
    chain: Any = None,
    country: Any = None,
    index_end: Any = None,
) -> Panel:
    """Return the data as the app and the command line prepare them for an analysis."""

def psy_ivx(
    price: Any,
    rent: Any = None,
    rate: Any = None,
    training_end: Any = None,
    *,
    preset: Any = "robust",
    method: Any = "sieve",
    level: Any = 0.95,
    lags: Any = 1,
    lag_scope: Any = "window",
    max_lags: Any = None,
    min_window: Any = None,
    sequence: Any = "bsadf",
    band: Any = "pointwise",
    horizon: Any = None,
    log_log_divisor: Any = 1.0,
    min_duration: Any = None,
    end_after: Any = 1,
    deciding_peak: Any = True,
    recheck: Any = True,
    refit_momentum: Any = True,
    drift: Any = False,
    root_intercept: Any = True,
    replications: Any = None,
    seed: Any = 0,
) -> PsyIvx:
    """Return the explosive episodes of the price-to-rent ratio that rents and a long rate do not account for."""

def release_changes(
    old: Any,
    new: Any,
    replications: Any = 199,
    seed: Any = 0,
    *,
    level: Any = 0.95,
    large_rise: Any = 0.3,
    fast_growth: Any = 0.1,
    stall_growth: Any = 0.03,
    sharp_fall: Any = 0.05,
    deep_fall: Any = 0.1,
    margin: Any = 0.01,
) -> ReleaseChanges:
    """Return what changed from one release of a dataset to a later one."""

def robustness(
    data: Any,
    series: Any = None,
    method: Any = "sieve",
    replications: Any = None,
    seed: Any = 0,
    *,
    preset: Any = "robust",
    level: Any = 0.95,
    lags: Any = None,
    lag_scope: Any = "window",
    max_lags: Any = None,
    min_window: Any = None,
    sequence: Any = "bsadf",
    band: Any = "pointwise",
    horizon: Any = None,
    log_log_divisor: Any = 1.0,
    min_duration: Any = None,
    end_after: Any = 1,
    deciding_peak: Any = True,
    recheck: Any = True,
    refit_momentum: Any = True,
    drift: Any = False,
    root_intercept: Any = True,
) -> Robustness:
    """Return one series' episodes under other methods, lags and windows."""

def rolling_clusters(
    data: Any,
    n_groups: Any = 3,
    window: Any = None,
    *,
    preset: Any = "robust",
    level: Any = 0.95,
    algorithm: Any = "global",
    max_groups: Any = 7,
    lone_groups: Any = False,
    penalty_exponent: Any = 0.7,
    hausman_factor: Any = 5.0,
    bandwidth: Any = None,
    standardise: Any = False,
    drift: Any = True,
    wild: Any = True,
    correct_momentum: Any = True,
    windows_searched: Any = 1,
    replications: Any = 999,
    seed: Any = 0,
) -> RollingClusters:
    """Return the groups in each of a run of sliding windows."""

def scoreboard(
    data: Any,
    valuation: Any = None,
    credit: Any = None,
    consumer_prices: Any = None,
    columns: Any = None,
    date: Any = None,
    *,
    replications: Any = 199,
    seed: Any = 0,
    level: Any = 0.95,
    large_rise: Any = 0.3,
    fast_growth: Any = 0.1,
    stall_growth: Any = 0.03,
    sharp_fall: Any = 0.05,
    deep_fall: Any = 0.1,
    margin: Any = 0.01,
) -> Scoreboard:
    """Return each region's stage, growth, risk, valuation and credit, with their places in its own history."""

def track_record(result: Any, *, fall: Any = 0.2, years: Any = 5, warning: Any = "stage") -> TrackRecord:
    """Return what followed a monitor's stages and risks, with each bust and each false alarm."""

def valuation(
    price: Any,
    income: Any = None,
    rent: Any = None,
    rate: Any = None,
    *,
    mortgage_rate: Any = None,
    home_value: Any = None,
    cpi: Any = None,
    min_years: Any = 10,
    carry_years: Any = 3,
    mortgage_years: Any = 30,
    loan_share: Any = 0.8,
    mortgage_margin: Any = 1.75,
    average_since: Any = None,
) -> Valuation:
    """Return how far prices against incomes and rents, and the cost of a mortgage, are from their averages to date."""
