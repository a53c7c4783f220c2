"""Computes the share of each boom that each model explains, from its residual: the unexplained log price."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bubbledash.analytics.booms import variants
from bubbledash.analytics.booms.result import MODELS, NOTABLE, Booms
from bubbledash.analytics.booms.settings import BoomSettings
from bubbledash.analytics.booms.spans import on_periods, paths, within
from bubbledash.analytics.core import runtime
from bubbledash.analytics.cycles import find_cycles
from bubbledash.analytics.fundamentals import FundamentalsInputs, FundamentalsSettings, run_fundamentals
from bubbledash.analytics.fundamentals.inputs import REQUIRED, rate_warnings
from bubbledash.analytics.fundamentals.ranges import moved_ends, share_range
from bubbledash.analytics.ivx import IvxSettings, run_psy_ivx
from bubbledash.analytics.stamping import Stamps, StampSettings, run_stamping
from bubbledash.analytics.valuation.run import ratios_of, valid_regions
from bubbledash.errors import InputError
from bubbledash.notes import Note, grave
from bubbledash.panel import Panel, periods
from bubbledash.panel.traits import Traits
from bubbledash.settings import takes
from bubbledash.wording import some_of

# A model without interest rates has no say where one of these fuller ones speaks.
_FULLER = {"income": ("mortgage",), "rent": ("psy-ivx", "present-value")}
_LEAST_COVERED = 0.8
_SOME, _HALF, _MOST = 0.4, 0.5, 0.6
_BOOMS = ["series", "low", "high", "rise", "least", "most", "verdict", "ongoing", "share_from", "share_to"]
_ACCOUNTS = ["series", "low", "model", "share", "left", "explosive", "decides", "share_from", "share_to"]


class _Model(NamedTuple):
    residual: pd.DataFrame
    stamps: Stamps | None
    variants: variants.Variants


class _Account(NamedTuple):
    model: str
    share: float
    left: float
    explosive: str
    decides: bool
    share_from: float
    share_to: float


@takes(BoomSettings)
def explain_booms(inputs: FundamentalsInputs, **settings: Any) -> Booms:
    """Return each boom in real prices, with the share of its rise that each model accounts for.

    The models are incomes, rents, incomes with mortgage rates, `psy_ivx` and `fundamentals`, as far as the inputs
    allow. The last two are fitted on the whole sample, so this is an account with hindsight. Each share has a
    range, over its model's variants and sampling error and with the boom's ends moved by a year. The verdict rests
    on the ranges.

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
            found = _accounts(models, own, first, last)
            accounts += [(name, first, *account) for account in found]
            deciding = [account for account in found if account.decides]
            shares = sorted(account.share for account in deciding) or [np.nan]
            ends = sorted(end for each in deciding for end in (each.share_from, each.share_to)) or [np.nan]
            word = verdict(ends, explosive=any(account.explosive in NOTABLE for account in deciding))
            booms.append(
                (name, first, last, cycle.rise, shares[0], shares[-1], word, cycle.ongoing, ends[0], ends[-1])
            )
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
    """Return one word for the shares that the models may account for: the ends of their ranges.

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


def _accounts(models: Mapping[str, _Model], prices: pd.Series, low: Any, high: Any) -> list[_Account]:
    """Return the account of one boom by each model that covers it."""
    shares = {key: _share(prices, each.residual.get(prices.name), low, high) for key, each in models.items()}
    shares = {key: share for key, share in shares.items() if not np.isnan(share)}
    return [
        _Account(
            key,
            share,
            1 - share,
            _explosive(models[key].stamps, str(prices.name), low, high),
            not shares.keys() & _FULLER.get(key, ()),
            *share_range(share, _other_shares(models[key], prices, low, high)),
        )
        for key, share in shares.items()
    ]


def _other_shares(model: _Model, prices: pd.Series, low: Any, high: Any) -> np.ndarray:
    """Return the share under each of a model's variants and draws, for each pair of moved ends."""
    residual = model.residual[prices.name]
    index, others = residual.index, model.variants(str(prices.name), low)
    logs = np.log(on_periods(prices, index).where(residual.notna())).to_numpy()
    first, last = index.get_indexer(paths(prices, residual, low, high).index[[0, -1]])
    ends = moved_ends(logs, first, last, periods.year_length(index))
    return np.array([1 - (others[stop] - others[start]) / (logs[stop] - logs[start]) for start, stop in ends])


def _ivx(inputs: FundamentalsInputs) -> _Model:
    result = run_psy_ivx(inputs, IvxSettings())
    return _Model(result.residual, result.stamps, variants.of_ivx(inputs, result))


def _present_value(inputs: FundamentalsInputs) -> _Model:
    result = run_fundamentals(inputs, FundamentalsSettings())
    return _Model(result.residual, result.residual_stamps, variants.of_present_value(inputs, result))


def _models(inputs: FundamentalsInputs, settings: BoomSettings) -> tuple[dict[str, _Model], list[Note]]:
    """Return the models that the inputs allow, and a note for each that failed."""
    fitters: dict[str, Callable[[FundamentalsInputs], _Model]] = {}
    rented = inputs.only(inputs.having(*REQUIRED))
    if "price" in rented.frames:
        fitters["psy-ivx"] = _ivx
        if can_discount(rented):
            fitters["present-value"] = _present_value
    ratios = {}
    for key, (ratio, _) in ratios_of(inputs, settings).items():
        residual = np.log(ratio.dropna(axis=1, how="all"))
        if residual.shape[1]:
            others = (
                variants.of_mortgage(inputs, settings, residual)
                if key == "mortgage"
                else variants.of_ratio(residual)
            )
            ratios[key] = _Model(residual, None, others)

    def attempt(key: str) -> _Model | InputError:
        try:
            if key in fitters:
                return fitters[key](rented)
            tested = Panel(ratios[key].residual, traits=Traits(scale="log").as_dict())
            return ratios[key]._replace(stamps=run_stamping(tested, StampSettings()))
        except InputError as error:
            return error

    keys = [key for key in MODELS if key in fitters or key in ratios]
    models, notes = {}, []
    for key, found in zip(keys, runtime.serial_map(attempt, keys), strict=True):
        if isinstance(found, _Model):
            models[key] = found
            continue
        notes.append(Note(f"{MODELS[key]}: {found}", "left-out"))
        if key in ratios:
            models[key] = ratios[key]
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
