import numpy as np
import pandas as pd
import pytest

from bubbledash.errors import SettingsError
from bubbledash.geo.regions import with_regions
from bubbledash.panel import Panel, Provenance
from bubbledash.panel.transforms import deflate
from bubbledash.panel.transforms.recipe import Recipe, prepare

US_NOMINAL = {"prices": "nominal", "country": "USA"}


def walks(names, start="2000Q1", length=60, **fields):
    values = np.exp(np.random.default_rng(1).normal(0.01, 0.01, (length, len(names))).cumsum(axis=0))
    return Panel(pd.DataFrame(values, pd.period_range(start, periods=length, freq="Q"), names), **fields)


def cooked(panel, library=None, **options):
    return prepare(panel, Recipe(**options), (library or {}).__getitem__)


@pytest.mark.parametrize(
    ("panel", "deflated", "note"),
    [
        (walks(["x"], traits=US_NOMINAL), True, ""),
        (walks(["Texas", "Utah"], traits={"prices": "nominal"}), True, ""),
        (walks(["Texas", "Utah"]), True, "assumed to be nominal"),
        (walks(["Boston, MA", "Reno, NV", "United States"]), True, "--deflate none"),
        (walks(["Texas", "Utah"], provenance=Provenance("real_estate_prices")), True, "assumed"),
        (walks(["Texas", "Utah"], provenance=Provenance("real_prices")), False, "used as given"),
        (walks(["Texas", "Utah"], provenance=Provenance(simulated=True)), False, ""),
        (walks(["Texas", "Utah"], traits={"prices": "real"}), False, "real prices"),
        (Panel(walks(["Texas", "Utah"]).frame - 1.5), False, "used as given"),
        (Panel(walks(["Texas", "Utah"]).frame.reset_index(drop=True)), False, "used as given"),
        (walks(["US", "France"], traits={"prices": "nominal"}), False, "They are nominal"),
        (walks(["Georgia"]), False, "used as given"),
        (walks(["x"], traits={"prices": "nominal", "country": "GBR"}), False, "used as given"),
    ],
)
def test_only_us_nominal_prices_are_deflated_unasked(panel, deflated, note):
    result = cooked(panel)
    pd.testing.assert_frame_equal(result.frame, deflate(panel).frame if deflated else panel.frame)
    assert note in " ".join(result.notes)


def test_deflation_can_be_turned_off_forced_or_done_by_another_series():
    panel, index = walks(["x"], traits=US_NOMINAL), walks(["HICP"])
    assert cooked(panel, deflate="none").frame.equals(panel.frame)
    assert "twice" in cooked(walks(["x"], traits={"prices": "real"}), deflate="us-cpi").notes[0]
    np.testing.assert_allclose(cooked(panel, {"h": index}, deflate="h").frame, index.frame.iloc[-1, 0])


def test_a_ratio_is_not_deflated_and_its_regions_are_matched_across_spellings():
    prices = walks(["TX", "UT"], traits=US_NOMINAL)
    rents = Panel(prices.frame.set_axis(["Texas", "Utah"], axis=1).iloc[:, ::-1] / 20, Provenance("Rents"))
    result = cooked(prices, {"r": rents}, divide_by="r", log=True)
    np.testing.assert_allclose(result.frame, np.log(20))
    assert result.provenance.transforms == ("divided by Rents", "in logs")


def test_corrections_survive():
    panel = with_regions(walks(["Texas", "Utah", "mine"]), {"Texas": "", "mine": "state:OH"})
    assert cooked(panel).regions == {"Utah": "state:UT", "mine": "state:OH"}


def test_the_gaps_setting_covers_the_missing_cpi():
    panel = walks(["x"], "2020Q1", 25, traits=US_NOMINAL)
    assert str(cooked(panel).frame.index[-1]) == "2026Q1"
    longest = cooked(panel, gaps="longest")
    assert str(longest.frame.index[-1]) == "2025Q3"
    assert "gap at 2025Q4" in longest.notes[-1]


def test_hundreds_of_gaps_and_seasons_make_a_few_short_notes():
    frame = walks([f"s{n}" for n in range(400)]).frame.mul(np.tile([1, 1.05, 1.02, 0.96], 15), axis=0)
    frame.iloc[50, :300] = frame.iloc[3:9, 200:] = np.nan
    result = cooked(Panel(frame), deflate="none")
    assert len(result.notes) == 3 and max(map(len, result.notes)) < 220
    assert "s0, s1, s2 and 397 more look seasonal" in result.notes[-1]
    assert result.frame.iloc[9:].notna().all(axis=None) and result.frame.iloc[:9, 200:].isna().all(axis=None)
    assert "look seasonal" not in " ".join(cooked(Panel(frame), seasonal=True).notes)


def test_a_recipe_survives_a_url():
    names = ["Portland, OR", "a;b"]
    recipe = Recipe(only=names, start=2005, end=pd.Period("2010Q4"), frequency="annual", deflate="none")
    assert Recipe.from_query(recipe.to_query()) == recipe
    result = prepare(walks([*names, "c"]), recipe, {}.__getitem__)
    assert list(result.frame.columns) == names
    assert [str(year) for year in result.frame.index] == [str(year) for year in range(2005, 2011)]
    assert Recipe(deflate="auto", only=" ").to_query() == {}
    with pytest.raises(SettingsError, match="Gaps"):
        Recipe(gaps="ignore")
