"""Date-stamps every factor and every local part."""

from dataclasses import fields, replace
from typing import Any

import pandas as pd

from bubbledash.analytics.core import runtime
from bubbledash.analytics.factors.carriers import allow_for_carriers
from bubbledash.analytics.factors.components import run_components
from bubbledash.analytics.factors.leaks import allow_for_leaks
from bubbledash.analytics.factors.parts import FactorComponents
from bubbledash.analytics.factors.result import Decomposition
from bubbledash.analytics.factors.settings import FactorSettings
from bubbledash.analytics.stamping import Stamps, run_stamping
from bubbledash.notes import prefixed
from bubbledash.panel import Data, Panel, as_panel, periods
from bubbledash.settings import takes


@takes(FactorSettings)
def decompose(
    data: Data, method: str = "cs2", n_factors: int | None = None, preset: str | None = None, **settings: Any
) -> Decomposition:
    """Return a panel's national factors and local parts, with the explosive episodes of each.

    The null for each part is a unit root. The method is Horie and Yamamoto's (2023), whose own settings are
    `preset="paper"`. A ragged panel is cut to its largest complete block, and `skipped` lists what is dropped.

    Parameters
    ----------
    data : Panel, DataFrame or Series
        Prices, with a column for each series. They are analysed as given.

    Returns
    -------
    Decomposition

    Examples
    --------
    >>> from bubbledash import simulate
    >>> prices = simulate.one_bubble(seed=1)[:, None] + simulate.random_walk(n_series=30, seed=2)
    >>> decompose(prices, n_factors=1).factor_episodes["evidence"].iloc[0]
    'confirmed'
    """
    chosen = FactorSettings.given(method=method, n_factors=n_factors, preset=preset, **settings)
    return run_decomposition(as_panel(data), chosen)


def run_decomposition(panel: Panel, settings: FactorSettings) -> Decomposition:
    with runtime.stage(0.0, 0.05):
        parts = run_components(panel, settings)

    def stamp(frame: pd.DataFrame) -> Stamps:
        return run_stamping(Panel(frame, parts.provenance), settings.stamping())

    # The local parts go first: theirs is the work that may be refused as too much.
    split = 1 - 0.95 * parts.n_factors / (parts.n_factors + len(parts.loadings))
    with runtime.stage(0.05, split):
        local = stamp(parts.idiosyncratic)
    with runtime.stage(split, (1 + split) / 2):
        national = stamp(parts.factors)
    with runtime.stage((1 + split) / 2, 1.0):
        national = replace(national, episodes=allow_for_carriers(parts, national))
    local = replace(local, episodes=allow_for_leaks(parts, local.episodes))

    shared = [note for note in national.notes if note in local.notes]
    doubts = _training_warnings(parts, national.episodes)
    notes = (
        *doubts,
        *parts.notes,
        *shared,
        *prefixed("Factors", (note for note in national.notes if note not in shared)),
        *prefixed("Local parts", (note for note in local.notes if note not in shared)),
    )
    values = {field.name: getattr(parts, field.name) for field in fields(parts)}
    values |= {"notes": notes, "doubts": (*doubts, *parts.doubts)}
    return Decomposition(**values, factor_stamps=national, local_stamps=local)


def _training_warnings(parts: FactorComponents, episodes: pd.DataFrame) -> list[str]:
    """Return a warning if a factor is explosive in training, which CS can miss since it watches one series."""
    index = parts.data.index
    over = index.get_indexer(episodes["end"]) < index.get_loc(parts.training_end)
    inside = episodes[over & (episodes["evidence"] == "confirmed")].sort_values("start")
    if parts.settings.method == "panic" or inside.empty:
        return []
    first = inside.iloc[0]
    return [
        f"The training sample is not calm: {first['series']} is explosive from {periods.label(first['start'])}. "
        "Local bubbles may then look national. Try setting End of training (training_end) before that."
    ]


def counterpart(result: Decomposition) -> FactorSettings:
    """Return the settings of the method to set beside this one, PANIC or else CS2, with as many factors."""
    other = "cs2" if result.settings.method == "panic" else "panic"
    return result.settings.replace(method=other, training_end=None, n_factors=result.n_factors)
