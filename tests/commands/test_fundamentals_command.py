import pandas as pd

import bubbledash as bd
from bubbledash.cli import main
from bubbledash.services.config import load_config
from bubbledash.services.workspace import Services, Workspace
from tests.replay import replaying


def test_the_template_gives_the_numbers_that_python_gives(tmp_path, capsys):
    assert main(["fundamentals", "--template"]) == 0
    (path := tmp_path / "mine.csv").write_text(capsys.readouterr().out)
    flags = ["--national", "Simulated nation", "--replications", "19", "--out", str(tmp_path)]
    assert main(["fundamentals", str(path), *flags]) == 0
    assert "[simulated data]" in capsys.readouterr().out
    expected = bd.fundamentals(bd.read_fundamentals(path, "Simulated nation"), replications=19)
    saved = pd.read_csv(tmp_path / "sequences.csv")
    pd.testing.assert_series_equal(saved["residual"], expected.tables()["sequences"]["residual"])


def test_an_empty_library_says_what_to_do(capsys):
    assert main(["fundamentals"]) == 2
    assert "bubbledash fetch fundamentals" in capsys.readouterr().err


def test_fetch_brings_every_input(shared, monkeypatch):
    rents = (shared / "fundamentals/bls/cu.data.rent.txt").read_text().splitlines()
    areas = ("NorthEast", "NorthCentral", "South", "West")
    # BLS files an area by its code: A1 to A4 in parts 3 to 6, and S1 to S4 in parts 7 to 10.
    parts = {f"{3 + n}.Asize{area}": f"A{n + 1}" for n, area in enumerate(areas)}
    parts |= {f"{7 + n}.Other{area}": f"S{n + 1}" for n, area in enumerate(areas)}
    cells = [line.split("\t") for line in rents if line.startswith("CUSR0000SA0L2")]
    cpi = ["observation_date,CUSR0000SA0L2", *(f"{c[1]}-{c[2][1:]}-01,{c[3].strip()}" for c in cells)]
    with replaying(shared) as server:
        for part, code in parts.items():
            own = [line for line in rents[1:] if line[4:6] == code]
            server.script[f"cu.data.{part}"] = ["\n".join([rents[0], *own]).encode()]
        server.script["CUSR0000SA0L2.csv"] = ["\n".join(cpi).encode()]
        server.files["additional-cpie10.xlsx"] = server.files["additional_cpie10_combined.csv"]
        monkeypatch.setenv("BUBBLEDASH_MIRROR", server.url)
        assert main(["fetch", "fundamentals"]) == 0
    assert server.asked.count("CAINC1.zip") == 1

    services = Services(load_config())
    try:
        inputs = Workspace(services).inputs.us_preset()
    finally:
        services.close()
    assert "employment" not in inputs.frames
    for variable in ("price", "rent", "income", "population"):
        assert inputs.frames[variable].notna().any().sum() == 30
    assert inputs.frames["expected_inflation"].index[0] == "1979H2"
