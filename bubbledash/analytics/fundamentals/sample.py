"""Chooses a region's variables and periods, and says which input set each limit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bubbledash.analytics.fundamentals.inputs import MACRO, VARIABLES
from bubbledash.analytics.fundamentals.settings import FundamentalsSettings
from bubbledash.analytics.fundamentals.var import Block, lagged, state_of
from bubbledash.analytics.fundamentals.variables import Levels
from bubbledash.errors import InputError
from bubbledash.panel import periods, runs

NATIONAL = "national_"
TIMELY_YEARS = 2


@dataclass(frozen=True, eq=False)
class Sample:
    """`data` holds the VAR's variables. `span` is where a fundamental can be computed and a price is known.

    `complete` is the part of it in which every variable is published. After that, rents and rates carry on.
    """

    data: Mapping[str, np.ndarray]
    blocks: tuple[Block, ...]
    span: slice
    complete: slice
    used: tuple[str, ...]
    left_out: tuple[str, ...]
    starts_with: str
    ends_with: str


def choose_sample(levels: Levels, region: str, settings: FundamentalsSettings) -> Sample:
    nation = levels.national if levels.national not in (None, region) else None
    owners = {NATIONAL: nation, "": region} if nation else {"": region}
    priced = ~np.isnan(levels.log_real("price", region)[levels.sample])
    data = {"rate": levels.real_rate(nation or region)}
    data |= {f"{prefix}rent": levels.growth("rent", owner) for prefix, owner in owners.items()}

    def span_of(variables: Mapping[str, np.ndarray]) -> slice:
        blocks = _blocks(list(variables), levels.frequency.per_year, settings)
        known = priced & ~np.isnan(lagged(variables, state_of(blocks))).any(axis=1)
        return slice(*max(reversed(runs(known)), key=lambda run: run[1] - run[0], default=(0, 0)))

    core, left_out = span_of(data), []
    for variable in MACRO if settings.macro != "none" else ():
        if variable not in levels.values:
            continue
        if not levels.has(variable, region):
            left_out.append(f"{VARIABLES[variable]} (no data)")
            continue
        added = {
            prefix + variable: levels.growth(variable, owner)
            for prefix, owner in owners.items()
            if levels.has(variable, owner)
        }
        reason = _exclusion_reason(levels, core, span_of(data | added), added[variable], settings)
        if reason:
            left_out.append(f"{VARIABLES[variable]} ({reason})")
        else:
            data |= added

    complete = span_of(data)
    if complete.stop == complete.start:
        raise InputError("its prices, rents and interest rate have no periods in common")
    for name in data.keys() & {"rate", "rent"}:
        if _is_flat(data[name][complete]):
            raise InputError(f"{'the real rate' if name == 'rate' else 'real rent growth'} never changes")
    used = tuple(variable for variable in MACRO if variable in data)
    span = slice(complete.start, core.stop) if core.start < complete.stop < core.stop else complete
    starts, ends = _limits(levels, region, nation, used, span)
    if span != complete:
        ends = _limits(levels, region, nation, (), span)[1]
    blocks = _blocks(list(data), levels.frequency.per_year, settings)
    return Sample(data, blocks, span, complete, used, tuple(left_out), starts, ends)


def _blocks(names: Sequence[str], per_year: int, settings: FundamentalsSettings) -> tuple[Block, ...]:
    """Return the equations. The nation's see national lags only, and a region's see its own and the rate's."""
    recent = range(1, (settings.var_lags or max(per_year, 2)) + 1)

    def block(variables: Sequence[str]) -> Block:
        terms = [
            (name, lag)
            for name in dict.fromkeys(["rate", *variables])
            for lag in ((per_year, 2 * per_year) if name.endswith(MACRO) else recent)
        ]
        return Block(tuple(variables), tuple(terms))

    national = [name for name in names if name.startswith(NATIONAL)]
    if not national:
        return (block(names),)
    return block(["rate", *national]), block([name for name in names if name not in ("rate", *national)])


def _is_flat(values: np.ndarray) -> bool:
    return len(values) > 1 and bool(np.ptp(values) < 1e-12)


def _exclusion_reason(
    levels: Levels, core: slice, span: slice, growth: np.ndarray, settings: FundamentalsSettings
) -> str | None:
    """Return why a macro variable is left out, if it is."""
    index, per_year = levels.index[levels.sample], levels.frequency.per_year
    if span.stop == span.start:
        return "no periods in common"
    if _is_flat(growth[span]):
        return "its growth never changes"
    if settings.macro == "all":
        return None
    if core.stop - span.stop > TIMELY_YEARS * per_year:
        return f"ends in {periods.label(index[span.stop - 1])}"
    # Its growth and lags take up to three years even when it starts with the prices.
    if span.start - core.start > (TIMELY_YEARS + 3) * per_year:
        return f"would start the sample in {periods.label(index[span.start])}"
    return None


def _limits(
    levels: Levels, region: str, nation: str | None, used: Sequence[str], span: slice
) -> tuple[str, str]:
    """Return the inputs that start last before the span, and those that are missing just after it."""
    present = {}
    for variable in VARIABLES:
        if variable in levels.values and (variable in used or variable not in MACRO):
            owner = nation if nation and variable in ("rate", "expected_inflation") else region
            present[VARIABLES[variable]] = ~np.isnan(levels.of(variable, owner))
    own = dict(present)
    for variable in ("rent", *used) if nation else ():
        if levels.has(variable, str(nation)):
            known = ~np.isnan(levels.of(variable, str(nation)))
            present[f"national {VARIABLES[variable]}"] = known | ~own[VARIABLES[variable]]

    first, stop = levels.sample.start + span.start, levels.sample.start + span.stop
    began = {name: int(np.flatnonzero(np.r_[True, ~known[:first]])[-1]) for name, known in present.items()}
    latest = max(began.values())
    starts = [name for name, at in began.items() if at == latest]
    ends = [name for name, known in present.items() if stop == len(known) or not known[stop]]
    chosen = "the chosen range"
    return (
        chosen if latest < levels.sample.start else _inputs_named(starts, len(own)),
        _inputs_named(ends, len(own)) if ends else chosen,
    )


def _inputs_named(names: Sequence[str], count: int) -> str:
    return "all inputs" if len(names) >= count else ", ".join(names)
