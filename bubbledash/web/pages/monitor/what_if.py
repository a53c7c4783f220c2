"""The controls that pick a scenario on the map and a region's page, and the route that reads one from a file."""

from typing import Any

from dash import html
from flask import request

from bubbledash.analytics.scenarios import OWN, ScenarioSettings
from bubbledash.errors import InputError
from bubbledash.readers import limits
from bubbledash.readers.scenario_paths import read_path
from bubbledash.web import components as ui
from bubbledash.web.framework.view import View

PATH = "/scenario"
_NONE = "none"
_FALLS = {str(fall): f"{fall:.0%}" for fall in (0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5)}
_YEARS = {str(years): str(years) for years in range(1, 6)}
_LARGEST_FILE = 5 * 2**20
# A date or a layer that was chosen under one path may not exist under the next.
_CLEARED = ("date", "layer")


def what_if(view: View) -> Any:
    chosen, usual = view.get("scenario"), ScenarioSettings()
    paths = {value or _NONE: text for value, text in ScenarioSettings.choices("scenario").items()}
    clears = (*_CLEARED, "scenario_path", "scenario_steps")
    controls = [
        ui.choice_control(view, "scenario", "Suppose that real prices", paths, clears=clears, wide=True)
    ]
    if chosen == "fall":
        controls.append(ui.choice_control(view, "scenario_fall", "Size", _FALLS, str(usual.scenario_fall)))
    if chosen in ("flat", "fall"):
        years = str(usual.scenario_years)
        controls.append(ui.choice_control(view, "scenario_years", "Years", _YEARS, years, clears=_CLEARED))
    hint = None
    if chosen == OWN:
        controls.append(ui.text_control(view, "scenario_base", "Level before it starts", "Its first row"))
        controls.append(
            html.Button("Choose the file", className="button", type="button", **{"data-upload": PATH})
        )
        hint = html.P(
            "One index by date, with a column of inflation if it is nominal. It is not saved.",
            className="hint",
        )
    return ui.fold("What if prices fall?", ui.toolbar(*controls), hint, opened=bool(chosen))


def scenario_notice(view: View) -> Any:
    """Return the notice that a scenario is in force. It needs no result, so there is always a way back."""
    if not any(view.get(name) for name in ("scenario", "scenario_path")):
        return None
    back = ui.view_button(
        "Back to the data", dict.fromkeys([*ScenarioSettings.model_fields, *_CLEARED]), "quiet"
    )
    is_set = view.get("scenario") != OWN or view.get("scenario_path")
    text = (
        [html.Strong("Scenario. "), "Prices after the data end are supposed."]
        if is_set
        else "Choose a file below."
    )
    return ui.alert([html.Span(text), back], "warning" if is_set else "info")


def read_scenario() -> dict[str, Any]:
    """Turn a file into a path in the address. Nothing of it is stored."""
    uploads = request.files.getlist("files")
    limits.check_files(len(uploads))
    files = [(file.filename or "upload", file.read(_LARGEST_FILE + 1)) for file in uploads]
    if any(len(content) > _LARGEST_FILE for _, content in files):
        raise InputError("A scenario's file may have up to 5 MB. Keep only the national path.")
    base = request.args.get("scenario_base")
    try:
        level = float(base) if base else None
    except ValueError:
        raise InputError(
            f"The level before the file starts should be a number, not '{base[:20] if base else ''}'."
        ) from None
    path = read_path(files, level)
    settings = ScenarioSettings(scenario=OWN, scenario_path=path.text, scenario_steps=path.steps_a_year)
    return {
        "view": dict.fromkeys([*_CLEARED, "scenario_steps"]) | settings.to_query(),
        "notice": path.account,
    }
