"""`bubbledash changes`: what a new release changed."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from bubbledash.analytics.monitor import MonitorSettings
from bubbledash.commands import Command
from bubbledash.commands.arguments import (
    add_output,
    add_preparation,
    add_settings,
    in_library,
    release_data_of,
    settings_from,
)
from bubbledash.commands.console import deliver, table_text, working
from bubbledash.errors import InputError
from bubbledash.methods.changes import changes_between
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.reports import display
from bubbledash.reports.changes.findings import ReleaseSummary
from bubbledash.services.workspace import Services

STAGE_CHANGED = 3
_REVISIONS_SHOWN = 5


def _add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "old",
        type=Path,
        metavar="OLD",
        help="a file, or ID@RELEASE in the library; an ID alone compares that dataset's last two releases",
    )
    parser.add_argument("new", type=Path, metavar="NEW", nargs="?", help="the later release")
    parser.add_argument(
        "--exit-code", action="store_true", help=f"exit with {STAGE_CHANGED} if any series changed stage"
    )
    add_output(parser)
    add_preparation(parser)
    add_settings(parser, MonitorSettings, "method")


def _releases(arguments: Namespace, services: Services) -> tuple[Path, Path]:
    if arguments.new:
        return arguments.old, arguments.new
    if not (dataset := in_library(services, [arguments.old])):
        raise InputError(
            f"'{arguments.old}' is not a dataset of the library. Give an old file and a new one."
        )
    if not dataset.earlier:
        raise InputError(f"'{dataset.name}' has no release before {dataset.vintage} to compare with.")
    return Path(dataset.earlier[0].pinned), Path(dataset.pinned)


def _text(story: ReleaseSummary) -> str:
    moves, revisions = story.changes.stages, story.largest_revisions.head(_REVISIONS_SHOWN)
    revisions = revisions.assign(change=revisions["change"].map(lambda share: display.change(share, 1)))
    moved, revised = (
        table_text(table.assign(series=table["series"].map(story.names))) if len(table) else ""
        for table in (moves, revisions)
    )
    parts = [moved, f"{story.revision_line} {story.past_stages_line}", revised, *story.coverage_lines]
    return "\n\n".join(filter(None, parts))


def _run(arguments: Namespace) -> int:
    recipe, settings = settings_from(arguments, Recipe), settings_from(arguments, MonitorSettings)
    with working(arguments) as services:
        old, new = (release_data_of(arguments, services, [path]) for path in _releases(arguments, services))
        changes = changes_between(old, new, recipe, settings, lambda run, *inputs: run(*inputs))
    deliver(changes, arguments, "changes", text=_text(ReleaseSummary(changes, new.published)))
    return STAGE_CHANGED if arguments.exit_code and len(changes.stages) else 0


COMMAND = Command(
    "changes",
    "Compare two releases: changes of stage, revisions, and series added or dropped.",
    _add_arguments,
    _run,
)
