"""Finds the validation modules, and keeps one section of docs/validation.md for each."""

import hashlib
import importlib
import inspect
import pkgutil
import re
import tempfile
from pathlib import Path

from filelock import FileLock

from validation.frame import STANDARD_ERRORS, Study, as_markdown

FOLDER = Path(__file__).resolve().parent
PAGE = FOLDER.parent / "docs" / "validation.md"
_FIRST = "stamping"  # the other methods build on it
_SECTION = re.compile(r"<!-- section: (\w+) -->\n(.*?)(?=<!-- section: |\Z)", re.DOTALL)
_OPENING = f"""# Validation

The papers' experiments, rerun through the public API with fixed seeds. `make validate` rewrites this page, and
`python -m validation NAME` one section of it. Tables on real prices need the publishers' files (`--data DIR`).

The Monte Carlo error (±) is the standard error of the difference between the printed figure and ours, from both
sets of samples. A figure in **bold** is more than {STANDARD_ERRORS:.0f} such errors from the printed one,
or differs from it where nothing is simulated. Its number points to the reason under the table, or to "Unexplained".
"""


def names() -> list[str]:
    """The modules that have a `TITLE`. They are not imported here, so a broken one cannot stop the others."""
    found = []
    for module in pkgutil.iter_modules([str(FOLDER)]):
        source = FOLDER / module.name / "__init__.py" if module.ispkg else FOLDER / f"{module.name}.py"
        if re.search(r"^TITLE\b", source.read_text("utf-8"), re.MULTILINE):
            found.append(module.name)
    return sorted(found, key=_order)


def section(name: str, study: Study) -> str:
    module = importlib.import_module(f"validation.{name}")
    tables = module.run(study)
    compared = sum(check.printed is not None for table in tables for check in table.checks)
    apart = [check for table in tables for check in table.disagreements]
    tally = f"Of {compared} figures compared, {compared - len(apart)} agree"
    if apart:
        tally += f"; of the other {len(apart)}, {sum(not check.why for check in apart)} are unexplained"
    parts = (f"## {module.TITLE}", inspect.getdoc(module), f"{tally}.", *map(as_markdown, tables))
    return "\n\n".join(filter(None, parts))


def rewrite(page: Path, name: str, text: str) -> None:
    """Replaces one section and keeps the others, even while another run does the same."""
    lock = hashlib.sha256(str(page.resolve()).encode()).hexdigest()[:16]
    with FileLock(Path(tempfile.gettempdir()) / f"bubbledash-validation-{lock}.lock"):
        sections = dict(_SECTION.findall(page.read_text("utf-8"))) if page.exists() else {}
        sections[name] = text
        body = [f"<!-- section: {key} -->\n{sections[key].strip()}\n" for key in sorted(sections, key=_order)]
        page.write_text("\n".join([_OPENING, *body]), "utf-8")


def _order(name: str) -> tuple[bool, str]:
    return name != _FIRST, name
