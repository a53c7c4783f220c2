"""What a new release changed, in plain sentences."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from bubbledash.analytics.changes import REVISION, ReleaseChanges
from bubbledash.analytics.changes.revisions import share_revised
from bubbledash.geo.regions import display_names, match_regions
from bubbledash.notes import as_notes
from bubbledash.panel import Panel
from bubbledash.reports import display
from bubbledash.reports.monitor.findings import in_sentence
from bubbledash.reports.monitor.styles import one_in
from bubbledash.wording import count, in_words

# The most dangerous first, with what a region that entered the stage did.
_ENTERED = {
    "stalled": "stalled",
    "boom": "entered a boom",
    "falling": "began falling",
    "rising": "moved to rising",
    "mild": "moved to mild",
    "quiet": "went quiet",
}
_NOTABLE = 0.005
_NOTABLE_RISK = 0.05
_CLAUSES = 3


@dataclass(frozen=True, eq=False)
class ReleaseSummary:
    """The changes with their places. `panel` is the new release, and `watched` series come first."""

    changes: ReleaseChanges
    panel: Panel
    watched: Collection[Any] = ()

    @cached_property
    def _match(self) -> Any:
        return match_regions(self.panel)

    @cached_property
    def names(self) -> dict[Any, str]:
        """The name to show for each series of either release."""
        gone = Panel(pd.DataFrame(columns=list(self.changes.dropped)))
        codes = {**(match_regions(gone).codes if self.changes.dropped else {}), **self._match.codes}
        return display_names(codes, [*self.changes.data.columns, *self.changes.dropped])

    @cached_property
    def regions(self) -> pd.DataFrame:
        """The regions compared, without totals such as a national index, which the map does not count either."""
        totals = [name for name, why in self._match.unmatched.items() if why.aggregate and self._match.codes]
        return self.changes.regions[~self.changes.regions["series"].isin(totals)]

    @cached_property
    def moves(self) -> pd.DataFrame:
        """The regions that changed stage: the watched first, then by the danger of the new stage."""
        moved = self.regions.dropna(subset="cause")
        rows = zip(moved["series"], moved["after"], moved.index, strict=True)
        order = sorted(
            (series not in self.watched, list(_ENTERED).index(after), self.names[series], row)
            for series, after, row in rows
        )
        return moved.loc[[row for *_, row in order]]

    @cached_property
    def largest_revisions(self) -> pd.DataFrame:
        """Each series' largest revision, with its `change` as a share, the largest first."""
        largest = self.changes.revisions.drop_duplicates("series")
        return largest.assign(change=share_revised(largest))

    @cached_property
    def nouns(self) -> tuple[str, str]:
        compared = list(self.regions["series"])
        codes = {name: code for name, code in self._match.codes.items() if name in compared}
        return display.region_nouns(codes, len(compared))

    @property
    def labels(self) -> tuple[str, str]:
        """What the old and the new release are called."""
        old, new = display.date(self.changes.old_end), display.date(self.changes.new_end)
        return (old, new) if old != new else ("Earlier", "Revised")

    @property
    def headline(self) -> str:
        old, new = display.date(self.changes.old_end), display.date(self.changes.new_end)
        when = f"from {old} to {new}" if old != new else f"when {new} was published again"
        if self.regions.empty:
            return "No series has a stage in both releases"
        if len(self.regions) == 1:
            name, stage = self.names[self.regions["series"].iloc[0]], self.regions["after"].iloc[0]
            return f"{name} {_ENTERED[stage] if len(self.moves) else 'did not change stage'} {when}"
        if self.moves.empty:
            return f"None of {len(self.regions):,} {self.nouns[1]} changed stage {when}"
        return f"{len(self.moves):,} of {len(self.regions):,} {self.nouns[1]} changed stage {when}"

    @property
    def stage_lines(self) -> str:
        """Who entered the most dangerous stages, and which of all the moves a revision made."""
        if self.regions.empty:
            return next(iter({**self.changes.old_stages.skipped, **self.changes.skipped}.values()), "")
        if self.moves.empty:
            return ""
        entered = {stage: self.moves["series"][self.moves["after"] == stage] for stage in _ENTERED}
        clauses = [f"{self._listed(who)} {_ENTERED[stage]}." for stage, who in entered.items() if len(who)]
        revised = self.moves["series"][self.moves["cause"] == REVISION]
        if revised.empty:
            cause = "New data did this, not revisions."
        elif len(revised) == len(self.moves):
            cause = "Revised figures did this, not new data."
        else:
            cause = f"Revised figures, not new data, moved {self._listed(revised)}."
        return " ".join([*(each[0].upper() + each[1:] for each in clauses[:_CLAUSES]), cause])

    @property
    def revised_stages_line(self) -> str:
        """The regions whose stage at the earlier release's last date is not what was published then."""
        known = self.regions.dropna(subset="revised")
        revised = known["series"][known["revised"] != known["before"]]
        if revised.empty:
            return ""
        return f"Revised figures changed the stage of {self._listed(revised)} in {display.date(self.changes.old_end)}."

    @property
    def shows_risk(self) -> bool:
        """Whether the chance of a fall has earned its place on such data, and some region that moved has one."""
        known = self.moves[["risk_before", "risk_after"]].notna().all(axis=1).any()
        return bool(known) and "risk" not in self.changes.new_stages.withheld

    @property
    def risk_line(self) -> str:
        """The largest change in the chance of a fall among the regions that moved, if it is over 5 points."""
        shifts = (self.moves["risk_after"] - self.moves["risk_before"]).abs()
        if not self.shows_risk or shifts.max() <= _NOTABLE_RISK:
            return ""
        move = self.moves.loc[shifts.idxmax()]
        return (
            f"For {in_sentence(self.names[move['series']])}, the rough chance of a 20% fall within five years went "
            f"from {one_in(move['risk_before'])} to {one_in(move['risk_after'])}."
        )

    @property
    def watch_line(self) -> str:
        """What happened to the watched regions, if there are any."""
        moves = self.moves[self.moves["series"].isin(self.watched)]
        said = [
            f"{in_sentence(self.names[move.series])} {_ENTERED[move.after]}" for move in moves.itertuples()
        ]
        if said:
            return f"On your watch list, {in_words(said, 5)}."
        return "None on your watch list did." if self.watched and len(self.moves) else ""

    @property
    def warnings(self) -> list[str]:
        """The doubts about the comparison itself."""
        return [
            note for note in as_notes(self.changes.notes) if note.kind in ("release-order", "different-index")
        ]

    @property
    def revision_line(self) -> str:
        changes = self.changes
        if changes.revisions.empty:
            return "No past figure was revised."
        top, notable = (
            self.largest_revisions.iloc[0],
            (share_revised(changes.revisions).abs() > _NOTABLE).sum(),
        )
        many = f"{count(len(changes.revisions), 'past figure was', 'past figures were')} revised"
        if pd.notna(top["change"]):
            many += f", {f'{notable:,}' if notable else 'none'} by over {display.percent(_NOTABLE, 1)}"
        size = (
            display.change(top["change"], 1)
            if pd.notna(top["change"])
            else f"from {display.number(top['before'])} to {display.number(top['after'])}"
        )
        where = f"{in_sentence(self.names[top['series']])} in {display.date(top['period'])}"
        return f"{many}. The largest revision is {size}, for {where}."

    @property
    def past_stages_line(self) -> str:
        changes = self.changes
        if not changes.past_stages_revised:
            return "No past stage changed." if changes.past_stages else ""
        return f"{changes.past_stages_revised:,} of {changes.past_stages:,} past stages changed."

    @property
    def coverage_lines(self) -> list[str]:
        """A sentence for a new base, and one each for the series added, dropped and renamed."""
        changes, lines = self.changes, []
        if changes.rebased:
            whole = len(changes.rebased) > changes.old_data.shape[1] / 2
            who = "The index" if whole else self._listed(changes.rebased)
            base = f", {changes.new_base} = 100" if changes.new_base else ""
            lines.append(f"{who[0].upper()}{who[1:]} moved to a new base{base}. That changes no stage.")
        groups = {"Added": changes.added, "Dropped": changes.dropped, "Renamed": changes.renamed.values()}
        return lines + [f"{what}: {self._listed(who)}." for what, who in groups.items() if who]

    def _listed(self, series: Iterable[Any]) -> str:
        return in_words([in_sentence(self.names[each]) for each in series], 3)
