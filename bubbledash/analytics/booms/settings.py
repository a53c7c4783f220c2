"""The settings of `explain_booms`."""

from bubbledash.analytics.cycles import SMALLEST_RISE
from bubbledash.analytics.valuation import ValuationSettings
from bubbledash.settings import option


class BoomSettings(ValuationSettings):
    """Those of valuation, and the size of a boom. The two models of rents and rates run with their defaults."""

    smallest_boom: float = option(
        SMALLEST_RISE,
        "Smallest boom",
        "The least rise in real prices that counts as a boom: 0.25 is 25%.",
        ge=0.1,
        le=10,
    )

    def valuation(self) -> ValuationSettings:
        return ValuationSettings(**{name: getattr(self, name) for name in ValuationSettings.model_fields})
