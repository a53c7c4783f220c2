"""Chooses each region's incomes, rents and rates among the datasets on offer, in the same money as its prices."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from bubbledash.analytics.fundamentals.inputs import EVERY_REGION, LABELS, NATIONWIDE, FundamentalsInputs
from bubbledash.geo.gazetteer import gazetteer
from bubbledash.geo.level_maps import every_code
from bubbledash.geo.own_shapes import OWN
from bubbledash.notes import Note, as_notes
from bubbledash.panel import Panel, Provenance, periods
from bubbledash.panel.alignment import aligned
from bubbledash.panel.transforms.gaps import filled, short_gap
from bubbledash.readers.fundamentals.metros import NATION, NATION_CODE
from bubbledash.wording import in_words, some_of

NOMINAL, REAL = "nominal", "real"
_IN_MONEY = ("income", "rent", "home_value")
_THE_NATION = re.compile(r"(united states|usa?|u\.s\.)( national)?( seasonally adjusted)?", re.IGNORECASE)
_EXPECTATION_YEARS = 5


@dataclass(frozen=True, eq=False)
class InputCandidate:
    """A dataset that could supply one variable.

    `money` is nominal or real; None stands for that of the prices. An `own` candidate came with the prices, and
    outranks the rest. One that is `own` or was `chosen` for the prices is matched more freely: by name where only one
    side has a region, and a single series to a single series.
    """

    variable: str
    panel: Panel
    money: str | None = None
    own: bool = False
    chosen: bool = False


class _Found(NamedTuple):
    values: pd.Series
    candidate: InputCandidate
    borrowed: bool


_Ranked = tuple[tuple[bool, pd.Timestamp, bool, int], _Found]


def region_codes(panel: Panel) -> dict[str, str]:
    """Return each series' region code, with the US total among them even in a dataset of states or metros."""
    codes = {str(name): NATION_CODE for name in panel.frame.columns if _THE_NATION.fullmatch(str(name))}
    return codes | {str(name): code for name, code in every_code(panel).items()}


def is_american(prices: Panel) -> bool:
    codes = region_codes(prices).values()
    local = sum(code.startswith(("state:", "metro:", "county:", "divisions:")) for code in codes)
    return local > len(codes) / 2 or set(codes) == {NATION_CODE}


def series_served(prices: Panel, candidate: InputCandidate) -> set[str]:
    """Return the names of the prices' series that a candidate has values for."""
    places = _places(prices)[0]
    partners = _partners(candidate, places)
    return {name for name in map(str, prices.frame.columns) if name in partners or EVERY_REGION in partners}


def series_for(
    prices: Panel, variable: str, candidates: Sequence[InputCandidate]
) -> tuple[pd.DataFrame | None, set[InputCandidate]]:
    """Return one variable for each region, in whatever money it has, and the candidates that serve."""
    as_given = {replace(each, money=None): each for each in candidates}
    found = _best(
        variable, as_given, _places(prices)[0], periods.start_times(prices.frame.index)[-1], None, {}
    )
    return _as_frame(found) if found else None, {as_given[each.candidate] for each in found.values()}


def _places(prices: Panel) -> tuple[dict[str, str | None], str | None]:
    """Return each series' region code, and the name of the nation, which is added to the regions of the US."""
    codes = region_codes(prices)
    places = {name: codes.get(name) for name in map(str, prices.frame.columns)}
    if not is_american(prices):
        return places, None
    national = next((name for name, code in places.items() if code == NATION_CODE), NATION)
    places.setdefault(national, NATION_CODE)
    return places, national


def inputs_for(
    prices: Panel, money: str | None, candidates: Sequence[InputCandidate]
) -> tuple[FundamentalsInputs, set[InputCandidate]]:
    """Return the prices with the best candidate of each variable for each region, and the candidates that serve.

    `money` says whether the prices are nominal or real. If that is unknown, only their own candidates can be trusted.
    """
    frame = prices.frame.rename(columns=str)
    places, national = _places(prices)
    last = periods.start_times(frame.index)[-1]
    cpi = _best("cpi", candidates, places, last, None, {})
    every = {"cpi": cpi} | {
        variable: _best(variable, candidates, places, last, money, cpi)
        for variable in LABELS.keys() - {"price", "cpi"}
    }
    chosen = {variable: every[variable] for variable in LABELS if every.get(variable)}
    frames = {"price": frame} | {variable: _as_frame(found) for variable, found in chosen.items()}
    notes = [*_price_notes(prices), *_source_notes(chosen, {*frame.columns, EVERY_REGION})]
    if cpi and "rate" in frames and "expected_inflation" not in frames:
        frames["expected_inflation"] = _past_inflation(frames["cpi"])
        text = f"Expected inflation is taken to be the mean inflation of the last {_EXPECTATION_YEARS} years."
        notes.append(Note(text, "assumed", setting="expected_inflation"))
    if money == REAL:
        frames.pop("cpi", None)
    inputs = FundamentalsInputs(
        frames,
        national if national in frames.get("rent", ()) else None,
        _provenance(prices, chosen),
        tuple(dict.fromkeys(notes)),
        region_codes(prices),
        nominal=money != REAL,
    )
    return inputs, {each.candidate for found in chosen.values() for each in found.values()}


def _provenance(prices: Panel, chosen: Mapping[str, Mapping[str, _Found]]) -> Provenance:
    used = (each.candidate for name in ("income", "rent", "rate") for each in chosen.get(name, {}).values())
    others = (candidate.panel.provenance.source.partition(",")[0] for candidate in used if not candidate.own)
    source = "; ".join(filter(None, dict.fromkeys([prices.provenance.source, *others])))
    return Provenance(prices.provenance.name, source, simulated=prices.provenance.simulated)


def _best(
    variable: str,
    candidates: Iterable[InputCandidate],
    places: Mapping[str, str | None],
    last: pd.Timestamp,
    money: str | None,
    cpi: Mapping[str, _Found],
) -> dict[str, _Found]:
    """Return each region's series: its own if it has one, or else the one that runs nearest to the last price."""
    ranked: dict[str, list[_Ranked]] = {}
    for candidate in (each for each in candidates if each.variable == variable):
        frame = filled(candidate.panel.frame, short_gap(candidate.panel.frame.index))[0].rename(columns=str)
        starts = periods.start_times(frame.index)
        converts = variable in _IN_MONEY and candidate.money not in (None, money)
        for name, (column, borrowed) in _partners(candidate, places).items():
            values = frame[column]
            if converts:
                if money is None or not (level := cpi.get(name) or cpi.get(EVERY_REGION)):
                    continue
                deflator = aligned(level.values.to_frame(), frame.index)[0][:, 0]
                values = values * deflator if money == NOMINAL else values / deflator
            if len(known := np.flatnonzero(values.notna())):
                rank = (candidate.own, min(starts[known[-1]], last), not converts, len(known))
                ranked.setdefault(name, []).append((rank, _Found(values, candidate, borrowed)))
    return _winners(ranked)


def _winners(ranked: Mapping[str, list[_Ranked]]) -> dict[str, _Found]:
    """Return each region's best series. One frame has one frequency: that of most regions' best."""
    if any(rank[0] for rank, _ in ranked.get(EVERY_REGION, ())):
        ranked = {name: each for name, each in ranked.items() if any(rank[0] for rank, _ in each)}
    ordered = {
        name: [found for _, found in sorted(each, key=lambda pair: pair[0], reverse=True)]
        for name, each in ranked.items()
    }
    candidates = {found.candidate for each in ordered.values() for found in each}
    frequencies = {candidate: candidate.panel.frequency for candidate in candidates}
    commonest = Counter(frequencies[each[0].candidate] for each in ordered.values()).most_common(1)
    winners: dict[str, _Found] = {}
    for name, each in ordered.items():
        for found in each:
            if frequencies[found.candidate] is commonest[0][0]:
                winners.setdefault(name, found)
    return winners


def _partners(candidate: InputCandidate, places: Mapping[str, str | None]) -> dict[str, tuple[str, bool]]:
    """Return the candidate's column for each region, and whether it is that of the metro that holds the region."""
    columns, codes = list(map(str, candidate.panel.frame.columns)), region_codes(candidate.panel)
    by_code = {code: name for name, code in codes.items()}
    by_name = {name.casefold(): name for name in columns}
    trusted = candidate.own or candidate.chosen
    found = {}
    for name, code in places.items():
        place = gazetteer().get(code or "")
        namesake = by_name.get(name.casefold())
        if code in by_code:
            found[name] = by_code[code], False
        elif namesake and _name_decides(code, codes.get(namesake), trusted):
            found[name] = namesake, False
        elif candidate.variable == "rent" and place and place.is_division and place.parent in by_code:
            found[name] = by_code[place.parent], True
    if len(columns) == 1 and not codes and not found:
        if candidate.variable in NATIONWIDE:
            return {EVERY_REGION: (columns[0], False)}
        if trusted and len(places) == 1:
            return dict.fromkeys(places, (columns[0], False))
    return found


def _name_decides(code: str | None, other: str | None, trusted: bool) -> bool:
    """Return whether two series of one name, with these different codes, are of one place.

    Georgia is a state and a country, so two known places never are. A user's own shape says nothing of the place.
    """
    known = [each for each in (code, other) if each]
    if any(each.startswith(f"{OWN}-") for each in known):
        return True
    return not known or (trusted and len(known) == 1)


def _as_frame(found: Mapping[str, _Found]) -> pd.DataFrame:
    return periods.with_skipped_periods(
        pd.DataFrame({n: each.values for n, each in found.items()}).sort_index()
    )


def _past_inflation(cpi: pd.DataFrame) -> pd.DataFrame:
    year = periods.year_length(cpi.index)
    return (100 * (cpi / cpi.shift(year) - 1)).rolling(_EXPECTATION_YEARS * year, 1).mean().where(cpi.notna())


def _price_notes(prices: Panel) -> list[Note]:
    # The prices are taken before deflation here, so what was said about that no longer holds.
    return [note for note in as_notes(prices.notes) if note.kind not in ("inflation", "choice")]


def _source_notes(chosen: Mapping[str, Mapping[str, _Found]], shown: set[str]) -> list[Note]:
    notes = []
    for variable, every in chosen.items():
        found = {name: each for name, each in every.items() if name in shown or variable in NATIONWIDE}
        if not found:
            continue
        candidates = list(dict.fromkeys(each.candidate for each in found.values()))
        names = dict.fromkeys(candidate.panel.provenance.name for candidate in candidates)
        notes.append(Note(f"Data on {LABELS[variable]}: {in_words(names)}.", "source"))
        notes += [
            n
            for candidate in candidates
            for n in as_notes(candidate.panel.notes)
            if n.kind in ("left-out", "assumed")
        ]
        if borrowed := [name for name, each in found.items() if each.borrowed]:
            text = f"The rents of the whole metro stand in for those of {some_of(borrowed)}."
            notes.append(Note(text, "assumed", "info", "everyone"))
    return notes
