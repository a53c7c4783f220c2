"""No paper prints these figures, so the stages and the risk are scored against what prices went on to do. A bust is
a real fall of over 20% within five years. [The method's page](../methods/monitor.md) has the rules, and what these
tables cannot show. Intervals are 90%, from resampling whole countries and runs of five years.
"""

import numpy as np
import pandas as pd

import bubbledash as bd
from bubbledash.analytics.monitor import STAGES, risk_model
from bubbledash.panel.periods import Frequency, period_index
from scripts.risk import candidates, scoring
from scripts.risk.samples import US, Files, annual, rows_of
from validation.frame import Check, Study, Table

TITLE = "Stages and the risk of a fall"

_ZILLOW = "prices/zillow/State_zhvi_uc_sfrcondo_tier_0.33_0.67_sm_sa_month.csv"
_SCHEMES = {
    "The country": scoring.countries_out,
    "The country and the years": scoring.countries_and_years_out,
    f"All outcomes from {scoring.CUT_OFF} on": scoring.later_years_out,
}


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


def _chance(judge: scoring.Judge, rows: pd.DataFrame) -> str:
    score = judge.risk(rows)
    return f"{score['auc']:.2f}, {score['skill']:+.0%}"


def _fan(judge: scoring.Judge, rows: pd.DataFrame) -> str:
    one, three = (judge.fan(rows, years) for years in candidates.SCORED_YEARS)
    return f"{one['held']:.0%}, {three['held']:.0%}; {one['skill']:+.0%}, {three['skill']:+.0%}"


def outlook(files: Files) -> list[Table]:
    training = pd.concat(files.training.values())
    tested = {"States": rows_of(files.states, country=US)}
    tested |= dict(zip(("Metros", "Dallas Fed", "Other BIS"), files.training.values(), strict=True))
    chances, fans = [], []
    for scheme, folds in _SCHEMES.items():
        for name, candidate in candidates.CANDIDATES.items():
            judge, row = scoring.Judge(training, candidate, folds), f"{scheme}. {name}"
            chances += _cells(row, {data: _chance(judge, rows) for data, rows in tested.items()})
            fans += _cells(row, {data: _fan(judge, rows) for data, rows in tested.items()})
    return [
        Table(
            "The chance of a bust: every model that was tried, out of sample",
            "The area under the ROC curve, and the share of the base rate's Brier score that is saved. Where the "
            "country is left out, the US is scored by fits on other countries alone. The spans of years are before "
            "1990, the 1990s, 2000–04, 2005–09 and later. The last fit uses only what was known before "
            f"{scoring.CUT_OFF}. The aim on states was 0.87 and +12%, and elsewhere no loss.",
            chances,
            "The four models were written down before any was scored. The one that ships is the plainest that meets "
            "the aim on states, which none does with the years left out too. Own volatility ranks countries better "
            "and states worse. Outcomes near a span's edge overlap those that were fitted; the last fit's do not.",
            "Left out. Model",
        ),
        Table(
            "The fan: the same models and fits",
            "How often the 90% band held at one and three years; then the pinball loss saved at those horizons, over "
            "seven quantiles, against the outcomes' own quantiles. The aim was 83% to 97%, and +10% at one year.",
            fans,
            "The shipped fan is wide for the US, and narrow for the other BIS countries, where it misses "
            "the aim for the loss.",
            "Left out. Model",
        ),
    ]


def credit(files: Files) -> Table:
    training = pd.concat(files.training.values())
    tested = {"Countries": training[training["country"] != US], "States": files.rows(files.states, US)}
    checks = []
    for scheme, folds in _SCHEMES.items():
        without = scoring.Judge(training, candidates.SHIPPED, folds)
        for name, bounds in candidates.ADDITIONS.items():
            wider = candidates.logistic(candidates.widened(candidates.plain, **bounds))
            judge = scoring.Judge(training.dropna(subset=list(bounds)), wider, folds)
            for data, every in tested.items():
                rows = every.dropna(subset=list(bounds))
                areas = " → ".join(f"{each.risk(rows)['auc']:.2f}" for each in (without, judge))
                texts = {data: f"{areas}; {_gain(judge.gain_on(without, rows))}"}
                checks += _cells(f"{scheme}. {name}", texts | {f"{data}: fan": _fan(judge, rows)})
    return Table(
        "Credit and inflation, out of sample",
        "The area without → with the input, on the same dates, and the share of the Brier score that it saves; then "
        "the fan with it, as above. Credit is the BIS's, two quarters late, and as since revised. States take that "
        "of the US. The aim for the area on countries was 0.77.",
        checks,
        "Household credit ranks busts better in every test, but falls short of the aim, and the early fit gives "
        "countries far too high a chance. Inflation adds little. The credit gap adds less than household credit, "
        "and is not used.",
        "Left out. Input",
    )


def kinds() -> Table:
    checks = []
    for kind, scores in risk_model().skill.items():
        chance, bad = scores["risk"], scores["bad_case"]
        texts = {"Area": f"{chance['auc']:.2f}", "Risk's gain": _gain(chance), "Bad case's gain": _gain(bad)}
        checks += _cells(f"`{kind}`", texts | {"Worse than the bad case": f"{bad['breached']:.1%}"})
    method = (
        "From `data/risk_model.json`, with the country and the years left out. Nominal prices are judged by what "
        "real prices did. Pages show both figures only where the risk gains at least 5% on the base rate."
    )
    remarks = "Outside the US the gain on the base rate is small, and could be nil."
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
        "The same regions, annual †": annual(files.british_regions),
        "Chinese cities, monthly †": files.chinese_cities,
        "Shiller's US index from 1953, monthly †": files.read("prices/shiller/Fig3-1.xls"),
        "The same, before 1953, annual †": bd.prepare(century, end="1952"),
        "Dallas Fed countries, annual ‡": annual(files.dallas),
        "Other BIS countries, annual ‡": annual(files.bis),
    }
    judge = scoring.Judge(pd.concat(files.training.values()), candidates.SHIPPED, scoring.nothing_out)
    checks = []
    for name, panel in panels.items():
        rows = rows_of(panel, country=US)
        score, misled = judge.risk(rows), bd.monitor(panel, replications=19).misled
        texts = {
            "Area, gain": _chance(judge, rows),
            "Mean risk": f"{score['mean']:.0%}",
            "Busts": f"{score['rate']:.0%}",
            "Fan": _fan(judge, rows),
            "Worse than the bad case": f"{judge.bad_case(rows)['breached']:.1%}",
            "Withheld for its record": "yes" if misled.iloc[-1] else "no",
        }
        checks += _cells(name, texts)
    method = (
        "Scores are as above, without credit. † marks data that played no part in fitting or choosing the model, "
        "though most share their country and years with some that did. ‡ marks averages of series that were fitted."
    )
    remarks = (
        "The outlook did not foresee the long fall in China's cities, and its bands are far too narrow for the noisy "
        "US index before 1953. In England and Wales the bands held, but the chance of a bust was far too high."
    )
    return Table("The shipped coefficients on other data", method, checks, remarks, "Data")


def run(study: Study) -> list[Table]:
    files = Files(study.data)
    return [*stages(files), size(study), *outlook(files), credit(files), kinds(), as_shipped(files)]
