"""How far another index of the same places agrees."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import plotly.graph_objects as go

from bubbledash.analytics.monitor import STAGES
from bubbledash.analytics.monitor.economy import last_months
from bubbledash.analytics.monitor.stages import BOOM, FALLING, STALLED
from bubbledash.reports import display
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.time_axis import TimeAxis
from bubbledash.reports.monitor.findings import StageHistory
from bubbledash.reports.monitor.region import RegionSummary
from bubbledash.reports.monitor.styles import about

_LABELS = {STALLED: "stalled", BOOM: "in a boom", FALLING: "falling"}


@dataclass(frozen=True, eq=False)
class SecondOpinion:
    own: StageHistory
    other: StageHistory

    @property
    def name(self) -> str:
        return self.other.panel.provenance.name

    @cached_property
    def pairs(self) -> dict[int, int]:
        """The other index's column for each of ours that it has."""
        theirs = {code: self.other.series.index(series) for series, code in self.other.regions.items()}
        codes = [self.own.regions.get(series) for series in self.own.series]
        return {column: theirs[code] for column, code in enumerate(codes) if code in theirs}

    def position(self, own: int) -> int | None:
        """Return the other's latest period for our latest, and otherwise its last that had ended by ours."""
        if own >= self.own.latest and self.own.panel.provenance.scenario == "":
            return self.other.latest
        end, ends = last_months(self.own.index)[own], last_months(self.other.index)
        found = int(np.searchsorted(ends, end, "right")) - 1
        return found if found >= 0 and end - ends[found] < 12 else None

    def agreement(self, own: int) -> str:
        """Return how many regions the two give the same stage, and their counts where those differ."""
        other = self.position(own)
        if other is None:
            return ""
        ours, theirs = (
            self.own.codes[own, list(self.pairs)],
            self.other.codes[other, list(self.pairs.values())],
        )
        both = ~np.isnan(ours + theirs)
        if not both.any():
            return ""
        ours, theirs = ours[both], theirs[both]
        shared = display.count(both.sum(), *self.own.nouns)
        same = (ours == theirs).sum()
        found = f"'{self.name}' ({self.other.when[other]}) gives the same stage for {same:,} of {shared}."
        counts = {label: ((theirs == code).sum(), (ours == code).sum()) for code, label in _LABELS.items()}
        differing = {label: pair for label, pair in counts.items() if pair[0] != pair[1]}
        if not differing:
            return found
        there = display.in_words([f"{pair[0]:,} {label}" for label, pair in differing.items()], 3)
        here = display.in_words([f"{pair[1]:,}" for pair in differing.values()], 3)
        return f"{found} Of the {both.sum():,}, it has {there}, against {here} here."

    def verdict(self, column: int, own: int) -> str:
        """Return a heading that says whether the other index gives a region the same stage."""
        other, theirs = self.position(own), self.pairs[column]
        if other is None or not self.other.tested[other, theirs]:
            return "A second opinion"
        code = int(self.other.codes[other, theirs])
        return (
            "A second opinion agrees"
            if code == self.own.codes[own, column]
            else f"A second opinion: {STAGES[code]}"
        )

    def on_region(self, column: int, own: int) -> str:
        """Return what the other index says of one region."""
        other, theirs = self.position(own), self.pairs[column]
        if other is None or not self.other.tested[other, theirs]:
            return "It gives no stage at this date."
        now = self.other.at_position(other)
        found = f"By '{self.name}': {RegionSummary(now, theirs).finding}."
        if self.other.shows("risk") and self.own.shows("risk"):
            found += f" Chance of a bust: {about(now.row('risk')[theirs])}."
        return found

    def figure(self, column: int) -> go.Figure:
        """Return both indexes of a region, each as 100 on average in the first year that they share."""
        lines = [
            self.own.result.data.iloc[:, column].dropna(),
            self.other.result.data.iloc[:, self.pairs[column]].dropna(),
        ]
        start = max(last_months(line.index)[0] for line in lines)
        drawn = theme.new_figure(
            280, xaxis=TimeAxis(self.own.index).layout, yaxis={"title": "First shared year = 100"}
        )
        names: list[Any] = [self.own.panel.provenance.name, self.name]
        for line, name, colour in zip(lines, names, (theme.INK, theme.CATEGORIES[2]), strict=True):
            months = last_months(line.index)
            shown = 100 * line[months >= start] / line[(months >= start) & (months < start + 12)].mean()
            drawn.add_scatter(
                x=TimeAxis(shown.index).x,
                y=shown.to_numpy(),
                mode="lines",
                name=theme.safe(name),
                line_color=colour,
                hovertemplate="%{x}: %{y:,.1f}<extra></extra>",
            )
        return drawn.update_layout(showlegend=True)
