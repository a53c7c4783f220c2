"""Flags made from settings classes, and the data that they name. Each file read joins `arguments.inputs`."""

import contextlib
import datetime
import hashlib
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Container, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from bubbledash.analytics.fundamentals import FundamentalsInputs
from bubbledash.errors import InputError, SettingsError
from bubbledash.methods.release_data import ReleaseData
from bubbledash.panel import Panel, periods
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.readers import ReadOptions, read_files
from bubbledash.readers.reading import contents
from bubbledash.reports.exports.audit import InputFile, files_of
from bubbledash.reports.exports.repeat import flag
from bubbledash.services.accounts.users import User
from bubbledash.services.inputs.files import read_prices
from bubbledash.services.inputs.offers import sheets_of
from bubbledash.services.inputs.resolution import Resolution
from bubbledash.services.inputs.whole import national_index, weights_of
from bubbledash.services.library.datasets import Dataset, dataset_id, last_period
from bubbledash.services.workspace import Services, Workspace
from bubbledash.services.workspace.inputs import UserInputs
from bubbledash.settings import Settings, as_text

Value = TypeVar("Value")
AnySettings = TypeVar("AnySettings", bound=Settings)


def add_settings(
    parser: ArgumentParser, kind: type[Settings], title: str, without: Container[str] = ()
) -> None:
    """Add a flag for each field. A yes-or-no flag given alone means yes."""
    group = parser.add_argument_group(title)
    for name, spec in kind.model_fields.items():
        if name in without:
            continue
        choices = [as_text(choice) for choice in kind.choices(name)]
        listed = f" One of: {', '.join(choices)}." if choices else ""
        explanation = f"{spec.description}{listed} Default: {as_text(spec.default)}.".replace("%", "%%")
        switch: dict[str, Any] = (
            {"nargs": "?", "const": "yes"} if spec.annotation in (bool, bool | None) else {}
        )
        metavar = "yes|no" if switch else name.split("_")[-1].upper()
        group.add_argument(
            flag(kind, name), dest=f"{kind.__name__}.{name}", metavar=metavar, help=explanation, **switch
        )


def settings_from(arguments: Namespace, kind: type[AnySettings]) -> AnySettings:
    return kind.from_query(given(arguments, kind))


def given(arguments: Namespace, kind: type[Settings]) -> dict[str, str]:
    """Return the text of each of these settings' flags that was given."""
    texts = {name: getattr(arguments, f"{kind.__name__}.{name}", None) for name in kind.model_fields}
    return {name: text for name, text in texts.items() if text is not None}


def add_input(parser: ArgumentParser) -> None:
    """Add the files, and the flags that read and transform them."""
    parser.add_argument(
        "files",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="several files become one panel; or a dataset of the library, as ID or ID@RELEASE",
    )
    add_preparation(parser)


def add_preparation(parser: ArgumentParser) -> None:
    add_settings(parser, ReadOptions, "reading")
    add_settings(parser, Recipe, "transforms (--deflate and --divide-by also take a file or a dataset)")


def add_output(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="save the tables there, as CSV and as a workbook"
    )
    parser.add_argument("--json", action="store_true", help="print every table as one JSON object")
    add_library(parser)


def add_date(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--date", help="give the result as it stood in this period, such as 2007Q1 (default: the latest)"
    )


def asked_date(arguments: Namespace, panel: Panel) -> str | None:
    """Return `--date`, which must be one of the panel's periods."""
    dates = periods.labels(panel.frame.index)
    if arguments.date and arguments.date.upper() not in map(str.upper, dates):
        raise SettingsError(
            f"There is no period {arguments.date}. Give --date one from {dates[0]} to {dates[-1]}."
        )
    return arguments.date


def add_library(parser: ArgumentParser) -> None:
    parser.add_argument("--user", help="see the library as this user does, with their uploads and watch list")
    parser.add_argument(
        "--as-of",
        type=utc_time,
        metavar="TIME",
        help="ignore what the library gained after this time, such as a newer CPI (UTC, as 2026-03-01T09:00)",
    )


def workspace_of(arguments: Namespace, services: Services) -> Workspace:
    """Return the library as `--user` sees it. No password is asked of someone who can read its files anyway."""
    return Workspace(services, User(arguments.user))


def utc_time(text: str) -> str:
    """Return a time as the library records it."""
    time = datetime.datetime.fromisoformat(text)
    return time.replace(tzinfo=time.tzinfo or datetime.UTC).astimezone(datetime.UTC).isoformat("T", "seconds")


def in_library(services: Services, paths: Sequence[Path]) -> Dataset | None:
    """Return the release that a single name refers to. A file of that name comes first."""
    if len(paths) > 1 or paths[0].is_file():
        return None
    held = {*(dataset.id for dataset in services.library.datasets()), *services.library.damaged()}
    return services.library.get(str(paths[0])) if dataset_id(str(paths[0])) in held else None


def release_data_of(arguments: Namespace, services: Services, paths: Sequence[Path]) -> ReleaseData:
    """Return the data as published, with the function that prepares them."""

    def load(paths: Sequence[Path], options: ReadOptions) -> Panel:
        if dataset := in_library(services, paths):
            if options.changes():
                raise InputError(f"{paths[0]} is a dataset of the library, so it takes no reading options.")
            arguments.inputs += files_of([dataset])
            return services.library.panel(dataset.pinned)
        recipe = settings_from(arguments, Recipe)
        whole = not (recipe.only or recipe.start or recipe.end)
        panel = read_files(contents(paths), options, to_analyse=whole).panel
        record_files(arguments, paths, last_period(panel))
        return panel

    def named(name: str) -> Panel:
        return named_panel(arguments, services, Path(name))

    def resolved(
        of_dataset: Callable[[Resolution, Dataset], Value], of_files: Callable[[UserInputs], Value]
    ) -> Value:
        workspace, dataset = workspace_of(arguments, services), in_library(services, paths)
        if dataset is None:
            found = of_files(workspace.inputs)
        else:
            resolution = Resolution.of(services.library, dataset)
            found = of_dataset(resolution, dataset)
            workspace.used.update(resolution.releases)
        arguments.inputs += files_of(workspace.used.values())
        return found

    def prepared(recipe: Recipe) -> Panel:
        return resolved(
            lambda resolution, _: resolution.prepared(published, recipe, named),
            lambda inputs: inputs.loose_panel(published, recipe, named),
        )

    def fundamentals(recipe: Recipe) -> FundamentalsInputs:
        recipe = recipe.replace(divide_by=None, log=False)

        def of_files(inputs: UserInputs) -> FundamentalsInputs:
            prices, own = read_prices(paths, settings_from(arguments, ReadOptions), {})
            return inputs.loose_fundamentals(prices, recipe, own, named)

        return resolved(
            lambda resolution, dataset: resolution.fundamentals(
                published, recipe, sheets_of(services.library, dataset), named
            ),
            of_files,
        )

    published = load(paths, settings_from(arguments, ReadOptions))
    return ReleaseData(
        published,
        prepared,
        cache(
            lambda: resolved(
                lambda each, _: each.economy(published), lambda inputs: inputs.loose_economy(published)
            )
        ),
        cache(
            lambda: resolved(
                lambda each, _: weights_of(each, published), lambda inputs: inputs.loose_weights(published)
            )
        ),
        lambda recipe: resolved(lambda each, dataset: national_index(each, dataset, recipe), lambda _: None),
        fundamentals,
    )


def named_panel(arguments: Namespace, services: Services, path: Path) -> Panel:
    """Return a file or a dataset that a flag names, as it stands."""
    if dataset := in_library(services, [path]):
        arguments.inputs += files_of([dataset])
        return services.library.panel(dataset.pinned)
    panel = read_files(contents([path])).panel
    record_files(arguments, [path])
    return panel


def input_panel(arguments: Namespace, services: Services) -> Panel:
    return release_data_of(arguments, services, arguments.files).prepare(settings_from(arguments, Recipe))


def record_files(arguments: Namespace, paths: Iterable[Path], release: str = "") -> None:
    """Record the checksum of each file, and of each file in a folder."""
    for path in paths:
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            with contextlib.suppress(OSError), file.open("rb") as content:
                arguments.inputs.append(
                    InputFile(file.name, hashlib.file_digest(content, "sha256").hexdigest(), release)
                )
