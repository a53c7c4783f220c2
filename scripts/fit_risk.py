"""Fits the outlook on publishers' files, scores it out of sample, and writes `data/risk_model.json`.

python -m scripts.fit_risk ../shared/data
"""

import json
import sys
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from bubbledash.analytics.monitor.risk import FITS, MODEL_FILE
from bubbledash.panel import Panel, periods
from scripts.risk import fitting
from scripts.risk.candidates import SHIPPED
from scripts.risk.samples import BIS_PRICES, METROS_FROM, US, Files, annual, rows_of
from scripts.risk.scoring import Judge


def sample(files: Files) -> list[dict[str, Any]]:
    """Return what the coefficients are fitted on."""
    panels = (files.metros, files.dallas, files.bis)
    return [
        {
            "name": name,
            "publisher": panel.traits["publisher"],
            "geography": panel.traits["geography"],
            "series": rows["series"].nunique(),
            "rows": int(rows["bust"].count()),
            "first": rows["period"].min(),
            "last": rows.dropna(subset="bust")["period"].max(),
            "prices_to": periods.label(panel.frame.index[-1]),
        }
        for (name, rows), panel in zip(files.training.items(), panels, strict=True)
    ]


def kinds(files: Files) -> dict[str, pd.DataFrame]:
    """Return the rows that test each kind of data. Nominal prices are judged by what real prices did."""

    def american(shape: Callable[[Panel], Panel]) -> pd.DataFrame:
        return pd.concat([rows_of(shape(panel), country=US) for panel in (files.states, files.metros)])

    def elsewhere(shape: Callable[[Panel], Panel]) -> pd.DataFrame:
        return pd.concat([rows_of(shape(panel)) for panel in (files.dallas, files.bis)])

    nominal_states = files.read("prices/fhfa/hpi_po_state.xlsx", "none")
    nominal_metros = files.read("prices/fhfa/hpi_at_metro.csv", "none", METROS_FROM)
    nominal_dallas = files.countries("prices/dallasfed/hp2404.xlsx", sheet="HPI")
    nominal_bis = files.countries(BIS_PRICES, value="Nominal · Index, 2010 = 100")
    return {
        "us": american(lambda panel: panel),
        "us-annual": american(annual),
        "us-nominal": pd.concat(
            [rows_of(files.states, nominal_states, US), rows_of(files.metros, nominal_metros, US)]
        ),
        "elsewhere": elsewhere(lambda panel: panel),
        "elsewhere-annual": elsewhere(annual),
        "elsewhere-nominal": pd.concat(
            [rows_of(files.dallas, nominal_dallas), rows_of(files.bis, nominal_bis)]
        ),
    }


def model(files: Files) -> dict[str, Any]:
    rows = pd.concat(files.training.values())
    judge = Judge(rows, SHIPPED)
    skill = {
        kind: {"risk": judge.risk(each), "bad_case": judge.bad_case(each)}
        for kind, each in kinds(files).items()
    }
    fits, covariances = {}, {}
    for name, inputs in FITS.items():
        known, design = rows.dropna(subset=list(inputs)), fitting.shipped(name)
        fits[name] = asdict(fitting.fit(known, design))
        covariances[name] = fitting.covariance(known, design).tolist()
    fitted = {"fits": fits, "covariances": covariances, **fitting.summary(rows)}
    return {**fitted, "sample": sample(files), "skill": skill}


if __name__ == "__main__":
    text = json.dumps(model(Files(Path(sys.argv[1]))))
    rounded = json.loads(text, parse_float=lambda number: round(float(number), 7))
    MODEL_FILE.write_text(json.dumps(rounded, indent=1) + "\n", encoding="utf-8")
