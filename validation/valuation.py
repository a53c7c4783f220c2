"""A valuation gap would join the [risk of a fall](../methods/monitor.md) only if it did better out of sample.
Here each gap is added to the risk's inputs, and both models are scored on the same dates.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import bubbledash as bd
from bubbledash.analytics.valuation import MEASURES
from bubbledash.panel import periods
from bubbledash.panel.cpi import us_cpi
from bubbledash.panel.regions import with_regions
from bubbledash.readers.fundamentals import bea
from scripts.risk import fitting, scoring
from scripts.risk.samples import METROS_FROM, US, Files, rows_of
from validation.frame import Check, Study, Table
from validation.ivx import WORKBOOK

TITLE = "Valuation"

_SCHEMES = {"country and years": scoring.countries_and_years_out, "later years": scoring.later_years_out}


def _with_gaps(rows: pd.DataFrame, result: bd.Valuation) -> pd.DataFrame:
    for measure, gap in result.gaps.items():
        logs = np.log1p(gap.set_axis(periods.labels(gap.index))).unstack()
        rows = rows.join(logs.rename(measure), on=["series", "period"])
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
    return {
        "States": _with_gaps(
            rows_of(files.states, country=US),
            bd.valuation(states, with_regions(bea.read_state_income(archive)), **american),
        ),
        "Metros": _with_gaps(
            rows_of(files.metros, country=US),
            bd.valuation(metros, with_regions(bea.read_metro_income(archive)), **american),
        ),
        "Countries": _with_gaps(
            rows_of(files.dallas), bd.valuation(price, income, frames["rent"], frames["rate"])
        ),
    }


def run(study: Study) -> list[Table]:
    every, checks = samples(study.data), []
    for measure, label in MEASURES.items():
        tested = {name: rows.dropna(subset=measure) for name, rows in every.items() if measure in rows}
        training = pd.concat(rows for name, rows in tested.items() if name != "States")

        def widened(rows: pd.DataFrame, measure: str = measure) -> np.ndarray:
            return np.column_stack([fitting.shipped(rows), rows[measure]])

        for scheme, folds in _SCHEMES.items():
            judges = [scoring.Judge(training, folds, design) for design in (fitting.shipped, widened)]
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
        "the US. Incomes are today's figures with no delay in publication, which flatters the gaps."
    )
    return [Table("The risk of a fall, with a gap added", method, checks, row_heading="Gap; left out")]
