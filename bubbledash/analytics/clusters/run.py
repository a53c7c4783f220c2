"""Groups of series with a common autoregressive root, and tests of whether each group is explosive."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtri, ndtr

from bubbledash.analytics.clusters import kernels
from bubbledash.analytics.clusters.bootstrap import NullDistribution, check_work, null_distribution
from bubbledash.analytics.clusters.result import Clusters
from bubbledash.analytics.clusters.sample import Sample, take_sample
from bubbledash.analytics.clusters.settings import ClusterSettings
from bubbledash.analytics.core.sieve import shrunk_note
from bubbledash.analytics.core.significance import grade_of
from bubbledash.analytics.stamping.null import p_value
from bubbledash.errors import InputError
from bubbledash.panel import Data, Panel, as_panel
from bubbledash.settings import takes
from bubbledash.wording import some_of

# Right-tail critical values of the Dickey–Fuller t with an intercept, as the sample grows.
_DICKEY_FULLER = {0.9: -0.44, 0.95: -0.07, 0.99: 0.60}
_DETECTED = np.array(["neither", "only alone", "only pooled", "alone and pooled"])
_SHORT_SAMPLE = 30
_VOLATILITY_RISE = 2.0


@takes(ClusterSettings)
def cluster(
    data: Data, n_groups: int | None = None, replications: int = 999, seed: int = 0, **settings: Any
) -> Clusters:
    """Return groups of series with like autoregressive roots, and each group's test for an explosive one.

    The method is Liu, Phillips and Yu's (2023), and assumes one regime over the whole of `data`, so see
    `recent_window`. The null is a unit root in every series, with its own steady growth and changing volatility. The
    verdict compares a group's t with the highest t in bubble-free panels that were grouped in the same way;
    `replications=0` skips it.

    Parameters
    ----------
    data : Panel, DataFrame or Series
        Prices, with a column for each series. They are analysed as given.

    Returns
    -------
    Clusters

    Examples
    --------
    >>> from bubbledash import simulate
    >>> prices = simulate.random_walk(100, n_series=12)
    >>> prices[:, :4] += 1.06 ** np.arange(100)[:, None]
    >>> cluster(prices, n_groups=2).groups["explosive"].tolist()
    [True, False]
    """
    chosen = ClusterSettings(n_groups=n_groups, replications=replications, seed=seed, **settings)
    return run_clusters(as_panel(data), chosen)


def run_clusters(panel: Panel, settings: ClusterSettings) -> Clusters:
    sample = take_sample(panel, settings)
    check_work(sample, settings.replications)
    rules = _rules(sample, settings)
    estimated, criterion, steps = kernels.choose(sample.sums, rules)
    edges = _split_as_asked(sample, rules) if rules.n_groups else estimated
    null = null_distribution(sample, rules, settings) if settings.replications else None
    tested = kernels.tested_groups(edges, rules)
    groups = _group_table(sample, edges, tested, null, settings)
    series = _series_table(sample, edges, tested, groups, null, settings)
    criterion = pd.Series(
        criterion + 2 * np.log(sample.unit), _numbered(len(criterion), "n_groups"), name="ic"
    )
    notes = [
        *sample.panel.notes,
        *_grouping_notes(groups, len(tested), len(criterion), settings),
        *_volatility_notes(sample, groups, settings),
        *_series_notes(sample, series, null),
    ]
    return Clusters(
        settings=settings,
        provenance=panel.provenance,
        notes=tuple(notes),
        data=sample.panel.frame,
        groups=groups,
        series=series,
        criterion=criterion,
        hausman=_hausman_table(steps, rules),
        estimated_groups=int(kernels.tested_groups(estimated, rules._replace(n_groups=0)).sum()),
        skipped=dict(sample.panel.rejected),
    )


def _rules(sample: Sample, settings: ClusterSettings) -> kernels.Rules:
    size = len(sample.sums) * sample.n_rows
    chi_squared = chdtri(np.arange(settings.max_groups + 1), 0.05)
    return kernels.Rules(
        sample.n_rows,
        settings.n_groups or 0,
        settings.max_groups,
        settings.algorithm == "iterative",
        size**-settings.penalty_exponent,
        (1 + settings.hausman_factor * np.log(size)) * chi_squared,
        settings.lone_groups,
    )


def _split_as_asked(sample: Sample, rules: kernels.Rules) -> np.ndarray:
    slopes = sample.sums[:, kernels.SLOPE].copy()
    distinct = 1 + int((np.diff(slopes) > kernels.TIE).sum())
    if rules.n_groups > distinct:
        copies = (
            f" with only {distinct} different root{'s' if distinct > 1 else ''}"
            if distinct < len(slopes)
            else ""
        )
        raise InputError(
            f"{rules.n_groups} groups cannot be made from {len(slopes)} series{copies}. "
            f"Ask for at most {distinct}, or leave the number of groups automatic."
        )
    return kernels.split(slopes, rules.n_groups, rules.iterative)


def _numbered(count: int, name: str) -> pd.Index:
    return pd.RangeIndex(1, count + 1, name=name)


def _verdicts(p_values: np.ndarray, settings: ClusterSettings) -> Any:
    """Return whether each null is rejected. Without a p-value there is no verdict, which is not a no."""
    if np.isnan(p_values).any():
        return pd.array([pd.NA] * len(p_values), dtype="boolean")
    return settings.rejects(p_values)


def _with_outliers(edges: np.ndarray, tested: np.ndarray) -> np.ndarray:
    """Return the edges once each outlier has joined the group below it, or else the lowest."""
    return np.concatenate([[0], edges[:-1][tested][1:], edges[-1:]])


def _group_table(
    sample: Sample,
    edges: np.ndarray,
    tested: np.ndarray,
    null: NullDistribution | None,
    settings: ClusterSettings,
) -> pd.DataFrame:
    slope, t, j = kernels.group_tests(sample.sums, edges, sample.n_rows)[tested].T
    p_t, p_j, p_drift = np.full((3, len(t)), np.nan)
    if null:
        p_t, p_j, p_drift = (
            np.array([p_value(value, draws) for value in statistic])
            for statistic, draws in ((t, null.highest[:, 0]), (j, null.highest[:, 1]), (t, null.drifting))
        )
    graded = np.minimum(settings.windows_searched * np.maximum(p_t, p_drift), 1.0)
    columns = {
        "size": np.diff(_with_outliers(edges, tested)),
        "rho": 1 + slope,
        "t": t,
        "j": j,
        "grade": np.array([grade_of(p) if null else None for p in graded]),
        "grade_p_value": graded,
        "p_normal": ndtr(-t),
        "p_bootstrap": p_t,
        "explosive": _verdicts(p_t, settings),
        "p_drift": p_drift,
        "p_normal_j": ndtr(-j),
        "p_bootstrap_j": p_j,
    }
    return pd.DataFrame({name: values[::-1] for name, values in columns.items()}, _numbered(len(t), "group"))


def _series_table(
    sample: Sample,
    edges: np.ndarray,
    tested: np.ndarray,
    groups: pd.DataFrame,
    null: NullDistribution | None,
    settings: ClusterSettings,
) -> pd.DataFrame:
    outlier = np.repeat(~tested, np.diff(edges))
    edges = _with_outliers(edges, tested)
    sizes, spread = np.diff(edges), np.where(outlier, 0.0, sample.sums[:, kernels.SXX])
    group = np.repeat(groups.index.to_numpy()[::-1], sizes)
    t, j = kernels.single_tests(sample.sums, sample.n_rows)
    p_alone = (1 + null.beaten) / (1 + settings.replications) if null else np.full(len(t), np.nan)
    alone, pooled = _verdicts(p_alone, settings), groups["explosive"].array[group - 1]
    # A group's verdict says nothing of an outlier whose root is below all of its members'.
    pooled = pooled & ~np.logical_and.accumulate(outlier)
    table = pd.DataFrame(
        {
            "group": group,
            "rho": 1 + sample.sums[:, kernels.SLOPE],
            "t": t,
            "j": j,
            "p_alone": p_alone,
            "detected": _DETECTED[alone + 2 * np.asarray(pooled)] if null else None,
            "direction": np.where(sample.paths[:, -1] > sample.paths.mean(axis=1), "up", "down"),
            "weight": spread / np.repeat(np.add.reduceat(spread, edges[:-1]), sizes),
            "explosive_asymptotic": t > _DICKEY_FULLER[settings.level],
            "outlier": outlier,
        }
    )
    names = sample.panel.frame.columns
    return table.iloc[np.argsort(sample.order)].set_axis(
        names if names.nlevels > 1 else names.rename("series")
    )


def _hausman_table(steps: np.ndarray, rules: kernels.Rules) -> pd.DataFrame:
    """Return a row for each test. A group that cannot be split has no statistic, and counts as uniform."""
    taken = ~np.isnan(steps[:, :, 0])
    step, position = np.nonzero(taken)
    subgroups, statistic = steps[taken][:, 0].astype(int), steps[taken][:, 1]
    critical = np.where(subgroups > 1, rules.critical[subgroups], np.nan)
    table = pd.DataFrame(
        {
            "n_groups": step + 1,
            "group": taken.sum(axis=1)[step] - position,
            "subgroups": subgroups,
            "statistic": statistic,
            "critical_value": critical,
            "uniform": ~(statistic > critical),
        }
    )
    return table.sort_values(["n_groups", "group"], ignore_index=True)


def _grouping_notes(groups: pd.DataFrame, chosen: int, most: int, settings: ClusterSettings) -> list[str]:
    notes = []
    if settings.n_groups is None and chosen == most > 1:
        notes.append(
            f"The automatic choice stopped at its upper limit of {most} groups, so the roots may form a "
            "continuum. Read the groups as bands of roots, or set their number by hand."
        )
    if settings.n_groups and len(groups) < settings.n_groups:
        notes.append(
            f"Algorithm 1 left some of the {settings.n_groups} groups empty, so there are {len(groups)}. "
            "The global minimum fills them all."
        )
    if settings.replications and len(
        weak := groups.index[groups["explosive"] & ~settings.rejects(groups["p_drift"])]
    ):
        subject = f"group {weak[0]}" if len(weak) == 1 else f"groups {some_of(weak)}"
        notes.append(
            f"Steady growth could also explain {subject}: the verdict does not hold if bubble-free series keep "
            "the real ones' average change (Allow steady growth, --drift)."
        )
    if len(single := groups.index[groups["size"] == 1]):
        subject = f"Group {single[0]} has" if len(single) == 1 else f"Groups {some_of(single)} each have"
        notes.append(
            f"{subject} one series, so nothing is pooled and the paper's normal p-values do not apply."
        )
    return notes


def _volatility_notes(sample: Sample, groups: pd.DataFrame, settings: ClusterSettings) -> list[str]:
    if settings.wild or not groups["explosive"].any():
        return []
    # Second differences leave the noise, and little of a boom's own growth.
    early, late = (half.std(axis=1) for half in np.array_split(np.diff(sample.paths, 2), 2, axis=1))
    if np.mean(late > _VOLATILITY_RISE * early) <= 0.5:
        return []
    return [
        "Most series are over twice as volatile in the second half of the sample as in the first. The bootstrap "
        "assumes steady volatility, so a false alarm is more likely than its p-values say "
        "(Allow changing volatility, --wild)."
    ]


def _series_notes(sample: Sample, series: pd.DataFrame, null: NullDistribution | None) -> list[str]:
    names, notes = sample.panel.frame.columns[sample.order], []
    if sample.n_rows + 1 < _SHORT_SAMPLE:
        notes.append(f"With only {sample.n_rows + 1} periods, the roots and the p-values are rough.")
    tied = np.diff(sample.sums[:, kernels.SLOPE]) <= kernels.TIE
    copies = (np.append(tied, False) | np.append(False, tied)) & ~sample.exact_fits
    if copies.any():
        notes.append(
            f"{some_of(names[copies])} each have the same root as another series, and may be copies. "
            "The bootstrap allows for that; the paper's p-values count each copy as new evidence."
        )
    if sample.exact_fits.any():
        notes.append(
            f"An autoregression fits {some_of(names[sample.exact_fits])} exactly, or the noise is lost to "
            "rounding. The groups hold, but the size of t and the automatic number of groups do not."
        )
    apart = series.index[series["outlier"]]
    if len(apart):
        notes.append(
            f"No other series has a root like that of {some_of(apart)}. Such an outlier is listed with the group "
            "below it, or else the lowest, but has no weight in that group's root or test: see its test alone."
        )
    sizes = series["group"].map(series["group"].value_counts())
    if len(heavy := series.index[(series["weight"] > 0.5) & (sizes > 3)]):
        notes.append(
            f"More than half of a group's weight rests on one series: {some_of(heavy)}. "
            "If that comes from its units, turn on Standardise (--standardise)."
        )
    if null and null.shrunk.any():
        notes.append(shrunk_note(names[null.shrunk]))
    return notes
