"""Date-stamping in plain sentences."""

from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.core.significance import GRADES, grade_of, rejects
from bubbledash.analytics.cycles import SMALLEST_RISE
from bubbledash.analytics.monitor.risk import BUST_FALL
from bubbledash.analytics.stamping import Stamps, StampSettings
from bubbledash.analytics.stamping.settings import BANDS, METHODS
from bubbledash.reports import display
from bubbledash.reports.cycles import rise_in_words
from bubbledash.reports.stamping.phases import boom_end

_NAMED_EPISODES = 2
# For ranking only: a doubling on weak evidence stands with a rise of a third on strong evidence.
_GRADE_WEIGHTS = {"strong": 1.0, "moderate": 2 / 3, "weak": 1 / 3}
# A boom this large is too important to pass over for want of evidence.
_LARGE_BOOM = 0.5
_ALLOWANCES = {"volatility": "changing volatility", "trend": "the trend"}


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


def with_booms(episodes: pd.DataFrame, cycles: pd.DataFrame) -> pd.DataFrame:
    """Return the episodes with `boom`, the rise of the largest of `cycles` that each rising one lies in."""
    pairs = episodes.reset_index(names="row").merge(cycles, on="series", suffixes=("_fitted", ""))
    pairs = pairs[pairs["direction"] == "rising"]
    within = pairs[(pairs["start"] <= pairs["top"]) & (pairs["end"] > pairs["low"])]
    return episodes.assign(boom=within.groupby("row")["rise"].max())


def by_importance(episodes: pd.DataFrame) -> pd.DataFrame:
    """Return episodes from `with_booms`, rises first, by their size times the weight of their grade."""
    size = episodes["boom"].fillna(episodes["price_change"].abs())
    scores = (size * episodes["grade"].map(_GRADE_WEIGHTS)).to_numpy(float)
    return episodes.iloc[np.lexsort((episodes["grade_p_value"], -scores, episodes["direction"] != "rising"))]


def best_episodes(stamps: Stamps, series: Any) -> pd.DataFrame:
    """Return the series' rising episodes of the best grade that any of them has."""
    episodes = stamps.episodes_of(series)
    rising = episodes[episodes["direction"] == "rising"]
    ranks = rising["grade"].map(GRADES.index)
    return rising[ranks == ranks.min()]


def series_finding(stamps: Stamps, series: Any, name: str) -> str:
    """Return one sentence on a series' best-graded episodes. Only a strong one is worded as established."""
    best, row = best_episodes(stamps, series), stamps.summary.loc[series]
    if not best.empty:
        when, grade = _spells(stamps, best), best["grade"].iloc[0]
        if grade == "weak":
            return f"{name} shows only weak signs of exuberance, {when}"
        verb = "was" if grade == "strong" else "may have been"
        briefly = " briefly" if best["brief"].all() else ""
        first: Any = next(best.itertuples())
        whole = len(best) == 1 and boom_end(stamps, first) == first.end and first.price_change >= 0.005
        size = f", while prices rose {display.percent(first.price_change)}" if whole else ""
        return f"{name} {verb}{briefly} exuberant {when}{size}: the evidence is {grade}"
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
        if end != episode.end:
            return f"from {_range(episode.start, end)}, in an episode that ran to {display.date(episode.end)}"
        if episode.start != end == stamps.summary.at[episode.series, "last"]:
            return f"from {display.date(episode.start)} to the latest data, {display.date(end)}"
        return f"{'in' if episode.start == end else 'from'} {_range(episode.start, end)}"

    episodes = list(rising.itertuples())
    if len(episodes) > _NAMED_EPISODES:
        return f"in {len(episodes)} {noun}, most recently {when(episodes[-1])}"
    return ", and ".join(map(when, episodes))


def series_evidence(stamps: Stamps, series: Any, cycles: pd.DataFrame) -> str:
    """Return how sure the finding is, the boom that it lies in, and what else the chart shows.

    `cycles` are the series' own.
    """
    best, doubt = best_episodes(stamps, series), _doubted_boom(stamps, series, cycles)
    if best.empty:
        miss = "The test can miss a boom, even a steep one, so this is no all-clear."
        return f"{_verdict(stamps, series)} {doubt or miss}"
    leading: Any = next(by_importance(with_booms(best, cycles)).itertuples())
    subject = f"The episode from {display.date(leading.start)}" if len(best) > 1 else "The episode"
    sentences = [
        _strength(stamps, leading, subject),
        _its_boom(leading, cycles, doubt),
        _lesser_episodes(stamps, best),
        doubt or _outlasting(stamps, leading),
    ]
    return " ".join(filter(None, sentences))


def allowances(stamps: Stamps, series: Any) -> str:
    """Return what the series' recheck allowed for, in words, or nothing if it had none."""
    features = [name for name in stamps.summary.at[series, "rechecked_for"].split(", ") if name]
    if stamps.settings.grades_by_refit:
        features = ["refitted momentum", *(name for name in features if name != "momentum")]
    return display.in_words([_ALLOWANCES.get(name, name) for name in features], 4) if features else ""


def _strength(stamps: Stamps, episode: Any, subject: str) -> str:
    """Return an episode's own p-value, and whether it survived its recheck."""
    plain, final = episode.peak_p_value, episode.grade_p_value
    allowing = allowances(stamps, episode.series)
    close = " It is a close call." if episode.close_call else ""
    if episode.from_recheck:
        close += " Only the recheck finds it: the charted test does not stay above its band."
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


def _its_boom(episode: Any, cycles: pd.DataFrame, told_below: str) -> str:
    own = cycles[cycles["rise"] == episode.boom]
    if own.empty:
        return f"It lies in no boom of {display.percent(SMALLEST_RISE)} or more."
    words = rise_in_words(next(own.itertuples()))
    return "" if words in told_below else f"It lies in a rise of {words}."


def _outlasting(stamps: Stamps, episode: Any) -> str:
    if boom_end(stamps, episode) == episode.end:
        return ""
    return f"After {display.date(boom_end(stamps, episode))}, the statistic stayed high while prices cooled."


def _lesser_episodes(stamps: Stamps, best: pd.DataFrame) -> str:
    episodes = stamps.episodes_of(best["series"].iloc[0]).drop(index=best.index)
    others = episodes[episodes["direction"] == "rising"]
    if others.empty:
        return ""
    grades = " or ".join(grade for grade in GRADES if grade in set(others["grade"]))
    return f"Evidence is {grades} {_spells(stamps, others, 'other episodes')}."


def _doubted_boom(stamps: Stamps, series: Any, cycles: pd.DataFrame) -> str:
    """Return a sentence on the largest boom that has weak evidence or none, if it is large or ended in a bust."""
    episodes = with_booms(stamps.episodes_of(series), cycles)
    supported = episodes["boom"][episodes["grade"] != "weak"]
    notable = (cycles["rise"] >= _LARGE_BOOM) | (cycles["fall"] < -BUST_FALL)
    doubted = cycles[notable & ~cycles["rise"].isin(supported)]
    if doubted.empty:
        return ""
    boom: Any = next(doubted.nlargest(1, "rise").itertuples())
    first = stamps.statistic[series].first_valid_index()
    if boom.top < first:
        return f"The rise of {rise_in_words(boom)} came before the test could begin, so this is no all-clear."
    evidence = "only weak evidence" if (episodes["boom"] == boom.rise).any() else "no episode"
    cause = "this market's ordinary momentum" if "sieve" in stamps.settings.method else "chance"
    return (
        f"The rise of {rise_in_words(boom)} has {evidence}: {cause} could produce it, which is no all-clear."
    )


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
    return f"{strong or 'None'} of the {total:,} series had a rising episode with strong evidence"


def panel_finding(stamps: Stamps) -> str:
    """Return one sentence on all series' tests, with the number that chance alone would give."""
    summary, level = stamps.summary, stamps.settings.level
    total, explosive = len(summary), int(summary["explosive"].sum())
    surviving = int(rejects(summary[stamps.settings.verdict_column("q_value")], level).sum())
    return (
        f"{explosive:,} of {total:,} test as explosive, against {total * (1 - level):.1f} by chance; "
        f"{surviving:,} {'does' if surviving == 1 else 'do'} on the q-value."
    )
