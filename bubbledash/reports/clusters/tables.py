"""The tables of `/clusters`, for the page and for papers."""

from functools import partial
from typing import Any

from bubbledash.analytics.clusters import Clusters
from bubbledash.reports import display
from bubbledash.reports.clusters.findings import Names
from bubbledash.reports.columns import Column, Table

_root = partial(display.number, digits=4)


def groups(result: Clusters) -> Table:
    columns = [
        Column("group", "Group"),
        Column("size", "Markets"),
        Column(
            "explosive", "Explosive", display.yes_no, "In this window alone, by the bootstrap p-value of t"
        ),
        Column("grade", "Grade", _capitalised, "Allows for steady growth, and for any search of windows"),
        Column("rho", "Pooled root", _root, "Above 1, moves feed on themselves"),
        Column("t", "t", display.number, "The bias-corrected panel t statistic"),
        Column("p_bootstrap", "Bootstrap p (t)", display.p_value, "Allows for how the groups were picked"),
        Column(
            "p_normal", "Paper's p (t)", display.p_value, "From the normal distribution; too ready to reject"
        ),
        Column("grade_p_value", "p behind the grade", display.p_value),
        Column("j", "J", display.number, "The bias-corrected panel J statistic"),
        Column("p_bootstrap_j", "Bootstrap p (J)", display.p_value),
        Column("p_normal_j", "Paper's p (J)", display.p_value),
    ]
    return Table(result.groups, columns)


def membership(result: Clusters, names: Names) -> Table:
    columns = [
        Column("series", "Market", names=names),
        Column("group", "Group"),
        Column(
            "detected", "Detected", _capitalised, "Whether it is flagged alone, through its group, or both"
        ),
        Column("rho", "Own root", _root),
        Column("direction", "Direction", _capitalised, "Whether it ends above or below its mean"),
        Column("t", "t alone", display.number, "Phillips and Perron's t statistic"),
        Column("j", "J alone", display.number, "Phillips and Perron's coefficient statistic"),
        Column("p_alone", "Bootstrap p alone", display.p_value, "Not adjusted for the number of markets"),
        Column(
            "explosive_asymptotic", "Paper's test alone", display.yes_no, "t against the Dickey–Fuller table"
        ),
        Column(
            "weight", "Weight in group", partial(display.percent, digits=1), "Its share in the pooled root"
        ),
    ]
    return Table(result.series.sort_values("rho", ascending=False), columns)


def hausman(result: Clusters) -> Table:
    columns = [
        Column("n_groups", "Groups tried"),
        Column("group", "Group"),
        Column("subgroups", "Subgroups"),
        Column("statistic", "Statistic", display.number, "Blank if the group cannot be split"),
        Column("critical_value", "Critical value", display.number),
        Column("uniform", "Uniform", display.yes_no),
    ]
    return Table(
        result.hausman, columns, "No test was needed: the criterion already chose the most groups allowed."
    )


def _capitalised(text: Any) -> str:
    return text.capitalize() if isinstance(text, str) else display.BLANK
