import base64
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.analytics.core.signals import Signal
from bubbledash.analytics.factors import FactorSettings, run_decomposition
from bubbledash.panel import Panel
from bubbledash.panel.transforms.recipe import Recipe, prepare
from bubbledash.reports.charts.map_frames import Detail, MapFrames
from bubbledash.reports.charts.map_history import counts_over_time, every_region
from bubbledash.reports.factors.geography import source_frames
from bubbledash.reports.stamping.exuberance import layers
from bubbledash.reports.stamping.exuberance.findings import Chance, counts
from bubbledash.reports.stamping.exuberance.map import exuberance_history
from bubbledash.reports.stamping.exuberance.result import ExuberanceTables
from tests.reports.built import FALL, RISE, built

_ = np.nan
CASES = {
    "FL": (RISE, [_, _, 0, 0, 3, 3, 3, 3, 3, 3, 3, 7]),
    "CA": (RISE, [_, _, 0, 0, 0, 0, 0, 0, 0, 3, 3, 3.5]),
    "NV": (RISE, [_, _, 0, 0, 0, 0, 3, 3, 3, 3, 3, 0]),
    "AZ": ([*RISE[:-1], _], [_, _, 0, 0, 0, 0, 3, 3, 3, 3, 3, _]),
    "TX": (RISE, [_, _, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1.5]),
    "MI": (FALL, [_, _, 0, 3, 3, 3, 3, 3, 3, 3, 3, 9]),
}


@pytest.fixture(scope="module")
def table():
    return built(CASES, indicative=["CA"])


@pytest.fixture(scope="module")
def states(shared):
    return prepare(bd.read_panel(shared / "prices/fhfa/HPI_EXP_state.txt"), Recipe(), None)


def test_the_finding_tells_strong_from_weaker_and_counts_the_changes(table):
    now = table.at_position(11)
    assert now.headline == "In 2002Q4, prices were exuberant in 1 of 5 states, and may have been in 1 more"
    assert now.support.endswith("most clearly in Florida (since 2001Q1).")
    # Arizona's data stop, so it has not left. Michigan's bust crosses the band, as it could by chance.
    assert now.figures == [
        ("1", "exuberant, strong evidence"),
        ("1", "exuberant, moderate or weak evidence"),
        ("1", "on watch"),
        ("1", "entered since 2002Q3: California"),
        ("1", "left since 2002Q3: Nevada"),
        ("0.25", "would cross the band by chance; 3\N{NO-BREAK SPACE}did, rising or falling"),
    ]


def test_an_episode_that_owes_its_confirmation_to_another_is_not_shown_as_sure(table):
    episodes = table.stamps.episodes
    weak = episodes.assign(grade=episodes["grade"].mask(episodes["series"] == "FL", "weak"))
    now = exuberance_history(replace(table.stamps, episodes=weak), table.panel).at_position(11)
    assert now.headline == "In 2002Q4, prices may have been exuberant in 2 of 5 states"
    exported = ExuberanceTables.of(now).tables()
    rows = exported["status"].set_index("series").loc[["FL", "CA", "TX"], ["status", "grade"]]
    assert rows.to_numpy().tolist() == [
        ["Exuberant, confirmed", "weak"],
        ["Exuberant, indicative", "moderate"],
        ["Watch", ""],
    ]
    assert exported["counts"][["confirmed", "indicative", "strong"]].iloc[-1].tolist() == [1, 1, 0]
    assert exported["history"]["FL"].iloc[-1] == "Exuberant, confirmed"


def test_a_bust_or_weak_evidence_is_never_worded_as_exuberance(table):
    assert table.at_position(5).headline.endswith("exuberant in none of 6 states; 1 was in explosive decline")
    weak = built(CASES, indicative=CASES).at_position(11)
    assert weak.headline == "In 2002Q4, prices may have been exuberant in 2 of 5 states"
    assert weak.support.startswith("Prices may have risen")


def test_a_decline_that_chance_could_explain_is_only_possible():
    now = built(CASES, indicative=["MI"]).at_position(5)
    assert now.headline.endswith("; 1 may have been in explosive decline")
    assert "Signs of decline: Michigan." in now.support
    assert now.of_region(5).startswith("2001Q2: Explosive decline, moderate evidence; it began in 2000Q4.")


def test_a_bust_is_not_dated_from_the_start_of_its_boom():
    prices = [100, 101, 103, 110, 150, 190, 180, 160, 149, 120, 100, 90]
    table = built({"FL": (prices, [_, _, 3, 4, 5, 9, 8, 7, 6, 5, 4, 3])})
    assert "Cooling; its episode began in 2000Q3" in table.at_position(8).of_region(0)
    assert "Explosive decline, strong evidence; it began in 2002Q1" in table.at_position(11).of_region(0)


def test_a_count_that_chance_could_give_says_so():
    # One crossing or more has a chance of 23% among five regions; three or more, of 0.1%.
    lone = {name: (RISE, [_, _, *[0] * 10]) for name in ("CA", "NV", "AZ", "TX")} | {"FL": CASES["FL"]}
    assert built(lone).at_position(11).support.endswith("Chance alone could give this many signals.")
    assert "Chance alone" not in built(CASES).at_position(11).support


def test_a_region_that_barely_rises_after_a_pause_is_described_so():
    prices = [100, 101, 103, 110, 130, 150, 170, 170, 170, 171, 169, 171]
    table = built({"FL": (prices, [_, _, *[3] * 10])})
    assert "Florida (on and off since 2000Q3; up only 0.6% on the year)" in table.at_position(11).support


def test_old_data_are_not_passed_off_as_the_present(table):
    assert table.age_warning.startswith("These data end in 2002Q4")
    current = replace(table, index=pd.period_range(end=pd.Timestamp.now(), periods=12, freq="Q"))
    assert current.age_warning == ""


@pytest.mark.parametrize(
    ("settings", "expected"),
    [({}, "5.0"), ({"level": 0.99}, "1.0"), ({"band": "sadf"}, "–"), ({"band": "log-log"}, "–")],
)
def test_a_count_by_chance_is_given_only_for_a_band_with_a_known_rate(settings, expected):
    assert Chance.of(built(CASES, **settings)).figure(100) == expected


def walks(ar):
    return Panel(pd.DataFrame(100 + bd.simulate.random_walk(80, ar=ar, n_series=400, seed=3)))


def test_the_count_by_chance_is_what_bubble_free_series_give():
    panel = walks(ar=0)
    table = exuberance_history(bd.date_stamp(panel, "monte-carlo", min_duration=80), panel)
    assert Chance.of(table).figure(400) == "20.0"
    assert counts(table)["above_band"].mean() == pytest.approx(20, abs=4)


def test_the_count_by_chance_is_a_floor_where_the_test_ignores_momentum():
    panel = walks(ar=0.6)
    table = exuberance_history(bd.date_stamp(panel, "monte-carlo", min_duration=80), panel)
    assert counts(table)["above_band"].mean() > 40
    assert Chance.of(table).figure(400) == "20.0 or more"
    assert "momentum" in Chance.of(table).caveat


@pytest.mark.parametrize(
    ("layer", "expected"),
    [
        (
            layers.distance,
            {"FL": "4 or more", "CA": "1 to 2", "TX": "Not above the band", "MI": "Above, but not rising"},
        ),
        (layers.start, {"FL": "1 to 2 years ago", "CA": "Under a year ago", "MI": "Not exuberant"}),
        (layers.growth, {"FL": "10% or more", "MI": "Under −10%"}),
    ],
)
def test_layers(table, layer, expected):
    found = layer(table).labels(-1)
    assert {name: found[name] for name in expected} == expected
    assert "AZ" not in found


def test_charts_over_time_hold_the_statuses(table):
    bars = {bar.name: bar.y[-1] for bar in counts_over_time(table).select_traces({"type": "bar"})}
    assert bars == {
        "Exuberant, strong evidence": 1,
        "Exuberant, moderate or weak evidence": 1,
        "Watch": 1,
        "Explosive decline": -1,
    }
    heat = every_region(table)
    rows = dict(zip(heat.layout.meta["series"], heat.data[0].z[:, -1], strict=True))
    assert next(iter(rows)) == "FL"
    assert (rows["MI"], rows["AZ"], rows["TX"]) == (Signal.DECLINE, Signal.NO_DATA, Signal.WATCH)


def test_a_film_packs_numbers_in_the_maps_order_without_loss():
    numbers = pd.DataFrame({"DC": [1.234, np.nan], "TX": [-400.5, 2]})
    labels = pd.DataFrame({"DC": ["b", None], "TX": ["a", "b"]})
    regions = {"DC": "state:DC", "TX": "state:TX"}
    packed = MapFrames.of_labels(
        regions, labels, {"a": "#111111", "b": "#222222"}, [Detail("x", numbers)]
    ).packed()

    def unpacked(part):
        return np.frombuffer(base64.b64decode(part["data"]), f"<i{part['bits'] // 8}").tolist()

    assert packed["names"] == ["Texas", "District of Columbia"]
    assert np.repeat(unpacked(packed["codes"]), unpacked(packed["lengths"])).tolist() == [0, 1, 1, -1]
    assert unpacked(packed["hover"]["lines"][0]) == [-40050, 123, 200, -(2**31)]


def test_no_fall_in_real_state_prices_is_exuberance_or_watch_even_by_the_textbook_test(states):
    table = exuberance_history(bd.date_stamp(states, "monte-carlo", 199), states)
    status, falling = table.framed(table.status), states.frame.diff(4) < 0
    assert (table.stamps.statistic > table.stamps.band).loc["2010Q4"].sum() > 30
    assert (status.to_numpy()[falling] > Signal.WATCH).all()
    assert (status.loc["2010Q1":"2010Q4"] > Signal.WATCH).all(axis=None)
    assert (status.loc["2010Q4"] == Signal.DECLINE).sum() > 20


def test_national_or_local_has_no_data_outside_the_decomposition(states):
    panel = replace(states, frame=states.frame.iloc[:, :14].copy())
    panel.frame.iloc[:100, 0] = np.nan
    factors = run_decomposition(panel, FactorSettings(replications=19))
    found = source_frames(factors, panel).labels(factors.data.index.get_loc("2005Q2"))
    assert "AK" not in found
    assert {name: label.split(",")[0].lower() for name, label in found.items()} == dict(
        factors.boom_sources().loc["2005Q2"]
    )
    assert set(found.values()) != {"Neither"}
