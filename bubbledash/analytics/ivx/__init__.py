"""PSY-IVX (Shi and Phillips 2023): date-stamping of what rents and a long rate leave of the price-to-rent ratio."""

from bubbledash.analytics.ivx.result import PsyIvx
from bubbledash.analytics.ivx.run import psy_ivx, run_psy_ivx
from bubbledash.analytics.ivx.settings import IvxSettings

__all__ = ["IvxSettings", "PsyIvx", "psy_ivx", "run_psy_ivx"]
