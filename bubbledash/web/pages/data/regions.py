"""How a dataset's series fall on the map, and the controls that correct it."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
from dash import html

from bubbledash.errors import InputError
from bubbledash.geo.geographies import GEOGRAPHIES, geography
from bubbledash.geo.own_shapes import own_shapes
from bubbledash.geo.regions import (
    NO_REGION,
    RegionMatch,
    Unmatched,
    all_regions,
    match_regions,
    region,
)
from bubbledash.panel import Panel, periods
from bubbledash.reports import display
from bubbledash.web import components as ui
from bubbledash.web.framework.view import View
from bubbledash.web.pages.data.buttons import submit
from bubbledash.web.pages.data.shapes import damaged_shapes, shapes_controls, with_stated_traits
from bubbledash.web.pages.data.state import chosen_corrections, opened

_UNSET, _OFF = "unset", "none"
_SHOWN, _MOST_LISTED, _MOST_CANDIDATES = 6, 200, 4


def places(n: int, key: Any) -> str:
    return display.count(n, *geography(key).full_nouns)


def regions_card(view: View) -> html.Section:
    found = opened(view)
    corrections = chosen_corrections(view, found)
    try:
        panel = with_stated_traits(view, found)
    except InputError:
        return ui.card("Series and regions", *damaged_shapes(view))
    match = match_regions(panel, corrections)
    # One click must not take Fresno's shape from Fresno and give it to a town that was merged into it.
    taken = set(match.codes.values())
    doubtful = {
        name: replace(why, candidates=tuple(code for code in why.candidates if code not in taken))
        for name, why in match.unmatched.items()
        if not why.aggregate and name not in corrections
    }
    # Where nothing matches, the data are seldom meant for the map, and only the near misses are worth a line.
    listed = [item for item in doubtful.items() if match.codes or item[1].candidates]
    listed.sort(key=lambda item: not item[1].candidates)
    rows = [_unmatched_row(name, why, corrections) for name, why in listed[:_MOST_LISTED]]
    changed = [
        _corrected_row(name, match, corrections) for name in found.as_read.frame if name in corrections
    ]
    rest = html.Ul(rows[_SHOWN:], className="rows")
    return ui.card(
        "Series and regions",
        _unsaved(view) if corrections != found.corrections else None,
        html.Ul([*changed, *rows[:_SHOWN]], className="rows") if changed or rows else None,
        ui.fold(f"{len(rows) - _SHOWN:,} more without a region", rest) if rows[_SHOWN:] else None,
        _series_table(found.as_read.frame, match),
        _any_correction(view, panel, match, corrections),
        shapes_controls(view, panel, match),
        subtitle=_summary(match, len(doubtful)),
    )


def _unsaved(view: View) -> html.Div:
    text = html.Span("These corrections are not saved yet.")
    if view.get("draft") or not view.workspace.rights.may_change(view.workspace.dataset(view.get("show"))):
        return ui.alert([text], "warning")
    return ui.alert([text, submit("Save them", f"/data/{view.get('show')}/edit")], "warning")


def _series_table(frame: pd.DataFrame, match: RegionMatch) -> Any:
    frame = frame.dropna(axis=1, how="all")
    present, dates = frame.notna().to_numpy(), pd.Index(periods.labels(frame.index))
    spans = dates[present.argmax(axis=0)] + " to " + dates[len(dates) - 1 - present[::-1].argmax(axis=0)]
    table = pd.DataFrame(
        {
            "series": frame.columns,
            "region": [region(match.codes[name]).name if name in match.codes else None for name in frame],
            "span": spans,
            "count": present.sum(axis=0),
            "latest": frame.ffill().iloc[-1].to_numpy(),
        }
    )
    columns = [
        ui.Column("series", "Series"),
        *([ui.Column("region", "Region")] if match.codes else []),
        ui.Column("span", "Period"),
        ui.Column("count", "Values", "{:,}".format),
        ui.Column("latest", "Last value", "{:,.8g}".format),
    ]
    return ui.table(table, columns)


def _summary(match: RegionMatch, n_doubtful: int) -> str:
    if not match.codes:
        return "No series is matched to a known region, city or country. Only the map needs that."
    sentences = [f"The map will show {places(len(match.codes), match.geography)}."]
    if n_doubtful:
        sentences.append(
            f"No region was found for {n_doubtful:,} series, which will be tested but not drawn."
        )
    if totals := [name for name, why in match.unmatched.items() if why.aggregate and not why.overlaps]:
        sentences.append(f"Totals are not drawn: {display.in_words(totals, 3)}.")
    n_overlapping = sum(why.overlaps for why in match.unmatched.values())
    if n_overlapping:
        sentences.append(f"Not counted, for overlapping these: {n_overlapping:,} more series.")
    return " ".join(sentences)


def _label(code: str) -> str:
    place = region(code)
    return (
        place.name
        if place.geography == "metros"
        else f"{place.name} ({geography(place.geography).full_nouns[0]})"
    )


def _setting(corrections: Mapping[str, str], series: str, code: str | None) -> dict[str, Any]:
    """Return the change of query that gives a series a region and takes it from any other. None undoes it."""
    kept = {
        name: other for name, other in corrections.items() if name != series and not (code and other == code)
    }
    changed = kept if code is None else kept | {series: code}
    return {"regions": json.dumps(changed, ensure_ascii=False), "fix": None, "fix_to": None}


def _row(series: str, text: str, buttons: list[html.Button]) -> html.Li:
    return html.Li([html.Span([html.Strong(series), " ", html.Span(text)]), html.Div(buttons)])


def _unmatched_row(series: str, why: Unmatched, corrections: Mapping[str, str]) -> html.Li:
    offers = [
        ui.view_button(_label(code), _setting(corrections, series, code))
        for code in why.candidates[:_MOST_CANDIDATES]
    ]
    return _row(series, why.reason, offers or [ui.view_button("Choose a region", {"fix": series}, "quiet")])


def _corrected_row(series: str, match: RegionMatch, corrections: Mapping[str, str]) -> html.Li:
    code = match.codes.get(series)
    text = f"You set it to {_label(code)}." if code else match.unmatched[series].reason
    return _row(series, text, [ui.view_button("Undo", _setting(corrections, series, None), "quiet")])


def _regions_on_offer(panel: Panel, match: RegionMatch, series: str) -> dict[str, str]:
    """Return the regions of the panel's map by code, or those of every map if it has none."""
    if own := own_shapes(panel.traits):
        return {code: name for code, name in own.names.items() if name}
    if match.geography and geography(match.geography).is_cities:
        near = match.unmatched[series].candidates if series in match.unmatched else ()
        return {code: _label(code) for code in (*near, *all_regions(match.geography))}
    keys = sorted(GEOGRAPHIES, key=lambda key: key != match.geography)
    return {code: _label(code) for key in keys for code in all_regions(key)}


def _any_correction(view: View, panel: Panel, match: RegionMatch, corrections: Mapping[str, str]) -> html.Div:
    names = {name: name for name in [*match.unmatched, *match.codes]}
    series, code = view.get("fix"), view.get("fix_to")
    controls = [
        ui.choice_control(
            view, "fix", "Correct the region of", {_UNSET: "Choose…", **names}, clears=["fix_to"]
        )
    ]
    if series in names:
        regions = _regions_on_offer(panel, match, series)
        choices = {_UNSET: "Choose…", _OFF: "No region", **regions}
        controls.append(ui.choice_control(view, "fix_to", "Its region", choices, wide=True))
        if code == _OFF or code in regions:
            change = _setting(corrections, series, NO_REGION if code == _OFF else code)
            controls.append(ui.view_button("Preview", change))
    return html.Div(ui.toolbar(*controls), className="inline")
