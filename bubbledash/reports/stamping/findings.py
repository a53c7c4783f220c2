"""Date-stamping in plain sentences."""

from typing import Any

import pandas as pd

from bubbledash.analytics.levels import rejects
from bubbledash.analytics.stamping import Stamps, StampSettings
from bubbledash.analytics.stamping.settings import BANDS, METHODS
from bubbledash.panel import periods
from bubbledash.reports import display
from bubbledash.reports.stamping.phases import boom_end

_NAMED_EPISODES = 3


def method_line(settings: StampSettings) -> str:
    """The method and level, for a chart's footer."""
    test = "BSADF" if settings.sequence == "bsadf" else "forward ADF"
    band = BANDS[settings.band] if settings.band == "sadf" else BANDS[settings.band].lower()
    level = f"{settings.level:.0%}"
    replications = f"{settings.replications:,}" if settings.replications else "adaptive"
    parts = [
        test,
        f"{METHODS[settings.method]} ({replications} replications)",
        "allowing for trend" if settings.drift else "",
        f"{band} band, {level} test" if settings.band == "log-log" else f"{level} {band} band",
    ]
    return ", ".join(filter(None, parts))


def series_finding(stamps: Stamps, series: Any, name: str) -> str:
    """One sentence on a series. Indicative episodes are never worded as established."""
    episodes, row = stamps.episodes_of(series), stamps.summary.loc[series]
    rising = episodes[episodes["direction"] == "rising"]
    if not rising.empty:
        booms = rising.assign(end=[boom_end(stamps, episode) for episode in rising.itertuples()])
        return (
            f"{name} {'was' if row['explosive'] else 'may have been'} exuberant {_spells(booms, row['last'])}"
        )
    if not episodes.empty:
        return (
            f"{name} shows no exuberance, only {display.count(len(episodes), 'spell')} of explosive decline"
        )
    if row["explosive"]:
        return f"{name} tests as explosive, but no spell above the band lasts long enough to be an episode"
    first = stamps.statistic[series].first_valid_index()
    return f"{name} shows no episode of exuberance from {display.period_range(first, row['last'])}"


def _spells(rising: pd.DataFrame, latest: Any) -> str:
    def when(episode: Any) -> str:
        if episode.start != episode.end == latest:
            return f"from {periods.label(episode.start)} to the latest data, {periods.label(latest)}"
        return f"{'in' if episode.start == episode.end else 'from'} {display.period_range(episode.start, episode.end)}"

    *earlier, last = episodes = list(rising.itertuples())
    if len(episodes) > _NAMED_EPISODES:
        return f"in {len(episodes)} episodes, most recently {when(last)}"
    return ", and ".join(filter(None, [", ".join(map(when, earlier)), when(last)]))


def series_evidence(stamps: Stamps, series: Any) -> str:
    """How sure the finding is, and why its dates may stop short of an episode's."""
    episodes = stamps.episodes_of(series)
    rising = list(episodes[episodes["direction"] == "rising"].itertuples())
    sentences = [_verdict(stamps, series)]
    if outlasting := [periods.label(e.end) for e in rising if boom_end(stamps, e) != e.end]:
        sentences.append(
            f"The statistic stayed above the band until {display.in_words(outlasting, _NAMED_EPISODES)}, "
            "but by then prices were down on the year."
        )
    if not rising:
        sentences.append("The test can miss a boom, even a steep one, so this is no all-clear.")
    return " ".join(sentences)


def _verdict(stamps: Stamps, series: Any) -> str:
    row = stamps.summary.loc[series]
    p, q = map(stamps.settings.verdict_column, ("p_value", "q_value"))
    figures = display.p_equals(row[p])
    if len(stamps.summary) > 1:
        figures += f"; {display.p_equals(row[q], 'q')} allowing for {len(stamps.summary):,} series"
    if not row["explosive"]:
        verdict = (
            f"Over the whole sample, chance cannot be ruled out at {stamps.settings.level:.0%} ({figures})"
        )
        return verdict + (", so the dates are only indicative." if row["episodes"] else ".")
    verdict = f"Over the whole sample, prices moved more explosively than chance explains ({figures})."
    episodes = stamps.episodes_of(series)
    weak = episodes[
        (episodes["direction"] == "rising") & ~rejects(episodes["peak_p_value"], stamps.settings.level)
    ]
    if weak.empty:
        return verdict
    spans = display.in_words(
        (display.period_range(e.start, e.end) for e in weak.itertuples()), _NAMED_EPISODES
    )
    return f"{verdict} The evidence is weaker for {spans}, which would not pass the test alone."


def panel_finding(stamps: Stamps) -> str:
    """One sentence on all series, with the number that chance alone would give."""
    summary, level = stamps.summary, stamps.settings.level
    total, explosive = len(summary), int(summary["explosive"].sum())
    surviving = int(rejects(summary[stamps.settings.verdict_column("q_value")], level).sum())
    return (
        f"{explosive:,} of {total:,} series test as explosive at the {level:.0%} level. "
        f"Chance alone would give about {total * (1 - level):.1f} if the method suits the data; "
        f"{surviving:,} remain{'s' if surviving == 1 else ''} after allowing for the number of tests."
    )
