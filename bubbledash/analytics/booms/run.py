"""Computes the share of each boom that each model explains, from its residual: the unexplained log price."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bubbledash.analytics.booms.result import MODELS, NOTABLE, Booms
from bubbledash.analytics.booms.settings import BoomSettings
from bubbledash.analytics.booms.spans import paths, within
from bubbledash.analytics.core import runtime
from bubbledash.analytics.cycles import find_cycles
from bubbledash.analytics.fundamentals import FundamentalsInputs, FundamentalsSettings, run_fundamentals
from bubbledash.analytics.fundamentals.inputs import REQUIRED, rate_warnings
from bubbledash.analytics.ivx import IvxSettings, run_psy_ivx
from bubbledash.analytics.stamping import Stamps, StampSettings, run_stamping
from bubbledash.analytics.valuation.run import ratios_of, valid_regions
from bubbledash.errors import InputError
from bubbledash.notes import Note, grave
from bubbledash.panel import Panel
from bubbledash.panel.traits import Traits
from bubbledash.settings import takes
from bubbledash.wording import some_of

# A model without interest rates has no say where one of these fuller ones speaks.
_FULLER = {"income": ("mortgage",), "rent": ("psy-ivx", "present-value")}
_LEAST_COVERED = 0.8
_SOME, _HALF, _MOST = 0.4, 0.5, 0.6
_BOOMS = ["series", "low", "high", "rise", "least", "most", "verdict", "ongoing"]
_ACCOUNTS = ["series", "low", "model", "share", "left", "explosive", "decides"]


class _Model(NamedTuple):
    residual: pd.DataFrame
    stamps: Stamps | None


@takes(BoomSettings)
def explain_booms(inputs: FundamentalsInputs, **settings: Any) -> Booms:
    """Return each boom in real prices, with the share of its rise that each model accounts for.

    The models are incomes, rents, incomes with mortgage rates, `psy_ivx` and `fundamentals`, as far as the inputs
    allow. The last two are fitted on the whole sample, so this is an account with hindsight.

    Parameters
    ----------
    inputs : FundamentalsInputs
        What `read_fundamentals` returns.

    Returns
    -------
    Booms

    Examples
    --------
    >>> import bubbledash as bd
    >>> explain_booms(bd.fundamentals_example().only(["Boston"])).accounts["model"].nunique()
    5
    """
    return run_booms(inputs, BoomSettings(**settings))


def run_booms(inputs: FundamentalsInputs, settings: BoomSettings) -> Booms:
    inputs, skipped = valid_regions(inputs)
    prices = inputs.frames["price"]
    cpi = inputs.on("cpi", prices.index)
    deflated = cpi.notna().any()
    prices = prices / (cpi / cpi.ffill().iloc[-1]).fillna(dict.fromkeys(deflated.index[~deflated], 1))
    models, notes = _models(inputs, settings)
    booms, accounts = [], []
    for name, own in prices.items():
        for cycle in find_cycles(own.to_numpy(), settings.smallest_boom):
            first, last = prices.index[[cycle.low, cycle.top]]
            shares = {
                key: _share(own, model.residual.get(name), first, last) for key, model in models.items()
            }
            shares = {key: share for key, share in shares.items() if not np.isnan(share)}
            deciding = {
                key: share for key, share in shares.items() if not shares.keys() & _FULLER.get(key, ())
            }
            tests = {key: _explosive(models[key].stamps, str(name), first, last) for key in shares}
            accounts += [
                (name, first, k, share, 1 - share, tests[k], k in deciding) for k, share in shares.items()
            ]
            sizes = sorted(deciding.values()) or [np.nan]
            word = verdict(sizes, explosive=any(tests[key] in NOTABLE for key in deciding))
            booms.append((name, first, last, cycle.rise, sizes[0], sizes[-1], word, cycle.ongoing))
    nominal = tuple(deflated.index[~deflated]) if inputs.nominal or deflated.any() else ()
    if nominal:
        text = (
            f"There are no consumer prices for {some_of(nominal)}, so inflation alone can look like a boom."
        )
        notes.append(grave(text, "inflation", "deflate"))
    return Booms(
        settings=settings,
        provenance=replace(
            inputs.provenance, transforms=("adjusted for inflation",) if deflated.all() else ()
        ),
        notes=(*inputs.notes, *rate_warnings(inputs), *notes),
        prices=prices,
        nominal=nominal,
        residuals={key: model.residual for key, model in models.items()},
        booms=pd.DataFrame(booms, columns=_BOOMS),
        accounts=pd.DataFrame(accounts, columns=_ACCOUNTS),
        skipped=skipped,
    )


def verdict(shares: Sequence[float], explosive: bool = False) -> str:
    """Return one word for the shares that the models account for.

    It is "disputed" if they lie far apart on both sides of a half, or if all are large and yet what one of the
    models leaves is `explosive`.
    """
    least, most = min(shares), max(shares)
    if np.isnan(least):
        return "inconclusive"
    if least >= _SOME and most <= _MOST:
        return "half explained"
    if most < _HALF:
        return "unexplained"
    return "explained" if least >= _HALF and not explosive else "disputed"


def _models(inputs: FundamentalsInputs, settings: BoomSettings) -> tuple[dict[str, _Model], list[Note]]:
    """Return the models that the inputs allow, and a note for each that failed."""
    fitters: dict[str, Callable[[], Stamps]] = {}
    if names := inputs.having(*REQUIRED):
        rented = inputs.only(names)
        fitters["psy-ivx"] = lambda: run_psy_ivx(rented, IvxSettings()).stamps
        if can_discount(rented):
            fitters["present-value"] = lambda: (
                run_fundamentals(rented, FundamentalsSettings()).residual_stamps
            )
    residuals = {
        key: np.log(ratio.dropna(axis=1, how="all"))
        for key, (ratio, _) in ratios_of(inputs, settings).items()
    }
    residuals = {key: residual for key, residual in residuals.items() if residual.shape[1]}

    def attempt(key: str) -> Stamps | InputError:
        try:
            if key in fitters:
                return fitters[key]()
            return run_stamping(Panel(residuals[key], traits=Traits(scale="log").as_dict()), StampSettings())
        except InputError as error:
            return error

    keys = [key for key in MODELS if key in fitters or key in residuals]
    models, notes = {}, []
    for key, found in zip(keys, runtime.serial_map(attempt, keys), strict=True):
        if isinstance(found, Stamps):
            models[key] = _Model(residuals.get(key, found.data), found)
            continue
        notes.append(Note(f"{MODELS[key]}: {found}", "left-out"))
        if key in residuals:
            models[key] = _Model(residuals[key], None)
    return models, notes


def can_discount(inputs: FundamentalsInputs) -> bool:
    """Return whether the inputs give the real rents and the real rate that the present-value model needs."""
    return not inputs.nominal or {"cpi", "expected_inflation"} <= inputs.frames.keys()


def _share(prices: pd.Series, residual: pd.Series | None, low: Any, high: Any) -> float:
    """Return the part of the log rise that a model accounts for, or NaN if it covers too little of the rise."""
    if residual is None or len(both := paths(prices, residual, low, high)) < 2:
        return np.nan
    rise, accounted = np.log(both.iloc[-1] / both.iloc[0])
    return accounted / rise if rise >= _LEAST_COVERED * np.log(prices[high] / prices[low]) else np.nan


def _explosive(stamps: Stamps | None, name: str, first: Any, last: Any) -> str:
    """Return the best grade of a residual's rising episodes during a boom, or "no" or "not tested"."""
    if stamps is None or name not in stamps.data:
        return "not tested"
    index = stamps.data.index
    span, rising = within(index, first, last), stamps.episodes_of(name).query("direction == 'rising'")
    starts, ends = (index.get_indexer(pd.Index(rising[edge])) for edge in ("start", "end"))
    if len(during := rising[(starts < span.stop) & (ends >= span.start)]):
        return next((grade for grade in NOTABLE if (during["grade"] == grade).any()), "weak")
    return "no" if stamps.statistic[name].iloc[span].notna().mean() >= _HALF else "not tested"
