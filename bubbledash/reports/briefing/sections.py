"""What a briefing says, section by section."""

from collections.abc import Sequence
from datetime import UTC, datetime
from importlib.metadata import version

import pandas as pd
import plotly.graph_objects as go

from bubbledash.analytics.signals import Signal
from bubbledash.notes import grave_notes
from bubbledash.reports import display, stamping
from bubbledash.reports.briefing.document import Block, Chart, Section, write
from bubbledash.reports.charts.time_axis import TimeAxis
from bubbledash.reports.overview import figures, findings, layers
from bubbledash.reports.overview.findings import Situation
from bubbledash.reports.overview.status import LABELS

_CHARTED = 4
_TABULATED = 25


def briefing(now: Situation, received: str = "", extra: Sequence[Section] = ()) -> str:
    """The page's HTML. `received` is the day on which the data arrived; `extra` follows the top regions."""
    provenance = now.table.stamps.provenance
    sections = [_where(now), _changes(now), _signals(now), _top_regions(now), *extra]
    sections += [_method(now), _data(now, received), _caveats(now)]
    return write(
        sections,
        kicker=f"{provenance.name} · written on {datetime.now(UTC):%Y-%m-%d} by Bubbledash {version('bubbledash')}",
        simulated=provenance.simulated,
        headline=now.headline,
        support=now.support,
        key_figures=now.figures,
        caveat=" ".join(
            [*grave_notes(now.table.panel.notes), now.table.age_warning, now.small_print]
        ).strip(),
    )


def _chart(now: Situation, figure: go.Figure, title: str, subtitle: str = "") -> Chart:
    stamps = now.table.stamps
    return Chart(figure, title, stamps.provenance, stamping.method_line(stamps.settings), subtitle)


def _dated(now: Situation, figure: go.Figure) -> go.Figure:
    """The figure with a line at the briefing's date."""
    x = TimeAxis(now.table.stamps.data.index).x[now.position]
    return figure.add_shape(type="line", x0=x, x1=x, y0=0, y1=1, yref="paper", line_width=1)


def _where(now: Situation) -> Section:
    table = now.table
    if table.geography is None:
        figure = _dated(now, figures.heat_map(table).update_traces(hoverinfo="skip"))
        return Section("", [_chart(now, figure, "The status of every series at every date")])
    figure = layers.status(table).still(now.position - table.first, height=430)
    meaning = f"{findings.MEANING} It is a warning sign, not proof of a bubble."
    return Section("", [_chart(now, figure, f"Where prices are exuberant, {now.date}", meaning)])


def _changes(now: Situation) -> Section:
    table, at = now.table, now.position
    moves = {}
    for status, label in ((Signal.WATCH, "Newly on watch"), (Signal.DECLINE, "Newly in decline")):
        moves[label] = now.named((table.status[at] == status) & (table.status[at - 1] != status))
    moves["No longer have data"] = now.named(table.tested[at - 1] & ~table.tested[at])
    listed = now.changes | {
        label: display.in_words(names, len(names)) + "." for label, names in moves.items() if names
    }
    title = f"Number of {table.nouns[1]} with a signal, over time"
    history = _chart(
        now, _dated(now, figures.count_over_time(table, 260)), title, f"The line marks {now.date}."
    )
    return Section(f"Changes since {table.dates[at - 1]}", [listed or "No region entered or left.", history])


def _signals(now: Situation) -> Section:
    table = now.table
    rows = table.at(now.position)
    rows = rows[rows["status"].isin([LABELS[status] for status in LABELS if status < Signal.NO_SIGNAL])]
    shown, rest = rows.iloc[:_TABULATED], rows.iloc[_TABULATED:]
    texts = {
        "Region": shown["region"],
        "Status": shown["status"],
        "Episode began": shown["since"].replace("", display.BLANK),
        findings.growth_title(table): shown["growth"].map(lambda share: display.change(share, 1)),
        "Statistic": shown["statistic"].map(display.number),
        "Band": shown["band"].map(display.number),
        "p-value": shown["p_value"].map(display.p_value),
        "q-value": shown["q_value"].map(display.p_value),
    }
    others = {
        f"{status} (the rest)": display.in_words(list(names), len(names)) + "."
        for status, names in rest.groupby("status", sort=False)["region"]
    }
    blocks: list[Block] = (
        [pd.DataFrame(texts), others] if len(rows) else [f"None had a signal in {now.date}."]
    )
    return Section(f"{table.nouns[1].capitalize()} with a signal", blocks)


def _top_regions(now: Situation) -> Section:
    table = now.table
    charts = []
    for column in now.ranking[table.tested[now.position, now.ranking]][:_CHARTED]:
        series = table.series[column]
        figure = figures.region_chart(table, series, 300).update_layout(legend_entrywidth=0.25)
        subtitle = f"{now.of_region(column)} {stamping.series_evidence(table.stamps, series)}"
        charts.append(_chart(now, _dated(now, figure), table.names[column], subtitle))
    return Section("The highest readings", charts)


def _method(now: Situation) -> Section:
    table, settings = now.table, now.table.stamps.settings
    changed = ", ".join(f"{name} = {value}" for name, value in settings.to_query().items())
    return Section(
        "Method",
        [
            "At each date, a statistic measures how far prices have been feeding on themselves (Phillips, Shi "
            "and Yu 2015). It is set against a band that simulated bubble-free prices seldom cross. The p-value is "
            "that of a test on the region's whole history; the q-value allows for the number of regions tested.",
            f"In force: {stamping.method_line(settings)}. {findings.WHY_TESTS_DIFFER}",
            {LABELS[status]: meaning for status, meaning in findings.definitions(table).items()},
            f"Settings that differ from the defaults: {changed or 'none'}.",
        ],
    )


def _data(now: Situation, received: str) -> Section:
    table, provenance = now.table, now.table.stamps.provenance
    off_map = [
        name for series, name in zip(table.series, table.names, strict=True) if series not in table.regions
    ]
    facts = {
        "Dataset": provenance.name,
        "Source": provenance.source,
        "Vintage": f"Data to {table.dates[-1]}" + (f", received on {received}" if received else ""),
        "Coverage": f"{display.count(len(table.series), 'series', 'series')}, from {table.dates[0]}",
        "Transforms": "; ".join(provenance.transforms) or "None",
        "Not on the map": display.in_words(off_map, 10) if table.regions else "",
    }
    return Section("Data", [{term: text for term, text in facts.items() if text}])


def _caveats(now: Situation) -> Section:
    return Section("Caveats", [list(dict.fromkeys([*findings.CAVEATS, *now.table.stamps.notes]))])
