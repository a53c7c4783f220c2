"""Choosing the data: dataset, series, transforms and upload."""

from collections.abc import Iterable, Mapping
from typing import Any

from dash import html

from bubbledash.errors import BubbledashError
from bubbledash.geo.level_maps import levels_of
from bubbledash.geo.search import search_words
from bubbledash.panel.transforms.place_level import ALL_LEVELS, level_choices
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.reports.display import shortened
from bubbledash.services.jobs.scheduler import NotReadyError
from bubbledash.services.library.datasets import dataset_id
from bubbledash.services.workspace import EXAMPLE
from bubbledash.settings import Settings, as_text
from bubbledash.web.components.controls import (
    CHOOSE,
    choice_control,
    dropdown,
    field,
    segmented,
    setting_controls,
    text_control,
)
from bubbledash.web.components.questions import country_choices
from bubbledash.web.components.saved import saved_groups
from bubbledash.web.components.text import alert, fold, view_button
from bubbledash.web.framework.view import View

# The browser indexes every part of every name before it paints the page.
_MOST_WITH_OTHER_NAMES = 1000


def dataset_control(view: View) -> html.Div:
    """House prices first, then the library's other series, then the simulated panel."""
    datasets = sorted(view.workspace.datasets(), key=lambda dataset: not dataset.is_prices)
    choices = {}
    for dataset in datasets:
        choices[dataset.id] = dataset.name
        if dataset.id == dataset_id(view.dataset):
            others = (each for each in dataset.releases if not each.is_newest or each.pinned == view.dataset)
            choices |= {each.pinned: f"{dataset.name}, release {each.vintage}" for each in others}
    choices[EXAMPLE] = "Simulated US states (not real)"
    choices.setdefault(view.dataset, "Not in the library")
    options = [{"value": key, "label": name} for key, name in choices.items()]
    return field("dataset", "Dataset", dropdown("dataset", options, view.dataset), "", wide=True)


def _levels(view: View) -> dict[str, str]:
    try:
        return level_choices(view.workspace.stored_panel(view.dataset))
    except BubbledashError:
        return {}


def level_switch(view: View) -> html.Fieldset | None:
    """Return a button for each of the dataset's levels of place, or nothing if it has only one."""
    choices = _levels(view)
    if not choices:
        return None
    shown = levels_of(view.panel)[0].level.key
    return segmented(view, "place_level", "Level of place", choices, chosen=shown, clears=("series", "zoom"))


def series_control(view: View, names: Mapping[Any, str] | None = None, label: str = "Region") -> Any:
    """Return a searchable list of the panel's series, or of those in `names`, and any `unknown_series`."""
    try:
        names = view.names if names is None else names
        chosen = str(view.series(names))
    except BubbledashError:
        return None
    except NotReadyError:
        chosen = ""
        view.poll("choosing a region")
    notice = unknown_series(view, names)
    if not notice:
        view.shown_by_control("series")
    control = series_list(names or {}, chosen, label, view.panel.regions)
    setattr(control, "data-shown", chosen)
    return [control, notice]


def series_list(
    names: Mapping[Any, str], chosen: str, label: str, regions: Mapping[Any, str], placeholder: str = CHOOSE
) -> html.Div:
    options = [{"value": str(series), "label": name} for series, name in names.items()]
    if len(options) <= _MOST_WITH_OTHER_NAMES:
        for option, (series, name) in zip(options, names.items(), strict=True):
            option["search"] = search_words(name, regions.get(series))
    options.sort(key=lambda option: option["label"].casefold())
    return field("series", label, dropdown("series", options, chosen, placeholder), "")


def unknown_series(view: View, among: Iterable[Any] | None = None) -> html.Div | None:
    """Return a notice if the URL names a region that these data lack."""
    if not view.get("series") or view.asked_series(among) is not None:
        return None
    return alert(
        f"There is no region “{shortened(view.get('series'), 60)}” here. Choose one from the list.", "info"
    )


def upload_button(label: str = "Upload a file", style: str = "button") -> html.Button:
    """Return a button that opens the file chooser. Files can also be dropped anywhere on any page."""
    return html.Button(label, className=style, type="button", **{"data-upload": "yes"})


def recipe_controls(view: View, without: Iterable[str] = ()) -> list[html.Div]:
    """Return controls for the transforms and the sample range, apart from those that the page shows elsewhere."""
    datasets = {dataset.id: dataset.name for dataset in view.workspace.datasets()}
    from_library = {
        "deflate": {as_text(value): text for value, text in Recipe.choices("deflate").items()}
        | {key: f"Deflate by {name}" for key, name in datasets.items()},
        "divide_by": {as_text(None): "Nothing", **datasets},
        "country": {as_text(None): "Automatic", **country_choices()},
        "place_level": {as_text(None): "Automatic", **_levels(view), ALL_LEVELS: "All levels"},
    }
    blank = {"only": "All", "start": "First period", "end": "Last period"}
    controls = []
    for name, spec in Recipe.model_fields.items():
        label, hint = spec.title or name, spec.description or ""
        if name in without or (name == "place_level" and not (view.get(name) or _levels(view))):
            continue
        if name in from_library:
            controls.append(choice_control(view, name, label, from_library[name], hint=hint))
        elif name in blank:
            controls.append(text_control(view, name, label, blank[name], hint=hint))
        else:
            controls += setting_controls(view, Recipe, name)
    return controls


def settings_fold(
    view: View, kind: type[Settings], without: Iterable[str] = (), recipe: bool = True
) -> html.Details:
    """Every setting of a method and of the data that the toolbar does not show, folded away."""
    without = set(without)
    groups = {
        "Method": setting_controls(view, kind, *(name for name in kind.model_fields if name not in without))
    }
    if recipe:
        groups["Data"] = recipe_controls(view, without)
    fieldsets = [
        html.Fieldset([html.Legend(title), html.Div(controls, className="fields")], className="group")
        for title, controls in groups.items()
    ]
    reset = view_button("Reset to the defaults", dict.fromkeys([*kind.model_fields, *Recipe.model_fields]))
    saved = [
        html.Fieldset([html.Legend(title), *parts], className="group")
        for title, parts in saved_groups(view).items()
    ]
    return fold("More settings", *saved, *fieldsets, reset)
