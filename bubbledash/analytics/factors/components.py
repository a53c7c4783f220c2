"""Splits each series into a common and a local part, by PANIC or the cross-sectional method."""

from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.factors.parts import FactorComponents
from bubbledash.analytics.factors.principal import Spectrum, cross_section, loading_tests
from bubbledash.analytics.factors.settings import CRITERIA, FactorSettings
from bubbledash.analytics.factors.training import training_length
from bubbledash.analytics.stamping.plan import MIN_OBSERVATIONS
from bubbledash.errors import InputError, LimitError, SampleTooShortError, SettingsError
from bubbledash.panel import Data, Panel, as_panel
from bubbledash.panel.transforms.balance import balanced_block
from bubbledash.panel.transforms.selection import leaving_out, markets_only
from bubbledash.settings import takes
from bubbledash.wording import some_of

MIN_SERIES = 8
MAX_VALUES = 10_000_000
_FEW_SERIES = 20
_DOMINANT = 2 / 3
# A local part this small beside its series is rounding, which must not be tested as if it were data.
_ROUNDING = 1e-9


@takes(FactorSettings)
def factor_components(
    data: Data, method: str = "cs2", n_factors: int | None = None, preset: str | None = None, **settings: Any
) -> FactorComponents:
    """Return the factors, loadings and local parts of `decompose`, without date-stamping them.

    The only test that it runs is the one that ends the training sample.

    Parameters
    ----------
    data : Panel, DataFrame or Series
        Prices, with a column for each series. They are analysed as given.

    Returns
    -------
    FactorComponents

    Examples
    --------
    >>> from bubbledash import simulate
    >>> factor_components(simulate.random_walk(80, n_series=12), "panic", 2).factors.shape
    (80, 2)
    """
    chosen = FactorSettings.given(method=method, n_factors=n_factors, preset=preset, **settings)
    return run_components(as_panel(data), chosen)


def usable_block(panel: Panel) -> Panel:
    """Return the largest complete block of series that vary, or an error that says what is missing."""
    panel = markets_only(as_panel(panel))
    n_periods, n_series = panel.frame.shape
    if n_series < MIN_SERIES:
        raise InputError(
            f"Telling national from local needs at least {MIN_SERIES} series, and there "
            f"{'is only 1' if n_series == 1 else f'are only {n_series}'}. Add regions, or date-stamp each "
            f"series on its own. {' '.join(list(panel.rejected.values())[:3])}".strip()
        )
    if n_periods < MIN_OBSERVATIONS:
        raise SampleTooShortError(
            f"There are {n_periods} periods, and at least {MIN_OBSERVATIONS} are needed.", MIN_OBSERVATIONS
        )
    if n_periods * n_series > MAX_VALUES:
        raise LimitError(
            f"{n_series:,} series of {n_periods:,} periods pass the limit of {MAX_VALUES:,} values. "
            "Use fewer series, shorten the sample, or average to a lower frequency."
        )
    block = balanced_block(panel, MIN_OBSERVATIONS)
    block = leaving_out(block, np.ptp(block.frame.to_numpy(), axis=0) == 0, "no variation")
    if block.frame.shape[1] < MIN_SERIES:
        raise InputError(
            f"Only {block.frame.shape[1]} of the {n_series} series vary and are complete over the same periods, "
            f"and at least {MIN_SERIES} are needed. Set the sample range to years that more of them cover."
        )
    return block


def run_components(panel: Panel, settings: FactorSettings) -> FactorComponents:
    panel = usable_block(panel)
    index, names = panel.frame.index, panel.frame.columns.set_names("series")
    prices = panel.frame.to_numpy()
    # Measured from the first period: regressing raw levels would bring each series' intercept back.
    levels = prices - prices[0]
    unit = np.abs(levels).max()
    levels /= unit
    length, training_notes = training_length(levels, index, settings)

    changes = np.diff(levels[:length], axis=0)
    spectrum = Spectrum.of(changes)
    criteria, n_factors, count_notes = _count_factors(spectrum, settings)
    criteria[list(CRITERIA)] += 2 * np.log(unit)
    loadings = spectrum.loadings(n_factors)
    factors = cross_section(levels, loadings)
    local = levels - factors @ loadings.T
    local[:, np.abs(local).max(axis=0) < _ROUNDING * np.abs(levels).max(axis=0)] = 0.0
    statistics, p_values = loading_tests(
        np.diff(factors[:length], axis=0), np.diff(local[:length], axis=0), loadings
    )

    factor_names = pd.Index([f"Factor {number + 1}" for number in range(n_factors)], name="factor")
    doubts = (*training_notes, *count_notes, *_panel_notes(loadings, names))
    return FactorComponents(
        settings=settings,
        provenance=panel.provenance,
        notes=(*doubts, *panel.notes),
        doubts=doubts,
        data=pd.DataFrame(prices, index, names),
        training_end=index[length - 1],
        criteria=criteria,
        factors=pd.DataFrame(factors, index, factor_names),
        loadings=pd.DataFrame(loadings * unit, names, factor_names),
        loading_t=pd.DataFrame(statistics, names, factor_names),
        loading_p=pd.DataFrame(p_values, names, factor_names),
        idiosyncratic=pd.DataFrame(local * unit, index, names),
        skipped=dict(panel.rejected),
    )


def _count_factors(spectrum: Spectrum, settings: FactorSettings) -> tuple[pd.DataFrame, int, list[str]]:
    """Return the criteria's curves, the number of factors to use, and any doubt about it."""
    if spectrum.rank < 2:
        raise InputError(
            "Over the training sample the series are flat, or are multiples of one another, so nothing is "
            "local. Check that they are different regions, or end the training sample later."
        )
    if settings.n_factors and settings.n_factors >= spectrum.rank:
        raise SettingsError(
            f"{settings.n_factors} factors would explain the training sample exactly and leave nothing local. "
            f"These data allow at most {spectrum.rank - 1}."
        )
    # The criteria fall without bound as the count nears the number of series or of periods.
    room = min(min(len(spectrum.axes), spectrum.n_rows) // 3, spectrum.rank - 1)
    most = min(settings.max_factors, room)
    criteria = pd.DataFrame(spectrum.criteria(max(most, settings.n_factors or 0))).rename_axis("n_factors")
    if settings.n_factors:
        return criteria, settings.n_factors, []
    best, name = int(criteria[settings.criterion].argmin()), CRITERIA[settings.criterion]
    notes = []
    if best == 0:
        notes.append(
            f"Bai and Ng's {name} finds no common factor in the training sample. One is used all the same, "
            "so treat anything called national with doubt."
        )
    elif best == most:
        notes.append(
            f"Bai and Ng's {name} is still falling at {most}, the most factors tried, so the data do not "
            "settle the number. Check that the finding holds with other numbers of factors."
        )
    return criteria, max(best, 1), notes


def _panel_notes(loadings: np.ndarray, names: pd.Index) -> list[str]:
    notes = []
    if len(names) < _FEW_SERIES:
        notes.append(
            f"The method is built for many series. With {len(names)}, one region's own bubble can pass for "
            "a factor, and show as a fall in the others' local parts."
        )
    squares = loadings**2
    if len(loud := names[(squares > _DOMINANT * squares.sum(axis=0)).any(axis=1)]):
        notes.append(
            f"Most of a factor comes from a single series ({some_of(loud)}), whose own booms may then pass for "
            "national ones. Check that all series are in the same units, take logs, or use fewer factors."
        )
    return notes
