import io
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.panel import Panel
from bubbledash.readers.fundamentals import bea, bls, sources, united_states
from bubbledash.readers.fundamentals.template import template


@pytest.fixture(scope="module")
def us(shared):
    return bd.read_fundamentals(shared)


def test_rents_are_published_half_years_or_means_of_months(us, shared):
    raw = pd.read_csv(shared / "fundamentals/bls/cu.data.rent.txt", sep="\t").rename(columns=str.strip)
    raw = raw.set_index([raw["series_id"].str.strip(), "year", "period"])["value"].sort_index()
    rents = us.frames["rent"]
    assert rents.loc["1990H2", "Atlanta"] == raw["CUUSS35CSEHA", 1990, "S02"]
    assert rents.loc["1980H1", "Boston"] == pytest.approx(raw["CUURS11ASEHA", 1980]["M01":"M06"].mean())
    assert rents.index[-1] == "2026H1"
    assert rents["Cleveland"].last_valid_index() == "2017H2"


def test_divisions_are_joined_by_population(us, shared):
    raw = pd.read_csv(shared / "prices/fhfa/hpi_at_metro.csv", header=None, na_values="-").set_index(
        [1, 2, 3]
    )[4]
    table = pd.read_csv(
        shared / "fundamentals/bea/CAINC4_MDIV_1969_2023.csv", encoding="latin-1", skipinitialspace=True
    )
    people = table[table["LineCode"] == 20].set_index("GeoFIPS")["2000"]
    growth = [np.log(raw[code, 2006, 1] / raw[code, 1990, 1]) for code in (31084, 11244)]
    ours = us.frames["price"]["Los Angeles"]
    expected = np.average(growth, weights=people[["31084", "11244"]])
    assert np.log(ours["2006Q1"] / ours["1990Q1"]) == pytest.approx(expected)
    assert "Los Angeles 77%" in us.remarks["Los Angeles"][0]
    assert us.frames["price"].loc["2000Q1", "Denver"] == raw[19740, 2000, 1]


def test_county_sums_equal_beas_own_metros(us, shared):
    archive = zipfile.ZipFile(shared / "fundamentals/bea/CAINC1.zip")
    summed = bea.read_income([("counties.csv", archive.read("CAINC1__ALL_AREAS_1969_2023.csv"))])
    assert "Denver: Income per person is built from its counties." in summed.notes
    unchanged = ["Denver", "Boston", "Los Angeles", "Anchorage", "United States"]
    pd.testing.assert_frame_equal(summed.frame[unchanged], us.frames["income"][unchanged])
    # The rest differ at most by a few small counties that moved between the 2020 and 2023 delineations.
    assert (summed.frame / us.frames["income"] - 1).abs().max(axis=None, skipna=False) < 0.03


def test_the_sample_runs_as_far_as_the_files_allow(us):
    few = replace(us, frames={**us.frames, "price": us.frames["price"][["Boston", "Cleveland", "Riverside"]]})
    coverage = bd.fundamentals(few, replications=19).coverage
    assert list(coverage.loc["Boston", ["first", "last", "carried_from"]]) == ["1980H1", "2025H2", "2024H1"]
    assert list(coverage.loc["Cleveland", ["last", "end_set_by", "left_out"]]) == ["2017H2", "rents", ""]
    assert "too few observations" in coverage.loc["Riverside", "failure"]


def test_the_papers_national_episode_is_found(us):
    nation = replace(us, frames={**us.frames, "price": us.frames["price"][["United States"]]})
    episodes = bd.fundamentals(nation, preset="paper", replications=499).episodes
    ratio = episodes.query("test == 'ratio'").sort_values("duration").iloc[-1]
    # The paper ends it in 2007H2.
    assert (ratio["start"], ratio["end"], ratio["verdict"]) == ("1998H2", "2008H1", "unexplained")


def test_an_unfinished_half_year_is_dropped():
    months = pd.date_range("2020-01", periods=8, freq="MS")
    text = pd.DataFrame({"observation_date": months, "CUSR0000SA0L2": np.arange(8.0) + 100}).to_csv(
        index=False
    )
    frame = bls.read_cpi_less_shelter([("CUSR0000SA0L2.csv", text.encode())]).frame
    assert frame.iloc[:, 0].to_dict() == {"2020H1": 102.5}


@pytest.mark.parametrize("read", [bls.read_rents, bea.read_income, sources.read_early_expectations])
def test_an_error_page_is_refused(read):
    with pytest.raises(bd.InputError, match=r"cu\.data\.7"):
        read([("cu.data.7.OtherNorthEast", b"Access denied,\nTry later,\n")])


def test_the_publishers_early_expectations_sheet():
    rows = [["A note", "", "", ""], ["Survey Date", "Livingston", "Blue Chip", "Combined"]]
    rows += [["1979:4", "", 6.9, 6.9], ["1980:1", "", "", ""], ["1980:2", 8.0, 7.7, 7.85]]
    pd.DataFrame(rows).to_excel(workbook := io.BytesIO(), header=False, index=False)
    panel = sources.read_early_expectations([("Additional-CPIE10.xlsx", workbook.getvalue())])
    assert panel.frame.iloc[:, 0].to_dict() == {"1979H2": 6.9, "1980H1": 7.85}


def test_the_model_of_expected_inflation_serves_only_before_the_surveys():
    survey = Panel(pd.DataFrame({"survey": 3.0}, pd.period_range("1991Q1", "1991Q4", freq="Q")))
    model = Panel(pd.DataFrame({"model": 5.0}, pd.period_range("1990-07", "1992-12", freq="M")))
    notes = []
    found = united_states.expected_inflation(
        {"expected-inflation": survey, "expected-inflation-model": model}, notes
    )
    assert found.iloc[:, 0].to_dict() == {"1990H2": 5, "1991H1": 3, "1991H2": 3}
    assert "Cleveland Fed" in notes[0]


def test_missing_inputs_are_named(shared):
    with pytest.raises(bd.InputError, match="Missing: FHFA all-transactions prices; BLS rents"):
        bd.read_fundamentals(shared / "fundamentals/spf")


def test_the_template_reads_back_with_annual_figures_repeated_or_given_once(tmp_path):
    path, example = tmp_path / "mine.csv", bd.fundamentals_example().frames
    table = pd.read_csv(io.StringIO(template()))
    table.loc[table["period"].str.endswith("H2"), "income"] = np.nan
    table.to_csv(path, index=False, sep=";", decimal=",")
    inputs = bd.read_fundamentals(path, national="Simulated nation")
    assert set(inputs.frames) == set(example)
    for variable in ("price", "rent", "income", "population"):
        ours = inputs.frames[variable]["Simulated city"]
        pd.testing.assert_series_equal(
            ours, example[variable]["Boston"], check_names=False, atol=1e-3, rtol=0
        )


def test_another_file_is_not_taken_for_a_template(shared):
    with pytest.raises(bd.InputError, match="not a filled template"):
        bd.read_fundamentals(shared / "prices/fred/CPIAUCSL.csv")


def test_a_folders_a_size_files_are_read_and_missing_metros_are_named(shared):
    lines = (shared / "fundamentals/bls/cu.data.rent.txt").read_text().splitlines()
    source = next(each for each in sources.SOURCES if each.key == "bls-rents")
    assert source.recognises("cu.data.3.AsizeNorthEast")
    others = "\n".join(line for line in lines if line[4] != "A").encode()
    [note] = [n for n in source.read([("cu.data.7.OtherNorthEast", others)]).notes if n.kind == "left-out"]
    assert "Cincinnati, Cleveland, Kansas City, Milwaukee, Pittsburgh and Portland." in note


def test_every_state_and_metro_has_beas_income(shared):
    archive = shared / "fundamentals/bea/CAINC1.zip"
    files = [(archive.name, archive.read_bytes())]
    states, metros = bea.read_state_income(files).frame, bea.read_metro_income(files).frame

    def printed(table, name):
        content = zipfile.ZipFile(archive).read(f"CAINC1_{table}_1969_2023.csv")
        rows = pd.read_csv(io.BytesIO(content), encoding="latin-1")
        return float(rows[rows["GeoName"].str.match(name) & (rows["LineCode"] == 3)]["2005"].iloc[0])

    assert states.shape[1] == 51
    assert states.loc["2005", "Florida"] == pytest.approx(printed("FL", "Florida"), abs=0.5)
    for name in ("Charlottesville, VA", "Lynchburg, VA", "New Haven, CT"):
        assert metros.loc["2005", name] == pytest.approx(printed("MSA", name.partition(",")[0]), abs=0.5)


def test_weekly_mortgage_rates_become_whole_quarters():
    weeks = pd.date_range("2024-01-04", "2024-07-25", freq="7D")
    text = pd.DataFrame({"observation_date": weeks, "MORTGAGE30US": weeks.quarter + 5.5}).to_csv(index=False)
    frame = sources.read_mortgage_rate([("MORTGAGE30US.csv", text.encode())]).frame
    assert frame["MORTGAGE30US"].rename(str).to_dict() == {"2024Q1": 6.5, "2024Q2": 7.5}
