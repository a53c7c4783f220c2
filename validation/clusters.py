"""Liu, Phillips and Yu's tables 1 to 4 and their US application, and the error rates of the bootstrap verdict.

The paper's designs have roots 1 + c/T^γ, groups of equal size, AR(1) 0.5 innovations and a start at zero.
The tables on them use the paper's Algorithm 1.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import bubbledash as bd
from bubbledash.analytics.clusters import ClusterSettings, leading_window, search_windows
from validation.frame import Check, Study, Table, mean, rate

TITLE = "Clustering"
PRINTED_SAMPLES = 1000

# (root, T): the power of t and of J.
TABLE_1 = {
    (1.033, 10): (0.1009, 0.0957),
    (1.033, 20): (0.1203, 0.1202),
    (1.033, 30): (0.1676, 0.1716),
    (1.040, 10): (0.1043, 0.1042),
    (1.040, 20): (0.1381, 0.1393),
    (1.040, 30): (0.2202, 0.2261),
    (1.0009, 50): (0.0590, 0.0597),
    (1.0009, 100): (0.0590, 0.0590),
    (1.0009, 200): (0.0647, 0.0647),
    (1.0069, 50): (0.0801, 0.0808),
    (1.0069, 100): (0.1127, 0.1142),
    (1.0069, 200): (0.2913, 0.2991),
}
# (n, T): how often the criterion chooses 2 and 3 groups, and the whole procedure 3.
TABLE_2 = {
    (120, 200): (0.000, 1.000, 1.000),
    (120, 400): (0.999, 0.001, 1.000),
    (120, 600): (1.000, 0.000, 1.000),
    (120, 800): (1.000, 0.000, 1.000),
    (150, 200): (0.000, 1.000, 0.999),
    (150, 400): (0.947, 0.053, 1.000),
    (150, 600): (1.000, 0.000, 1.000),
    (150, 800): (1.000, 0.000, 1.000),
}
# T: the clustering error, the bias of each group's c, and its RMSE. They are the same for every n.
TABLE_3 = {
    150: (0.029, (0.0, -0.002, 0.033), (0.0, 0.002, 0.034)),
    200: (0.011, (0.0, -0.001, 0.035), (0.0, 0.001, 0.035)),
    250: (0.004, (0.0, 0.0, 0.036), (0.0, 0.0, 0.036)),
}
# (n, T): the size of t and J, then their power at c = 0.01.
TABLE_4 = {
    (1, 150): (0.064, 0.066, 0.156, 0.155),
    (1, 200): (0.069, 0.069, 0.203, 0.204),
    (1, 250): (0.054, 0.055, 0.286, 0.291),
    (32, 150): (0.063, 0.070, 0.326, 0.166),
    (32, 200): (0.049, 0.051, 0.564, 0.278),
    (32, 250): (0.056, 0.052, 0.888, 0.611),
    (48, 150): (0.053, 0.058, 0.418, 0.238),
    (48, 200): (0.049, 0.054, 0.703, 0.425),
    (48, 250): (0.056, 0.063, 0.958, 0.828),
    (64, 150): (0.063, 0.061, 0.477, 0.295),
    (64, 200): (0.041, 0.049, 0.797, 0.562),
    (64, 250): (0.058, 0.057, 0.985, 0.914),
}
DICKEY_FULLER = {"t": -0.07, "j": -0.13}
BUBBLE_FREE: dict[str, dict[str, Any]] = {
    "T = 150, independent": {"n_periods": 150},
    "T = 150, common factor": {"n_periods": 150, "factor": 1.0},
    "T = 40, independent": {"n_periods": 40},
    "T = 40, common factor": {"n_periods": 40, "factor": 1.0},
    "T = 40, common factor, AR(1) 0.8": {"n_periods": 40, "factor": 1.0, "ar": 0.8},
    "T = 40, common factor, steady growth": {"n_periods": 40, "factor": 1.0, "growth": 1.0},
    "T = 40, common factor, volatility triples": {"n_periods": 40, "factor": 1.0, "late_volatility": 3.0},
    "T = 40, common factor, both": {"n_periods": 40, "factor": 1.0, "growth": 1.0, "late_volatility": 3.0},
}
_TOO_FEW = (
    "Each simulated series keeps the real one's average change, even where that is chance, which is cautious."
)
_J_OVERSIZED = (
    "J is not scaled by its standard error, so it depends more on the fitted null. It gives no verdict."
)
_PENALTY = (
    "The printed choices need a penalty of about 0.02 a group, some 40 times the stated (nT)^−0.7, which is light "
    "enough to admit a fourth group at T = 200. That figure is fitted to this table. The paper's table 5 does rise by "
    "the stated penalty, so Bubbledash keeps it."
)
_CENTRES = (
    "Equation (10) makes a group's centre the mean of its members' roots, as here. The printed figures are those of "
    'centres that are pooled roots: see "Table 3 with pooled centres".'
)
_FITTED_PENALTY = 0.02
REMARKS = {
    2: "Other readings, each tried on 40 panels a row up to T = 600, do not give the printed choices: pooled "
    "centres in Algorithm 1, undemeaned series, independent errors, and penalties of (nT) to the −0.6, −0.5, "
    "−0.35 or −0.3. With −0.6, which the paper also allows, three groups are chosen every time.",
    4: "The single-series tests reject more often than printed. They equal Hamilton's formulas at the stated "
    "bandwidth, which understates this design's long-run variance. Tried on 6,000 series a cell, these "
    "readings leave the power at T = 250 above 0.31, against the printed 0.29: variances from the changes or from "
    "undemeaned residuals, a flat kernel, three times the bandwidth, independent errors, and the true long-run "
    "variance, which comes nearest. The product's `p_alone` is bootstrapped instead.",
}


def draw(
    random: np.random.Generator,
    roots: Sequence[float],
    n_series: int,
    n_periods: int,
    ar: float = 0.5,
    factor: float = 0.0,
    growth: float = 0.0,
    late_volatility: float = 1.0,
    effects: bool = True,
) -> np.ndarray:
    """Return the paper's model (4), with the zero start as the first row. `growth` is in innovations' deviations."""
    shocks = random.standard_normal((n_periods, n_series)) + factor * random.standard_normal((n_periods, 1))
    shocks[n_periods // 2 :] *= late_volatility
    errors = np.sqrt(0.1) * (lfilter([1], [1, -ar], shocks, axis=0) + growth)
    errors += effects * random.standard_normal(n_series) / n_periods
    groups = np.split(np.vstack([np.zeros(n_series), errors]), len(roots), axis=1)
    return np.hstack(
        [lfilter([1], [1, -root], part, axis=0) for root, part in zip(roots, groups, strict=True)]
    )


def _roots(c: Sequence[float], gamma: float, n_periods: int) -> list[float]:
    return [1 + value / n_periods**gamma for value in c]


def _paper_runs(
    count: int, c: Sequence[float], gamma: float, n: int, t: int, **settings: Any
) -> Iterator[bd.Clusters]:
    random, settings = np.random.default_rng([n, t, len(c)]), {"n_groups": len(c), **settings}
    for _ in range(count):
        yield bd.cluster(draw(random, _roots(c, gamma, t), n, t), replications=0, preset="paper", **settings)


def _single_rejections(panel: np.ndarray, **settings: Any) -> list[np.ndarray]:
    series = bd.cluster(panel, 1, replications=0, max_groups=1, **settings).series
    return [series[name].to_numpy() > critical for name, critical in DICKEY_FULLER.items()]


def table_1(study: Study) -> Table:
    checks = []
    for (root, t), printed in TABLE_1.items():
        panel = draw(
            np.random.default_rng([1, t]), [root], study.samples(5000, 500), t, ar=0.0, effects=False
        )
        for name, value, hits in zip("tJ", printed, _single_rejections(panel, bandwidth=0), strict=True):
            checks.append(rate(f"ρ = {root}, T = {t}", value, hits, 10_000, column=name))
    method = f"Power of the right-tailed Dickey–Fuller tests at 5%, on {len(hits):,} series a row."
    return Table("Table 1: single-series power", method, checks)


def table_2(study: Study) -> Table:
    checks, count = [], study.samples(40)
    for (n, t), printed in TABLE_2.items():
        row, design = f"n = {n}, T = {t}", (count, (-1, -5, -10), 0.4, n, t)
        runs = list(_paper_runs(*design, n_groups=None))
        lowest, chosen = np.array([(run.criterion.idxmin(), run.n_groups) for run in runs]).T
        found = {"Criterion: 2": lowest == 2, "Criterion: 3": lowest == 3, "With Hausman: 3": chosen == 3}
        for (column, hits), value in zip(found.items(), printed, strict=True):
            checks.append(rate(row, value, hits, PRINTED_SAMPLES, column=column, why=_PENALTY))
        extra = _FITTED_PENALTY - (n * t) ** -runs[0].settings.penalty_exponent
        heavier = [(run.criterion + extra * run.criterion.index).idxmin() == 3 for run in runs]
        checks.append(rate(row, None, heavier, column=f"Criterion: 3, at a penalty of {_FITTED_PENALTY}"))
        alone = [run.n_groups == 3 for run in _paper_runs(*design, n_groups=None, penalty_exponent=0.1)]
        checks.append(rate(row, None, alone, column="Hausman alone: 3"))
    method = (
        f"How often each number of groups is chosen when there are three, all stationary; {count} panels a row. "
        "In the last column the penalty is so heavy that the Hausman tests start from one group."
    )
    return Table("Table 2: the number of groups", method, checks, REMARKS[2])


def table_3(study: Study) -> Table:
    checks, count, c = [], study.samples(60, 30), np.array([0.5, 0.04, -0.06])
    for n in (48, 72, 96):
        for t, (error, biases, rmses) in TABLE_3.items():
            runs, row = list(_paper_runs(count, list(c), 0.1, n, t)), f"n = {n}, T = {t}"
            wrong = [np.mean(run.membership != np.repeat([1, 2, 3], n // 3)) for run in runs]
            checks.append(mean(row, error, wrong, PRINTED_SAMPLES, column="Clustering error"))
            gaps = np.array([(run.groups["rho"] - 1) * t**0.1 - c for run in runs if run.n_groups == 3]).T
            for group, (gap, bias, rmse) in enumerate(zip(gaps, biases, rmses, strict=True), 1):
                why = _CENTRES if group == 3 else ""
                check = mean(row, bias, gap, PRINTED_SAMPLES, column=f"Bias {group}", why=why)
                checks += [
                    check,
                    Check(row, rmse, np.sqrt(np.mean(gap**2)), check.error, f"RMSE {group}", why),
                ]
    method = f"The share of series in the wrong group, and the error in each group's c; {count} panels a row."
    return Table("Table 3: membership and roots", method, checks)


def pooled_centres(study: Study) -> Table:
    checks, count, c, t = [], study.samples(200, 30), (0.5, 0.04, -0.06), 150
    error, biases, rmses = TABLE_3[t]
    for n in (48, 72, 96):
        random, truth, wrong, gaps = np.random.default_rng([n, t]), np.repeat(range(3), n // 3), [], []
        for _ in range(count):
            y = draw(random, _roots(c, 0.1, t), n, t)
            before = y[:-1] - y[:-1].mean(axis=0)
            sxx, sxy, centres = (
                (before**2).sum(axis=0),
                (before * y[1:]).sum(axis=0),
                np.array(_roots(c, 0.1, t)),
            )
            for _ in range(30):
                group = np.abs((sxy / sxx)[:, None] - centres).argmin(axis=1)
                centres = np.bincount(group, sxy) / np.bincount(group, sxx)
            wrong.append(np.mean(group != truth))
            gaps.append((centres[2] - 1) * t**0.1 - c[2])
        row = f"n = {n}, T = {t}"
        bias = mean(row, biases[2], gaps, PRINTED_SAMPLES, column="Bias 3")
        rmse = Check(row, rmses[2], np.sqrt(np.mean(np.square(gaps))), bias.error, "RMSE 3")
        checks += [mean(row, error, wrong, PRINTED_SAMPLES, column="Clustering error"), bias, rmse]
    method = (
        f"Algorithm 1 without the weights of equation (10), started at the true roots; {count} panels a row."
    )
    return Table("Table 3 with pooled centres", method, checks)


def table_4(study: Study) -> Table:
    checks, count = [], study.samples(120)
    for (n, t), printed in TABLE_4.items():
        found = []
        for c in (0.0, 0.01):
            if n == 1:
                panel = draw(np.random.default_rng([4, t]), _roots([c], 0.1, t), 25 * count, t)
                found += _single_rejections(panel)
            else:
                lower = [
                    run.groups.loc[2, ["p_normal", "p_normal_j"]]
                    for run in _paper_runs(count, (0.5, c), 0.1, n, t)
                ]
                found += list(np.array(lower, dtype=float).T < 0.05)
        for column, value, hits in zip(
            ("Size t", "Size J", "Power t", "Power J"), printed, found, strict=True
        ):
            checks.append(rate(f"n = {n}, T = {t}", value, hits, PRINTED_SAMPLES, column=column))
    method = (
        "Rejections by the paper's normal p-values at 5% in the lower of two groups, whose c is 0 (size) or 0.01 "
        f"(power); {count} panels a cell. Rows with n = 1 are Phillips–Perron tests, on {25 * count:,} series."
    )
    return Table("Table 4: size and power with well-separated groups", method, checks, REMARKS[4])


def case_shiller(study: Study) -> Table:
    prices = bd.read_panel(study.data / "prices/case_shiller/case_shiller_sa_wide_assembled.csv")
    cities = bd.transforms.select(prices, [c for c in prices.frame if ", " in c], "2013-01", "2021-09")
    ratios = bd.transforms.divide(cities, bd.read_panel(study.data / "fundamentals/fred/CUUR0000SEHA.csv"))
    paper, best = (
        bd.cluster(ratios, 2, preset="paper", algorithm=name).groups for name in ("iterative", "global")
    )
    why = (
        "The paper uses 11 cities, which it names only in a supplement, and divides most by their own rents. "
        "These are all 20 over national rents, from a later release."
    )
    residuals = (
        " Its statistics also seem to use undemeaned residuals, and its t depends on the data's units."
    )
    printed = pd.DataFrame(
        {"size": [7, 4], "rho": [1.0432, 1.0113], "t": [31.99, 1.86], "j": [35.51, 2.34]}, [1, 2]
    )
    columns = {"size": ("Cities", 0), "rho": ("ρ", 4), "t": ("t", 2), "j": ("J", 2)}
    columns |= {"p_bootstrap": ("Bootstrap p, t", 3), "p_bootstrap_j": ("Bootstrap p, J", 3)}
    checks = [
        Check(
            f"{label}, group {group}",
            printed.loc[group].get(name) if groups is paper else None,
            float(groups.loc[group, name]),
            column=column,
            why=why + residuals if name in ("t", "j") else why,
            digits=digits,
        )
        for label, groups in (("Algorithm 1", paper), ("Global minimum", best))
        for group in (1, 2)
        for name, (column, digits) in columns.items()
    ]
    method = "Case-Shiller's 20 cities over the national rent CPI, 2013-01 to 2021-09, in two groups."
    return Table("Table 6: US cities", method, checks)


def _bootstrap_runs(
    count: int, roots: Sequence[float], plain: bool = False, **design: Any
) -> list[bd.Clusters]:
    random, null = np.random.default_rng(5), dict.fromkeys(("drift", "wild", "correct_momentum"), not plain)
    return [
        bd.cluster(draw(random, roots, 48, effects=False, **design), replications=99, seed=seed, **null)
        for seed in range(count)
    ]


def bootstrap_size(study: Study, designs: Sequence[str] = tuple(BUBBLE_FREE)) -> Table:
    checks, count = [], study.samples(400)
    for row in designs:
        least, plain = (
            pd.DataFrame([run.groups.min() for run in _bootstrap_runs(n, [1.0], plain, **BUBBLE_FREE[row])])
            for n, plain in ((count, False), (count * 2 // 5, True))
        )
        checks.append(rate(row, None, least["p_normal"] <= 0.05, column="Paper's t"))
        checks.append(rate(row, None, plain["p_bootstrap"] <= 0.05, column="Plain bootstrap t"))
        for column, name in (("Default t", "p_bootstrap"), ("Default J", "p_bootstrap_j")):
            hits = least[name] <= 0.05
            too_many = _J_OVERSIZED if name.endswith("_j") else ""
            checks.append(
                rate(row, 0.05, hits, column=column, why=_TOO_FEW if hits.mean() < 0.05 else too_many)
            )
    method = (
        f"The share of {count} bubble-free panels of 48 series in which any group is called explosive at 5%, with "
        "the default settings and 99 replications. The common factor is half of each innovation's variance. "
        "T = 40 is the default window of quarterly data. The verdict is the default t. The plain bootstrap, "
        f"on the first {count * 2 // 5} panels, is that of the paper's preset, and does "
        "not allow for steady growth, changing volatility or understated momentum."
    )
    return Table("False alarms", method, checks, printed_heading="Nominal")


def bootstrap_power(study: Study) -> Table:
    checks, count = [], study.samples(40)
    for t, c in ((150, 0.01), (150, 0.02), (40, 0.08)):
        for label, factor in (("independent", 0.0), ("common factor", 1.0)):
            runs = _bootstrap_runs(count, _roots((c, 0), 0.1, t), n_periods=t, factor=factor)
            row = f"T = {t}, c = {c}, {label}"
            checks.append(
                rate(row, None, [run.groups["explosive"].any() for run in runs], column="Any group")
            )
            plain = _bootstrap_runs(count, _roots((c, 0), 0.1, t), True, n_periods=t, factor=factor)
            hits = [run.groups["explosive"].any() for run in plain]
            checks.append(rate(row, None, hits, column="Any group, plain bootstrap"))
            pooled, alone = (
                np.array([run.series["detected"].str.contains(word) for run in runs])
                for word in ("pooled", "alone")
            )
            for name, part in (("Explosive", slice(24)), ("Bubble-free", slice(24, None))):
                for way, hits in (("pooled", pooled), ("alone", alone)):
                    checks.append(mean(row, None, hits[:, part].mean(axis=1), column=f"{name} series, {way}"))
    method = (
        f"{count} panels of 24 series with root 1 + c/T^0.1 and 24 with a unit root. The columns give how often any "
        "group is called explosive, and the share of each kind of series flagged through its group or alone."
    )
    remarks = (
        "The verdict is about a group, which can hold bubble-free series whose roots are high by chance."
        " The default's caution costs power, most of all against slow bubbles."
    )
    return Table("Power of the bootstrap", method, checks, remarks)


def window_search(study: Study) -> Table:
    checks, count = [], study.samples(100)
    index = pd.period_range("1991Q1", periods=141, freq="Q")
    for row, growth, boom in (
        ("No bubble", 0.0, 0.0),
        ("No bubble, steady growth", 1.0, 0.0),
        ("A boom", 0.0, 1.0),
    ):
        random, shown = np.random.default_rng(6), []
        for seed in range(count):
            prices = draw(random, [1.0], 24, 140, factor=1.0, growth=growth, effects=False)
            prices[53:93, :8] += boom * 1.09 ** np.arange(40)[:, None]
            settings = ClusterSettings(replications=399, seed=seed)
            shown.append(leading_window(search_windows(bd.Panel(pd.DataFrame(prices, index)), settings)))
        found = pd.DataFrame(shown)
        shares = {
            "A window passes its own test": found["explosive"] > 0,
            "Strong or moderate": found["grade"] != "weak",
            "Strong": found["grade"] == "strong",
        }
        checks += [rate(row, None, hits, column=column, digits=2) for column, hits in shares.items()]
    method = (
        f"The grade of the window that the page opens on, in {count} panels of 24 series over 141 quarters, with a "
        "common factor: 13 windows, and 399 replications. In the boom, 8 series gain a part that grows by 9% a quarter "
        "for ten years and then vanishes."
    )
    return Table("The search for a window", method, checks)


def run(study: Study) -> list[Table]:
    tables = (
        table_1,
        table_2,
        table_3,
        pooled_centres,
        table_4,
        case_shiller,
        bootstrap_size,
        bootstrap_power,
        window_search,
    )
    return [table(study) for table in tables]
