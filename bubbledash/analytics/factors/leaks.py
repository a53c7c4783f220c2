"""Flags "leaks": local episodes that may come from a national one through estimation error in the loadings."""

import numpy as np
import pandas as pd
from scipy import special

from bubbledash.analytics.core.significance import grade_of, rejects
from bubbledash.analytics.factors.parts import FactorComponents


def regraded(episodes: pd.DataFrame, p_values: np.ndarray) -> pd.DataFrame:
    """Return the episodes with the grades that these p-values give."""
    return episodes.assign(
        grade=pd.Series(map(grade_of, p_values), episodes.index, "str"),
        grade_p_value=p_values,
        close_call=episodes["close_call"] & (p_values == episodes["grade_p_value"]),
    )


def allow_for_leaks(parts: FactorComponents, episodes: pd.DataFrame) -> pd.DataFrame:
    """Return local episodes with `possible_leak` added, and their evidence lowered where it rests on such a one.

    A local part holds its loadings' errors times the factors, so it explodes when they do. An episode is a
    possible leak if its move up to the peak is within the margin of error of that product, and is then weak.
    """
    alpha, index = 1 - parts.settings.level, parts.data.index
    before, peak = index.get_indexer(episodes["start"]) - 1, index.get_indexer(episodes["peak"])
    columns = parts.data.columns.get_indexer(episodes["series"])
    local, factors = parts.idiosyncratic.to_numpy(), parts.factors.to_numpy()
    errors = (parts.loadings / parts.loading_t).to_numpy()[columns]
    # The factors' training changes are orthogonal, so the errors of a series' loadings are about independent.
    margin = special.ndtri(1 - alpha / 2) * np.linalg.norm(errors * (factors[peak] - factors[before]), axis=1)
    leak = np.abs(local[peak, columns] - local[before, columns]) < margin

    # A series' test may owe its rejection to the leak, so another episode must pass it unaided.
    unaided = ~leak & rejects(episodes["peak_p_value"].to_numpy(), parts.settings.level)
    doubted = leak | (np.isin(columns, columns[leak]) & ~np.isin(columns, columns[unaided]))
    graded = regraded(episodes, np.where(leak, 1.0, episodes["grade_p_value"]))
    return graded.assign(evidence=episodes["evidence"].mask(doubted, "indicative"), possible_leak=leak)
