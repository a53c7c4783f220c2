"""Date-stamping in plain sentences."""

from typing import Any

import pandas as pd

from bubbledash.analytics.stamping import Stamps, StampSettings
from bubbledash.analytics.stamping.settings import BANDS, METHODS
from bubbledash.panel import periods
from bubbledash.reports import words

_NAMED_EPISODES = 3


def method_line(settings: StampSettings) -> str:
    """The method and level, for a chart's footer."""
    test = "BSADF" if settings.sequence == "bsadf" else "forward ADF"
    band = BANDS[settings.band] if settings.band == "sadf" else BANDS[settings.band].lower()
    level = (
        f"{band} band, {settings.level:.0%} test"
        if settings.band == "log-log"
        else f"{settings.level:.0%} {band} band"
    )
    return f"{test}, {METHODS[settings.method]} ({settings.replications:,} replications), {level}"


def series_finding(stamps: Stamps, series: Any, name: str) -> str:
    """One sentence on a series. Indicative episodes are never worded as established."""
    episodes, row = stamps.episodes_of(series), stamps.summary.loc[series]
    rising = episodes[episodes["direction"] == "rising"]
    if rising.empty:
        if not episodes.empty:
            return (
                f"{name} shows no exuberance, only {words.count(len(episodes), 'spell')} of explosive decline"
            )
        if row["explosive"]:
            return (
                f"{name} tests as explosive, but no spell above the band lasts long enough to be an episode"
            )
        return f"{name} shows no episode of exuberance from {words.period_range(row['first'], row['last'])}"
    sure, last = bool(row["explosive"]), rising.iloc[-1]
    was = "was exuberant" if sure else "may have been exuberant"
    # A series that stops early has an open episode too, but says nothing about today.
    if last["ongoing"]:
        now = f"{name} {was} from {periods.label(last['start'])} to the end of its data in {periods.label(row['last'])}"
        return now + (f", and {_spells(rising.iloc[:-1], 'earlier ')}" if len(rising) > 1 else "")
    return f"{name} {was} {_spells(rising)}"


def _spells(rising: pd.DataFrame, which: str = "") -> str:
    if len(rising) > _NAMED_EPISODES:
        longest = rising.loc[rising["duration"].idxmax()]
        return f"in {len(rising)} {which}episodes, the longest from {words.period_range(longest['start'], longest['end'])}"
    return words.in_words(
        f"{'in' if episode.duration == 1 else 'from'} {words.period_range(episode.start, episode.end)}"
        for episode in rising.itertuples()
    )


def series_evidence(stamps: Stamps, series: Any) -> str:
    """How sure the finding is."""
    row, forward = stamps.summary.loc[series], stamps.settings.sequence == "badf"
    p = row["sadf_p_value" if forward else "p_value"]
    figures = words.p_equals(p)
    if len(stamps.summary) > 1:
        figures += f"; {words.p_equals(row['q_value'], 'q')} allowing for {len(stamps.summary):,} series"
    if row["explosive"]:
        return f"Over the whole sample, prices moved more explosively than chance explains ({figures})."
    verdict = f"Over the whole sample, chance cannot be ruled out at the {stamps.settings.level:.0%} level ({figures})"
    return verdict + (", so the episodes are only indicative." if row["episodes"] else ".")


def panel_finding(stamps: Stamps) -> str:
    """One sentence on all series, with the number that chance alone would give."""
    total, explosive = len(stamps.summary), int(stamps.summary["explosive"].sum())
    alpha = 1 - stamps.settings.level
    surviving = int((stamps.summary["q_value"] <= alpha + 1e-12).sum())
    return (
        f"{explosive:,} of {total:,} series test as explosive at the {stamps.settings.level:.0%} level. "
        f"Chance alone would give about {total * alpha:.1f} if the method suits the data; "
        f"{surviving:,} remain{'s' * (surviving == 1)} after allowing for the number of tests."
    )
