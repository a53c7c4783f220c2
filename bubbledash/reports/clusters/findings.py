"""Clustering in plain sentences. A verdict is always about a group, never about one of its markets."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from bubbledash.analytics.clusters import Clusters, ClusterSettings, RollingClusters
from bubbledash.analytics.core.significance import GRADES
from bubbledash.panel import periods
from bubbledash.reports import display

Names = Mapping[Any, str]

# A rise may be a recovery if this share of it only makes up for a fall in the same window.
_REGAINED = 0.25

WHY_P_VALUES_DIFFER = (
    "The paper's p-values treat the groups as given and the markets as independent, so they often call a "
    "bubble-free panel explosive. The bootstrap repeats the grouping on bubble-free panels that move together "
    "as these markets do, and its t test gives the verdict."
)


def method_line(settings: ClusterSettings) -> str:
    """Return the method and level, for a chart's footer."""
    search = "global minimum" if settings.algorithm == "global" else "Algorithm 1"
    line = f"Liu, Phillips and Yu's k-means on roots ({search})"
    if not settings.replications:
        return f"{line}, not tested"
    growth = ", steady growth allowed" if settings.drift else ""
    bootstrap = (
        f"{'wild ' if settings.wild else ''}bootstrap ({settings.replications:,} replications{growth})"
    )
    return f"{line}, panel t test, {bootstrap}, {settings.level:.0%} level"


def finding(result: Clusters) -> str:
    """Return how many markets are in explosive groups. Where the groups' grades differ, it counts each."""
    total, explosive = len(result.series), result.explosive_groups
    span = " to ".join(map(display.date, result.data.index[[0, -1]]))
    if not result.settings.replications:
        return f"Over {span}, {total:,} markets fall into {display.count(result.n_groups, 'untested group')}"
    if explosive.empty:
        return f"Over {span}, no group of these {total:,} markets tests as explosive"
    members = result.flagged
    falling = int((members["direction"] == "down").sum())
    share = f"all {total:,}" if len(members) == total else f"{len(members):,} of {total:,}"
    groups = "an explosive group" if len(explosive) == 1 else f"{len(explosive)} explosive groups"
    sizes = members["grade"].value_counts().reindex(GRADES).dropna().astype(int)
    if list(sizes.index) == ["weak"]:
        return f"Over {span}, {share} markets stand out, but chance could explain it"
    verb = "formed" if list(sizes.index) == ["strong"] else "may have formed"
    sentence = f"Over {span}, {share} markets {verb} {groups}"
    if falling:
        sentence += ", in decline" if falling == len(members) else f", {falling:,} of them in decline"
    if len(sizes) > 1:
        sentence += f": {display.in_words(f'{size:,} on {grade} evidence' for grade, size in sizes.items())}"
    return sentence


def evidence(result: Clusters, windows: pd.DataFrame | None = None) -> str:
    """Return how sure the finding is and, given the `windows` searched, what the latest of them says."""
    settings, groups, explosive = result.settings, result.groups, result.explosive_groups
    if not settings.replications:
        return "With no replications there is no verdict. Group 1 has the highest root."
    best = groups.loc[groups["p_bootstrap"].idxmin()]
    if explosive.empty:
        text = f"Chance could explain even the strongest group ({display.p_equals(best['p_bootstrap'])})."
    else:
        allowed = ["steady growth"]
        if settings.windows_searched > 1:
            allowed.append(f"a search of {settings.windows_searched:,} windows")
        subject = "The best evidence" if len(explosive) > 1 else "The evidence"
        text = (
            f"{subject} is {best['grade']} ({display.p_equals(best['grade_p_value'])}), allowing for "
            f"{display.in_words(allowed)}. {_caveat(result, explosive)}"
        )
    if windows is None or (latest := windows.iloc[-1])["end"] == result.data.index[-1]:
        return text
    found = f"flags {display.count(latest['explosive'], 'market')}" if latest["explosive"] else "flags none"
    return f"{text} The latest window, to {display.date(latest['end'])}, {found}."


def _caveat(result: Clusters, explosive: pd.DataFrame) -> str:
    """Return what most qualifies an explosive group. A fall followed by a steady rise also has a root above 1."""
    members = result.series[result.membership.isin(explosive.index)]
    prices = result.data[members.index]
    fall, rise = prices.iloc[0] - prices.min(), prices.iloc[-1] - prices.min()
    if ((fall > _REGAINED * rise) & (members["direction"] == "up")).mean() > 0.5:
        return "Most fell before they rose, so this may only be a recovery."
    return "It is about the group, not each member."


def members_finding(result: Clusters, names: Names) -> str:
    """Return who is in the explosive groups, highest root first."""
    roots = result.flagged["rho"]
    if roots.empty:
        return "Where the groups are"
    return (
        f"Flagged together: {display.in_words((names[name] for name in roots.nlargest(len(roots)).index), 3)}"
    )


def market_finding(result: Clusters, series: Any, names: Names) -> str:
    if series not in result.series.index:
        return result.skipped.get(series, f"{names[series]} is not in the sample.")
    row = result.series.loc[series]
    text = f"{names[series]} is in group {row['group']}"
    if row["outlier"]:
        text = f"{names[series]} is an outlier, listed with group {row['group']}"
    if not result.settings.replications:
        return text
    group = result.groups.loc[row["group"]]
    if not group["explosive"]:
        return f"{text}, which shows no signal"
    if series not in result.flagged.index:
        return f"{text}, but below it, and shows no signal"
    return f"{text}, which is explosive on {group['grade']} evidence"


def pooling_finding(result: Clusters, names: Names) -> str:
    """Return which markets only pooling detects, and how many are flagged only alone."""
    if not result.settings.replications:
        return "Without replications, no market is tested alone."
    detected = result.series["detected"]
    pooled, alone = detected.index[detected == "only pooled"], int((detected == "only alone").sum())
    text = (
        f"Only pooling detects {display.count(len(pooled), 'market')}: "
        f"{display.in_words(names[name] for name in pooled)}."
        if len(pooled)
        else "No market is detected only by pooling."
    )
    if alone:
        chance = len(detected) * (1 - result.settings.level)
        text += (
            f" {display.count(alone, 'market')} outside any explosive group test{'s' if alone == 1 else ''} "
            f"as explosive alone. Chance would flag about {chance:.1f} of {len(detected):,}, "
            "and far more if they move together."
        )
    return text


def choice_finding(result: Clusters) -> str:
    lowest, estimated = int(result.criterion.idxmin()), result.estimated_groups
    text = f"The criterion is lowest at {display.count(lowest, 'group')}"
    outliers = int(result.series["outlier"].sum())
    if outliers:
        text += f"; the final count is {estimated}, with {display.count(outliers, 'outlier')} set aside"
    elif estimated > lowest:
        text += f", and the Hausman tests raise that to {estimated}"
    elif len(result.hausman):
        text += ", and the Hausman tests add none"
    if result.settings.n_groups:
        text += f"; you chose {result.settings.n_groups}"
    return text


def rolling_method_line(result: RollingClusters) -> str:
    return f"{result.settings.n_groups} groups in rolling windows of {result.window} periods; descriptive, not a test"


def rolling_finding(rolling: RollingClusters) -> str:
    """Return how many markets changed group since the last window that does not overlap, or else the first."""
    earlier = max(len(rolling.membership) - 1 - rolling.window, 0)
    both = rolling.membership.iloc[[earlier, -1]].dropna(axis=1)
    if len(rolling.membership) < 2:
        return "The data hold only one window, so no market can move between groups"
    if both.empty:
        return "How markets moved between groups"
    first, last = periods.labels(both.index)
    moved = int((both.iloc[0] != both.iloc[1]).sum())
    return (
        f"{moved:,} of {both.shape[1]:,} markets changed group between the windows ending {first} and {last}"
    )
