"""The map's table of stages, as a scoreboard with a row for the whole dataset."""

from dataclasses import replace
from typing import Any

import pandas as pd
from dash import html

from bubbledash.analytics.scoreboard import MEASURES, Scoreboard
from bubbledash.errors import BubbledashError
from bubbledash.methods.beside_stages import scoreboard_at, valuation_of
from bubbledash.methods.monitor import NO_COLUMN, added_columns, release_of, whole_of
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.reports.columns import Column
from bubbledash.reports.monitor import scoreboard
from bubbledash.reports.monitor.findings import StagesAtDate
from bubbledash.services.jobs.scheduler import NotReadyError
from bubbledash.web import components as ui
from bubbledash.web.components.text import unopened_fold
from bubbledash.web.framework.view import View

WHOLE_PATH = "/whole"
_RECORD = "Each column's record as a warning"


def scoreboard_parts(view: View, now: StagesAtDate) -> list[Any]:
    """Return the table and what goes with it. Columns that are still being computed come later."""
    release, valuation, problem = release_of(view), None, None
    try:
        valuation = valuation_of(release, view.settings(Recipe), view.compute)
    except NotReadyError as pending:
        _wait_for(view, pending)
    try:
        board = scoreboard_at(now, release, valuation, added_columns(view))
    except BubbledashError as error:
        board, problem = scoreboard_at(now, release, valuation), ui.alert(str(error))
    rows = scoreboard.with_measures(now.table(), board)
    region, *own = now.columns()
    measures = scoreboard.measure_columns(board)
    # An added column comes first, where a wide table cannot hide it.
    added = [each for each in measures if each.field not in MEASURES]
    columns = scoreboard.shaded(
        [region, *added, *own, *(each for each in measures if each not in added)], board
    )
    whole = _whole_row(view, now, rows)
    if whole is not None:
        rows = pd.concat([whole, rows[rows["series"] != now.history.whole.column]])
        columns = _naming(columns, now.history.whole.name)
    key = "† is outside the model's experience." if rows["marked_range"].str.contains("†").any() else ""
    return [
        html.P([f"{scoreboard.SHADING} {key} ", _more_columns(view, board)], className="subtitle"),
        ui.table(rows, columns, total_opens="" if whole is None else WHOLE_PATH),
        problem,
        _choices(view, board, now.history.geography),
    ]


def _wait_for(view: View, pending: NotReadyError) -> None:
    if pending.status.state == "running":
        view.poll("scoreboard")


def _whole_row(view: View, now: StagesAtDate, rows: pd.DataFrame) -> pd.DataFrame | None:
    history = now.history
    if not history.has_whole:
        return None
    if history.whole.column is not None:
        return rows[rows["series"] == history.whole.column].assign(series=history.whole.name)
    try:
        whole = whole_of(view).at_position(now.position)
    except BubbledashError:
        return None
    except NotReadyError as pending:
        _wait_for(view, pending)
        return None
    board = scoreboard_at(whole, release_of(view), None)
    return scoreboard.with_measures(whole.table(), board).assign(weight=float("nan"))


def _naming(columns: list[Column], whole: str) -> list[Column]:
    return [replace(columns[0], names={**(columns[0].names or {}), whole: whole}), *columns[1:]]


def _more_columns(view: View, board: Scoreboard) -> Any:
    text = scoreboard.lacking(board)
    if not text or board.provenance.mark:
        return None
    return html.A(text, href=view.link("/data", show=view.dataset))


def _choices(view: View, board: Scoreboard, geography: str | None) -> html.Div:
    others = {
        each.id: each.name
        for each in view.workspace.datasets()
        if each.id != view.dataset and each.frequency and each.geography in (None, geography, "countries")
    }
    choice = ui.choice_control(view, "column", "Dataset", {NO_COLUMN: "None", **others}, wide=True)
    folds = [unopened_fold(_RECORD, "records")]
    if view.get("records"):
        record = ui.table(*scoreboard.record_rows(board), empty="No outcome is known yet.")
        folds = [ui.fold(_RECORD, html.P(scoreboard.RECORD), record, opened=True)]
    if others:
        folds.append(ui.fold("Add a column", ui.toolbar(choice), opened=bool(view.query.get("column"))))
    return html.Div(folds, className="folds")
