"""The main tables of a track record, for the page and for papers."""

from bubbledash.analytics.monitor import TrackRecord
from bubbledash.reports import display
from bubbledash.reports.columns import Column, Table
from bubbledash.reports.monitor.track_record_figures import group_names
from bubbledash.reports.monitor.track_record_findings import ranges

_RIVALS = {
    "stage": "Boom or stalled",
    "risk": "Elevated or high risk",
    "exuberance": "Exuberance alone",
    "growth": "Five-year growth",
}
_FOLLOWED = Column("rate", "Bust followed", display.percent, "The share of dates that a bust followed.")
_RANGE = Column(
    "range",
    "Range",
    hint="A 90% interval, from drawing whole places and runs of years afresh.",
    sort_by="low",
)


def _whole(number: float) -> str:
    return display.number(number, 0)


def rates(record: TrackRecord) -> Table:
    columns = [
        Column("name", "Stage or risk"),
        _FOLLOWED,
        _RANGE,
        Column(
            "typical_change",
            "Typical change",
            display.change,
            "The median, over the years allowed for a bust.",
        ),
        Column("spells", "Separate spells", _whole, "Counted in each place. Places often boom together."),
        Column("spells_with_bust", "Ended in a bust", _whole),
    ]
    return Table(record.rates.assign(name=group_names(record.rates), range=ranges(record.rates)), columns)


def scores(record: TrackRecord) -> Table:
    spans = [
        display.BLANK if display.number(low) == display.BLANK else f"{100 * low:.0f} to {100 * high:.0f}"
        for low, high in zip(record.scores["auc_low"], record.scores["auc_high"], strict=True)
    ]
    columns = [
        Column("warning", "Warning", _RIVALS.__getitem__),
        Column(
            "auc",
            "Score (a coin scores 50)",
            lambda area: _whole(100 * area),
            "The area under the ROC curve, in per cent.",
        ),
        Column("span", "Score's range"),
        _FOLLOWED,
        Column("warned", "Busts warned in time", _whole),
        Column("warned_late", "Warned late", _whole),
        Column("missed", "Missed", _whole),
        Column("false_alarms", "False alarms", _whole),
    ]
    return Table(record.scores.assign(span=spans), columns)
