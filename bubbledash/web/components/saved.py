"""Saved views, the watch list, and the lines above a page that say which release and view are in force."""

from typing import Any
from urllib.parse import urlencode

from dash import dcc, html

from bubbledash.errors import BubbledashError, QuestionError
from bubbledash.methods import all_methods
from bubbledash.methods.changes import compared_release
from bubbledash.methods.resolved_view import ResolvedView
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.services.accounts.saved_views import SavedView, watch_key
from bubbledash.services.library.datasets import MAX_NAME
from bubbledash.services.workspace import EXAMPLE
from bubbledash.web.components.text import alert, flat, view_button
from bubbledash.web.framework.view import FOLLOWING, View, with_query

STANDARD = "standard"
# These say where the user is looking. Every other name in the query is a setting.
PLACE = ("dataset", "series", "date", "view")
_MOST_IN_BAR = 5


def opening_settings(view: View, entered: bool) -> dict[str, str]:
    """Return what a saved view adds to the query. `entered` says that the user came from another page.

    The default view applies to an address that has no settings. A view's settings for its own page apply again
    whenever the user comes back to that page.
    """
    settings, chosen = view.query.keys() - PLACE, view.query.get("view")
    for saved in view.workspace.views.of(view.dataset):
        here = saved.path == view.path
        if saved.default and not chosen and not settings:
            if _obstacle(view, saved):
                return {}
            added = _applying(view, saved)
            return {**added, **view.query, "dataset": view.dataset, "view": saved.id}
        if saved.id == chosen and here and entered and settings <= set(FOLLOWING):
            return {name: value for name, value in saved.query.items() if name not in FOLLOWING}
    return {}


def _applying(view: View, saved: SavedView) -> dict[str, str]:
    """Return the settings of a saved view that hold on this page."""
    return {
        name: value for name, value in saved.query.items() if saved.path == view.path or name in FOLLOWING
    }


def _obstacle(view: View, saved: SavedView) -> str | None:
    """Return why a saved view cannot be shown on this page, or None if it can."""
    trial = ResolvedView({**_applying(view, saved), "dataset": view.dataset}, view.workspace)
    try:
        if view.workspace.views.lacks_input(saved):
            return "A dataset that it uses was deleted, made private or damaged."
        if trial.get("since"):
            compared_release(trial)
        for method in all_methods().values():
            if method.path == view.path and method.key == trial.get("method", method.key):
                trial.settings(method.settings)
                break
        trial.prepared(trial.settings(Recipe))
    except QuestionError as question:
        # A question about the data would be asked without the view too.
        return str(question) if question.setting == "since" else None
    except BubbledashError as error:
        return str(error)
    return None


def damaged_views(view: View) -> html.Div | None:
    """Return the warning that the file of saved views is damaged, if it is."""
    if not view.workspace.views.are_damaged():
        return None
    return alert(
        "Some saved views and watched regions may be missing, because their file is damaged. "
        "Ask the operator to restore views.json from a backup.",
        "warning",
    )


def _default_lines(view: View, saved: list[SavedView]) -> list[html.Div]:
    """Return the warning that the default view is not in force, if it cannot be."""
    if view.get("view") or not saved or not saved[0].default:
        return []
    reason = _obstacle(view, saved[0])
    text = f"The default view '{saved[0].name}' cannot be shown, so its settings are left out. {reason}"
    return [alert(text, "warning")] if reason else []


def context_lines(view: View) -> list[Any]:
    """Return what a reader must know before the page: a damaged default, an old release, the saved views."""
    lines: list[Any] = flat(damaged_views(view))
    if not view.get("dataset") and (obstacle := view.workspace.default_obstacle()):
        text = f"{obstacle}, so the next best data are shown. "
        lines.append(
            alert(html.Span([text, html.A("Mend it on the Data page", href="/data"), "."]), "warning")
        )
    try:
        dataset = view.workspace.dataset(view.dataset)
    except BubbledashError:
        return lines
    if not dataset.is_newest:
        newest = view_button(
            f"Open the newest, {dataset.releases[0].vintage}", {"dataset": dataset.id, "date": None}, "quiet"
        )
        lines.append(
            alert([html.Span(f"This is an earlier release, with data to {dataset.last}."), newest], "info")
        )
    if saved := view.workspace.views.of(dataset.id):
        lines += [*_default_lines(view, saved), _bar(view, saved)]
    return [html.Div(lines, className="context")] if lines else []


def _bar(view: View, saved: list[SavedView]) -> html.Nav:
    names = {name for each in saved for name in each.query} | {
        name for name in FOLLOWING if name not in PLACE
    }
    now = {name: value for name in names - {*PLACE} if (value := view.get(name))}
    links = []
    for each in saved[:_MOST_IN_BAR]:
        applies = (
            name for name in each.query if name not in PLACE and (each.path == view.path or name in FOLLOWING)
        )
        current = each.id == view.get("view") and now == {name: each.query[name] for name in applies}
        links.append(_link(view, each, **({"aria-current": "true"} if current else {})))
    plain = with_query(view.path, {"dataset": view.dataset, "view": STANDARD})
    links.append(html.A("Standard settings", href=plain, target="_self"))
    return html.Nav([html.Span("Views:"), *links], className="views", **{"aria-label": "Saved views"})


def _link(view: View, saved: SavedView, **attributes: str) -> html.A:
    address = with_query(saved.path, {"dataset": view.dataset, **saved.query, "view": saved.id})
    # A whole load, so that none of the present settings follows.
    return html.A(saved.name, href=address, target="_self", **attributes)


def saved_groups(view: View) -> dict[str, list[Any]]:
    """Return the controls for saved views and for the watch list, under their titles."""
    groups = {
        "Saved views": _view_controls(view) if view.dataset != EXAMPLE else None,
        "Watch list": _watch_list(view),
    }
    return {title: controls for title, controls in groups.items() if controls}


def _view_controls(view: View) -> list[Any]:
    workspace = view.workspace
    audiences = {"me": "Save for me" if workspace.user.name else "Save"}
    if workspace.rights.is_analyst and workspace.user.name:
        audiences["team"] = "Save for the team"
    if workspace.rights.is_analyst:
        audiences["default"] = "Save as the team's default" if workspace.user.name else "Save as the default"
    box = dcc.Input(type="text", maxLength=MAX_NAME, autoComplete="off")
    name = html.Div(
        html.Label([html.Span("Name for these settings", className="label"), box]), className="field"
    )
    buttons = [
        html.Button(label, className="button", type="button", **{"data-save-view": audience})
        for audience, label in audiences.items()
    ]
    rows = [_view_row(view, saved) for saved in workspace.views.of(view.dataset)]
    return [
        html.Ul(rows, className="rows") if rows else None,
        html.Div([name, *buttons], className="toolbar save-view"),
    ]


def _view_row(view: View, saved: SavedView) -> html.Li:
    workspace, buttons = view.workspace, []
    if workspace.rights.is_analyst:
        label, action = ("Stop as default", "unset") if saved.default else ("Make the default", "set")
        if saved.owner and not saved.shared:
            label = "Share and make the default"
        buttons.append(_post(label, f"/views/{saved.id}/{action}-default"))
    if workspace.views.may_delete(saved):
        buttons.append(_post("Delete", f"/views/{saved.id}/delete"))
    facts = ["the default"] if saved.default else []
    if saved.owner:
        facts.append(f"shared by {saved.owner}" if saved.shared else "only you")
    return html.Li([html.Span([_link(view, saved), " ", html.Span(", ".join(facts))]), html.Div(buttons)])


def _watch_list(view: View) -> list[Any]:
    try:
        panel, names = view.panel, view.names
    except BubbledashError:
        return []
    watched = view.workspace.views.watched_in(panel)
    if not watched:
        return []
    stops = [
        _post(
            f"★ {names[series]} ×",
            _watch_path(watch_key(panel, series), False),
            f"Stop watching {names[series]}",
        )
        for series in watched
    ]
    hint = html.Span("Watched regions come first in your tables and briefings.", className="hint")
    return [html.Div(stops, className="actions watch-list"), hint]


def watch_button(view: View, series: Any) -> html.Button:
    """Return the button that puts a series on the user's watch list, or takes it off."""
    watched = series in view.workspace.views.watched_in(view.panel)
    return _post(
        "★ Watching" if watched else "☆ Watch", _watch_path(watch_key(view.panel, series), not watched)
    )


def _watch_path(key: str, watching: bool) -> str:
    return f"/views/{'watch' if watching else 'unwatch'}?{urlencode({'key': key})}"


def _post(text: str, path: str, label: str | None = None) -> html.Button:
    return html.Button(
        text, className="quiet", type="button", **{"data-post": path, "aria-label": label or text}
    )
