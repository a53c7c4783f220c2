"""The audit record of a download."""

import shlex
from collections.abc import Sequence
from dataclasses import replace

from bubbledash.analytics.scenarios import ScenarioSettings
from bubbledash.methods import Request
from bubbledash.methods.downloads import all_downloads
from bubbledash.methods.registry import Call
from bubbledash.methods.resolved_view import ResolvedView
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.readers import ReadOptions
from bubbledash.reports.exports import repeat
from bubbledash.reports.exports.audit import Audit, files_of, now
from bubbledash.services.inputs.roles import NATIONAL_INDEXES
from bubbledash.services.library.datasets import EXAMPLE


def audit_of(view: ResolvedView, name: str) -> Audit:
    """Return the record of the download that this view has just made."""
    download = all_downloads()[name]
    call = download.call(view) if download.call else None
    source = original_source(view, call.recipe) if call else None
    if call is None or source is None:
        return _stamped(view, _on_library(view, name))
    return _stamped(view, command_of(call, source))


def command_of(call: Call, source: repeat.Source) -> str:
    line = repeat.command_line(call.command, source, call.settings, call.scenario)
    return f"{line} {shlex.join(['--date', call.date])}" if call.date else line


def python_of(call: Call, source: repeat.Source) -> str:
    lines = repeat.python_lines(call.function, source, call.settings, call.recent, call.scenario)
    return f"{lines}.until({call.date!r})" if call.date else lines


def briefing_audit(view: ResolvedView, request: Request, flags: Sequence[str]) -> Audit:
    """Return the record of a briefing on this request. `flags` are those of `bubbledash report`."""
    if view.dataset == EXAMPLE:
        return Audit()
    dataset, source = view.workspace.dataset(view.dataset), original_source(view, request.recipe)
    if source is None or dataset.earlier or dataset.inputs or dataset.publisher_key in NATIONAL_INDEXES:
        source = repeat.Source([dataset.pinned], ReadOptions(), request.recipe)
    line = repeat.command_line("report", source, request.chosen[0], view.settings(ScenarioSettings))
    return _stamped(view, f"{line} {shlex.join(flags)}")


def _stamped(view: ResolvedView, command: str) -> Audit:
    """Return the record, with the flags that make the command see the library as this user does now."""
    date, user = now(), view.workspace.user.name
    flags = shlex.join([*([f"--user={user}"] if user else []), "--as-of", date])
    return Audit(files_of(view.workspace.used.values()), f"{command} {flags}", date)


def library_command(view: ResolvedView, name: str) -> str:
    """Return the `bubbledash export` line that repeats a download, with only the settings that it reads."""
    own = replace(view)
    all_downloads()[name].result(own)
    view.read |= own.read
    return _on_library(own, name)


def _on_library(view: ResolvedView, name: str) -> str:
    query = {setting: value for setting, value in view.read.items() if value} | view.defaults
    if "dataset" in view.read:
        query["dataset"] = EXAMPLE if view.dataset == EXAMPLE else view.workspace.dataset(view.dataset).pinned
    return shlex.join(["bubbledash", "export", name, *(f"{key}={value}" for key, value in query.items())])


def original_source(view: ResolvedView, recipe: Recipe) -> repeat.Source | None:
    """Return the original files, where they and the recipe are all that it takes."""
    if view.dataset == EXAMPLE or recipe.divide_by or recipe.deflate not in Recipe.choices("deflate"):
        return None
    dataset = view.workspace.dataset(view.dataset)
    if not dataset.repeatable or not view.workspace.inputs.deflates_as_its_files(dataset, view.panel):
        return None
    return repeat.Source(
        [original.name for original in dataset.originals], ReadOptions.from_query(dataset.options), recipe
    )
