"""The error rates of each method, under the problem it is meant for and under those it is not."""

from typing import Any

import numpy as np

import bubbledash as bd
from bubbledash.analytics.core.roots import corrected_root
from validation.frame import Check, Study, Table, mean, rate
from validation.stamping.shared import seed_of, stamp_each

_NOMINAL = 0.05
_N_OBS = 132
_TRIPLING = np.repeat([1.0, 3.0], _N_OBS // 2)
_METHODS: dict[str, dict[str, Any]] = {
    "Monte Carlo": {"method": "monte-carlo", "replications": 1999},
    "Sieve": {"replications": 19},
    "Wild": {"method": "wild", "replications": 19},
    "Wild sieve": {"method": "wild-sieve", "replications": 19},
    "Sieve, `drift`": {"drift": True, "replications": 19},
}
# Each problem's random walks, and the methods that claim to cope with it.
_PROBLEMS: dict[str, tuple[dict[str, Any], tuple[str, ...]]] = {
    "None": ({}, tuple(_METHODS)),
    "Momentum: AR(1) 0.6": ({"ar": 0.6}, ("Sieve", "Wild sieve", "Sieve, `drift`")),
    "Volatility triples": ({"sigma": _TRIPLING}, ("Wild", "Wild sieve")),
    "Momentum and volatility": ({"ar": 0.6, "sigma": _TRIPLING}, ("Wild sieve",)),
    "Trend: 0.5 σ a period": ({"drift": 0.5}, ("Sieve, `drift`",)),
    "Momentum and trend": ({"ar": 0.6, "drift": 1.25}, ("Sieve, `drift`",)),
    "Momentum, T=30": ({"ar": 0.6, "n_obs": 30}, ()),
}
_CAUTIOUS = (
    "Residuals times normal multipliers have heavier tails than the data, which raises the critical value. So the "
    "wild methods err towards too few alarms where volatility is steady."
)
_OVERSHOOT = (
    "Indirect inference removes the mean bias only where the OLS root's mean is linear in the true root. With an "
    "intercept and a weak signal it is not, and the correction overshoots."
)
_TOO_WIDE = (
    "The Cauchy interval is derived for a path that starts near zero. One that starts far from it tells more about "
    "its root, so the interval is wider than it need be."
)


def tables(study: Study) -> list[Table]:
    return [*methods(study), lag_rules(study), bands(study), many_regions(study), roots(study)]


def _walks(case: str, count: int, **options: Any) -> np.ndarray:
    return bd.simulate.random_walk(**{"n_obs": _N_OBS, **options}, n_series=count, seed=seed_of(case))


def methods(study: Study) -> list[Table]:
    count, fewer, sizes, diagnoses = study.samples(500), study.samples(200), [], []
    for problem, (options, meant) in _PROBLEMS.items():
        y = _walks(problem, count, **options)
        for name, settings in _METHODS.items():
            found = stamp_each(y, **settings)
            nominal, why = (
                _NOMINAL if name in meant else None,
                _CAUTIOUS if "Wild" in name and not options else "",
            )
            sizes.append(rate(problem, nominal, found["explosive"], column=name, why=why))
        diagnoses += [
            rate(problem, None, found[f"{check}_p"] < _NOMINAL, column=check.capitalize())
            for check in ("autocorrelation", "volatility", "trend")
        ]
    bubbles = bd.simulate.one_bubble(_N_OBS, n_series=fewer, seed=seed_of("power"))
    for name, settings in _METHODS.items():
        found = stamp_each(bubbles, **settings | {"replications": max(settings["replications"], 99)})
        sizes.append(rate("Power against one bubble", None, found["explosive"], column=name))
    method = (
        f"GSADF rejections by `bd.date_stamp` in {count} bubble-free series of {_N_OBS} periods, each with its own "
        f"bootstrap of 19 replications (power: {fewer} series, 99 replications). The nominal level is shown where the "
        "method is meant to cope."
    )
    remarks = (
        "The sieve is sound under momentum, but not under rising volatility or a trend, which is why grades are "
        "rechecked. The wild sieve pays for its safety in power, as "
        "it takes a bubble's own swings for volatility."
    )
    seen = "The share of the same series in which each diagnostic has p < 0.05."
    return [
        Table("False alarms of each method", method, sizes, remarks, "Problem", "Nominal"),
        Table("What the diagnostics notice", seen, diagnoses, row_heading="Problem"),
    ]


def lag_rules(study: Study) -> Table:
    count, replications, checks = study.samples(2000, least=50), study.samples(8000, least=199), []
    y = _walks("lag rules", count)
    rules: dict[str, tuple[int, Any]] = {"1 lag": (1, None), "4 lags": (4, None)}
    rules |= {criterion.upper(): (4, criterion) for criterion in ("aic", "bic", "maic")}
    lag_0 = bd.critical_values(_N_OBS, 0, replications).gsadf[0.95]
    for name, (lags, criterion) in rules.items():
        values = bd.critical_values(_N_OBS, lags, replications, criterion=criterion)
        sadf, gsadf = (np.nanmax(f(y, lags, criterion=criterion), axis=0) for f in (bd.badf, bd.bsadf))
        checks += [
            rate(name, _NOMINAL, sadf > values.sadf[0.95], replications, column="SADF"),
            rate(name, _NOMINAL, gsadf > values.gsadf[0.95], replications, column="GSADF"),
            rate(name, None, gsadf > lag_0, column="GSADF against lag-0 values"),
        ]
    method = (
        f"{count:,} random walks of {_N_OBS} periods, against Monte Carlo values simulated under the same rule. A "
        "criterion picks up to 4 lags in each window. The last column is what the Dallas Fed's workbooks do."
    )
    return Table("Size under each rule for the lags", method, checks, "", "Lags", "Nominal")


def bands(study: Study) -> Table:
    count, checks = study.samples(500), []
    plain = {"method": "monte-carlo", "replications": study.samples(1999, least=199)}
    sieve, forward = {"replications": 99}, {"sequence": "badf"}
    run_rule = {"band": "log-log", "log_log_divisor": 1.5, "min_duration": 5, "end_after": 4}
    # The settings, the innovations' AR coefficient, and the rate that the band is meant to hold at 5%.
    cases: dict[str, tuple[Any, float, str | None]] = {
        "Pointwise": (plain, 0.0, "crosses_last"),
        "SADF sequence": (plain | {"band": "sadf"}, 0.0, None),
        "Family-wise": (plain | {"band": "family-wise"}, 0.0, "crosses_lately"),
        "log log t": (plain | {"band": "log-log"}, 0.0, None),
        "Forward ADF, pointwise": (plain | forward, 0.0, "crosses_last"),
        "Forward ADF, log log t / 1.5, runs of 5": (plain | forward | run_rule, 0.0, None),
        "Sieve, pointwise (default)": (sieve, 0.6, "crosses_last"),
        "Sieve, family-wise": (sieve | {"band": "family-wise"}, 0.6, "crosses_lately"),
    }
    columns = {
        "crosses_last": "Above at the last date",
        "crosses_lately": "In the last 8",
        "crosses": "At any date",
        "episodes": "Any episode",
        "confirmed": "A confirmed one",
    }
    for name, (settings, ar, held) in cases.items():
        found = stamp_each(_walks(f"bands {ar}", count, ar=ar), **settings)
        checks += [
            rate(name, _NOMINAL if key == held else None, found[key] > 0, column=column)
            for key, column in columns.items()
        ]
    method = (
        f"{count} bubble-free series of {_N_OBS} periods: random walks with Monte Carlo bands, and AR(1) 0.6 changes "
        "with the sieve (99 replications). The nominal level is shown beside the rate that the band controls."
    )
    remarks = (
        "An indicative episode is weak evidence: chance gives many. A confirmed one is held near or under 5%."
    )
    return Table("False alarms of each band", method, checks, remarks, "Band", "Nominal")


def many_regions(study: Study) -> Table:
    count, panel_test, any_p, any_q = study.samples(200), [], [], []
    for sample in range(count):
        walks = bd.simulate.random_walk(80, ar=0.5, n_series=11, seed=seed_of("regions", sample))
        y = walks[:, :1] + walks[:, 1:]
        panel_test.append(
            bd.panel_gsadf(y, replications=19, seed=sample, recheck=False).summary["explosive"].iloc[0]
        )
        summary = bd.date_stamp(y, replications=199, seed=sample, recheck=False).summary
        any_p.append(summary["explosive"].any())
        any_q.append(summary["q_value"].min() <= _NOMINAL + 1e-12)
    checks = [
        rate("Panel GSADF rejects", _NOMINAL, panel_test),
        rate("Some region has p ≤ 0.05", None, any_p),
        rate("Some region has q ≤ 0.05", _NOMINAL, any_q),
    ]
    method = (
        f"{count} bubble-free panels of 10 regions and 80 periods, with AR(1) 0.5 changes, half of whose variance is "
        "common. The sieve has 19 replications for the panel and 199 for each region."
    )
    remarks = (
        "q-values rest on the far tail of each bootstrap, where it is least exact. These samples cannot rule out a "
        "false discovery rate of twice the stated one."
    )
    return Table("False alarms over many regions", method, checks, remarks, "Outcome", "Nominal")


def roots(study: Study) -> Table:
    count, checks = study.samples(500), []
    for root, length in ((1.04, 30), (1.1, 15), (1.1, 30)):
        paths = bd.simulate.one_bubble(
            100, span=(0.02, 1.0), c=root - 1, alpha=0, n_series=count, seed=length
        )
        episodes = paths[: length + 1].T
        for intercept in (True, False):
            row = f"Root {root}, {length} periods, {'with' if intercept else 'no'} intercept"
            found = np.array([corrected_root(x, intercept=intercept) for x in episodes])
            design = [np.vander(x[:-1], 2)[:, : 1 + intercept] for x in episodes]
            ols = [np.linalg.lstsq(d, x[1:])[0][0] for d, x in zip(design, episodes, strict=True)]
            estimate, low, high, _ = found[~np.isnan(found[:, 0])].T
            covered = ((low <= root) & (root <= high))[estimate > 1]
            checks += [
                mean(row, None, ols, column="Mean OLS root"),
                mean(row, root, estimate, column="Mean corrected root", why=_OVERSHOOT),
                rate(row, 0.95, covered, column="Interval covers", why=_TOO_WIDE),
                Check(row, None, float(np.nanmedian(high - low)), column="Median width"),
            ]
    method = (
        f"{count} explosive paths from about 100, with σ = 6.79 and known dates, given to the function behind the "
        "episode table. Coverage counts the paths that have an interval, which needs a corrected root above 1."
    )
    return Table("Corrected roots and their Cauchy intervals", method, checks, "", "Path", "True")
