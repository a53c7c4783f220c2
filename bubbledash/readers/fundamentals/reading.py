"""The model's inputs straight from files, without the library."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from bubbledash.analytics.fundamentals.inputs import FundamentalsInputs, gather
from bubbledash.errors import InputError
from bubbledash.geo.regions import with_regions
from bubbledash.notes import Note
from bubbledash.panel import Panel, as_panel
from bubbledash.readers.fundamentals import united_states
from bubbledash.readers.fundamentals.matching import inputs_for
from bubbledash.readers.fundamentals.template import read_template, template_columns
from bubbledash.readers.fundamentals.workbook import money_of, read_companions
from bubbledash.readers.options import ReadOptions
from bubbledash.readers.publishers import catalogue
from bubbledash.readers.publishers.source import Files, Source
from bubbledash.readers.reading import PathLike, _content, read_files


def read_fundamentals(
    path: PathLike | Sequence[PathLike], national: str | None = None, **options: Any
) -> FundamentalsInputs:
    """Return the inputs of `fundamentals`, `psy_ivx`, `valuation` and `explain_booms` from files.

    Parameters
    ----------
    path : path or list of paths
        A filled template; a workbook with sheets of prices and of rents, incomes or rates, such as the Housing
        Observatory's; or the US publishers' files and folders of them, under their usual names.
    national : str, optional
        The template's region that holds the others.
    **options
        The fields of `ReadOptions`, for a template or a workbook.

    Returns
    -------
    FundamentalsInputs
    """
    paths = [Path(path)] if isinstance(path, str | os.PathLike) else [Path(each) for each in path]
    sources = [source for source in catalogue.SOURCES if source.key in united_states.KEYS]
    if len(paths) == 1 and not paths[0].is_dir() and not any(s.recognises(paths[0].name) for s in sources):
        return _of_one_file([(paths[0].name, _content(paths[0]))], national, ReadOptions(**options))
    if national or options:
        raise InputError("The nation and the reading options apply to a template, not to publishers' files.")
    return _of_publishers(paths, sources)


def _of_publishers(paths: Sequence[Path], sources: Sequence[Source]) -> FundamentalsInputs:
    files = []
    for each in paths:
        if not each.exists():
            raise InputError(f"{each} does not exist.")
        files += sorted(filter(Path.is_file, each.rglob("*"))) if each.is_dir() else [each]
    found = {source: [file for file in files if source.recognises(file.name)] for source in sources}
    inputs = united_states.assemble(
        {source.key: read_source(source, own) for source, own in found.items() if own}
    )
    unused = [each for each in paths if each.is_file() and not any(each in own for own in found.values())]
    notes = (
        Note(f"{each.name} is not an input, and was not used.", "left-out", "caution") for each in unused
    )
    return replace(inputs, notes=(*inputs.notes, *notes))


def _of_one_file(files: Files, national: str | None, options: ReadOptions) -> FundamentalsInputs:
    if template_columns(files) or not (candidates := read_companions(files, options)):
        panels = read_template(files, options)
        return gather({name: with_regions(panel) for name, panel in panels.items()}, national)
    if national:
        raise InputError(
            "The nation applies to a template, not to a workbook with a sheet for each variable."
        )
    prices = with_regions(as_panel(read_files(files, options).panel))
    return inputs_for(prices, money_of(prices, candidates), candidates)[0]


def read_source(source: Source, paths: list[Path]) -> Panel:
    """Return a publisher's dataset from its files. Of several releases, the latest is kept."""
    files = [(path.name, _content(path)) for path in paths]
    panels = [source.read(files)] if source.joined else [source.read([file]) for file in files]
    return with_regions(max(panels, key=lambda panel: panel.frame.index[-1]))
