"""Progress, results and notes on the terminal."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from bubbledash.analytics import runtime
from bubbledash.analytics.result import Result
from bubbledash.reports import exports
from bubbledash.services.config import load_config
from bubbledash.services.workspace import Services


@contextmanager
def working() -> Iterator[Services]:
    """The user's services, with simulations kept in their cache and progress shown on a terminal."""
    services, on_terminal = Services(load_config()), sys.stderr.isatty()

    def report(share: float) -> None:
        if on_terminal:
            print(f"\r{share:4.0%}", end="", file=sys.stderr, flush=True)

    try:
        with runtime.using(runtime.Runtime(report, services.cache.remember)):
            yield services
    finally:
        if on_terminal:
            print("\r    \r", end="", file=sys.stderr)
        services.close()


def print_notes(notes: Iterable[str]) -> None:
    for note in dict.fromkeys(notes):
        print(f"Note: {note}", file=sys.stderr)


def deliver(result: Result, out: Path | None, stem: str, shown: int = 1) -> None:
    """Prints the heading and the first `shown` tables, with the notes on stderr, and saves all tables to `out`."""
    print(f"{result.heading()} [simulated data]" if result.provenance.simulated else result.heading())
    print(f"Data: {'; '.join([result.provenance.name, *result.provenance.transforms])}")
    for name, table in list(result.tables().items())[:shown]:
        text = table.to_string(index=table.index.name is not None, float_format="{:.4g}".format, na_rep="")
        print(f"\n{name.replace('_', ' ').capitalize()}\n{text if len(table) else 'None.'}")
    print_notes(result.notes)
    if out:
        saved = exports.write_folder(result, out, stem)
        print(f"Saved in {out}: {', '.join(path.name for path in saved)}", file=sys.stderr)
