"""What a validation module is made of, and how its results are set out.

A module has a `TITLE` and a `run(study: Study) -> list[Table]`. Its docstring opens its section.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
# Some hundreds of figures are compared, so two standard errors would mark a dozen by chance.
STANDARD_ERRORS = 3.0


@dataclass(frozen=True)
class Study:
    """`scale` is the share of the full number of samples to draw. `data` holds the publishers' files."""

    scale: float = 1.0
    data: Path = DATA

    def samples(self, full: int, least: int = 10) -> int:
        return max(round(full * self.scale), min(least, full))


@dataclass(frozen=True)
class Check:
    """One figure of ours beside the printed one, which is None where there is nothing to compare with.

    `error` is the standard error of their difference, and `rounding` a further allowance for printed digits.
    Text, such as dates, must match exactly. `why` is shown if they disagree; without it the disagreement is
    called unexplained. Checks that name a `column` are set out as a grid.
    """

    row: str
    printed: float | str | None
    ours: float | str
    error: float = 0.0
    column: str = ""
    why: str = ""
    digits: int = 3
    rounding: float | None = None

    @property
    def agrees(self) -> bool:
        if self.printed is None:
            return True
        if isinstance(self.printed, str) or isinstance(self.ours, str):
            return self.printed == self.ours
        rounding = 0.5 * 10.0**-self.digits if self.rounding is None else self.rounding
        return bool(abs(self.ours - self.printed) <= STANDARD_ERRORS * self.error + rounding + 1e-12)


@dataclass(frozen=True)
class Table:
    """`method` says how the figures were made, and `remarks` what to conclude from them."""

    title: str
    method: str
    checks: Sequence[Check]
    remarks: str = ""
    row_heading: str = "Case"
    printed_heading: str = "Printed"

    @property
    def disagreements(self) -> list[Check]:
        return [check for check in self.checks if not check.agrees]


def rate(
    row: str,
    printed: float | None,
    hits: Sequence[bool] | np.ndarray,
    printed_samples: float = math.inf,
    *,
    column: str = "",
    why: str = "",
    digits: int = 3,
) -> Check:
    """The share of `hits`, one for each independent sample, against a rate printed from `printed_samples`."""
    ours, count = float(np.mean(hits)), len(hits)
    return Check(row, printed, ours, rate_error(ours, count, printed, printed_samples), column, why, digits)


def rate_error(ours: float, count: int, printed: float | None, printed_samples: float = math.inf) -> float:
    """The standard error of the difference of two shares, were they the same. A nominal level is exact."""
    if printed is None or math.isinf(printed_samples):
        share = ours if printed is None else printed
    else:
        share = (ours * count + printed * printed_samples) / (count + printed_samples)
    share = min(max(share, 1 / (count + 2)), 1 - 1 / (count + 2))
    return math.sqrt(share * (1 - share) * (1 / count + 1 / printed_samples))


def mean(
    row: str,
    printed: float | None,
    values: Sequence[float] | np.ndarray,
    printed_samples: float = math.inf,
    *,
    column: str = "",
    why: str = "",
    digits: int = 3,
) -> Check:
    """The mean of `values`, one for each independent sample, against a printed mean."""
    error = float(np.std(values, ddof=1)) * math.sqrt(1 / len(values) + 1 / printed_samples)
    return Check(row, printed, float(np.mean(values)), error, column, why, digits)


def as_markdown(table: Table) -> str:
    reasons = list(dict.fromkeys(check.why or "Unexplained." for check in table.disagreements))

    def ours(check: Check) -> str:
        text = _figure(check.ours, check.digits)
        return text if check.agrees else f"**{text}** [{reasons.index(check.why or 'Unexplained.') + 1}]"

    if any(check.column for check in table.checks):
        columns = list(dict.fromkeys(check.column for check in table.checks))
        cells: dict[str, dict[str, str]] = {}
        for check in table.checks:
            printed = "" if check.printed is None else f"{_figure(check.printed, check.digits)} / "
            error = f" ±{_figure(check.error, check.digits)}" if check.error else ""
            cells.setdefault(check.row, {})[check.column] = printed + ours(check) + error
        header = [table.row_heading, *columns]
        rows = [[name, *(row.get(column, "") for column in columns)] for name, row in cells.items()]
        compared = any(check.printed is not None for check in table.checks)
        key = f" Cells: {table.printed_heading.lower()} / ours." if compared else ""
    else:
        header, key = [table.row_heading, table.printed_heading, "Ours", "Monte Carlo error"], ""
        rows = [
            [c.row, _figure(c.printed, c.digits), ours(c), _figure(c.error or None, c.digits)]
            for c in table.checks
        ]
    grid = "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))
    marks = "\n".join(f"- [{number}] {reason}" for number, reason in enumerate(reasons, 1))
    return "\n\n".join(filter(None, (f"## {table.title}", table.method + key, grid, marks, table.remarks)))


def _figure(value: float | str | None, digits: int) -> str:
    if value is None:
        return "–"
    return value.replace("|", r"\|") if isinstance(value, str) else f"{value:.{digits}f}"
