"""Clustering in plain sentences. A verdict is always about a group, never about one of its markets."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from bubbledash.analytics.clusters import Clusters, ClusterSettings, RollingClusters
from bubbledash.panel import periods
from bubbledash.reports import display

Names = Mapping[Any, str]

WHY_P_VALUES_DIFFER = (
    "The paper's p-values treat the groups as given and the markets as independent, so they often call a "
    "bubble-free panel explosive. The bootstrap repeats the grouping on bubble-free panels that move together "
    "as these markets do, and its t test gives the verdict."
)


def method_line(settings: ClusterSettings) -> str:
    """The method and level, for a chart's footer."""
    search = "global minimum" if settings.algorithm == "global" else "Algorithm 1"
    line = f"Liu, Phillips and Yu's k-means on roots ({search})"
    if not settings.replications:
        return f"{line}, not tested"
    growth = ", steady growth allowed" if settings.drift else ""
    bootstrap = f"bootstrap ({settings.replications:,} replications{growth})"
    return f"{line}, panel t test, {bootstrap}, {settings.level:.0%} level"


def explosive_groups(result: Clusters) -> pd.DataFrame:
    return result.groups[result.groups["explosive"].fillna(False).astype(bool)]


def finding(result: Clusters) -> str:
    total, explosive = len(result.series), explosive_groups(result)
    if not result.settings.replications:
        return f"Over {result.span}, {total:,} markets fall into {display.count(result.n_groups, 'untested group')}"
    if explosive.empty:
        return f"Over {result.span}, no group of these {total:,} markets tests as explosive"
    members = result.series[result.membership.isin(explosive.index)]
    falling = int((members["direction"] == "down").sum())
    share = f"all {total:,}" if len(members) == total else f"{len(members):,} of {total:,}"
    groups = "an explosive group" if len(explosive) == 1 else f"{len(explosive)} explosive groups"
    sentence = f"Over {result.span}, {share} markets form{'s' if len(members) == 1 else ''} {groups}"
    if falling:
        sentence += ", in decline" if falling == len(members) else f", {falling:,} of them in decline"
    if not result.settings.rejects(explosive["p_drift"]).any():
        sentence += ", though steady growth could also explain it"
    return sentence


def evidence(result: Clusters, names: Names) -> str:
    """How sure the finding is, and whether the other tests agree."""
    settings, groups, explosive = result.settings, result.groups, explosive_groups(result)
    if not settings.replications:
        return "With no replications there is no verdict. Group 1 has the highest root."
    if explosive.empty:
        best = groups["p_bootstrap"].idxmin()
        text = (
            f"Chance cannot be ruled out at the {settings.level:.0%} level, even for group {best}, which has the "
            f"strongest evidence ({display.p_equals(groups['p_bootstrap'][best])})."
        )
        if len(by_j := groups.index[settings.rejects(groups["p_bootstrap_j"])]):
            text += f" The evidence is mixed: the second test, J, does flag {_groups(by_j)}."
        return text
    top = explosive.index[0]
    listed = display.in_words(names[name] for name in result.members(top).index)
    text = (
        f"Group {top} ({listed}) accelerated faster than chance explains "
        f"({display.p_equals(explosive['p_bootstrap'][top])})"
    )
    text += f", as did {_groups(explosive.index[1:])}." if len(explosive) > 1 else "."
    if len(weak := explosive[~settings.rejects(explosive["p_drift"])]):
        p_values = display.in_words(map(display.p_value, weak["p_drift"]))
        text += f" Allowing for steady growth, chance could explain {_groups(weak.index)} (p = {p_values})."
    return f"{text} The verdict is on the group, not each member, and explosive is not proof of a bubble."


def group_finding(result: Clusters, group: int) -> tuple[str, str]:
    """A group's verdict, and the figures behind it."""
    row = result.groups.loc[group]
    figures = f"{display.count(row['size'], 'market')}; pooled root {display.number(row['rho'], 3)}"
    if not result.settings.replications:
        return f"Group {group}", figures
    explosive = "is explosive" if result.settings.rejects(row["p_drift"]) else "may be explosive"
    verdict = explosive if row["explosive"] else "shows no signal"
    return f"Group {group} {verdict}", f"{figures}; {display.p_equals(row['p_bootstrap'])}"


def market_finding(result: Clusters, series: Any, names: Names) -> str:
    if series not in result.series.index:
        return result.skipped.get(series, f"{names[series]} is not in the sample.")
    row = result.series.loc[series]
    root = display.number(row["rho"], 3)
    text = f"{names[series]} (the black line) is in group {row['group']}, with its own root at {root}."
    if not result.settings.replications:
        return text
    verdict = "it is" if result.settings.rejects(row["p_alone"]) else "it is not"
    return f"{text} Tested alone, {verdict} explosive ({display.p_equals(row['p_alone'])})."


def pooling_finding(result: Clusters, names: Names) -> str:
    """Which markets only pooling detects, and how many are flagged only alone."""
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
            "and far more if they move together "
            "or grow steadily."
        )
    return text


def choice_finding(result: Clusters) -> str:
    lowest, estimated = int(result.criterion.idxmin()), result.estimated_groups
    text = f"The criterion is lowest at {display.count(lowest, 'group')}"
    if estimated > lowest:
        text += f", and the Hausman tests raise that to {estimated}"
    elif len(result.hausman):
        text += ", and the Hausman tests add none"
    if result.settings.n_groups:
        text += f"; you chose {result.settings.n_groups}"
    return text


def rolling_finding(rolling: RollingClusters) -> str:
    """Compares the last window with one that does not overlap it, or else with the first."""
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


def _groups(numbers: pd.Index) -> str:
    return f"group{'s' if len(numbers) > 1 else ''} {display.in_words(numbers, 12)}"
