"""One table of each region's stage, growth, risk, valuation and credit, each against the region's own history."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.core.result import Result, periods_at
from bubbledash.analytics.core.signals import untested
from bubbledash.analytics.monitor import NO_ECONOMY, Economy, Monitor, MonitorSettings, run_monitor
from bubbledash.analytics.monitor.economy import (
    CREDIT_LAG_MONTHS,
    CREDIT_YEARS,
    as_known,
    dated_panel,
    matched,
)
from bubbledash.analytics.monitor.outcomes import bust_ahead
from bubbledash.analytics.monitor.risk import BUST_FALL, BUST_YEARS
from bubbledash.analytics.monitor.scores import area_under_curve
from bubbledash.analytics.monitor.stages import BOOM, STALLED
from bubbledash.analytics.scenarios import first_supposed
from bubbledash.analytics.valuation import Valuation
from bubbledash.errors import InputError
from bubbledash.notes import Note
from bubbledash.panel import Data, Panel, as_panel, for_stages, periods
from bubbledash.panel.transforms.selection import markets_only, with_values
from bubbledash.settings import takes
from bubbledash.wording import count

_FROM_INPUTS = ("income", "rent", "mortgage", "credit")
MEASURES = ("growth", "risk", *_FROM_INPUTS)
# A value has a place in its history once that is this long.
HISTORY_YEARS = 5
TOP_FIFTH = 0.8
_TAKEN = {"series", "period", "stage", *MEASURES}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Scoreboard(Result):
    """Each region's measures, up to a date. They are not combined into a score.

    Attributes
    ----------
    stages : Monitor
        The stages and risk, up to that date.
    values : mapping of str to DataFrame
        Periods by series, for each measure that has data: "growth", "risk", the valuation's gaps ("income", "rent"
        and "mortgage"), "credit", and the added columns by their names.
    places : mapping of str to DataFrame
        The share of the series' own values so far that are below each one, with ties counting half. It is blank
        for the first five years. A valuation's is that of its ratio.
    averaged_from : mapping of str to Series
        For each of the valuation's gaps, the year in which each series' average starts.
    credit_unit : str
        "gdp" if "credit" is the three-year change in debt as a share of GDP, "money" if it is the three-year
        growth of debt, and "gap" if it is the gap from trend as a share of GDP.
    markets : ndarray
        Which series are regions and not totals. Only they count in the record.
    record : DataFrame
        Each measure as a warning of a fall of over 20% within five years, on the outcomes known by the date:
        the number of `dates`, the share of busts `when_high` (in its top fifth; for the stage, a boom or a stall)
        and `otherwise`, and the `area` under the ROC curve.
    """

    settings: MonitorSettings
    stages: Monitor
    values: Mapping[str, pd.DataFrame]
    places: Mapping[str, pd.DataFrame]
    averaged_from: Mapping[str, pd.Series]
    credit_unit: str
    markets: np.ndarray

    @cached_property
    def signal_codes(self) -> pd.DataFrame:
        return untested(self.stages.data)

    @cached_property
    def record(self) -> pd.DataFrame:
        return _record(self.stages, self.places, _observed(self.stages)[:, None] & self.markets)

    def until(self, date: Any) -> "Scoreboard":
        """Return the scoreboard as it stood at a date, without the built-in measures that had no value then."""
        stages = self.stages.until(date)
        stop, values = len(stages.data), {}
        for name, frame in self.values.items():
            if name == "risk":
                is_shown = "risk" not in stages.withheld
            else:
                is_shown = name not in _FROM_INPUTS or not np.isnan(frame.to_numpy()[stop - 1]).all()
            if is_shown:
                values[name] = frame.iloc[:stop]
        starts = {name: years for name, years in self.averaged_from.items() if name in values}
        year = periods.start_times(stages.data.index[-1:]).year[0] if starts else 0
        return replace(
            self,
            notes=(*stages.notes, *(note for note in self.notes if note not in self.stages.notes)),
            stages=stages,
            values=values,
            places={name: self.places[name].iloc[:stop] for name in values},
            averaged_from={name: years.where(years <= year) for name, years in starts.items()},
        )

    @property
    def latest(self) -> pd.DataFrame:
        """A row for each series at the last date: its stage, each measure with its place, and the stage's figures."""
        columns = {"period": self.stages.data.index[-1], "stage": self.stages.stage.iloc[-1]}
        for name, values in self.values.items():
            columns |= {name: values.iloc[-1], f"{name}_place": self.places[name].iloc[-1]}
        stages, index = self.stages, self.stages.data.index
        since = periods_at(index, stages.since.iloc[-1].fillna(-1))
        beside = {"since": pd.Series(since, stages.data.columns)}
        for name in ("rise", "from_high", *(("risk_low", "risk_high") if "risk" in self.values else ())):
            beside[name] = getattr(stages, name).iloc[-1]
        columns |= {name: values for name, values in beside.items() if name not in columns}
        return pd.DataFrame(columns).rename_axis("series")

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"scoreboard": self.latest, "record": self.record}

    def heading(self) -> str:
        series = count(self.stages.data.shape[1], "series", "series")
        return f"Scoreboard of {series} in {periods.label(self.stages.data.index[-1])}"


@takes(MonitorSettings)
def scoreboard(
    data: Data,
    valuation: Valuation | None = None,
    credit: Data | None = None,
    consumer_prices: Data | None = None,
    columns: Mapping[str, Data] | None = None,
    date: Any = None,
    **settings: Any,
) -> Scoreboard:
    """Return each region's stage, growth, risk, valuation and credit, with their places in its own history.

    Parameters
    ----------
    data : Panel, DataFrame or Series
        Real prices, analysed as given. The risk is a column unless it is withheld, as it is where nothing shows
        that the prices are real: `prepare` says so.
    valuation : Valuation, optional
        The result of `valuation` for the same regions.
    credit, consumer_prices : optional
        As for `monitor`.
    columns : mapping, optional
        Further dated series by region, under the name of their column.
    date : optional
        The period, such as "2007Q1". By default, the last.

    Returns
    -------
    Scoreboard

    Examples
    --------
    >>> prices = pd.Series(100 * 1.02 ** np.arange(60), pd.period_range("2001Q1", periods=60, freq="Q"), name="A")
    >>> round(float(scoreboard(prices).latest.loc["A", "growth"]), 3)
    0.082
    """
    panel, economy = as_panel(for_stages(data)), Economy.of(credit, consumer_prices)
    added = {name: dated_panel(each, f"column '{name}'") for name, each in (columns or {}).items()}
    stages = run_monitor(panel, MonitorSettings(**settings), economy)
    return scoreboard_of(stages, panel, valuation, economy, added).until(date)


def scoreboard_of(
    stages: Monitor,
    panel: Panel,
    valuation: Valuation | None = None,
    economy: Economy = NO_ECONOMY,
    added: Mapping[str, Panel] | None = None,
) -> Scoreboard:
    """Return every measure at every date of the panel's `stages`. `until` makes it one to show."""
    index, names = stages.data.index, stages.data.columns
    values = {"growth": stages.growth, "risk": stages.risk}
    others = _other_measures(panel, valuation, economy, added or {})
    observed = _observed(stages)

    def known(frame: pd.DataFrame, lag: int) -> pd.DataFrame:
        found = as_known(frame.rename(columns=str), index, lag).reindex(columns=names.map(str))
        return found.set_axis(names, axis=1).where(np.broadcast_to(observed[:, None], found.shape))

    values |= {name: known(frame, lag) for name, (frame, lag) in others.items()}
    # A gap is from an average that moves, so it is the ratio that has a place in history.
    ratios = (
        {name: known(ratio, 0) for name, ratio in valuation.ratios.items() if name in values}
        if valuation
        else {}
    )
    places = {
        name: _places(frame, stages.per_year).where(values[name].notna())
        for name, frame in (values | ratios).items()
    }
    notes = list(stages.notes)
    if added:
        text = "An added column counts from its own date, so its record ignores any delay in publishing it."
        notes.append(Note(text, "assumed", "info", "everyone"))
    return Scoreboard(
        settings=stages.settings,
        provenance=stages.provenance,
        notes=tuple(notes),
        skipped=stages.skipped,
        stages=stages,
        values=values,
        places=places,
        averaged_from={name: _first_years(ratio) for name, ratio in ratios.items()},
        credit_unit=economy.credit_unit,
        markets=names.isin(markets_only(panel).frame.columns),
    )


def _observed(stages: Monitor) -> np.ndarray:
    """Return which periods are data, and no scenario."""
    index = stages.data.index
    return np.arange(len(index)) < first_supposed(index, stages.provenance)


def _other_measures(
    panel: Panel, valuation: Valuation | None, economy: Economy, added: Mapping[str, Panel]
) -> dict[str, tuple[pd.DataFrame, int]]:
    """Return each measure that is not the monitor's, with the months that it takes to be published."""
    if periods.periods_per_year(panel.frame.index) is None:
        if added:
            raise InputError("The prices have no regular dates, so no column can be matched to them.")
        return {}
    found = {measure: (gaps, 0) for measure, gaps in valuation.gaps.items()} if valuation else {}
    if economy.credit is not None:
        debt = matched(panel, economy.credit)
        before = debt.shift(CREDIT_YEARS * periods.year_length(debt.index))
        changes = {
            "gdp": (debt - before) / 100,
            "gap": debt / 100,
            "money": debt / before.where(before > 0) - 1,
        }
        found["credit"] = changes[economy.credit_unit], CREDIT_LAG_MONTHS
    for name, other in added.items():
        values = matched(panel, other)
        if values.columns.empty:
            raise InputError(f"'{name}' has none of these regions, so it cannot be a column.")
        is_taken = name in _TAKEN or name.endswith("_place")
        found[f"{name} (added)" if is_taken else name] = values, 0
    return found


def _first_years(values: pd.DataFrame) -> pd.Series:
    years = periods.start_times(values.index).year[values.notna().to_numpy().argmax(axis=0)]
    return pd.Series(years, values.columns).where(values.notna().any())


def _places(values: pd.DataFrame, per_year: int) -> pd.DataFrame:
    # Rounded, so that values which differ only by arithmetic are ties.
    rounded = values.to_numpy().round(10)
    ranks = pd.DataFrame(rounded).expanding(HISTORY_YEARS * per_year).rank().to_numpy()
    return with_values(values, (ranks - 0.5) / np.maximum((~np.isnan(rounded)).cumsum(axis=0), 1))


def _record(stages: Monitor, places: Mapping[str, pd.DataFrame], scored: np.ndarray) -> pd.DataFrame:
    prices = np.where(scored, stages.data.to_numpy(), np.nan)
    busts = bust_ahead(prices, BUST_FALL, BUST_YEARS * stages.per_year)
    booming = stages.codes.isin([BOOM, STALLED]).astype(float).where(stages.codes.notna())
    rows = {}
    for name, frame in {"stage": booming, **places}.items():
        known = frame.notna().to_numpy() & ~np.isnan(busts)
        score, happened = frame.to_numpy()[known], pd.Series(busts[known])
        high = score >= TOP_FIFTH
        area = area_under_curve(score, happened.to_numpy()) if happened.nunique() > 1 else np.nan
        rows[name] = len(score), happened[high].mean(), happened[~high].mean(), area
    table = pd.DataFrame(rows.values(), list(rows), ["dates", "when_high", "otherwise", "area"])
    return table.rename_axis("measure")
