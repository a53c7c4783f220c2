import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.geo.labels import spelt_out
from bubbledash.geo.regions import with_regions
from bubbledash.notes import grave_notes
from bubbledash.panel import Panel
from bubbledash.panel.inflation import country_indexes
from bubbledash.readers.publishers.cpi_sources import SOURCES

MONTHS = pd.period_range("2000-01", "2019-12", freq="M")
RATES = {"United Kingdom": 0.03, "France": 0.01, "Japan": -0.005}
CPI = pd.DataFrame({name: 100 * (1 + rate) ** (np.arange(240) / 12) for name, rate in RATES.items()}, MONTHS)
UK = ["London", "Wales", "Scotland", "East Midlands"]


def flat(names, **traits):
    """Nominal prices that never change, so that real prices show the index alone."""
    return Panel(pd.DataFrame(100.0, MONTHS, names), traits=traits)


def inflation_taken_out(panel):
    return (panel.frame / panel.frame.shift(-12) - 1).dropna().round(9).drop_duplicates().to_dict("list")


def test_regions_are_deflated_by_their_country():
    for how in ({"consumer_prices": CPI}, {"deflate": CPI}):
        assert inflation_taken_out(bd.prepare(flat(UK), **how)) == {name: [0.03] for name in UK}


def test_each_country_has_its_own_index_and_one_without_is_named():
    real = bd.prepare(flat(["JPN", "FRA", "GBR", "PER"], prices="nominal"), consumer_prices=CPI)
    assert inflation_taken_out(real) == {"JPN": [-0.005], "FRA": [0.01], "GBR": [0.03]}
    assert "Peru" in real.rejected["PER"]


def test_countries_of_no_stated_kind_are_not_deflated_unasked():
    panel = flat(["Japan", "France"])
    assert bd.prepare(panel, consumer_prices=CPI).frame.equals(panel.frame)
    assert inflation_taken_out(bd.prepare(panel, "own-cpi", consumer_prices=CPI))["France"] == [0.01]


def test_an_unknown_country_is_asked_for():
    panel = flat(["north", "south"])
    assert [note.setting for note in grave_notes(bd.prepare(panel, consumer_prices=CPI).notes)] == ["country"]
    assert inflation_taken_out(bd.prepare(panel, country="France", consumer_prices=CPI))["north"] == [0.01]
    with pytest.raises(bd.SettingsError, match="not a country"):
        bd.prepare(panel, country="Narnia")
    with pytest.raises(bd.InputError, match="no consumer prices for Peru"):
        bd.prepare(panel, "own-cpi", country="Peru", consumer_prices=CPI)


def test_an_index_that_ends_first_is_never_passed_over():
    short = CPI.loc[:"2018-06"]
    asked, stopped, extended = (
        bd.prepare(flat(UK), consumer_prices=short, index_end=end) for end in (None, "stop", "extend")
    )
    [warning] = grave_notes(asked.notes)
    assert warning.setting == "index_end" and "2018-07 to 2019-12" in warning
    assert stopped.frame.equals(asked.frame) and str(stopped.frame.index[-1]) == "2018-06"
    assert not grave_notes(stopped.notes) and warning in stopped.notes
    pd.testing.assert_frame_equal(extended.frame, bd.prepare(flat(UK), consumer_prices=CPI).frame)
    assert any("3.0% a year" in note for note in extended.notes)


def test_inflation_is_assumed_for_three_years_at_most():
    real = bd.prepare(flat(UK), consumer_prices=CPI.loc[:"2010-12"], index_end="extend")
    assert str(real.frame.index[-1]) == "2013-12"
    assert any("2014-01 to 2019-12" in note for note in real.notes)


def test_annual_inflation_carries_a_monthly_index_on():
    years = pd.period_range("1995", "2019", freq="Y")
    annual = Panel(pd.DataFrame({"United Kingdom": 3.0, "France": 1.0}, years), traits={"form": "growth"})
    real = bd.prepare(flat(UK), consumer_prices=[annual, CPI.loc["2003-01":"2015-03"]])
    assert len(real.frame) == 240 and inflation_taken_out(real)["Wales"] == [0.03]
    assert any("United Kingdom before 2003-01 and after 2015-03" in note for note in real.notes)


@pytest.mark.parametrize(
    ("header", "codes", "is_us"),
    [
        ("Three-Digit ZIP Code", ["101", "902"], True),
        ("zip", ["10180", "31080"], True),
        ("district", ["101", "902"], False),
    ],
)
def test_data_by_zip_code_are_us_data(tmp_path, header, codes, is_us):
    rows = [
        f"{code},{year},{100 * 1.04 ** (year - 2000):.2f}" for code in codes for year in range(2000, 2020)
    ]
    (tmp_path / "hpi.csv").write_text("\n".join([f"{header},Year,Index", *rows]))
    prepared = bd.prepare(bd.read_panel(tmp_path / "hpi.csv"))
    assert ("US CPI" in str(prepared.provenance.transforms)) is is_us
    assert not prepared.regions


def test_notes_name_places_and_not_codes():
    panel = flat(["CA", "TX", "NV", "OH"], prices="real")
    panel.frame.iloc[5, 0] = panel.frame.iloc[9:30, 1] = np.nan
    panel.frame.iloc[50, 2] = 0
    notes = " ".join(bd.prepare(panel, log=True).notes)
    assert all(name in notes for name in ("California", "Texas", "Nevada"))


@pytest.fixture(scope="module")
def tables(shared):
    files = [
        shared / "world" / name for name in ("WS_LONG_CPI_csv_col.csv", "worldbank_annual_inflation.csv")
    ]
    assert all(source.recognises(file.name) for source, file in zip(SOURCES, files, strict=True))
    return [with_regions(s.read([(f.name, f.read_bytes())])) for s, f in zip(SOURCES, files, strict=True)]


def test_real_uk_prices_match_a_division_by_hand(shared, tables):
    rows = pd.read_csv(shared / "world/WS_LONG_CPI_csv_col.csv", index_col="Time Period", low_memory=False)
    cpi = rows.loc["M:GB:628", "1995-04":"2022-03"].astype(float).to_numpy().reshape(-1, 3).mean(axis=1)
    file = shared / "world/hopi_2023Q4_nuts1.csv"
    by_hand = pd.read_csv(file)["London"].to_numpy()[: len(cpi)] / cpi
    real = bd.prepare(bd.read_panel(file), consumer_prices=tables).frame["London"]
    np.testing.assert_allclose(real.iloc[: len(cpi)] / real.iloc[0], by_hand / by_hand[0])
    assert str(real.index[-1]) == "2023Q4"


def test_spread_annual_inflation_is_near_the_monthly_index(tables):
    """The figures in docs/places-and-inflation.md: errors in the change on the year since 1996, in points."""
    errors = []
    for country in set.intersection(*map(country_indexes.areas_in, tables)):
        monthly, spread = (country_indexes.index_for(country, [table]).levels for table in tables)
        errors.append(100 * (monthly.pct_change(12) - spread.pct_change(12))["1996":].abs().dropna())
    assert len(errors) == 59
    assert pd.concat(errors).quantile([0.5, 0.9]).round(1).tolist() == [0.4, 1.6]


def test_results_name_places_too():
    frame = CPI.iloc[:, :2].set_axis(["AR", "TX"], axis=1) + np.random.default_rng(0).normal(size=(240, 2))
    frame.iloc[:-10, 0] = np.nan
    panel = bd.prepare(frame, "none")
    result = bd.date_stamp(panel, replications=19)
    assert result.skipped["AR"].startswith("Arkansas is too short")
    assert spelt_out("An AR(1) or a VAR in AR.csv fits TX.", panel.provenance).endswith(
        "VAR in AR.csv fits Texas."
    )
