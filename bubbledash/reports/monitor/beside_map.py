"""What stands beside the map of stages or risk: the leading regions, and what changed."""

from typing import TYPE_CHECKING

from bubbledash.analytics.monitor import band_codes
from bubbledash.analytics.monitor.stages import BOOM, FALLING, STAGES, STALLED
from bubbledash.reports import display
from bubbledash.reports.map_model import RankingRow, Summary
from bubbledash.reports.monitor import styles
from bubbledash.reports.monitor.styles import one_in

if TYPE_CHECKING:
    from bubbledash.reports.monitor.findings import StagesAtDate

_LEADERS = 5
# The characters that the names of the regions that changed stage may take.
_ROOM = 32
_MOST_LINES = 4
_ADJECTIVES = {STALLED: "stalled", BOOM: "booming", FALLING: "falling"}


def summary(now: "StagesAtDate", layer: str) -> Summary:
    history = now.history
    by_risk = history.shows("risk") and not (layer == "stage" and history.geography)
    order = now.ranking if by_risk else now.by_stage
    rows = [_ranking_row(now, column, by_risk) for column in order[now.staged[order]][:_LEADERS]]
    if by_risk:
        title = "Most at stake"
        measure = f"Usually {one_in(history.result.usual_rate)}.{history.roughness()}"
        measure = measure if layer == "risk" else f"Chance of a 20% fall within five years. {measure}"
    elif history.shows("risk"):
        title, measure = (
            "By stage",
            f"Then by the chance of a 20% fall within five years.{history.roughness()}",
        )
    else:
        title, measure = (
            "By stage",
            "Then by the rise from the seven-year low, or the fall from the high.",
        )
    changes = change_lines(now, _ROOM, _MOST_LINES)
    return Summary(
        f"{title}, {now.when}",
        measure,
        rows,
        remark=_stage_counts(now) if now.exposure else now.others,
        changes=changes,
    )


def change_lines(now: "StagesAtDate", room: int, most: int = len(STAGES)) -> dict[str, str] | str:
    """Return a heading for each new stage, with its regions' names if they fit in `room` characters, or their number.

    Beyond `most` lines, the least dangerous stages are counted together. With no change, a sentence says so.
    """
    changes, lines = list(now.changes.items()), {}
    shown = changes if len(changes) <= most else changes[: most - 1]
    for stage, names in shown:
        listed = display.in_words(names, len(names))
        fits = len(listed) <= room or len(names) == 1
        lines[f"Newly {'in a boom' if stage == 'boom' else stage}"] = listed if fits else f"{len(names):,}"
    if len(shown) < len(changes):
        lines["Others"] = f"{sum(len(names) for _, names in changes[len(shown) :]):,}"
    return lines or f"No {now.history.nouns[0]} changed stage."


def leader_line(now: "StagesAtDate") -> str:
    """Return the region with most at stake, and its chance of a bust or else its stage."""
    if now.staged.sum() < 2:
        return ""
    name = now.history.names[now.leader]
    if now.history.shows("risk"):
        return f"Most at stake: {name}, {one_in(now.row('risk')[now.leader])}."
    return f"{name}: {STAGES[int(now.row('codes')[now.leader])]}."


def _ranking_row(now: "StagesAtDate", column: int, by_risk: bool) -> RankingRow:
    history, stage = now.history, now.row("stage")[column].capitalize()
    place = history.series[column], history.names[column]
    if not history.shows("risk"):
        return RankingRow(*place, history.COLOURS[stage], stage, display.change(now.sizes[column]))
    risk, low, high = (now.row(name)[column] for name in ("risk", "risk_low", "risk_high"))
    colour = list(styles.RISK_COLOURS.values())[int(band_codes(risk))] if by_risk else history.COLOURS[stage]
    return RankingRow(*place, colour, stage, one_in(risk), (low, high), now.chance(column))


def _stage_counts(now: "StagesAtDate") -> str:
    """Return `others` in few words, beside a headline that gives no count."""
    counts = [(now.having(stage).sum(), _ADJECTIVES[stage]) for stage in now.leading_stages]
    parts = [f"{number:,} {word}" for number, word in counts]
    if not parts:
        return ""
    parts[0] = f"{display.count(counts[0][0], *now.history.nouns)} {counts[0][1]}"
    return f"{', '.join(parts)}."
