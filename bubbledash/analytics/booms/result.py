"""The result of `explain_booms`."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from bubbledash.analytics.booms.settings import BoomSettings
from bubbledash.analytics.core.result import Result
from bubbledash.analytics.core.signals import untested
from bubbledash.wording import count

MODELS = {
    "income": "Incomes",
    "mortgage": "Incomes and mortgage rates",
    "rent": "Rents",
    "psy-ivx": "Rents and rates (PSY-IVX)",
    "present-value": "Expected rents and rates (Shi)",
}
NOTABLE = ("strong", "moderate")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Booms(Result):
    """Each boom in real prices, and the share of its rise that each model accounts for.

    Attributes
    ----------
    prices : DataFrame
        Periods by regions. They are real, except in the regions listed in `nominal`.
    residuals : mapping of str to DataFrame
        The log price that each model leaves, up to a constant.
    booms : DataFrame
        A row for each of `cycles`: its `low`, `high`, `rise` and `ongoing`, the `least` and `most` that the
        deciding models account for, the range `share_from` to `share_to` that holds all of theirs, and the
        `verdict` on that range: "unexplained", "half explained", "explained", "disputed" or "inconclusive".
    accounts : DataFrame
        A row for each boom and model. `share` is the part of the log rise that the model accounts for, and `left`
        the rest. `explosive` says whether what it leaves had an explosive rise: its grade, "no" or
        "not tested". A model `decides` unless a fuller one, with interest rates, uses the same incomes or rents.
        `share_from` and `share_to` are the share's range.
    """

    settings: BoomSettings
    prices: pd.DataFrame
    nominal: tuple[str, ...]
    residuals: Mapping[str, pd.DataFrame]
    booms: pd.DataFrame
    accounts: pd.DataFrame

    def booms_of(self, series: str) -> pd.DataFrame:
        return self.booms[self.booms["series"] == series]

    def accounts_of(self, series: str, low: Any) -> pd.DataFrame:
        """Return each model's account of the boom that starts at `low`."""
        return self.accounts[(self.accounts["series"] == series) & (self.accounts["low"] == low)]

    @cached_property
    def signal_codes(self) -> pd.DataFrame:
        return untested(self.prices)

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"booms": self.booms, "accounts": self.accounts}

    def heading(self) -> str:
        return (
            f"{count(len(self.booms), 'boom')} in {self.prices.shape[1]} series, and what accounts for them"
        )
