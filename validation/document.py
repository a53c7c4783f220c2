"""Finds the validation modules, and writes a page in docs/validation/ for each."""

import importlib
import inspect
import pkgutil
import re
from pathlib import Path

from validation.frame import STANDARD_ERRORS, Study, as_markdown

FOLDER = Path(__file__).resolve().parent
PAGES = FOLDER.parent / "docs" / "validation"
_FIRST = "stamping"  # the other methods build on it
KEY = f"""± is the Monte Carlo standard error of the difference between the printed figure and ours.
A figure in **bold** is more than {STANDARD_ERRORS:.0f} such errors from the printed one, or differs from it
where nothing is simulated. Its number points to the reason under the table."""


def names() -> list[str]:
    """Return the modules that have a `TITLE`. None is imported, so a broken one cannot stop the others."""
    found = []
    for module in pkgutil.iter_modules([str(FOLDER)]):
        source = FOLDER / module.name / "__init__.py" if module.ispkg else FOLDER / f"{module.name}.py"
        if re.search(r"^TITLE\b", source.read_text("utf-8"), re.MULTILINE):
            found.append(module.name)
    return sorted(found, key=_order)


def page(name: str, study: Study) -> str:
    module = importlib.import_module(f"validation.{name}")
    tables = module.run(study)
    compared = sum(check.printed is not None for table in tables for check in table.checks)
    apart = [check for table in tables for check in table.disagreements]
    tally = f"Of {compared} figures compared, {compared - len(apart)} agree"
    if apart:
        tally += f"; of the other {len(apart)}, {sum(not check.why for check in apart)} are unexplained"
    key = f"{tally}. {KEY}" if compared else ""
    parts = (f"# {module.TITLE}", inspect.getdoc(module), key, *map(as_markdown, tables))
    return "\n\n".join(filter(None, parts)) + "\n"


def _order(name: str) -> tuple[bool, str]:
    return name != _FIRST, name
