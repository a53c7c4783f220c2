"""A small seeded part of the date-stamping experiments."""

import numpy as np
import pytest

import bubbledash as bd
from tests.analytics import naive
from validation.frame import Study
from validation.stamping import error_rates, grades, oecd, papers, printed
from validation.stamping.refit import refitted_gsadf


def test_critical_values_and_fixed_lag_sizes_are_the_printed_ones(monkeypatch):
    case = (200, "AR(1) 0.5")
    monkeypatch.setitem(printed.FIXED_LAG_SIZE, "4.5", {case: printed.FIXED_LAG_SIZE["4.5"][case]})
    for table in (papers.critical_values(Study(0.05)), papers.lag_size(Study(), "4.5")):
        assert len(table.checks) >= 12
        assert not table.disagreements


def test_the_sieves_size_and_power_are_the_printed_ones(monkeypatch):
    case = (100, "AR(1) 0.8")
    monkeypatch.setattr(printed, "SIEVE_SIZE", {case: printed.SIEVE_SIZE[case]})
    monkeypatch.setattr(printed, "POWER", {"5.4": {case: printed.POWER["5.4"][case]}})
    size, power = papers.sieve_size(Study(0.2)), papers.power(Study(0.25))
    assert (len(size.checks), len(power.checks)) == (2, 5)
    assert not size.disagreements + power.disagreements


def test_the_unrevised_country_of_table_6_1(shared, monkeypatch):
    monkeypatch.setattr(printed, "OECD", {"Australia": printed.OECD["Australia"]})
    plain, sieve = oecd.tables(Study(0.05, shared))
    assert [check.column for check in plain.disagreements + sieve.disagreements] == ["BIC"]


def test_every_lag_rule_holds_its_nominal_level():
    table = error_rates.lag_rules(Study(0.03))
    assert sum(check.printed == 0.05 for check in table.checks) == 10
    assert not table.disagreements


def test_least_squares_dates_beat_the_start_and_alarms_keep_to_their_stated_chance():
    errors = {check.row: check.ours for check in grades.dates(Study(0.05)).checks if "Median" in check.column}
    assert max(errors["`origin`"], errors["`top`"]) <= 2 < errors["`start`"]
    assert not grades.false_alarms(Study(0.03)).disagreements


def test_the_refitted_statistic_is_a_regression_in_each_window():
    def refitted(y, lags, criterion):
        return naive.adf(y, naive.chosen_lags(y, lags, criterion))

    y = bd.simulate.random_walk(30, ar=0.5)
    assert refitted_gsadf(y, 2, 15) == pytest.approx(np.nanmax(naive.windows(y, 2, 12, "bic", refitted)))
