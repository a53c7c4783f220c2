"""Which of a page's tables stands for each of a result's main ones, and which columns a paper has no room for."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import pandas as pd

from bubbledash.analytics.booms import Booms
from bubbledash.analytics.changes import ReleaseChanges
from bubbledash.analytics.clusters import Clusters
from bubbledash.analytics.factors import Decomposition, FactorComponents
from bubbledash.analytics.fundamentals import Fundamentals
from bubbledash.analytics.ivx import PsyIvx
from bubbledash.analytics.memory import LongMemory
from bubbledash.analytics.monitor import Monitor, TrackRecord
from bubbledash.analytics.scoreboard import Scoreboard
from bubbledash.analytics.stamping import Robustness, Stamps
from bubbledash.analytics.stamping.alarms import Alarms
from bubbledash.analytics.valuation import MEASURES, Valuation
from bubbledash.errors import InputError
from bubbledash.reports import display, track_record_tables
from bubbledash.reports import episode_columns as common
from bubbledash.reports.changes import tables as changes
from bubbledash.reports.changes.findings import ReleaseSummary
from bubbledash.reports.clusters import tables as clusters
from bubbledash.reports.columns import Column, Table
from bubbledash.reports.factors import Wording
from bubbledash.reports.factors import tables as factors
from bubbledash.reports.memory import tables as memory
from bubbledash.reports.monitor import scoreboard
from bubbledash.reports.monitor.findings import stage_history
from bubbledash.reports.paper.captions import terms_of
from bubbledash.reports.paper.places import Places
from bubbledash.reports.stamping import tables as stamping


class Selection(NamedTuple):
    """A table less the fields in `without`. The field `statistic` is marked by the field `p_value`.

    A column with no values is dropped, unless it is `kept`. `method` replaces the figure's line on the method.
    """

    table: Table
    caption: str = ""
    without: Collection[str] = ()
    statistic: str = ""
    p_value: str = ""
    kept: Collection[str] = ()
    method: str = ""


def _region(places: Places) -> Column:
    return Column("series", "Region", names=places.names)


def _tests(stamps: Stamps, places: Places, caption: str = "Tests for explosive behaviour") -> Selection:
    marked = stamps.settings.verdict_test, stamps.settings.verdict_column("p_value")
    return Selection(stamping.summary(stamps, places.names), caption, ("close_call",), *marked)


def _episodes(stamps: Stamps, places: Places) -> Selection:
    return Selection(stamping.episodes(stamps.episodes, places.names), "Explosive episodes", ("boom",))


def _variants(result: Robustness, places: Places) -> Selection:
    caption = f"{places.names[result.series]} under each variant of the test"
    marked = result.settings.verdict_test, result.settings.verdict_column("p_value")
    return Selection(stamping.variants(result), caption, (), *marked)


def _stages(result: Monitor, places: Places) -> Selection:
    if not result.has_stages:
        raise InputError(f"There is no table without stages. {next(iter(result.skipped.values()))}")
    now = stage_history(result, places.panel(result.data)).at()
    rows = now.table().assign(region=lambda rows: rows["series"].map(places.names))
    doubt = now.history.roughness() if now.history.shows("risk") else ""
    method = f"{now.history.method_line}.{doubt}"
    return Selection(Table(rows, now.columns(brief=True)), now.table_title, method=method)


def _scoreboard(board: Scoreboard, places: Places) -> Selection:
    stages = _stages(board.stages, places)
    rows = scoreboard.with_measures(stages.table.rows, board)
    table = Table(rows, [*stages.table.columns, *scoreboard.measure_columns(board)])
    return stages._replace(table=table, without=("rise",))


def _rates(record: TrackRecord, places: Places) -> Selection:
    return Selection(track_record_tables.rates(record), "How often a bust followed", method=terms_of(record))


def _scores(record: TrackRecord, places: Places) -> Selection:
    return Selection(track_record_tables.scores(record), "Each warning's record", method=terms_of(record))


def _factor_episodes(result: Decomposition, places: Places) -> Selection:
    table = factors.roots(result.tables()["episodes"], places.names, local=True)
    return Selection(table, "Episodes in the factors and the local parts", _unless_in(table, "possible_leak"))


def _unless_in(table: Table, field: str) -> tuple[str, ...]:
    return () if field in table.rows else (field,)


def _loadings(result: FactorComponents, places: Places) -> Selection:
    each = {factor: factors.loadings(result, factor, places.names) for factor in result.loadings}
    rows = pd.concat(
        table.rows.rename_axis("series").reset_index().assign(factor=f) for f, table in each.items()
    )
    columns = [Column("factor", "Factor"), *next(iter(each.values())).columns]
    return Selection(Table(rows, columns), "Loadings on the factors", (), "loading", "p")


def _groups(result: Clusters, places: Places) -> Selection:
    caption, without = f"Each group's test, {result.span}", ("j", "p_bootstrap_j", "p_normal_j")
    return Selection(clusters.groups(result), caption, without, "t", "p_bootstrap")


def _membership(result: Clusters, places: Places) -> Selection:
    caption, without = f"Each market's group and own test, {result.span}", ("j", "explosive_asymptotic")
    return Selection(clusters.membership(result, places.names), caption, without, "t", "p_alone")


def _memory(result: LongMemory, places: Places) -> Selection:
    return Selection(memory.summary(result, places.names), "Estimates of long memory", kept=("straight",))


def _spells(result: LongMemory, places: Places) -> Selection:
    table = memory.episodes(result.episodes.assign(grade=None), places.names)
    return Selection(table, "Persistent spells", ("method", "grade"))


def _gaps(result: Valuation, places: Places) -> Selection:
    columns = [
        _region(places),
        Column("measure", "Measure", MEASURES.__getitem__),
        Column("period", "At"),
        Column("gap", "Gap", display.change, "Against its own average up to that date."),
        Column("since", "Average since"),
        Column("highest", "Highest gap", display.change),
        Column("highest_at", "Highest at"),
        Column("estimated_from", "Estimated from", hint="The income or rent was not yet published."),
    ]
    return Selection(Table(result.summary, columns), "Prices against incomes and rents")


def _booms(result: Booms, places: Places) -> Selection:
    hint = "The share of the rise, in logs, that the deciding models account for."
    columns = [
        _region(places),
        Column("low", "From"),
        Column("high", "To"),
        Column("rise", "Rise", display.change),
        Column("least", "Least explained", display.percent, hint),
        Column("most", "Most explained", display.percent),
        Column("verdict", "Verdict", str.capitalize),
        common.ONGOING,
    ]
    return Selection(Table(result.booms, columns, "No booms."), "Booms, and how much of each is explained")


def _present_value(result: Fundamentals, places: Places) -> Selection:
    columns = [_region(places)]
    for test, title in (("ratio", "Price-to-rent"), ("residual", "Residual")):
        columns += [
            Column(f"{test}_gsadf", f"{title} GSADF", display.number),
            Column(f"{test}_p_value", f"{title} p-value", display.p_value),
            Column(f"{test}_q_value", f"{title} q-value", display.p_value),
        ]
    table = Table(result.summary, [*columns, Column("first", "From"), Column("last", "To")])
    caption = "Tests of prices against rents, and of what fundamentals leave"
    return Selection(table, caption, (), "residual_gsadf", "residual_p_value")


def _residual_episodes(result: PsyIvx, places: Places) -> Selection:
    table = stamping.episodes(result.episodes, places.names)
    return Selection(table, "Explosive episodes in the residual", ("boom", "price_change"))


def _release(result: ReleaseChanges, places: Places) -> ReleaseSummary:
    return ReleaseSummary(result, places.panel(result.data))


# By the class of result and the table's name in its `tables()`.
MAIN_TABLES: dict[type, dict[str, Callable[[Any, Places], Selection]]] = {
    Stamps: {"summary": _tests, "episodes": _episodes},
    Robustness: {"variants": _variants},
    Alarms: {"alarms": lambda result, at: Selection(stamping.alarms(result, at.names), "Real-time alarms")},
    Monitor: {"latest": _stages},
    Scoreboard: {
        "scoreboard": _scoreboard,
        "record": lambda board, at: Selection(
            Table(*scoreboard.record_rows(board)),
            "Each column's record as a warning",
            method=scoreboard.RECORD,
        ),
    },
    TrackRecord: {"rates": _rates, "scores": _scores},
    ReleaseChanges: {
        "stages": lambda result, at: Selection(changes.stages(_release(result, at)), "Changes of stage")
    },
    Decomposition: {
        "episodes": _factor_episodes,
        "booms": lambda result, at: Selection(
            factors.booms(Wording(result, at.regions, at.names)), "Widespread episodes, and their source"
        ),
        "loadings": _loadings,
    },
    FactorComponents: {"loadings": _loadings},
    Clusters: {"groups": _groups, "membership": _membership},
    LongMemory: {"summary": _memory, "episodes": _spells},
    Valuation: {"summary": _gaps},
    Booms: {"booms": _booms},
    Fundamentals: {"summary": _present_value},
    PsyIvx: {
        "summary": lambda result, at: _tests(result.stamps, at, "Tests of the PSY-IVX residual"),
        "episodes": _residual_episodes,
    },
}
