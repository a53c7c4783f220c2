"""`/record`: what followed the warnings in the user's own data."""

from typing import Any

from dash import html

from bubbledash.analytics.monitor import (
    MonitorSettings,
    RecordSettings,
    events,
)
from bubbledash.methods.changes import later_revisions
from bubbledash.methods.monitor import record_of, stages_of, without_totals
from bubbledash.notes import as_notes
from bubbledash.reports import display, track_record_tables
from bubbledash.reports.monitor import track_record_figures
from bubbledash.reports.monitor.track_record_findings import METHOD_LINE, Verdict
from bubbledash.services.library.datasets import EXAMPLE
from bubbledash.web import components as ui
from bubbledash.web.components import Column
from bubbledash.web.framework.page import Page
from bubbledash.web.framework.view import View

_FALLS = {str(fall): f"Over {display.percent(fall)}" for fall in (0.1, 0.15, 0.2, 0.25, 0.3, 0.4)}
_HORIZONS = {str(years): display.count(years, "year") for years in (1, 2, 3, 5, 7, 10)}
_OWN_CHANCES = "Each region's own chance, on the map, can be far from these averages."
_MOST_RELEASES = 12
_ORDER = {events.FALSE_ALARM: 0, events.OPEN: 1, events.RIGHT: 2}
_OUTCOME = Column(
    "outcome",
    "Outcome",
    lambda outcome: outcome.replace("too early to judge", "too little history to warn").capitalize(),
)


def _change(share: float) -> str:
    # A decimal shows on which side of a bust's size a fall lies.
    return display.change(share, 1)


def _verdict(view: View) -> Verdict:
    return Verdict(record_of(view), stages_of(view, observed_only=True).prices)


def controls(view: View) -> Any:
    usual = RecordSettings()
    return [
        ui.toolbar(
            ui.dataset_control(view),
            ui.choice_control(view, "fall", "Size of a bust", _FALLS, str(usual.fall)),
            ui.choice_control(view, "years", "Within", _HORIZONS, str(usual.years)),
        ),
        ui.data_warning(view),
    ]


def outcomes(view: View) -> Any:
    verdict = _verdict(view)
    record = verdict.record
    table = ui.table(*track_record_tables.rates(record))
    return [
        ui.finding(verdict.headline, verdict.terms, provenance=record.provenance),
        ui.chart(
            track_record_figures.rates(record),
            verdict.clearest,
            record.provenance,
            METHOD_LINE,
            subtitle=f"{verdict.caveat} {_OWN_CHANCES}".strip(),
            below=ui.fold("What prices did next, and how many booms this rests on", table),
        ),
    ]


def choose_warning(view: View) -> Any:
    if not stages_of(view, observed_only=True).shows("risk") and not view.get("warning"):
        return None
    return ui.toolbar(ui.segmented(view, "warning", "Count as a warning", RecordSettings.choices("warning")))


def history(view: View) -> Any:
    verdict, names = _verdict(view), view.names
    record, region = verdict.record, Column("series", "Region", lambda series: names[series])
    busts = [
        region,
        _OUTCOME,
        Column("top", "Fell from"),
        Column("fall", "Fall", _change, "From the peak to the low, so far."),
        Column("first_warning", "First warning"),
        Column("lead_years", "Years ahead", lambda years: display.number(years, 1), "Before the peak."),
    ]
    warnings = [
        region,
        _OUTCOME,
        Column("start", "From"),
        Column("end", "To"),
        Column("worst_change", "Worst change", _change, "The worst that followed any of its dates."),
    ]
    if record.busts.empty and record.warnings.empty:
        return None
    in_order = record.warnings.sort_values("outcome", key=lambda each: each.map(_ORDER), kind="stable")
    return [
        ui.chart(
            track_record_figures.by_year(record, stages_of(view, observed_only=True).year),
            verdict.cycles,
            record.provenance,
            "busts are dated by their peak",
        ),
        ui.card("Each bust", ui.table(record.busts, busts, "There was none."), subtitle=verdict.leads),
        ui.card("Each warning, false alarms first", ui.table(in_order, warnings, "There was none.")),
    ]


def rivals(view: View) -> Any:
    verdict = _verdict(view)
    record = verdict.record
    large = display.percent(record.monitor_settings.large_rise)
    scoring = (
        "Take a date that a bust followed, and one that none did. The score is how many times in 100 the first "
        "was ranked as the more dangerous; a coin scores 50. Exuberance warns after a year of accelerating prices. "
        f"Five-year growth warns above {large}."
    )
    table = ui.table(*track_record_tables.scores(record))
    return ui.card(verdict.rivals, table, ui.fold("How this is scored", html.P(scoring)))


def calibration(view: View) -> Any:
    verdict = _verdict(view)
    if verdict.record.calibration.empty:
        return None
    chart = ui.chart(
        track_record_figures.calibration(verdict.record),
        verdict.calibration,
        verdict.record.provenance,
        f"dates grouped by their chance of {verdict.scored_fall}",
        subtitle="Above the dotted line, the chance was too low. Below it, too high.",
    )
    return ui.fold("Did busts come as often as the risk said?", chart)


def coverage(view: View) -> Any:
    verdict = _verdict(view)
    if verdict.record.coverage.empty:
        return None
    columns = [
        Column("years", "Years ahead", str),
        Column("band", "Meant to hold", display.percent),
        Column("held", "Held", display.percent),
        Column("below", "Ended below", display.percent),
        Column("above", "Ended above", display.percent),
    ]
    table = verdict.record.coverage.sort_values(["band", "years"], ascending=[False, True])
    return ui.fold("Did the outlook's ranges hold?", ui.card(verdict.coverage, ui.table(table, columns)))


def revised_later(view: View) -> Any:
    """Return how often a stage that a kept release gave differs on the present figures."""
    earlier = [] if view.dataset == EXAMPLE else view.workspace.dataset(view.dataset).earlier[:_MOST_RELEASES]
    if not earlier:
        return None
    history, references = stages_of(view, observed_only=True), [release.pinned for release in earlier]
    given = later_revisions(view.request(), references, view.settings(MonitorSettings))
    given = given[given["series"].isin(without_totals(history).data.columns)]
    if given.empty:
        return None
    revised = given[given["before"] != given["revised"]]
    columns = [
        Column("release", "Release"),
        Column("series", "Region", lambda series: view.names[series]),
        Column("before", "Stage given then", str.capitalize),
        Column("revised", "On the present figures", str.capitalize),
    ]
    releases = display.count(given["release"].nunique(), "earlier release")
    return ui.card(
        f"{len(revised):,} of {len(given):,} stages given at the time were later revised",
        ui.table(revised, columns) if len(revised) else None,
        subtitle=f"From the latest date of {releases}. The rest of this page uses revised figures.",
    )


def settings(view: View) -> Any:
    return ui.settings_fold(view, MonitorSettings)


def takeaway(view: View) -> Any:
    record = record_of(view)
    notes = ui.notes(note for note in as_notes(record.notes) if note.kind != "flattered")
    return [ui.downloads("track-record", record), notes]


PAGE = Page(
    "/record",
    "Track record",
    order=3,
    sections=[
        controls,
        outcomes,
        choose_warning,
        history,
        rivals,
        revised_later,
        coverage,
        calibration,
        takeaway,
        settings,
    ],
    deferred=[history, rivals, coverage, revised_later, calibration, takeaway],
    cached=[outcomes, history, rivals, coverage, revised_later, calibration],
    menu="main",
)
