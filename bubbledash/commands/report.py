"""`bubbledash report`: the briefing."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from bubbledash.analytics.monitor import MonitorSettings
from bubbledash.analytics.stamping import StampSettings, run_stamping
from bubbledash.commands import Command
from bubbledash.commands.arguments import (
    add_input,
    add_library,
    add_settings,
    given,
    in_library,
    release_data_of,
    settings_from,
    workspace_of,
)
from bubbledash.commands.console import audit_of, print_notes, working
from bubbledash.commands.scenario_flags import add_scenario, with_asked_scenario
from bubbledash.errors import SettingsError
from bubbledash.methods import Request, run_now
from bubbledash.methods.briefing import STAMPING_ONLY, briefing_of, news_for
from bubbledash.methods.release_data import ReleaseData
from bubbledash.panel import Panel, for_stages
from bubbledash.panel.transforms import select
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.reports.briefing import as_html, as_pdf, as_word
from bubbledash.reports.exports import formats
from bubbledash.reports.exports.audit import Audit, files_of
from bubbledash.reports.monitor.findings import StagesAtDate
from bubbledash.reports.stamping.exuberance.map import ExuberanceAtDate, exuberance_history
from bubbledash.wording import in_words


def _add_arguments(parser: ArgumentParser) -> None:
    add_input(parser)
    parser.add_argument("--date", help="the period to report on, such as 2005Q2 (default: the latest)")
    parser.add_argument(
        "--out",
        type=Path,
        default=Path(),
        metavar="DIR",
        help="the folder for briefing.html (default: this one)",
    )
    parser.add_argument("--word", action="store_true", help="also save briefing.docx")
    parser.add_argument("--pdf", action="store_true", help="also save briefing.pdf")
    parser.add_argument(
        "--previous",
        type=Path,
        metavar="FILE",
        help="lead with what changed since this release (default: a dataset's release before)",
    )
    parser.add_argument("--series", help="the region to describe (default: the one with most at stake)")
    parser.add_argument(
        "--layer",
        choices=("risk", "stage", "scenario"),
        help="what the map shows (default: the risk, where there is one)",
    )
    add_library(parser)
    add_scenario(parser)
    parser.add_argument(
        "--exuberance",
        action="store_true",
        help="report on exuberance, not stages. A setting that only that test has does the same",
    )
    add_settings(parser, StampSettings, "method")
    add_settings(parser, MonitorSettings, "stages", without=StampSettings.model_fields)


def _run(arguments: Namespace) -> None:
    settings, recipe = settings_from(arguments, StampSettings), settings_from(arguments, Recipe)
    with working(arguments) as services:
        new, workspace = (
            release_data_of(arguments, services, arguments.files),
            workspace_of(arguments, services),
        )
        panel, dataset = new.prepare(recipe), in_library(services, arguments.files)
        stages = _stages(arguments, with_asked_scenario(for_stages(panel), arguments, new), settings, new)
        now = stages or _exuberance(arguments, panel, settings)
        layer = (arguments.layer or stages.history.opening_layer) if stages else ""
        earlier = Path(dataset.earlier[0].pinned) if dataset and dataset.earlier else None
        old = (
            release_data_of(arguments, services, [path]) if (path := arguments.previous or earlier) else None
        )
        news = (
            news_for(now, old, new, recipe, run_now)
            if old and not now.history.panel.provenance.scenario
            else None
        )
        series = select(panel, arguments.series).frame.columns[0] if arguments.series else None
        reference = dataset.pinned if dataset else None
        request = Request(workspace, run_now, panel, recipe, series, [settings], reference)
        received = dataset.saved[:10] if dataset else ""

        def audit() -> Audit:
            arguments.inputs += files_of(workspace.used.values())
            return audit_of(arguments)

        document = briefing_of(now, request, audit, news, received, layer=layer, release=new)
    paths = [formats.save(arguments.out / "briefing.html", as_html(document).encode())]
    if arguments.word:
        paths.append(formats.save(arguments.out / "briefing.docx", as_word(document)))
    if arguments.pdf:
        paths.append(formats.save(arguments.out / "briefing.pdf", as_pdf(document)))
    print(f"{document.headline}.\n{document.lede}")
    print_notes(now.history.result.notes)
    print(f"Saved {in_words(paths)}", file=sys.stderr)


def _stages(
    arguments: Namespace, panel: Panel, settings: StampSettings, release: ReleaseData
) -> StagesAtDate | None:
    """Return the stages at the date, or None if it has none or exuberance was asked for."""
    if arguments.exuberance or settings.changes().keys() & STAMPING_ONLY:
        return None
    thresholds = given(arguments, MonitorSettings)
    try:
        chosen = MonitorSettings.from_query(given(arguments, StampSettings) | thresholds)
        result = release.stages(panel, chosen, run_now)
    except SettingsError:
        if thresholds:
            raise
        return None
    if not result.has_stages:
        return None
    now = release.history(result, panel, settings_from(arguments, Recipe)).at(arguments.date)
    return now if _is_asked(now.date, arguments.date) else None


def _exuberance(arguments: Namespace, panel: Panel, settings: StampSettings) -> ExuberanceAtDate:
    history = exuberance_history(run_stamping(panel, settings), panel)
    now = history.at(arguments.date)
    if not _is_asked(now.date, arguments.date):
        first, last = history.dates[history.first], history.dates[-1]
        raise SettingsError(
            f"There are no results for {arguments.date}. Give --date a period from {first} to {last}."
        )
    return now


def _is_asked(date: str, asked: str | None) -> bool:
    """Return whether this is the date asked for. A script gets that or an error, never the nearest one."""
    return not asked or asked.upper() == date.upper()


COMMAND = Command(
    "report", "Write a briefing: one HTML file with the map and its findings.", _add_arguments, _run
)
