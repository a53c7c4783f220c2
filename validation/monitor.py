"""No paper prints these figures, so the stages and the risk are scored against what prices went on to do. A bust is
a real fall of over 20% within five years. [The method's page](../methods/monitor.md) has the rules, and what these
tables cannot show. Intervals are 90%, from resampling whole countries and runs of five years.
"""

import numpy as np
import pandas as pd
from scipy.special import expit

import bubbledash as bd
from bubbledash.analytics.monitor import STAGES, risk_model
from bubbledash.analytics.monitor.scores import area_under_curve
from bubbledash.panel.periods import Frequency, period_index
from scripts.risk import fitting, scoring
from scripts.risk.samples import US, Files, annual, rows_of
from validation.frame import Check, Study, Table

TITLE = "Stages and the risk of a fall"

_ZILLOW = "prices/zillow/State_zhvi_uc_sfrcondo_tier_0.33_0.67_sm_sa_month.csv"
_RIVALS = {
    "Shipped: gap to the 10-year mean, bounded growth": None,
    "With volatility too": ["gap", "bounded", "volatility"],
    "With growth over five years too": ["gap", "bounded", "growth_5"],
    "Gap to the 15-year mean, growth, volatility": ["gap_15", "growth", "volatility"],
    "Growth over five years alone": ["growth_5"],
}


def _design(columns: list[str] | None) -> fitting.Design:
    def design(rows: pd.DataFrame) -> np.ndarray:
        bounded = rows.assign(bounded=fitting.shipped(rows)[:, 2])
        return np.column_stack([np.ones(len(rows)), bounded[columns]])

    return design if columns else fitting.shipped


def _cells(row: str, texts: dict[str, str]) -> list[Check]:
    return [Check(row, None, text, column=column) for column, text in texts.items()]


def _gain(score: dict[str, float]) -> str:
    return f"{score['skill']:+.0%} ({score['low']:+.0%} to {score['high']:+.0%})"


def _flicker(result: bd.Monitor) -> tuple[float, float]:
    """Return the changes of stage a year, and those that are undone within a year."""
    codes, year = result.codes, result.per_year
    pairs = codes.notna() & codes.shift().notna()
    changed = pairs & (codes != codes.shift())
    undone = changed & sum(codes.shift(-ahead) == codes.shift() for ahead in range(1, year + 1)).astype(bool)
    return tuple(each.to_numpy().sum() / pairs.to_numpy().sum() * year for each in (changed, undone))


def stages(files: Files) -> list[Table]:
    panels = {
        "States": files.states,
        "States, annual": annual(files.states),
        "Freddie Mac's states, monthly": files.read("prices/freddiemac/State_and_US_SA.xls"),
        "Metros": files.metros,
        "Dallas Fed": files.dallas,
        "Other BIS": files.bis,
    }
    rates, ranks, flicker = [], [], []
    for name, panel in panels.items():
        result = bd.monitor(panel)
        record = bd.track_record(result)
        shares = [*record.rates["rate"].iloc[: len(STAGES)], record.usual_rate]
        rates += _cells(
            name, {stage: f"{share:.0%}" for stage, share in zip([*STAGES, "all"], shares, strict=True)}
        )
        scores, own = record.scores, record.scores.loc["stage"]
        ranks += _cells(
            name,
            {kind.capitalize(): f"{scores.at[kind, 'auc']:.2f}" for kind in ("stage", "exuberance", "growth")}
            | {
                "Busts warned of by the top": f"{own['warned']:.0f} of {own['busts']:.0f}",
                "False alarms": f"{own['false_alarms']:.0f} of {own['false_alarms'] + own['right']:.0f}",
            },
        )
        differs = (bd.monitor(panel, seed=1).codes != result.codes).to_numpy()[result.codes.notna()].mean()
        both = {"No margin": _flicker(bd.monitor(panel, margin=0)), "Default": _flicker(result)}
        texts = {label: f"{changes:.2f} ({undone:.2f})" for label, (changes, undone) in both.items()}
        flicker += _cells(name, texts | {"Stages that another seed changes": f"{differs:.1%}"})
    return [
        Table(
            "How often a bust followed each stage",
            "States are FHFA's purchase-only index, and metros its all-transactions index from 1985. The countries "
            "leave out the US. The thresholds were chosen with these histories in view, so this is not out of sample.",
            rates,
            row_heading="Data",
        ),
        Table(
            "Stages against two simple rivals",
            "The area under the ROC curve, where 0.5 is a coin toss: for the stage, for being explosive for a year, "
            "and for growth over five years. A warning is a spell of `boom` or `stalled`; open ones are not counted.",
            ranks,
            "Stages rank about as well as growth over five years does. They describe; the risk forecasts.",
            "Data",
        ),
        Table(
            "Flicker",
            "Changes of stage per series and year, and in brackets those that are undone within a year.",
            flicker,
            row_heading="Data",
        ),
    ]


def size(study: Study) -> Table:
    checks = []
    for frequency in (Frequency.MONTHLY, Frequency.QUARTERLY, Frequency.HALF_YEARLY, Frequency.ANNUAL):
        n_obs = 35 * frequency.per_year
        index = period_index(
            pd.date_range("1990", periods=n_obs, freq=f"{12 // frequency.per_year}MS"), frequency
        )
        for momentum in (0.0, 0.5, 0.8):
            walks = bd.simulate.random_walk(n_obs, ar=momentum, n_series=study.samples(200), seed=n_obs)
            share = np.nanmean(bd.monitor(pd.DataFrame(1e4 + walks, index)).explosive)
            checks += _cells(frequency.capitalize(), {f"AR(1) {momentum}": f"{share:.1%}"})
    method = (
        "The share of dates called explosive in 35 years of a bubble-free walk whose changes have momentum."
    )
    return Table("False signals of explosive prices", method, checks, "The test's level is 5%.", "Frequency")


def risk(files: Files) -> list[Table]:
    training = pd.concat(files.training.values())
    tested = {"States": rows_of(files.states, country=US)}
    tested |= dict(zip(("Metros", "Dallas Fed", "Other BIS"), files.training.values(), strict=True))

    def scored(row: str, judge: scoring.Judge) -> list[Check]:
        scores = {name: judge.risk(rows) for name, rows in tested.items()}
        return _cells(
            row, {name: f"{each['auc']:.2f}, {each['skill']:+.0%}" for name, each in scores.items()}
        )

    schemes = {
        "The country": scoring.countries_out,
        "The country and the years": scoring.countries_and_years_out,
        f"All outcomes from {scoring.CUT_OFF} on": scoring.later_years_out,
    }
    models = [
        scored(name, scoring.Judge(training, design=_design(columns))) for name, columns in _RIVALS.items()
    ]
    judges = {name: scoring.Judge(training, folds) for name, folds in schemes.items()}
    coverage = []
    for row, judge in judges.items():
        scores = {name: judge.bad_case(rows) for name, rows in tested.items()}
        coverage += _cells(
            row, {name: f"{s['breached']:.1%}, {s['skill']:+.0%}" for name, s in scores.items()}
        )
    return [
        Table(
            "The risk against other models, out of sample",
            "The area under the ROC curve, and the share of the base rate's Brier score that is saved. Each forecast "
            "comes from a fit that saw neither its country nor its span of years (before 1990, the 1990s, 2000–04, "
            "2005–09, later). So the US is scored by fits on other countries alone.",
            [check for checks in models for check in checks],
            "The inputs were picked from about 45 candidates on scores like these, which flatters the first row a "
            "little. Outcomes near a span's edge overlap those that were fitted; the next table's last row has none.",
            "Inputs",
        ),
        Table(
            "The risk, by what the fit left out",
            f"The same scores. The last fit uses what was known before {scoring.CUT_OFF}, and is scored from then on.",
            [check for row, judge in judges.items() for check in scored(row, judge)],
            row_heading="Left out",
        ),
        Table(
            "Coverage of the bad case",
            "How often real prices did worse over three years than the bad case, which should be 5%, and the share "
            "of the plain 5% quantile's loss that is saved.",
            coverage,
            row_heading="Left out",
        ),
    ]


def kinds() -> Table:
    checks = []
    for kind, scores in risk_model().skill.items():
        chance, bad = scores["risk"], scores["bad_case"]
        texts = {"Area": f"{chance['auc']:.2f}", "Risk's gain": _gain(chance), "Bad case's gain": _gain(bad)}
        checks += _cells(f"`{kind}`", texts | {"Worse than the bad case": f"{bad['breached']:.1%}"})
    method = (
        "From `data/risk_model.json`, with the country and the years left out. Nominal prices are judged by what "
        "real prices did. Pages show a figure only where it gains at least 5% on the base rate."
    )
    remarks = "Outside the US every interval for real prices includes no gain at all."
    return Table("Each kind of data", method, checks, remarks, "Kind")


def as_shipped(files: Files) -> Table:
    century = bd.read_panel(files.folder / "prices/shiller/Fig3-1.xls", frequency="annual")
    panels = {
        "FHFA's purchase-only states": files.states,
        "The same, annual": annual(files.states),
        "Case-Shiller cities, monthly †": files.read(
            "prices/case_shiller/case_shiller_sa_wide_assembled.csv"
        ),
        "Zillow's states, monthly †": files.read(_ZILLOW),
        "Regions of England and Wales †": files.british_regions,
        "Shiller's US index before 1953, annual †": bd.prepare(century, end="1952"),
    }
    model, checks = risk_model(), []
    for name, panel in panels.items():
        rows = rows_of(panel, country=US)
        breached = (rows["change"] < fitting.shipped(rows) @ model.bad_case).mean()
        rows = rows.dropna(subset="bust")
        chance, busts = expit(fitting.shipped(rows) @ model.risk), rows["bust"].to_numpy()
        texts = {
            "Area": f"{area_under_curve(chance, busts):.2f}",
            "Gain": f"{1 - np.mean((chance - busts) ** 2) / np.mean((model.usual_rate - busts) ** 2):+.0%}",
            "Mean risk": f"{chance.mean():.0%}",
            "Busts": f"{busts.mean():.0%}",
            "Worse than the bad case": f"{breached:.1%}",
        }
        checks += _cells(name, texts)
    method = (
        "None of these series was fitted, though all but the last share their country and years with some that were. "
        "† marks data that played no part in choosing the inputs."
    )
    return Table("The shipped coefficients on other data", method, checks, row_heading="Data")


def run(study: Study) -> list[Table]:
    files = Files(study.data)
    return [*stages(files), size(study), *risk(files), kinds(), as_shipped(files)]
