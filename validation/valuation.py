"""A valuation gap would join the [risk of a fall](../methods/monitor.md) only if it did better out of sample.
Here each gap is added to the inputs of the outlook's median, and both models are scored on the same dates.
"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import bubbledash as bd
from bubbledash.analytics.valuation import MEASURES
from bubbledash.geo.regions import with_regions
from bubbledash.panel import periods
from bubbledash.panel.inflation.us_index import us_cpi
from bubbledash.readers.fundamentals import bea
from scripts.risk import candidates, scoring
from scripts.risk.samples import METROS_FROM, US, Files, rows_of, with_column
from validation.frame import Check, Study, Table
from validation.ivx import WORKBOOK

TITLE = "Valuation"

_SCHEMES = {"country and years": scoring.countries_and_years_out, "later years": scoring.later_years_out}


_DELAYED = "delayed"
_GAPS = {**MEASURES, _DELAYED: "Mortgage cost to the income of two years before"}


def _with_gaps(rows: pd.DataFrame, price: bd.Panel, income: bd.Panel, **others: Any) -> pd.DataFrame:
    late = income.transformed(income.frame.shift(2 * periods.year_length(income.frame.index)))
    gaps = {
        **bd.valuation(price, income, **others).gaps,
        _DELAYED: bd.valuation(price, late, **others).gaps["mortgage"],
    }
    for measure, gap in gaps.items():
        rows = with_column(rows, measure, gap.apply(np.log1p))
    return rows


def samples(data: Path) -> dict[str, pd.DataFrame]:
    """Return the risk's rows for states, metros and countries, with the log of one plus each gap."""
    files, archive = Files(data), [("CAINC1.zip", (data / "fundamentals/bea/CAINC1.zip").read_bytes())]
    american = {"rate": bd.read_panel(data / "fundamentals/fred/GS10.csv"), "cpi": us_cpi()}
    states = files.read("prices/fhfa/hpi_po_state.xlsx", "none")
    metros = files.read("prices/fhfa/hpi_at_metro.csv", "none", METROS_FROM)
    price, income = (
        files.read("prices/dallasfed/hp2404.xlsx", "none", sheet=name) for name in ("HPI", "PDI")
    )
    frames = bd.read_fundamentals(data / WORKBOOK).frames
    by_state, by_metro = (
        with_regions(read(archive)) for read in (bea.read_state_income, bea.read_metro_income)
    )
    return {
        "States": _with_gaps(rows_of(files.states, country=US), states, by_state, **american),
        "Metros": _with_gaps(rows_of(files.metros, country=US), metros, by_metro, **american),
        "Countries": _with_gaps(
            rows_of(files.dallas), price, income, rent=frames["rent"], rate=frames["rate"]
        ),
    }


def run(study: Study) -> list[Table]:
    every, checks = samples(study.data), []
    for measure, label in _GAPS.items():
        tested = {name: rows.dropna(subset=measure) for name, rows in every.items() if measure in rows}
        training = pd.concat(rows for name, rows in tested.items() if name != "States")

        wider = candidates.logistic(candidates.widened(candidates.plain, **{measure: (-np.inf, np.inf)}))
        for scheme, folds in _SCHEMES.items():
            judges = [scoring.Judge(training, candidate, folds) for candidate in (candidates.SHIPPED, wider)]
            for name, rows in tested.items():
                before, after = (judge.risk(rows) for judge in judges)
                gain = judges[1].gain_on(judges[0], rows)
                text = f"{before['auc']:.2f} → {after['auc']:.2f}; {gain['skill']:+.0%} "
                text += f"({gain['low']:+.0%} to {gain['high']:+.0%})"
                checks.append(Check(f"{label}; {scheme}", None, text, column=name))
    method = (
        "The area under the ROC curve without → with the gap; and the share of the Brier score that the gap saves, "
        "with a 90% interval from resampling countries and runs of five years. "
        "A fit saw neither the country nor the span of years that it is scored on, or no outcome from "
        f"{scoring.CUT_OFF} on. Fits are on FHFA's metros from {METROS_FROM} and the Dallas Fed's countries without "
        "the US. Incomes are today's figures, and only the last two rows allow for the delay in publishing them."
    )
    remarks = (
        "Price to income and price to rent add nothing. The cost of a mortgage gains a little, but on countries every "
        "interval includes no gain. So the outlook uses none of them."
    )
    return [Table("The risk of a fall, with a gap added", method, checks, remarks, "Gap; left out")]
