"""The one- and two-bubble experiments of Horie and Yamamoto's section 4."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

import bubbledash as bd
from bubbledash.analytics.factors.carriers import allow_for_carriers
from bubbledash.analytics.factors.leaks import allow_for_leaks
from validation.frame import Check, Table, mean, rate

N_SERIES = 100
METHODS = {"True parts": None, "PANIC": "panic", "CS1": "cs1", "CS2": "cs2"}
PARTS = ("F", "U")
_PROTOTYPE_SAMPLES = 150
_FEWEST_DATED = 5
# The log log t band uses no simulated value, so the fewest replications do.
_RUNS = {"method": "monte-carlo", "band": "log-log", "lags": 0, "replications": 19}
_RUNS |= {"min_duration": 5, "end_after": 4}
_SIEVE = {"replications": 199}

Case = tuple[float, float]


@dataclass(frozen=True)
class Design:
    """A case is (c, cᵢ): the strength of the common bubble and of every local one."""

    name: str
    n_obs: int
    spans: Sequence[tuple[int, int]]
    cases: Sequence[Case]
    stamping: Mapping[str, Any]
    rule: str
    remarks: str
    # The share of samples in which a prototype flagged F and U, by case and method.
    prototype: Mapping[Case, Mapping[str, tuple[float, float]]] = field(default_factory=dict)


ONE_BUBBLE = Design(
    "One bubble",
    200,
    [(40, 80)],
    [(0, 0), (1, 0), (2, 0), (0, 1), (0, 2)],
    _RUNS | {"sequence": "badf", "log_log_divisor": 1.5},
    "the forward ADF sequence against log(log t)/1.5",
    "As the paper concludes: with a common bubble every method does about as well as the true parts. With "
    "local bubbles PANIC reports a common one that does not exist and misses the local ones, while CS2 "
    "finds them. CS2 has false alarms of its own when the bubble in the other part is strong. CS1 does worse "
    "than the paper's text suggests. Here local bubbles of either sign largely cancel in the mean, which is "
    "all that CS1 watches; the paper does not state the distributions that it drew from.",
    {
        (0, 0): {"True parts": (0.03, 0.03), "PANIC": (0.02, 0.01), "CS2": (0.02, 0.01)},
        (1, 0): {"True parts": (0.57, 0.02), "PANIC": (0.59, 0.03), "CS2": (0.56, 0.03)},
        (0, 1): {"True parts": (0.02, 0.57), "PANIC": (1.00, 0.03), "CS2": (0.02, 0.58)},
        (0, 2): {"True parts": (0.03, 0.91), "PANIC": (1.00, 0.04), "CS2": (0.36, 0.90)},
    },
)
TWO_BUBBLES = Design(
    "Two bubbles",
    250,
    [(80, 120), (160, 200)],
    [(0, 0), (1, 0), (2, 0), (0, 1), (0, 2)],
    _RUNS,
    "BSADF against log(log t), the band of their application; they give no other for BSADF",
    "A bubble counts as missed unless an episode starts before the second one does. The pattern is that of "
    "one bubble, as in the paper, but CS2 has more false alarms when the bubbles are strong.",
)


def draw(design: Design, case: Case, sample: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the panel, and its true factor and first local part. A bubble ends by falling back to where it began."""
    random = np.random.default_rng([design.n_obs, sample])
    shocks = random.standard_normal((design.n_obs + 1, 1 + N_SERIES))
    strength = np.array([case[0], *[case[1]] * N_SERIES])
    parts = np.zeros_like(shocks)
    for t in range(1, design.n_obs + 1):
        before = parts[t - 1]
        for start, end in design.spans:
            if start < t <= end:
                before = before * (1 + strength / (end - start) ** 0.85)
            elif t == end + 1:
                before = np.where(strength > 0, parts[start], before)
        parts[t] = before + shocks[t]
    return parts[1:, :1] * random.standard_normal(N_SERIES) + parts[1:, 1:], parts[1:, :2]


def first_episodes(design: Design, case: Case, method: str | None, samples: int) -> dict[str, pd.DataFrame]:
    """Return, for F and U, each sample's first episode, blank if it has none. Refused samples are left out."""
    settings = {"test_method" if name == "method" else name: value for name, value in design.stamping.items()}
    estimates = []
    for sample in range(samples):
        panel, parts = draw(design, case, sample)
        if method:
            try:
                found = bd.factor_components(panel, method, n_factors=1, **settings)
            except bd.SampleTooShortError:
                continue
            parts = np.column_stack([found.factors.iloc[:, 0], found.idiosyncratic.iloc[:, 0]])
        estimates.append(parts)
    firsts = {}
    for part, paths in zip(PARTS, np.transpose(estimates), strict=True):
        frame = pd.DataFrame(paths, index=range(1, design.n_obs + 1))
        episodes = bd.date_stamp(frame, **design.stamping).episodes
        if len(design.spans) > 1 and _has_bubble(case, part):
            episodes = episodes[episodes["start"] <= design.spans[1][0]]
        firsts[part] = episodes.groupby("series").first().reindex(frame.columns)
    return firsts


def _row(case: Case, part: str) -> str:
    return f"c = {case[0]}, cᵢ = {case[1]}: {part}"


def _has_bubble(case: Case, part: str) -> bool:
    return case[PARTS.index(part)] > 0


def _error_rate(design: Design, case: Case, part: str, column: str, episodes: pd.DataFrame) -> Check:
    flagged, bubble = episodes["start"].notna().to_numpy(), _has_bubble(case, part)
    known = design.prototype.get(case, {}).get(column)
    expected = None if known is None else abs(bubble - known[PARTS.index(part)])
    row = f"{_row(case, part)} {'missed' if bubble else 'false alarm'}"
    return rate(row, expected, flagged != bubble, _PROTOTYPE_SAMPLES, column=column, digits=2)


def _date_errors(design: Design, row: str, column: str, episodes: pd.DataFrame) -> list[Check]:
    dated = episodes.dropna(subset="start")
    if len(dated) < _FEWEST_DATED:
        return []
    start, end = design.spans[0]
    # The paper's end is the first period below the band, and ours the last above it.
    misses = {"start": dated["start"] - start, "end": dated["end"] + 1 - end}
    return [
        mean(
            f"{row} {date}, {name}", None, (miss.to_numpy() / design.n_obs) ** power, column=column, digits=4
        )
        for date, miss in misses.items()
        for name, power in (("bias", 1), ("MSE", 2))
    ]


def tables(design: Design, samples: int) -> list[Table]:
    rates, dates, refused = [], [], 0
    for case in design.cases:
        for column, method in METHODS.items():
            firsts = first_episodes(design, case, method, samples)
            refused += samples - len(firsts["F"])
            for part, episodes in firsts.items():
                rates.append(_error_rate(design, case, part, column, episodes))
                if _has_bubble(case, part):
                    dates += _date_errors(design, _row(case, part), column, episodes)
    spans = " and ".join(f"{start + 1} to {end}" for start, end in design.spans)
    return [
        Table(
            f"{design.name}: error rates",
            f"{samples} panels a case, of {N_SERIES} series by {design.n_obs} periods, with one factor F and "
            f"standard normal loadings and shocks. Over periods {spans} the root is 1 + c/40^0.85 in F and "
            f"1 + cᵢ/40^0.85 in every local part; U is the first of those. Episodes, rising or falling, are "
            f"runs of five by {design.rule}. CS found no calm stretch to train on in {refused} of its "
            f"{2 * samples * len(design.cases):,} runs, which are left out.",
            rates,
            design.remarks,
            printed_heading="Prototype",
        ),
        Table(
            f"{design.name}: bias and MSE of the dates",
            "The first episode's dates less the first bubble's, as a share of the sample, in the panels above "
            f"that have an episode. A cell is blank where fewer than {_FEWEST_DATED} have one.",
            dates,
            "Starts are dated late, since a bubble must grow before it shows. Ends are sharp because a bubble "
            "here falls back at once; the paper leaves the size of its fall unstated, and reports a delay."
            if len(design.spans) == 1
            else "",
        ),
    ]


def few_bubbles(count: int, sample: int) -> np.ndarray:
    """Return 50 series that all rise with a bubble-free factor, of which `count` have a strong bubble of their own."""
    random = np.random.default_rng([count, sample])
    walks = random.standard_normal((150, 51)).cumsum(axis=0)
    walks[80:120, 1 : 1 + count] += 5 * (1.09 ** np.arange(40) - 1)[:, None]
    return walks[:, :1] * random.uniform(0.5, 1.5, 50) + walks[:, 1:]


def default_episodes(panel: np.ndarray) -> dict[str, pd.DataFrame]:
    """Return the episodes of F and U as `decompose` gives them, without its dating of the other local parts."""
    split = bd.factor_components(panel, n_factors=1, **_SIEVE)
    local = bd.date_stamp(split.idiosyncratic[[0]], **_SIEVE).episodes
    return {
        "F": allow_for_carriers(split, bd.date_stamp(split.factors, **_SIEVE)),
        "U": allow_for_leaks(split, local).assign(own_grade=local["grade"]),
    }


def default_settings(samples: int) -> Table:
    """Return the error rates of what users get, which the paper does not study: CS2 with the sieve bootstrap."""
    designs: dict[str, tuple[Case, Iterator[np.ndarray]]] = {
        f"c = {case[0]}, cᵢ = {case[1]}": (case, _panels(case, samples))
        for case in ((0, 0), (1, 0), (2, 0), (0, 1), (0, 2), (2, 2))
    }
    designs["4 of 50 with a bubble"] = (0, 1), (few_bubbles(4, sample) for sample in range(samples))
    checks = []
    for name, (case, panels) in designs.items():
        found = []
        for panel in panels:
            with suppress(bd.SampleTooShortError):
                found.append(default_episodes(panel))
        for part in PARTS:
            row = f"{name}: {part} {'has a' if _has_bubble(case, part) else 'has no'} bubble"
            tables = [episodes[part] for episodes in found]
            shares = {
                "Any episode": [len(own) > 0 for own in tables],
                "Confirmed": [(own["evidence"] == "confirmed").any() for own in tables],
                "Strong before the check": [(own["own_grade"] == "strong").any() for own in tables],
                "Strong": [(own["grade"] == "strong").any() for own in tables],
                "Strong or moderate": [(own["grade"] != "weak").any() for own in tables],
            }
            checks += [rate(row, None, hits, column=column, digits=2) for column, hits in shares.items()]
    return Table(
        "The default settings",
        f"The share of {samples} one-bubble panels, less any refused, in which a part has an episode, by CS2 with "
        "one factor and the sieve bootstrap at 95% (199 replications). The check drops the regions that carry a "
        "factor's episode, and asks whether an error in the loadings could explain a local one. In the last rows, all "
        "loadings are positive, and 4 of 50 series grow by 9% a period over periods 81 to 120 of 150.",
        checks,
        "A strong bubble in one part leaks into the other, so `evidence` confirms false national bubbles under strong "
        "local ones. The grade does so far less often, at some cost in power where both kinds are present.",
    )


def _panels(case: Case, samples: int) -> Iterator[np.ndarray]:
    return (draw(ONE_BUBBLE, case, sample)[0] for sample in range(samples))
