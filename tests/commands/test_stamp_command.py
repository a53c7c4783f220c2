import io
import shlex
import subprocess
import sys

import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.cli import main
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.readers import ReadOptions
from bubbledash.reports.exports import repeat
from tests.panels import boom_csv


def test_the_command_and_the_python_lines_that_a_page_offers_agree(shared, tmp_path, monkeypatch):
    monkeypatch.chdir(shared / "prices/fhfa")
    recipe = Recipe(only="FL;NV", start="1993", frequency="half-yearly", log=True)
    settings = bd.StampSettings(preset="psy2015", lags="bic", level=0.9, replications=99, seed=4)
    source = repeat.Source(["HPI_EXP_state.txt"], ReadOptions(value="index_nsa"), recipe)
    assert (
        main([*shlex.split(repeat.command_line("stamp", source, settings))[1:], "--out", str(tmp_path)]) == 0
    )
    exec(repeat.python_lines("date_stamp", source, settings), scope := {})
    saved = pd.read_csv(tmp_path / "summary.csv", index_col="series")
    assert scope["result"].settings == settings and "deflated" in str(scope["result"].provenance.transforms)
    for column in ("gsadf", "p_value", "critical_value"):
        assert saved[column].to_dict() == scope["result"].summary[column].to_dict()


def test_bad_series_are_named_and_the_others_run(tmp_path, capsys):
    frame = pd.read_csv(io.BytesIO(boom_csv())).assign(Flat=5.0, Brief=lambda f: f["Calm"].tail(6))
    frame.to_csv(tmp_path / "towns.csv", index=False)
    assert main(["stamp", str(tmp_path / "towns.csv"), "--replications", "99"]) == 0
    printed = capsys.readouterr()
    assert "Date-stamping of 2 series" in printed.out and "rising" in printed.out
    assert "Flat is constant" in printed.err and "Brief is too short" in printed.err


def test_the_panel_flag_runs_the_panel_test(tmp_path):
    (path := tmp_path / "towns.csv").write_bytes(boom_csv())
    assert main(["stamp", str(path), "--panel", "--replications", "99", "--out", str(tmp_path)]) == 0
    expected = bd.panel_gsadf(bd.read_panel(path), replications=99).summary["gsadf"]
    assert pd.read_csv(tmp_path / "summary.csv")["gsadf"].tolist() == pytest.approx(
        expected.tolist(), rel=1e-14
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.csv"], "absent.csv"),
        (["towns.csv", "--level", "0.5"], "Level cannot be '0.5'"),
        (["towns.csv", "--replications", "99", "--out", "towns.csv"], "could not be written"),
    ],
)
def test_a_refusal_names_its_cause(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "towns.csv").write_bytes(boom_csv())
    assert main(["stamp", *arguments]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    "command",
    [
        "serve",
        "fetch",
        "read",
        "stamp",
        "factors",
        "clusters",
        "fundamentals",
        "memory",
        "report",
        "users",
        "worker",
    ],
)
def test_every_command_has_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert f"usage: bubbledash {command}" in capsys.readouterr().out


def test_importing_the_package_does_not_import_dash():
    check = "import sys, bubbledash; print(sorted({'dash', 'flask', 'plotly'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", check], capture_output=True, text=True).stdout == "[]\n"
