"""The manual's cron recipe, run by a real shell against a local stand-in for the publishers."""

import os
import re
import subprocess
import sys
from pathlib import Path

import docx
import pandas as pd

from bubbledash.cli import main
from tests.replay import replaying
from tests.services.library.test_downloads import monthly

RECIPE = re.search(r"```bash\n(.*?)```", (Path(__file__).parents[2] / "docs/releases.md").read_text(), re.S)[
    1
]


def fhfa(n):
    """Return a release of `n` quarters. Prices fall in the 41st."""
    quarters = pd.period_range("2000Q1", periods=n, freq="Q")
    rows = (
        f"OH,{q.year},{q.quarter},{100 + at + at % 3 if at < 40 else 110}\n" for at, q in enumerate(quarters)
    )
    return ("state,yr,qtr,index_sa\n" + "".join(rows)).encode()


def test_the_recipe_briefs_once_for_a_new_release(tmp_path, monkeypatch):
    def run():
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        done = subprocess.run(
            ["sh", "-c", RECIPE],
            cwd=tmp_path,
            env=os.environ | {"PATH": path},
            capture_output=True,
            text=True,
        )
        assert (done.returncode, done.stderr) == (0, ""), done.stdout
        return done.stdout

    with replaying() as publisher:
        monkeypatch.setenv("BUBBLEDASH_MIRROR", publisher.url)
        publisher.script["hpi_po_state.xlsx"] = [fhfa(40), fhfa(41), fhfa(41)]
        publisher.script["CPIAUCSL.csv"] = 2 * [monthly()]
        assert main(["fetch", "fhfa-states-purchase"]) == 0
        assert run().startswith("Changes from 2009Q4 to 2010Q1")
        [briefing] = tmp_path.glob("briefings/*/briefing.docx")
        headings = [
            each.text for each in docx.Document(briefing).paragraphs if each.style.name == "Heading 1"
        ]
        assert headings[0] == "Since the last release"
        briefing.unlink()
        assert run() == "" and not briefing.exists()
