"""Progress, results and notes on the terminal."""

import shlex
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd

from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.result import Result
from bubbledash.errors import BubbledashError
from bubbledash.reports.exports import formats
from bubbledash.reports.exports.audit import Audit, now
from bubbledash.services.config import load_config
from bubbledash.services.jobs.scheduler import NotReadyError
from bubbledash.services.workspace import Services


@contextmanager
def working(arguments: Namespace | None = None) -> Iterator[Services]:
    """Yield the user's services, with simulations kept in their cache and progress shown on a terminal."""
    services, on_terminal = Services(load_config()), sys.stderr.isatty()
    if arguments is not None:
        services.library.as_of = arguments.as_of
        if not arguments.as_of:
            # Later releases, of prices or of a CPI, must not change what the recorded command gives.
            arguments.typed += ["--as-of", now()]

    def report(share: float) -> None:
        if on_terminal:
            print(f"\r{share:4.0%}", end="", file=sys.stderr, flush=True)

    try:
        with runtime.using(runtime.Runtime(report, services.cache.remember)):
            yield services
    except NotReadyError as error:
        # A command waits for its jobs, so this one refused or failed.
        raise BubbledashError(str(error)) from None
    finally:
        if on_terminal:
            print("\r    \r", end="", file=sys.stderr)
        services.close()


def print_notes(notes: Iterable[str]) -> None:
    for note in dict.fromkeys(notes):
        print(f"Note: {note}", file=sys.stderr)


def audit_of(arguments: Namespace) -> Audit:
    """Return the record of this run. Its command leaves out `--out`, so that a repeat overwrites nothing."""
    words, kept = iter(arguments.typed), ["bubbledash"]
    for word in words:
        if word == "--out":
            next(words)
        elif not word.startswith("--out="):
            kept.append(word)
    return Audit(list(dict.fromkeys(arguments.inputs)), shlex.join(kept))


def deliver(
    result: Result,
    arguments: Namespace,
    stem: str,
    shown: int = 1,
    text: str | None = None,
    series: Any = None,
) -> None:
    """Print the result, with its notes on stderr, and save its tables if `--out` is given.

    Without `--json` that is its heading, then `text` or else its first `shown` tables.
    """
    audit = audit_of(arguments)
    if arguments.json:
        print(formats.json_text(result, audit))
    else:
        print(result.marked_heading)
        print(f"Data: {'; '.join([result.provenance.name, *result.provenance.transforms])}")
        if text is not None:
            print(f"\n{text}")
        else:
            for name, table in list(result.tables().items())[:shown]:
                print(f"\n{name.replace('_', ' ').capitalize()}\n{table_text(table)}")
    print_notes(result.notes)
    if arguments.out:
        saved, notes = formats.write_folder(result, arguments.out, stem, audit, series)
        print_notes(notes)
        print(f"Saved in {arguments.out}: {', '.join(path.name for path in saved)}", file=sys.stderr)


def table_text(table: pd.DataFrame) -> str:
    if not len(table):
        return "None."
    return table.to_string(index=table.index.name is not None, float_format="{:.4g}".format, na_rep="")
