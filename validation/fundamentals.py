"""The present value is checked against simulated futures, the method against planted booms, and its dates on
the publishers' files against Tables 1 and 2 of Shi (2016).
"""

import numpy as np
import pandas as pd

import bubbledash as bd
from bubbledash.analytics.fundamentals.example import BUBBLE, NATION, RATE_BOOM
from bubbledash.analytics.stamping import run_stamping
from validation.frame import Check, Study, Table, rate

TITLE = "Fundamentals"

# Explosive periods of the log price-to-rent ratio, and of the residual.
PRINTED = {
    "United States": ("1989H2 1998H2-2007H2", "2001H1-2007H1"),
    "Atlanta": ("2000H1-2001H2 2002H2-2007H2 2012H1", "2010H2 2011H2-2012H1"),
    "Boston": ("1985H2-1988H1 1999H1-2006H2", "1987H1-1988H1 2001H1-2006H1"),
    "Chicago": ("1989H1-1990H1 2001H2-2007H2 2011H1-2012H2", "2004H2 2005H2-2006H1 2011H2"),
    "Cincinnati": ("1996H1-2006H2 2011H1-2012H2", "2010H2"),
    "Cleveland": ("1989H2-1990H1 1996H1-2005H2 2009H2-2012H2", "1991H2-1992H2 2002H1-2006H1 2010H1-2012H1"),
    "Dallas": ("1990H2-1991H2 1994H2-1995H1 2001H2 2003H2-2007H1", "1993H2"),
    "Denver": ("1985H2 1987H2 1994H1-1995H2 1997H1-1997H2 1998H2-2008H1 2011H1-2012H1", ""),
    "Detroit": ("1989H2-1990H1 1992H2 1995H2-2002H2 2003H2-2004H1 2005H1 2007H2-2012H2", "2008H2-2012H1"),
    "Honolulu": ("1989H2-1991H2 1997H1-1997H2 2003H2-2007H1", ""),
    "Houston": ("1987H2 2001H1 2005H1-2008H2", ""),
    "Kansas City": ("1985H1 1999H2-2007H2 2011H2-2012H2", "2006H1"),
    "Los Angeles": ("1989H1-1990H1 2001H2-2007H2", "1989H2-1990H2 2004H2-2006H2"),
    "Miami": ("2000H1-2008H1", ""),
    "Milwaukee": ("1992H1-2008H1 2011H2-2012H2", ""),
    "Minneapolis": ("1994H1-2008H1", "2004H2-2006H1 2010H2-2012H1"),
    "New York": ("1986H1-1988H1 2001H2-2007H1 2011H2", "1987H1 1988H1 2002H2-2003H1"),
    "Philadelphia": ("1988H1-1989H2 1995H1 2002H1-2008H1", "2004H2-2008H1"),
    "Pittsburgh": ("1990H1-1991H1 1992H1-1993H2 2001H1 2002H2 2003H2-2005H2", ""),
    "Portland": ("1992H2-2008H2", ""),
    "San Diego": ("1985H1-1986H1 1989H2-1990H1 2000H2-2007H1", "2004H2-2006H1"),
    "San Francisco": ("1988H2-1990H1 2000H1-2001H1 2003H2-2007H2", "1988H2-1990H2 2002H1-2007H2"),
    "Seattle": ("1989H2-1990H2 1998H2-2008H1", "2006H1"),
    "St. Louis": ("1999H1-2008H1 2011H2-2012H2", ""),
}
_TESTS = {"ratio": "Price-to-rent", "residual": "Residual"}
_HALVES = [f"{year}H{half}" for year in range(1985, 2013) for half in (1, 2)]
_LIKELY_CAUSES = (
    "A list differs if one half-year does, so the next table compares by overlap. The differences are not traced "
    "period by period, and count as unexplained."
)
_VARIANTS = {
    "The preset: no lags": {},
    "A true BIC, up to 6 lags": {"lags": "bic", "max_lags": 6},
    "Least squares": {"estimator": "ols"},
    "Rents and rates only": {"macro": "none"},
    "The `sadf` band": {"band": "sadf"},
    "Least squares and the `sadf` band": {"estimator": "ols", "band": "sadf"},
}


def run(study: Study) -> list[Table]:
    inputs = bd.read_fundamentals(study.data)
    results = {
        label: bd.fundamentals(inputs, preset="paper", replications=study.samples(5000, 199), **changes)
        for label, changes in _VARIANTS.items()
    }
    preset = next(iter(results.values()))
    return [present_value(study), two_booms(study), dates(preset), agreement(results), fragility(inputs)]


def present_value(study: Study) -> Table:
    """Return the closed form beside the fitted equations run forward with shocks."""
    result = bd.fundamentals(bd.fundamentals_example(), replications=19)
    random, paths, steps, checks = np.random.default_rng(0), study.samples(4000, 200), 900, []
    for name in (NATION, "Boston"):
        equations = result.coefficients[result.coefficients["series"] == name].groupby("equation")
        terms = {
            equation: list(rows[["term", "lag", "coefficient"]].to_numpy()) for equation, rows in equations
        }
        history, spread = {}, {}
        for variable, rows in result.fit[result.fit["series"] == name].groupby("variable"):
            scale = 200 if variable.endswith(("rent", "rate")) else 100
            history[variable] = [np.full(paths, value / scale) for value in rows["actual"].iloc[-4:]]
            spread[variable] = (rows["actual"] - rows["fitted"]).std() / scale
        sums, rho = dict.fromkeys(("rent", "rate"), 0.0), result.summary.loc[name, "rho"]
        for step in range(steps):
            new = {
                variable: sum(size * (history[term][-lag] if lag else 1) for term, lag, size in own)
                + spread[variable] * random.standard_normal(paths)
                for variable, own in terms.items()
            }
            history = {variable: [*past[1:], new[variable]] for variable, past in history.items()}
            sums = {variable: total + rho**step * new[variable] for variable, total in sums.items()}
        for variable, frame in (("rent", result.expected_rent), ("rate", result.expected_rate)):
            error = sums[variable].std() / np.sqrt(paths)
            checks.append(
                Check(f"{name}, {variable}", sums[variable].mean(), frame[name].iloc[-1], error, digits=4)
            )
    method = (
        f"The discounted sums of expected rent growth and rates in the simulated example's last period. The "
        f"fitted equations are run {steps} periods ahead with Gaussian shocks, {paths:,} times."
    )
    return Table("The closed-form present value", method, checks, printed_heading="Simulated")


def two_booms(study: Study) -> Table:
    count = study.samples(200)
    found: dict[str, list[str]] = {"Rate boom": [], "Bubble": []}
    for seed in range(count):
        frames = bd.fundamentals_example(seed).frames
        own = {name: frame.filter([NATION, "*"]) for name, frame in frames.items()}
        episodes = bd.fundamentals(bd.FundamentalsInputs(own), replications=199, seed=seed).episodes
        rising = episodes[episodes["direction"] == "rising"]
        for boom, (first, last) in zip(found, (RATE_BOOM, BUBBLE), strict=True):
            verdicts = set(rising[(rising["start"] <= last) & (rising["end"] >= first)]["verdict"])
            found[boom].append(
                next((v for v in ("unexplained", "explained", "inconclusive") if v in verdicts), "missed")
            )
    checks = [
        rate(boom, None, np.array(verdicts) == verdict, column=verdict.capitalize(), digits=2)
        for boom, verdicts in found.items()
        for verdict in ("explained", "unexplained", "inconclusive", "missed")
    ]
    cleared = np.array(found["Rate boom"]) != "unexplained"
    both = cleared & (np.array(found["Bubble"]) == "unexplained")
    method = (
        f"The share of {count} draws of the simulated example's nation in which each planted boom gets each "
        "verdict, with the default settings and 199 replications."
    )
    remarks = (
        f"The rate boom is not called a bubble in {cleared.mean():.0%} of draws, and in {both.mean():.0%} "
        "the bubble is found as well. The app shows seed 0. The design was settled on seeds 1000 to 1039, "
        "before that one was drawn. "
        "The example is a favourable case: its buyers forecast rates by an autoregression, much as the model does, "
        "and its real rate is smoother than the actual one."
    )
    return Table("Two booms told apart", method, checks, remarks, row_heading="Planted")


def _ours(stamps: bd.Stamps, name: str) -> str:
    spans = stamps.episodes_of(name)[["start", "end"]].to_numpy()
    return " ".join(start if start == end else f"{start}-{end}" for start, end in spans)


def _flags(spans: str) -> np.ndarray:
    ranges = [span.split("-") for span in spans.split()]
    return np.array([any(r[0] <= half <= r[-1] for r in ranges) for half in _HALVES])


def dates(result: bd.Fundamentals) -> Table:
    def shown(spans: str) -> str:
        return spans.replace(" ", ", ").replace("-", "–") or "none"

    checks = [
        Check(name, shown(printed), "no result" if name in result.skipped
              else shown(_ours(getattr(result, f"{test}_stamps"), name)), column=_TESTS[test])
        for name, both in PRINTED.items()
        for test, printed in zip(_TESTS, both, strict=True)
    ]  # fmt: skip
    method = (
        'The nation and the 23 metros, 1978H1 to 2012H2, with `preset="paper"`. Like the paper\'s, these lists '
        "include explosive falls. Two of Cleveland's printed entries are garbled, and are read as 1996H1–2005H2 and "
        "2010H1–2012H1."
    )
    return Table(
        "Tables 1 and 2: explosive periods",
        method,
        checks,
        " ".join([_LIKELY_CAUSES, *_failures(result)]),
        "Region",
    )


def _failures(result: bd.Fundamentals) -> list[str]:
    return [reason for name, reason in result.skipped.items() if name in PRINTED]


def _overlap(row: str, stamps: bd.Stamps, test: str) -> list[Check]:
    at, names = list(_TESTS).index(test), [name for name in PRINTED if name in stamps.data]
    printed = np.array([_flags(PRINTED[name][at]) for name in names])
    ours = np.array([_flags(_ours(stamps, name)) for name in names])
    both, either = (printed & ours).sum(), (printed | ours).sum()
    text = f"{both / either:.2f} ({printed.sum()}, {ours.sum()}, {both})"
    return [Check(row, None, text, column=_TESTS[test])]


def agreement(results: dict[str, bd.Fundamentals]) -> Table:
    checks = []
    for label, result in results.items():
        checks += _overlap(label, result.ratio_stamps, "ratio") + _overlap(
            label, result.residual_stamps, "residual"
        )
    preset = next(iter(results.values()))
    for label, scale in {
        "The fundamental halved": 0.5,
        "The fundamental doubled, as if annualised": 2,
    }.items():
        residual = bd.Panel(preset.ratio - scale * preset.fundamental, traits={"scale": "log"})
        checks += _overlap(label, run_stamping(residual, preset.settings.stamping()), "residual")
    method = (
        "Explosive half-years from 1985H1 to 2012H2 in the 24 regions: those in both lists over those in either. "
        "In brackets are the paper's, ours, and those in both. Each row changes the preset as it says."
    )
    remarks = (
        "The paper says BIC, but a public copy of the routine that it uses picks no lags on a log ratio, and no lags "
        "is what matches its dates for the ratio. No row reconciles the residual, which rules out the lag rule, the "
        "estimator, the band, the annual variables and the scale of the fundamental as its sole cause. What could "
        "not be tried: the 2016 releases of FHFA's and BEA's data, the paper's price and rent for each metro, and its "
        "expected inflation before 1979H2."
    )
    return Table("How far the dates agree", method, checks, remarks)


def fragility(inputs: bd.FundamentalsInputs) -> Table:
    variants = {
        "The paper's variables and sample": {"macro": "all", "start": "1978", "end": "2012"},
        "Rents and rates only": {"macro": "none"},
        "Default: with income and population": {},
        "With employment too": {"macro": "all"},
    }
    nation = bd.FundamentalsInputs({**inputs.frames, "price": inputs.frames["price"][["United States"]]})
    checks = []
    for label, settings in variants.items():
        result = bd.fundamentals(nation, **settings)
        boom = pd.concat([result.ratio, result.fundamental], axis=1).loc["1998H1":"2006H1"].cov().to_numpy()
        row = result.summary.iloc[0]
        checks += [
            Check(label, None, row["last"], column="Sample ends"),
            Check(label, None, row["largest_root"], column="Largest root"),
            Check(label, None, boom[0, 1] / boom[0, 0], column="Fundamentals' share", digits=2),
            Check(label, None, row["residual_p_value"], column="Residual's p-value"),
        ]
    method = "The share of the national ratio's rise from 1998H1 to 2006H1 that the fundamental accounts for."
    remarks = (
        "The answer turns on how lasting the VAR takes changes in the real rate to be, which its largest root "
        "shows. The data pin that down poorly, so compare the choices of variables before relying on one."
    )
    return Table("How much the answer depends on the VAR", method, checks, remarks, "Model")
