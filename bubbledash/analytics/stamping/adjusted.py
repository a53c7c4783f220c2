"""Seasonally adjusts the series that look seasonal, so that their episodes can be tested again."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import pandas as pd

from bubbledash.analytics.core import runtime
from bubbledash.analytics.stamping.plan import Plan, plan_all
from bubbledash.analytics.stamping.settings import StampSettings
from bubbledash.errors import InputError
from bubbledash.panel import Panel, periods, transforms
from bubbledash.panel.periods import Frequency

# With fewer quarters than this, the sieve over-rejects.
_FEWEST_QUARTERS = 50


def averages_to_quarters(panel: Panel, settings: StampSettings) -> bool:
    """Return whether adjusted data are better tested as quarterly averages.

    Adjusting months leaves patterns that take a year of lags to fit, and the test then has little power.
    Lags or a window that the user gave count the data's own periods, so they rule out averaging.
    """
    per_year = periods.periods_per_year(panel.frame.index) or 0
    automatic = settings.lags is None and settings.max_lags is None and settings.min_window is None
    return automatic and per_year > 4 and 4 * len(panel.frame) >= _FEWEST_QUARTERS * per_year


def without_seasons(panel: Panel, settings: StampSettings) -> Panel:
    """Return the panel seasonally adjusted, and as quarterly averages where those are better."""
    if averages_to_quarters(panel, settings):
        panel = transforms.to_frequency(panel, Frequency.QUARTERLY)
    notes = tuple(note for note in panel.notes if getattr(note, "setting", None) != "seasonal")
    return transforms.seasonally_adjust(replace(panel, notes=notes))


def adjusted_plans(panel: Panel, plans: list[Plan], settings: StampSettings) -> dict[Hashable, Plan]:
    """Return these series' plans once adjusted, with statistics on their own dates. Any that fails is left out."""
    found: dict[Any, Plan] = {}
    for plan in plans:
        runtime.checkpoint()
        own = replace(panel, frame=panel.frame[[plan.name]].iloc[plan.span], rejected={})
        try:
            adjusted = without_seasons(own, settings)
            new = plan_all(adjusted, settings)[0][0]
        except InputError:
            continue
        if averages_to_quarters(own, settings):
            quarters = pd.PeriodIndex(periods.start_times(own.frame.index), freq="Q")
            new = replace(new, positions=adjusted.frame.index[new.span].get_indexer(quarters))
            new = replace(new, badf=new.on_own_dates(new.badf), bsadf=new.on_own_dates(new.bsadf))
        found[plan.name] = new
    return found
