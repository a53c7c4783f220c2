"""Balcilar, Katzke and Gupta print no simulations, and their price index is proprietary. So the test is set
against its nominal level, a naive version of its formulas and planted answers, and their episodes stand beside
those of Shiller's index."""

import numpy as np
import pandas as pd

import bubbledash as bd
from tests.analytics.memory import naive
from validation.frame import Check, Study, Table, mean, rate

TITLE = "Long memory"
_NORMAL_95 = 1.6449
_REPLICATIONS = 199
_BIAS = (
    "Fitting the trend and the AR term pulls the statistic below zero, so normal quantiles reject too seldom."
)
_MOMENTUM = "White-noise errors take momentum for long memory. This is why ARMA errors are the default."
_PAPER_ROLLING = "1850–1852, 1858–1863, 1866–1873, 1926–1929, 1984–1985, 1998–1999, 2002–2003, 2009–2011"
_PAPER_GSADF = "1879–1880, 1956–1957, 2004–2006"


def run(study: Study) -> list[Table]:
    parts = (against_naive, size_and_power, coverage, planted_breaks, false_alarms, shiller)
    return [part(study) for part in parts]


def against_naive(study: Study) -> Table:
    checks = []
    for ar, ma in ((0, 0), (2, 0), (0, 2), (1, 1)):
        samples = naive.arfima(150, 1.0, 0.5 * bool(ar), 0.4 * bool(ma), seed=1, count=study.samples(6, 2)).T
        gap = max(abs(bd.robinson(y, 1.1, ar, ma) - naive.robinson(y, 1.1, ar, ma)) for y in samples)
        checks.append(
            Check(f"Largest gap in the statistic, ARMA({ar}, {ma})", 0.0, gap, digits=6, rounding=1e-4)
        )
    hits = []
    for y in naive.arfima(60, 1.0, seed=2, count=study.samples(40, 2)).T:
        result = bd.long_memory(y, "paper", breaks=2, window=60)
        best = naive.best_breaks(y, round(result.summary["d"].iloc[0], 2), 2, 6)
        hits.append(tuple(result.breaks["date"]) == best)
    checks.append(rate("Two breaks forced on a random walk: same dates as trying every pair", None, hits))
    return Table(
        "The fast code against a naive one",
        "The naive statistic uses dense matrices, a general optimiser and numerical derivatives, at T = 150. "
        "The break search is tried at T = 60 where it is hardest, with no true break to find.",
        checks,
        printed_heading="Expected",
    )


def size_and_power(study: Study) -> Table:
    checks = []
    cases = {
        "White noise": (0.0, 0, _BIAS),
        "AR(1) 0.5, fitted": (0.5, 1, _BIAS),
        "AR(1) 0.5, ignored": (0.5, 0, _MOMENTUM),
    }
    for name, (phi, ar, why) in cases.items():
        for n_obs in (50, 200, 1000):
            for d in (1.0, 1.1, 1.2, 1.4):
                samples = naive.arfima(n_obs, d, phi, seed=3, count=study.samples(500 if d == 1 else 150)).T
                hits = [bd.robinson(y, 1, ar) > _NORMAL_95 for y in samples]
                checks.append(
                    rate(f"{name}, T = {n_obs}", 0.05 if d == 1 else None, hits, column=f"d = {d:g}", why=why)
                )
    return Table(
        "Size and power with normal quantiles",
        "The share of ARFIMA series in which `bd.robinson` rejects d = 1 for d > 1 at 5%: 500 series at d = 1, "
        "and 150 elsewhere.",
        checks,
        "Allowing for momentum costs most of the power in samples of the usual length. Power need not rise with d, "
        "since an AR root near 1 absorbs it.",
        "Errors",
        "Nominal",
    )


def coverage(study: Study) -> Table:
    checks = []
    for phi, why in (
        (0.0, ""),
        (0.5, "A larger AR term mimics a larger d, and the search starts from d = 1."),
    ):
        for d in (0.6, 1.0, 1.4):
            samples = naive.arfima(200, d, phi, seed=4, count=study.samples(40 if phi else 200))
            fits = bd.long_memory(samples, ar=int(phi > 0), breaks=0, window=200).summary
            row = f"d = {d:g}, " + (f"AR(1) {phi}" if phi else "white noise")
            checks += [
                mean(row, d, fits["d"], column="Mean estimate", why=why, digits=2),
                rate(
                    row,
                    0.9,
                    (fits["lower"] <= d) & (d <= fits["upper"]),
                    column="Covers d",
                    why=why,
                    digits=2,
                ),
                rate(
                    row, 0.05 if d == 1 else None, fits["lower"] > 1, column="Lower bound above 1", digits=2
                ),
            ]
    return Table(
        "Estimate and interval with simulated quantiles",
        "ARFIMA series of 200, with the right order of errors: 200 series for white noise and 40 for AR(1). "
        "Two one-sided 95% bounds should cover d in 90% of them.",
        checks,
        printed_heading="True",
    )


def planted_breaks(study: Study) -> Table:
    checks = []
    trend = naive.design(150, (50, 100)) @ [0, 0.1, 6, 0.5, -6, -1.0]
    for planted, d, phi in ((2, 0.4, 0.0), (2, 1.0, 0.0), (2, 1.0, 0.5), (0, 1.0, 0.0), (0, 1.0, 0.8)):
        samples = naive.arfima(150, d, phi, seed=5, count=study.samples(20))
        if planted:
            samples += trend[:, None]
        result = bd.long_memory(samples, window=150)
        fits, dates = result.summary, result.breaks.groupby("series")["date"].agg(tuple)
        row = f"{planted} breaks, d = {d:g}, " + (f"AR(1) {phi}" if phi else "white noise")
        checks.append(rate(row, None, fits["breaks"] == planted, column="Right number", digits=2))
        if planted:
            exact = [dates.get(name) == (50, 100) for name in fits.index]
            checks.append(rate(row, None, exact, column="Both dates exact", digits=2))
        checks.append(
            rate(row, None, (fits["lower"] <= d) & (d <= fits["upper"]), column="Covers d", digits=2)
        )
    return Table(
        "Planted breaks",
        "20 series of 150 for each row, with the number of breaks and the errors chosen by BIC. At periods 50 and "
        "100 the level shifts by 6 and −6 standard deviations of the shocks, and the slope by 0.5 and −1.",
        checks,
        "Coverage should be 0.90. The rows share their 20 draws, so it is rough; the shortfall at d = 0.4 is "
        "unexplained.",
    )


def false_alarms(study: Study) -> Table:
    checks = []
    why = "The errors' order and coefficients are estimated, and BIC sometimes misses the momentum."
    for frequency, code, n_obs in (("annual", "Y", 136), ("quarterly", "Q", 140)):
        index = pd.period_range("1890", periods=n_obs, freq=code)
        for preset in ("robust", "paper"):
            for d, phi in ((1.0, 0.0), (1.0, 0.5), (1.0, 0.8), (1.4, 0.0)):
                frame = pd.DataFrame(naive.arfima(n_obs, d, phi, seed=6, count=study.samples(40)), index)
                result = bd.long_memory(frame, preset, breaks=0, replications=_REPLICATIONS)
                shares = (result.lower > 1).sum() / result.lower.count()
                rising = result.episodes.query("direction == 'rising'")["series"]
                row = f"{preset}, {frequency}, d = {d:g}, " + (f"AR(1) {phi}" if phi else "white noise")
                reason = (
                    (why if phi else "")
                    if preset == "robust"
                    else _MOMENTUM
                    if phi
                    else _BIAS.replace(" and the AR term", "")
                )
                checks += [
                    mean(row, 0.05 if d == 1 else None, shares, column="Windows flagged", why=reason),
                    rate(row, None, result.summary["episodes"] > 0, column="Any episode", digits=2),
                    rate(row, None, frame.columns.isin(rising), column="Any rising episode", digits=2),
                    mean(
                        row,
                        None,
                        result.identified.sum() / result.lower.count(),
                        column="d identified",
                        digits=2,
                    ),
                ]
    return Table(
        "False alarms of the rolling rule",
        "40 series for each row: 136 years, or 140 quarters. With d = 1 every flag is a false alarm; the rows with "
        "d = 1.4 show the power.",
        checks,
        "The level holds window by window, not over a whole history, so one short episode is weak evidence. The "
        "default flags d = 1.4 hardly more often than d = 1 in annual data, and about twice as often as its level "
        "in quarterly data: BIC takes most of that persistence for momentum. The paper's preset has more power, "
        "and no control of false alarms.",
        "Preset and series",
        "Nominal",
    )


def _spells(episodes: pd.DataFrame) -> str:
    def spell(episode: pd.Series) -> str:
        signal = "" if pd.isna(episode["crash_signal"]) else f" (crash signal {episode['crash_signal']})"
        return f"{episode['start']}–{episode['end']}" + (
            signal if episode["direction"] == "rising" else " (falling)"
        )

    return ", ".join(spell(episode) for _, episode in episodes.iterrows()) or "none"


def shiller(study: Study) -> Table:
    sheet = pd.read_excel(study.data / "prices/shiller/Fig3-1.xls", "Data", header=None, engine="calamine")
    rows = sheet.iloc[7:, :2].dropna().astype(float)
    means = rows.groupby(rows[0].astype(int))[1].mean().loc[:2013]
    prices = pd.Series(np.log(means.to_numpy()), pd.period_range("1890", "2013", freq="Y"))
    result = bd.long_memory(prices, "paper")
    both = result.beside(bd.date_stamp(prices, **dict(result.settings.for_gsadf())))
    straight = result.fits.iloc[0]
    forced = bd.long_memory(prices, "paper", breaks=2)
    why = (
        "A different index. Theirs is of new houses from 1830, and far more volatile; Shiller's starts in "
        "1890, and is smooth in its later decades."
    )
    found = {
        "Rolling episodes": (_PAPER_ROLLING, _spells(both.query("method == 'long memory'"))),
        "Rolling episodes, default settings": (None, _spells(bd.long_memory(prices).episodes)),
        "GSADF episodes": (_PAPER_GSADF, _spells(both.query("method == 'GSADF'"))),
        "d, straight trend": (
            "1.02 (1.00 to 1.05)",
            "{d:.2f} ({lower:.2f} to {upper:.2f})".format(**straight),
        ),
        "Breaks by BIC": ("1877, 1954", ", ".join(map(str, result.breaks["date"])) or "none"),
        "Two breaks, forced": (None, ", ".join(map(str, forced.breaks["date"]))),
    }
    return Table(
        "Shiller's index beside the paper's episodes",
        "The log of Shiller's real index, averaged to years, 1890 to 2013, with the paper's preset.",
        [Check(row, printed, ours, why=why) for row, (printed, ours) in found.items()],
        "The paper's interval for d is much narrower than its own formulas allow: with white-noise errors and "
        "184 periods the bounds lie about 0.09 either side of the estimate, and ARMA errors only widen them.",
    )
