"""Scenarios: real prices that someone supposes, added after the data. They are never data themselves."""

from bubbledash.analytics.scenarios.run import changes_since_data, first_supposed, scenario, with_scenario
from bubbledash.analytics.scenarios.settings import OWN, ScenarioSettings

__all__ = ["OWN", "ScenarioSettings", "changes_since_data", "first_supposed", "scenario", "with_scenario"]
