"""The manual's examples run, and its links lead somewhere."""

import doctest
import importlib
import re
import shlex
from pathlib import Path

import pytest

from bubbledash.cli import main
from bubbledash.services.config import Config

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
WITH_EXAMPLES = [
    page
    for page in PAGES
    if "```python" in page.read_text(encoding="utf-8") and page.name != "input-files.md"
]
WITH_DOCTESTS = [
    path for path in sorted(ROOT.glob("bubbledash/**/*.py")) if ">>> " in path.read_text(encoding="utf-8")
]


def name_of(path):
    return path.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=name_of)
def test_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    scope = {}
    for language, code in re.findall(
        r"```(python|sh)\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL
    ):
        if language == "python":
            exec(code, scope)
            continue
        for line in code.splitlines():
            command, _, target = line.partition(" > ")
            capsys.readouterr()
            assert main(shlex.split(command, comments=True)[1:]) == 0, line
            if target:
                Path(target).write_text(capsys.readouterr().out, encoding="utf-8")
    assert "bd" in scope


@pytest.mark.parametrize("path", WITH_DOCTESTS, ids=name_of)
def test_examples_in_docstrings_hold(path):
    outcome = doctest.testmod(importlib.import_module(name_of(path).removesuffix(".py").replace("/", ".")))
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_setting_of_a_deployment_is_documented():
    text = (ROOT / "docs/deployment.md").read_text(encoding="utf-8")
    assert [name for name in Config.model_fields if f"`{name.upper()}`" not in text] == []
