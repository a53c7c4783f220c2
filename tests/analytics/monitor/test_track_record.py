from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import mannwhitneyu

import bubbledash as bd
from bubbledash.analytics.monitor import STAGES, events, track_record
from bubbledash.services.jobs import codec
from tests.analytics.monitor.cycles import cycles


def real(frame, **more):
    return bd.monitor(bd.Panel(frame, traits={"prices": "real"}, **more), replications=39)


@pytest.fixture(scope="module")
def result():
    return real(cycles(40, n_series=8))


def judged(prices, warned, staged_from=0):
    """Annual prices from 2000, with warnings in the given years, against falls of 20% in five years."""
    frame = pd.DataFrame({"A": prices}, range(2000, 2000 + len(prices)), dtype=float)
    staged = (np.arange(len(prices)) >= staged_from)[:, None]
    return events.History.of(frame, staged, 1, 0.2, 5).judge(frame.index.isin(warned)[:, None])


TWO_BUSTS = [80, 85, 90, 100, 90, 75, 70, 65, 70, 80, 90, 100, 110, 120, 110, 90, 95, 96, 97, 98, 99, 99, 99]


def test_each_bust_has_its_top_trough_and_first_warning():
    busts, warnings = judged(TWO_BUSTS, [2001, 2002, 2008, 2016, 2021])
    assert busts[["top", "trough", "outcome"]].to_numpy().tolist() == [
        [2013, 2015, "missed"],
        [2003, 2007, "warned"],
    ]
    assert busts["fall"].tolist() == pytest.approx([-0.25, -0.35])
    assert busts.loc[1, ["first_warning", "lead_years"]].tolist() == [2001, 2]
    assert warnings[["start", "end", "outcome"]].to_numpy().tolist() == [
        [2021, 2021, "still open"],
        [2016, 2016, "false alarm"],
        [2008, 2008, "false alarm"],
        [2001, 2002, "bust followed"],
    ]


@pytest.mark.parametrize(
    ("warned", "staged_from", "outcome"),
    [([2003], 0, "warned"), ([2004], 0, "warned late"), ([2005], 0, "missed"), ([], 4, "too early to judge")],
)
def test_a_warning_counts_by_when_it_came(warned, staged_from, outcome):
    assert judged(TWO_BUSTS, warned, staged_from)[0]["outcome"].iloc[-1] == outcome


def test_a_slow_decline_is_no_bust_and_a_long_fall_is_one():
    assert judged(100 * 0.97 ** np.arange(30), [])[0].empty
    assert len(judged(100 * 0.9 ** np.arange(30), [])[0]) == 1


@pytest.mark.parametrize(("fall", "years"), [(0.2, 5), (0.1, 2)])
def test_rates_and_scores_match_a_plain_count(result, fall, years):
    record, prices = track_record(result, fall=fall, years=years), result.data
    lowest = prices[::-1].rolling(4 * years).min()[::-1].shift(-1)
    frames = {"stage": result.stage, "risk": result.band, "worst": lowest / prices - 1}
    frames["chance"] = result.chance(fall, min(years, 5))
    frames |= {"change": prices.shift(-4 * years) / prices - 1, "growth": prices.pct_change(20)}
    rows = pd.DataFrame({name: frame.stack() for name, frame in frames.items()}).dropna()
    rows["bust"] = rows["worst"] < -fall
    assert record.usual_rate == pytest.approx(rows["bust"].mean())
    assert record.rates["group"].tolist()[:6] == list(STAGES)
    for row in record.rates.itertuples():
        own = rows[rows[row.by] == row.group]
        expected = (len(own), own["bust"].mean(), own["change"].median())
        assert (row.dates, row.rate, row.typical_change) == pytest.approx(expected, nan_ok=True)
        assert not (row.low > row.rate or row.high < row.rate)
    for name, column in (("risk", "chance"), ("growth", "growth")):
        sides = rows.loc[rows["bust"], column], rows.loc[~rows["bust"], column]
        area = mannwhitneyu(*sides).statistic / len(sides[0]) / len(sides[1])
        assert record.scores.at[name, "auc"] == pytest.approx(area)
    assert record.scores.at["stage", "rate"] == pytest.approx(
        rows["bust"][rows["stage"].isin(["boom", "stalled"])].mean()
    )
    if years <= 5:
        assert np.average(record.calibration["risk"], weights=record.calibration["dates"]) == pytest.approx(
            rows["chance"].mean()
        )


def test_coverage_matches_a_plain_count(result):
    coverage = track_record(result).coverage.set_index(["years", "band"])
    change = (result.data.shift(-12) / result.data - 1).where(result.stage.notna())
    held = (result.quantile(0.05, 3) <= change) & (change <= result.quantile(0.95, 3))
    dates = change.count().sum()
    expected = [dates, held.sum().sum() / dates, (change < result.bad_case).sum().sum() / dates]
    assert coverage.loc[(3, 0.9), ["dates", "held", "below"]].tolist() == pytest.approx(expected)


def test_more_periods_in_the_same_years_do_not_narrow_an_interval():
    monthly = cycles(40, 12, 8)
    widths = [
        track_record(real(data)).rates.set_index("group").eval("high - low")["high"]
        for data in (monthly, bd.transforms.to_frequency(monthly, "quarterly").frame)
    ]
    assert widths[0] == pytest.approx(widths[1], rel=0.25)


@pytest.mark.parametrize("per_year", [1, 2, 4])
@pytest.mark.parametrize("years", [8, 14])
def test_a_short_history_has_no_intervals_and_can_be_stored(per_year, years):
    record = codec.decode(codec.encode(track_record(real(cycles(years, per_year, 3)))))
    assert record.rates["low"].isna().all()
    assert (record.rates["dates"].sum() > 0) == (years > 12)


def test_a_withheld_risk_is_left_out():
    nominal = bd.monitor(cycles(30), replications=19)
    record = track_record(nominal)
    assert list(record.scores.index) == ["stage", "exuberance", "growth"]
    assert set(record.rates["by"]) == {"stage"}
    assert record.calibration.empty
    with pytest.raises(bd.InputError, match="no better than the usual rate"):
        track_record(nominal, warning="risk")
    with pytest.raises(bd.InputError, match="too short"):
        track_record(bd.monitor(cycles(5)))


def test_a_record_that_flatters_says_so():
    data = cycles(14)
    assert not real(data).in_sample
    fitted = real(data, regions={"S0": "country:ESP"})
    assert fitted.in_sample
    assert "flattered" in [note.kind for note in track_record(fitted).notes]
    later = replace(fitted, data=data.set_axis(data.index + 200))
    assert "flattered" not in [note.kind for note in track_record(later).notes]
