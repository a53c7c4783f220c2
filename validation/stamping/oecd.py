"""Pedersen and Schütte's table 6.1, on the OECD's price-rent ratios."""

import numpy as np

import bubbledash as bd
from validation.frame import Check, Study, Table, rate, rate_error
from validation.stamping import printed
from validation.stamping.refit import refitted_gsadf
from validation.stamping.shared import REFIT, suprema

_PAPER_REPLICATIONS = 5000
_VINTAGE = (
    "The OECD has revised its series since the paper, whose vintage is not at hand. Revision is the likely cause, "
    "as the same code gives other countries' figures to the last digit."
)


def tables(study: Study) -> list[Table]:
    ratios = bd.read_panel(
        study.data / "prices" / "oecd" / "oecd_house_prices.csv", value="HPI_RPI_AVG"
    ).frame
    statistics, tests, nulls = [], [], {}
    replications, walks = study.samples(1999, least=99), study.samples(_PAPER_REPLICATIONS, least=200)
    for country, (n_obs, *plain, gsadf, lags, p_value) in printed.OECD.items():
        y = (
            ratios[country]
            .loc[: "2016Q3" if country == "Norway" else "2016Q2"]
            .dropna()
            .iloc[-n_obs:]
            .to_numpy()
        )
        window = int(0.01 * len(y) + 1.8 * len(y) ** 0.5)
        if len(y) not in nulls:
            nulls[len(y)] = suprema(
                bd.simulate.random_walk(len(y), drift=1 / len(y), n_series=walks), 0, window
            )
        statistics += _fixed_and_bic(country, y, window, plain, nulls[len(y)]["GSADF"])

        chosen = int(bd.date_stamp(y, replications=19).summary["lags"].iloc[0])
        found = bd.date_stamp(y, lags=chosen, min_window=window - 1 - chosen, replications=replications)
        test = found.summary.iloc[0]
        statistic = Check(country, gsadf, test["gsadf"], 0, "GSADF", _VINTAGE, 2)
        error = rate_error(test["p_value"], replications, p_value, _PAPER_REPLICATIONS)
        tests += [
            Check(country, lags, chosen, 0, "k*", _VINTAGE, 0),
            statistic,
            Check(country, p_value, test["p_value"], error, "p-value", "" if statistic.agrees else _VINTAGE),
        ]
    method = (
        "`HPI_RPI_AVG` over the paper's periods, with its window, counted in observations. "
        f"The p-values are the paper's kind, from {walks:,} random walks at lag 0."
    )
    return [
        Table(
            "Pedersen and Schütte, table 6.1: GSADF in 17 countries",
            method,
            statistics,
            row_heading="Country",
        ),
        Table(
            "Pedersen and Schütte, table 6.1: the sieve bootstrap",
            f"The same series, with {replications:,} replications.",
            tests,
            row_heading="Country",
        ),
    ]


def _fixed_and_bic(
    country: str, y: np.ndarray, window: int, figures: list[float], null: np.ndarray
) -> list[Check]:
    def statistic(column: str, figure: float, ours: float, why: str) -> Check:
        return Check(country, figure, ours, 0, column, why, 2)

    checks = []
    for lags, (figure, p_value) in {1: figures[:2], 4: figures[2:4]}.items():
        ours = float(suprema(y, lags, window)["GSADF"])
        checks.append(statistic(f"k = {lags}", figure, ours, _VINTAGE))
        why = "" if checks[-1].agrees else _VINTAGE
        checks.append(
            rate(country, p_value, null >= ours, _PAPER_REPLICATIONS, column=f"p, k = {lags}", why=why)
        )
    ours, refitted = float(suprema(y, 6, window, "bic")["GSADF"]), refitted_gsadf(y, 6, window)
    return [
        *checks,
        statistic("BIC", figures[4], ours, REFIT if abs(ours - refitted) > 0.005 else _VINTAGE),
        statistic("BIC, refitted", figures[4], refitted, _VINTAGE),
    ]
