from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.analytics.example import example_panel
from bubbledash.reports import factors as report

QUICK = {
    "test_method": "monte-carlo",
    "lags": 1,
    "replications": 99,
    "training_end": "1999Q4",
    "n_factors": 2,
}
REGIONS = example_panel().regions


@pytest.fixture(scope="module")
def result():
    return bd.decompose(example_panel(), **QUICK | {"n_factors": 1})


def wording(result, regions=REGIONS):
    return report.Wording(result, regions, {name: str(name) for name in result.data})


def with_episodes(result, change):
    stamps = {name: getattr(result, name) for name in ("factor_stamps", "local_stamps")}
    return replace(result, **{name: replace(s, episodes=change(s.episodes)) for name, s in stamps.items()})


def test_the_headline_names_the_planted_national_boom(result):
    text = wording(result)
    assert "–2006 episode was national" in text.headline()
    assert "local episode" in text.latest()
    assert "; a local episode in 201" in text.region("ND")
    assert text.caveat().startswith("The training sample was set by hand")
    assert "evidence holds" in wording(replace(result, doubts=())).caveat()
    lowered = with_episodes(replace(result, doubts=()), lambda episodes: episodes.assign(grade="weak"))
    assert "–2006 weakens when the states" in wording(lowered).caveat()


def test_what_is_not_strong_is_not_worded_as_established(result):
    text = wording(with_episodes(result, lambda episodes: episodes.assign(grade="moderate")))
    assert "may have been national" in text.headline()
    assert "possibly a local episode" in text.region("ND")
    assert "may be in a local episode" in text.latest()
    weak = wording(with_episodes(result, lambda episodes: episodes.assign(grade="weak")))
    assert weak.headline().endswith("episode is unclear")


def test_a_factor_that_passes_only_as_one_of_many_gives_no_firm_verdict(result):
    stamps = result.factor_stamps
    lucky = replace(result, factor_stamps=replace(stamps, summary=stamps.summary.assign(q_value=0.2)))
    assert "may have been national" in wording(lucky).headline()


def test_with_no_episodes_everything_says_so(result):
    calm = with_episodes(result, lambda episodes: episodes.iloc[:0])
    assert (
        wording(calm).headline() == "No episode was found to be widespread; no local one has strong evidence"
    )
    assert wording(calm).region("ND") == "ND: no national episode found; no local episode found"
    assert report.first_local_booms(calm, slice(0, 140)).empty
    assert report.periods_of_interest(calm) == []
    assert not any(np.nansum(bar.y) for bar in report.sources_over_time(calm).data)


def test_a_few_states_among_other_series_do_not_make_them_all_states(result):
    assert "of 51 series" in wording(result, {"CA": "state:CA", "DE": "state:DE"}).local_tally()


def test_what_countries_share_is_not_called_national(result):
    assert "was international" in wording(result, {"CA": "country:CAN", "DE": "country:DEU"}).headline()


def test_the_areas_count_each_booming_region_once(result):
    sources = result.boom_sources().dropna()
    heights = np.nansum([bar.y for bar in report.sources_over_time(result).data], axis=0)
    np.testing.assert_array_equal(heights, (sources != "neither").sum(axis=1))


def test_the_drawn_parts_add_up_to_the_price(result):
    price, common, local = report.price_split(result, "ID").data
    np.testing.assert_allclose(common.y + local.y, price.y)
    np.testing.assert_array_equal(price.y, example_panel().frame["ID"])


def test_the_start_map_shows_the_chosen_period_and_tells_no_boom_from_no_data(result):
    booms = report.first_local_booms(result, slice(84, 104), grade="strong")
    assert {"ND", "TX", "OK"} <= set(booms.index)
    assert set(booms["start"].dt.year) <= set(range(2012, 2017))
    regions = {"Absent" if name == "WY" else name: code for name, code in REGIONS.items()}
    shapes = report.start_figure(result, booms, regions).data[0]
    boxes = {key[0]: box for key, box in zip(shapes.customdata, shapes.hovertext, strict=True)}
    assert f"Strong episode, {booms['start']['TX']}" in boxes["TX"]
    assert "No local episode" in boxes["ID"]
    assert "No data" in boxes["Absent"]


def test_series_that_are_no_places_get_bars_and_their_names_stay_text():
    prices = example_panel().frame.iloc[:, :14].add_prefix("<b>").reset_index(drop=True)
    found = bd.decompose(prices, **QUICK | {"training_end": 35})
    bars = report.loading_figure(found, "Factor 2", {})
    assert sorted(x for bar in bars.data for x in bar.x) == sorted(found.loadings["Factor 2"])
    starts = report.start_figure(found, report.first_local_booms(found, slice(0, 140)), {})
    for figure in (bars, starts):
        assert all(label.startswith("&lt;b&gt;") for label in figure.layout.yaxis.ticktext)
    assert "of 14 series" in wording(found, {}).local_tally()


def test_only_overlapping_episodes_share_a_row():
    def episodes(*spans):
        frame = pd.DataFrame(spans, columns=["start", "end"])
        fixed = {"series": "A", "ongoing": False, "direction": "rising", "grade": "strong"}
        return frame.assign(duration=frame["end"] - frame["start"] + 1, **fixed)

    rows = report.side_by_side(episodes((2, 5), (20, 25)), episodes((5, 8), (10, 19)), pd.RangeIndex(30))
    assert rows[["left", "right"]].to_numpy().tolist() == [
        ["2 to 5", "5 to 8"],
        ["–", "10 to 19"],
        ["20 to 25", "–"],
    ]


def test_a_boom_that_nearly_all_share_is_not_called_local_for_a_minority(result):
    factors, parts = result.factor_stamps, result.local_stamps
    shared = factors.episodes.iloc[0]
    own = pd.DataFrame([shared] * 15).assign(series=result.data.columns[:15], grade="strong")
    rising = result.idiosyncratic.copy()
    rising.iloc[:, :15] = np.arange(len(rising))[:, None] / 100
    minority = replace(
        result,
        idiosyncratic=rising,
        factor_stamps=replace(factors, episodes=factors.episodes.assign(grade="weak")),
        local_stamps=replace(parts, episodes=own),
    )
    boom = minority.booms().iloc[0]
    assert boom["local_strong"] > 51 / 5
    assert boom["kind"] == "unclear"
    most = pd.DataFrame([shared] * 51).assign(series=result.data.columns, grade="strong")
    rising.iloc[:, :] = np.arange(len(rising))[:, None] / 100
    majority = replace(minority, idiosyncratic=rising, local_stamps=replace(parts, episodes=most))
    assert "was local" in wording(majority).headline()
