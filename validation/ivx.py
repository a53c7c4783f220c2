"""PSY-IVX is run on the International Housing Observatory's workbook (2025Q3), and set against what they publish."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import bubbledash as bd
from validation.frame import Check, Study, Table, rate

TITLE = "PSY-IVX"

WORKBOOK = "observatory/psyivx-2025q3.xlsx"
_TOLERANCE = 2e-4


def _published(data: Path) -> pd.DataFrame:
    table = pd.read_json(data / "observatory/published-2025q3-data.json")
    return table.set_index(pd.PeriodIndex(table["Date"], freq="Q"))


def observatory_result(data: Path, **settings: Any) -> bd.PsyIvx:
    return bd.psy_ivx(bd.read_fundamentals(data / WORKBOOK), **{"preset": "observatory", **settings})


def largest_errors(result: bd.PsyIvx, data: Path) -> pd.DataFrame:
    """Return each country's largest difference from a published value. One that we lack makes it blank."""
    ours = {"bubble": result.residual, "bsadf_bubble": result.stamps.statistic}
    errors = {
        country: {
            column: (frame[country].reindex(rows.index) - rows[column])[rows[column].notna()]
            .abs()
            .max(skipna=False)
            for column, frame in ours.items()
        }
        for country, rows in _published(data).groupby("country")
    }
    return pd.DataFrame(errors).T


def _quarters(episodes: pd.DataFrame) -> set[pd.Period]:
    return {each for row in episodes.itertuples() for each in pd.period_range(row.start, row.end)}


def against_the_observatory(study: Study) -> Table:
    result = observatory_result(study.data, replications=study.samples(2000, 199))
    robust = observatory_result(study.data, preset="robust", training_end="2019Q1")
    listed = pd.read_json(study.data / "observatory/published-2025q3-episodes.json").query("type == 'psyivx'")
    # Their end is the first period below the band, and is blank for an episode that goes on.
    ends = pd.PeriodIndex(listed["End"].fillna("2025-10-01"), freq="Q") - 1
    listed = listed.assign(start=pd.PeriodIndex(listed["Start"], freq="Q"), end=ends)
    checks = []
    for country, errors in largest_errors(result, study.data).iterrows():
        name = str(country)
        theirs = _quarters(listed[listed["country"] == name])
        ours, default = (_quarters(each.episodes_of(name)) for each in (result, robust))
        checks += [
            Check(name, 0, error, column=column, digits=5, rounding=_TOLERANCE)
            for column, error in zip(("Residual", "BSADF"), errors, strict=True)
        ]
        counts = {"Their quarters": theirs, "Ours": ours, "In both": theirs & ours, "With our band": default}
        checks += [Check(name, None, len(found), column=column, digits=0) for column, found in counts.items()]
    method = (
        f'With `preset="observatory"`: the largest difference from any published value (at most {_TOLERANCE:g}), '
        "and the quarters in an explosive episode, rising or falling. They print four decimals. The last column "
        "keeps their training sample, with our default band, which allows for momentum."
    )
    return Table("Against the Observatory", method, checks, row_heading="Country")


def metros(study: Study) -> Table:
    result = bd.psy_ivx(bd.read_fundamentals(study.data))
    rising, checks = result.episodes.query("direction == 'rising'"), []
    for first, last in (("1980", "1994"), ("1995", "2008"), ("2009", "2019"), ("2020", "2025")):
        label, during = f"{first}–{last}", rising[(rising["start"] <= f"{last}H2") & (rising["end"] >= first)]
        counts = {
            "Tested": np.sum(result.stamps.statistic.loc[first : f"{last}H2"].notna().any()),
            "With an episode": during["series"].nunique(),
            "With a strong one": during.query("grade == 'strong'")["series"].nunique(),
        }
        checks += [
            Check(label, None, int(count), column=column, digits=0) for column, count in counts.items()
        ]
    method = "The nation and the metros with a BLS rent index, half-yearly, by default: regions with a rising episode."
    return Table("US metros", method, checks, row_heading="Years")


def false_grades(study: Study) -> Table:
    count, checks = study.samples(300), []
    index = pd.period_range("1990Q1", periods=140, freq="Q")
    for seed, (row, ar) in enumerate(
        {"AR(1) 0.6": (0.6,), "AR(4) 0.5 0 0.2 0.15": (0.5, 0, 0.2, 0.15)}.items()
    ):
        ratio, rent, rate_walk = (
            pd.DataFrame(bd.simulate.random_walk(140, ar=lags, n_series=count, seed=3 * seed + part), index)
            for part, lags in enumerate((ar, (0.3,), (0.3,)))
        )
        rent = 100 * np.exp(0.004 * rent.add(2 * np.arange(140), axis=0))
        found = bd.psy_ivx(rent * np.exp(0.008 * ratio), rent, 6 + 0.1 * rate_walk, replications=199).episodes
        kinds = {"Strong": found["grade"] == "strong", "Strong or moderate": found["grade"] != "weak"}
        for column, chosen in kinds.items():
            flagged = np.arange(count) < found["series"][chosen].nunique()
            checks.append(rate(row, None, flagged, column=column))
    method = (
        f"The share of {count} bubble-free regions of 140 quarters with such an episode, by default with 199 "
        "replications. The log ratio, the log rent and the rate are independent walks, and rents have a trend."
    )
    return Table("False grades", method, checks, row_heading="Changes in the ratio")


def run(study: Study) -> list[Table]:
    return [against_the_observatory(study), metros(study), false_grades(study)]
