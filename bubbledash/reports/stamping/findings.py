"""Date-stamping in plain sentences."""

from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.core.significance import GRADES, grade_of, rejects
from bubbledash.analytics.stamping import Stamps, StampSettings
from bubbledash.analytics.stamping.settings import BANDS, METHODS
from bubbledash.reports import display
from bubbledash.reports.stamping.phases import boom_end

_NAMED_EPISODES = 2
_ALLOWANCES = {"volatility": "changing volatility", "trend": "the trend"}
# A rise and a fall that are each this share of the top are plain to see on the chart.
_PLAIN_SWING = 0.15


def method_line(settings: StampSettings) -> str:
    """Return the method and level, for a chart's footer."""
    test = "BSADF" if settings.sequence == "bsadf" else "forward ADF"
    band = BANDS[settings.band] if settings.band == "sadf" else BANDS[settings.band].lower()
    level = f"{settings.level:.0%}"
    replications = f" ({settings.replications:,} replications)" if settings.replications else ""
    parts = [
        test,
        METHODS[settings.method] + replications,
        "allowing for trend" if settings.drift else "",
        f"{band} band, {level} test" if settings.band == "log-log" else f"{level} {band} band",
    ]
    return ", ".join(filter(None, parts))


def best_booms(stamps: Stamps, series: Any) -> pd.DataFrame:
    """Return the series' rising episodes of the best grade that any of them has."""
    episodes = stamps.episodes_of(series)
    rising = episodes[episodes["direction"] == "rising"]
    ranks = rising["grade"].map(GRADES.index)
    return rising[ranks == ranks.min()]


def leading_boom(stamps: Stamps, series: Any) -> pd.DataFrame:
    """Return the series' rising episode with the least p-value, and of equals the latest, as one row or none."""
    return best_booms(stamps, series).sort_values("grade_p_value", ascending=False, kind="stable").tail(1)


def series_finding(stamps: Stamps, series: Any, name: str) -> str:
    """Return one sentence on a series' best-graded booms. Only a strong one is worded as established."""
    best, row = best_booms(stamps, series), stamps.summary.loc[series]
    if not best.empty:
        when, grade = _spells(stamps, best), best["grade"].iloc[0]
        if grade == "weak":
            return f"{name} shows only weak signs of exuberance, {when}"
        verb = "was" if grade == "strong" else "may have been"
        briefly = " briefly" if best["brief"].all() else ""
        return f"{name} {verb}{briefly} exuberant {when}: the evidence is {grade}"
    if falls := len(stamps.episodes_of(series)):
        return f"{name} shows no exuberance, only {display.count(falls, 'spell')} of explosive decline"
    if row["explosive"]:
        return f"{name} tests as explosive, but no spell above the band lasts long enough to be an episode"
    first = stamps.statistic[series].first_valid_index()
    return f"{name} shows no episode of exuberance from {_range(first, row['last'])}"


def _range(first: Any, last: Any) -> str:
    return display.date(first) if first == last else f"{display.date(first)} to {display.date(last)}"


def _spells(stamps: Stamps, rising: pd.DataFrame, noun: str = "episodes") -> str:
    def when(episode: Any) -> str:
        end = boom_end(stamps, episode)
        if episode.start != end == stamps.summary.at[episode.series, "last"]:
            return f"from {display.date(episode.start)} to the latest data, {display.date(end)}"
        return f"{'in' if episode.start == end else 'from'} {_range(episode.start, end)}"

    episodes = list(rising.itertuples())
    if len(episodes) > _NAMED_EPISODES:
        return f"in {len(episodes)} {noun}, most recently {when(episodes[-1])}"
    return ", and ".join(map(when, episodes))


def series_evidence(stamps: Stamps, series: Any) -> str:
    """Return how sure the finding is, when its boom began and turned, and what else the chart shows."""
    best = best_booms(stamps, series)
    if best.empty:
        miss = "The test can miss a boom, even a steep one, so this is no all-clear."
        return f"{_verdict(stamps, series)} {_missed_boom(stamps, series) or miss}"
    leading = next(leading_boom(stamps, series).itertuples())
    subject = f"The episode from {display.date(leading.start)}" if len(best) > 1 else "The episode"
    sentences = [
        _strength(stamps, leading, subject),
        _turns(stamps, leading),
        _lesser_booms(stamps, best),
        _missed_boom(stamps, series) or _outlasting(stamps, leading),
    ]
    return " ".join(filter(None, sentences))


def allowances(stamps: Stamps, series: Any) -> str:
    """Return what the series' recheck allowed for, in words, or nothing if it had none."""
    features = [name for name in stamps.summary.at[series, "rechecked_for"].split(", ") if name]
    return display.in_words([_ALLOWANCES.get(name, name) for name in features], 4) if features else ""


def _strength(stamps: Stamps, episode: Any, subject: str) -> str:
    """Return an episode's own p-value, and whether it survived its recheck."""
    plain, final = episode.peak_p_value, episode.grade_p_value
    allowing = allowances(stamps, episode.series)
    close = " It is a close call." if episode.close_call else ""
    passes = {"strong": "passes the test", "moderate": "falls short of the test", "weak": "could be chance"}
    if allowing and grade_of(plain) != grade_of(final):
        change = "stands out more" if final < plain else passes[grade_of(final)]
        return (
            f"{subject} {change} once we allow for {allowing} ({display.p_equals(final)}, "
            f"against {display.p_value(plain)} without).{close}"
        )
    even = ", even" if episode.grade == "strong" else ","
    allowed = f"{even} allowing for {allowing}" if allowing else ""
    return f"{subject} {passes[grade_of(final)]}{allowed} ({display.p_equals(final)}).{close}"


def _turns(stamps: Stamps, episode: Any) -> str:
    origin, top, trough = episode.origin, episode.top, episode.trough
    if pd.isna(origin):
        return ""
    when = "in or before" if origin == stamps.data[episode.series].first_valid_index() else "in"
    began = f"With hindsight, the boom began {when} {display.date(origin)}"
    if pd.isna(top):
        return f"{began}, and has no top yet."
    prices = stamps.data[episode.series]
    if pd.isna(trough) and prices.loc[top:].max() > prices.loc[top]:
        return f"{began} and slowed after {display.date(top)}."
    fall = "" if pd.isna(trough) else f"; the fall ended in {display.date(trough)}"
    return f"{began} and topped out in {display.date(top)}{fall}."


def _outlasting(stamps: Stamps, episode: Any) -> str:
    if boom_end(stamps, episode) == episode.end:
        return ""
    return f"The statistic stayed high until {display.date(episode.end)}, when prices were past their high."


def _lesser_booms(stamps: Stamps, best: pd.DataFrame) -> str:
    episodes = stamps.episodes_of(best["series"].iloc[0]).drop(index=best.index)
    others = episodes[episodes["direction"] == "rising"]
    if others.empty:
        return ""
    grades = " or ".join(grade for grade in GRADES if grade in set(others["grade"]))
    return f"Evidence is {grades} {_spells(stamps, others, 'other episodes')}."


def _missed_boom(stamps: Stamps, series: Any) -> str:
    """Return a sentence on the series' deepest boom and bust, if that is plain to see and has no rising episode."""
    prices = stamps.data[series].dropna()
    y, dates = prices.to_numpy(), prices.index
    low = int((np.maximum.accumulate(y) - y).argmax())
    top = int(y[: low + 1].argmax())
    start = int(y[: top + 1].argmin())
    episodes = stamps.episodes_of(series)
    rising = episodes[episodes["direction"] == "rising"]
    starts, ends = (dates.get_indexer(rising[edge]) for edge in ("start", "end"))
    if (
        y.min() <= 0
        or max(y[start], y[low]) > (1 - _PLAIN_SWING) * y[top]
        or any((starts <= top) & (ends > start))
    ):
        return ""
    return f"The test misses the rise to {display.date(dates[top])}, after which prices fell: silence is no all-clear."


def _verdict(stamps: Stamps, series: Any) -> str:
    """Return the whole-sample test's verdict, and the recheck's where that differs."""
    row, level = stamps.summary.loc[series], stamps.settings.level
    p = display.p_equals(row[stamps.settings.verdict_column("p_value")])
    verdict = "The whole-sample test " + (
        f"rejects chance ({p})" if row["explosive"] else f"cannot rule out chance ({p})"
    )
    allowing = allowances(stamps, series)
    if not allowing or rejects(row["recheck_p_value"], level) == row["explosive"]:
        return f"{verdict}."
    turn = "but not" if row["explosive"] else "but does"
    return f"{verdict}, {turn} once we allow for {allowing} ({display.p_equals(row['recheck_p_value'])})."


def grades_finding(stamps: Stamps) -> str:
    """Return how many series have a strong boom, for the title of their timeline."""
    episodes, total = stamps.episodes, len(stamps.summary)
    strong = episodes["series"][
        (episodes["direction"] == "rising") & (episodes["grade"] == "strong")
    ].nunique()
    return f"{strong or 'None'} of the {total:,} series had a boom with strong evidence"


def panel_finding(stamps: Stamps) -> str:
    """Return one sentence on all series' tests, with the number that chance alone would give."""
    summary, level = stamps.summary, stamps.settings.level
    total, explosive = len(summary), int(summary["explosive"].sum())
    surviving = int(rejects(summary[stamps.settings.verdict_column("q_value")], level).sum())
    return (
        f"{explosive:,} of {total:,} test as explosive, against {total * (1 - level):.1f} by chance; "
        f"{surviving:,} {'does' if surviving == 1 else 'do'} on the q-value."
    )
