"""The part of a region's page that shows when prices last looked like this, and what followed."""

from functools import partial
from typing import Any

import pandas as pd
from dash import html

from bubbledash.analytics.analogues import precedents
from bubbledash.analytics.monitor.sample import may_hold_inflation
from bubbledash.errors import BubbledashError, InputError
from bubbledash.geo.regions import display_names
from bubbledash.panel import Panel, for_stages
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.panel.transforms.selection import markets_only
from bubbledash.reports import analogues, display
from bubbledash.web import components as ui
from bubbledash.web.components.text import unopened_fold
from bubbledash.web.framework.view import View

_TITLE = "When did it last look like this?"
_ALONE = "none"
_COLUMNS = [
    ui.Column("place", "Precedent"),
    ui.Column("date", "At", display.date),
    ui.Column("after", "Five years on", display.change),
    ui.Column("worst", "Lowest point", partial(display.change, digits=1)),
]


def precedents_fold(view: View) -> Any:
    if not (view.get("precedents") or view.get("among")):
        return unopened_fold(_TITLE, "precedents")
    others = {
        each.id: each.name for each in view.workspace.datasets() if each.is_prices and each.id != view.dataset
    }
    choice = ui.choice_control(
        view, "among", "Also search", {_ALONE: "No other dataset", **others}, wide=True
    )
    try:
        shown = _chart(view)
    except BubbledashError as error:
        shown = html.P(str(error))
    return ui.fold(_TITLE, ui.toolbar(choice) if others else None, shown, opened=True)


def _pools(view: View) -> list[Panel]:
    pools = [for_stages(view.panel)]
    if view.get("among", _ALONE) != _ALONE:
        other = view.workspace.panel(view.get("among"), Recipe())
        if may_hold_inflation(other) or may_hold_inflation(view.panel):
            raise InputError(
                "Two datasets can be compared only where both hold prices adjusted for inflation."
            )
        pools.append(other)
    return [markets_only(pool) for pool in pools]


def _chart(view: View) -> Any:
    series, pools = view.series(), _pools(view)
    own, found = precedents(for_stages(view.panel), series, view.get("date"), pools)
    if not found:
        return html.P("These data hold no earlier situation whose next five years were known by this date.")
    names = {pool.provenance.name: display_names(pool.regions, pool.frame.columns) for pool in pools}
    labels = [names[each.dataset][each.series] for each in found]
    rows = pd.DataFrame(
        [
            (label, each.date, each.path.iloc[-1], each.worst_change)
            for label, each in zip(labels, found, strict=True)
        ],
        columns=[column.field for column in _COLUMNS],
    )
    also = f"; also searched: {pools[1].provenance.name}" if pools[1:] else ""
    return ui.chart(
        analogues.figure(own, view.names[series], found, labels),
        analogues.finding(found, view.names[series]),
        for_stages(view.panel).provenance,
        analogues.METHOD_LINE + also,
        subtitle=f"{analogues.CAVEAT} Blue lines fell by over 20% within five years.",
        below=ui.table(rows, _COLUMNS),
    )
