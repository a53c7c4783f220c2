"""The simulations of Phillips, Shi and Yu, and of Pedersen and Schütte."""

import math
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

import bubbledash as bd
from validation.frame import Check, Study, Table, rate
from validation.stamping import printed
from validation.stamping.refit import refitted_gsadf
from validation.stamping.shared import REFIT, quantile_error, seed_of, stamp_each, suprema

_PAPER_REPLICATIONS = 10_000
_LONGER = (
    "Our bubble is explosive from its first date to its last, both included, as in the paper's equation (5.8). "
    "With one period fewer (last column) about half the gap closes, so the paper's code may start a period later. "
    "The rest is unexplained."
)


def tables(study: Study) -> list[Table]:
    return [
        critical_values(study),
        *(lag_size(study, number) for number in (*printed.FIXED_LAG_SIZE, *printed.BIC_SIZE)),
        refitted_size(study),
        sieve_size(study),
        power(study),
    ]


def critical_values(study: Study) -> Table:
    count, checks = study.samples(4000, least=200), []
    for n_obs, values in printed.CRITICAL_VALUES.items():
        ours = bd.critical_values(n_obs, replications=count).gsadf
        checks += [
            Check(
                str(n_obs),
                value,
                ours[level],
                quantile_error(ours, level, count, 2000),
                f"{level:.0%}",
                digits=2,
            )
            for level, value in zip(ours, values, strict=True)
        ]
    method = f"`bd.critical_values` at lag 0, from {count:,} replications; theirs are from 2,000."
    return Table("Phillips, Shi and Yu's GSADF critical values", method, checks, row_heading="T")


def _draw(process: Any, n_obs: int, innovations: str, count: int, **options: Any) -> np.ndarray:
    ar, ma = printed.INNOVATIONS[innovations]
    seed = seed_of(process.__name__, n_obs, innovations)
    return process(n_obs, ar=ar, ma=ma, n_series=count, seed=seed, **options)


def _walks(n_obs: int, innovations: str, count: int) -> np.ndarray:
    return _draw(bd.simulate.random_walk, n_obs, innovations, count, drift=1 / n_obs)


@cache
def _lag_0_bounds(study: Study, n_obs: int) -> dict[str, tuple[float, float]]:
    """Each test's 95% value, with the error of its gap from the paper's."""
    count = study.samples(20_000, least=1000)
    values = bd.critical_values(n_obs, 0, count, min_window=printed.WINDOWS[n_obs] - 1)
    return {
        test: (each[0.95], quantile_error(each, 0.95, count, _PAPER_REPLICATIONS))
        for test, each in (("SADF", values.sadf), ("GSADF", values.gsadf))
    }


def _exceeding(
    row: str,
    column: str,
    per_cent: int,
    test: str,
    statistics: np.ndarray,
    bound: tuple[float, float],
    why: str = "",
) -> Check:
    """A rejection rate, whose error counts that of the critical value too."""
    value, error = bound
    check = rate(
        row, per_cent / 100, statistics > value, printed.SAMPLES[test], column=column, why=why, digits=2
    )
    from_bound = np.mean(np.abs(statistics - value) < 2 * error) / 4
    return replace(check, error=math.hypot(check.error, from_bound))


def lag_size(study: Study, number: str) -> Table:
    by_bic = number in printed.BIC_SIZE
    count, cases = study.samples(500, least=50), (printed.BIC_SIZE | printed.FIXED_LAG_SIZE)[number]
    bounds = {n_obs: _lag_0_bounds(study, n_obs) for n_obs in printed.WINDOWS}
    checks: dict[str, list[Check]] = {test: [] for test in printed.SAMPLES}
    for (n_obs, innovations), figures in cases.items():
        y = _walks(n_obs, innovations, count)
        for lags, pair in enumerate(zip(*figures, strict=True), start=int(by_bic)):
            found = suprema(y, lags, printed.WINDOWS[n_obs], "bic" if by_bic else None)
            column = f"k {'≤' if by_bic else '='} {lags}"
            for test, figure in zip(checks, pair, strict=True):
                row, why = f"{test}, T={n_obs}, {innovations}", REFIT if by_bic else ""
                checks[test].append(
                    _exceeding(row, column, figure, test, found[test], bounds[n_obs][test], why)
                )
    method = f"{count:,} samples a row."
    if number == "4.3":
        method += (
            " In tables 4.3 to 4.8, as in the paper, statistics with k lags meet critical values simulated with "
            "none, and the shortest window is 19 or 26 observations, which is `min_window` + k + 1."
        )
    title = f"Pedersen and Schütte, table {number}: size with {'lags by BIC' if by_bic else 'fixed lags'}"
    return Table(title, method, [*checks["SADF"], *checks["GSADF"]])


def refitted_size(study: Study) -> Table:
    count, bound, checks = study.samples(150), _lag_0_bounds(study, 100)["GSADF"], []
    for number, innovations in (("4.6", "White noise"), ("4.7", "MA(3) 0.8 0.5 0.3"), ("4.8", "AR(1) 0.5")):
        y = _walks(100, innovations, count)
        for lags in (1, 4):
            found = np.array([refitted_gsadf(series, lags, printed.WINDOWS[100]) for series in y.T])
            figure = printed.BIC_SIZE[number][100, innovations][1][lags - 1]
            checks.append(_exceeding(innovations, f"k ≤ {lags}", figure, "GSADF", found, bound))
    method = (
        f"GSADF cells of tables 4.6 to 4.8 at T=100, {count} samples a row, from a slow version in "
        "`validation/stamping/refit.py` that refits the chosen model."
    )
    remarks = "Bubbledash simulates its critical values under its own rule, so its tests keep their size either way."
    return Table("Refitting after the choice of lags", method, checks, remarks)


def _sieve_rates(row: str, figures: tuple[int, ...], y: np.ndarray, replications: int) -> list[Check]:
    found = stamp_each(y, replications=replications)
    return [
        rate(
            row,
            figure / 100,
            found[p_value] <= 0.05,
            printed.SAMPLES[test],
            column=f"{test}, sieve",
            digits=2,
        )
        for test, figure, p_value in zip(printed.SAMPLES, figures, ("sadf_p_value", "p_value"), strict=True)
    ]


def sieve_size(study: Study) -> Table:
    count, checks = study.samples(400), []
    for (n_obs, innovations), figures in printed.SIEVE_SIZE.items():
        checks += _sieve_rates(f"T={n_obs}, {innovations}", figures, _walks(n_obs, innovations, count), 19)
    method = (
        f"`bd.date_stamp` with its default window and lags, on {count} samples a row. Each has its own bootstrap of "
        "19 replications (theirs: 899), which costs power but leaves the size as it is."
    )
    return Table("Pedersen and Schütte, table 5.1: size of the sieve bootstrap", method, checks)


def power(study: Study) -> Table:
    count, cheap, checks = study.samples(200), study.samples(2000, least=200), []
    for cases in printed.POWER.values():
        for (n_obs, innovations), figures in cases.items():
            row, window = f"T={n_obs}, {innovations}", printed.WINDOWS[n_obs]
            y = _draw(bd.simulate.one_bubble, n_obs, innovations, cheap)
            null, found = suprema(_walks(n_obs, innovations, cheap), 0, window), suprema(y, 0, window)
            for test, figure in zip(printed.SAMPLES, figures[:2], strict=True):
                values = {level: float(np.quantile(null[test], level)) for level in (0.9, 0.95, 0.99)}
                bound = values[0.95], quantile_error(values, 0.95, cheap, _PAPER_REPLICATIONS)
                checks.append(_exceeding(row, f"{test}, adjusted", figure, test, found[test], bound, _LONGER))
            checks += [replace(c, why=_LONGER) for c in _sieve_rates(row, figures[2:], y[:, :count], 99)]
            later = _draw(bd.simulate.one_bubble, n_obs, innovations, cheap, span=(0.4 + 1 / n_obs, 0.55))
            shorter = suprema(later, 0, window)["GSADF"]
            checks.append(
                _exceeding(row, "GSADF, adjusted, one period fewer", figures[1], "GSADF", shorter, bound)
            )
    method = (
        f"`bd.simulate.one_bubble`. Size-adjusted power is at lag 0, from {cheap:,} samples with the bubble and as "
        f"many without. The sieve's is from {count} samples, each with 99 replications."
    )
    return Table("Pedersen and Schütte, tables 5.2 to 5.4: power", method, checks)
