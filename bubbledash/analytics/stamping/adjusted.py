"""A seasonal series dated again with its seasons taken out."""

from collections.abc import Hashable

from bubbledash.analytics.stamping.result import Stamps
from bubbledash.analytics.stamping.settings import StampSettings
from bubbledash.analytics.stamping.stamp import run_stamping
from bubbledash.analytics.stamping.variants import only_series
from bubbledash.panel import Panel, transforms
from bubbledash.panel.periods import Frequency


def averages_to_quarters(panel: Panel) -> bool:
    """Return whether the data are finer than quarterly.

    Their adjustment leaves patterns that take a year of lags to fit, and the test then has little power.
    """
    return panel.frequency in (Frequency.MONTHLY, Frequency.WEEKLY, Frequency.DAILY)


def run_adjusted(panel: Panel, series: Hashable, settings: StampSettings) -> Stamps:
    """Return the date-stamping of one series, seasonally adjusted, and as quarterly averages if it is finer."""
    panel = only_series(panel, series)
    if averages_to_quarters(panel):
        panel = transforms.to_frequency(panel, Frequency.QUARTERLY)
    return run_stamping(transforms.seasonally_adjust(panel), settings)
