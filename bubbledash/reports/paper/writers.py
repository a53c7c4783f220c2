"""A table for a paper, written as LaTeX or as Markdown."""

import re
import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from bubbledash.reports.display import BLANK

_NUMBER = re.compile(r"[<>+−]?[\d,.]+%?")
_LATEX = str.maketrans(
    {mark: rf"\{mark}" for mark in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "\xa0": "~"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "–": "--", "—": "---"}
    # At the start of a row, these would be read as arguments of the line break before it.
    | {"[": "{[}", "]": "{]}", "*": "{*}"}
    # pdfLaTeX knows none of these in text.
    | {"−": "$-$", "≤": r"$\leq$", "≥": r"$\geq$", "×": r"$\times$", "ρ": r"$\rho$", "★": r"$\star$"}
)
_MARKDOWN = str.maketrans({mark: rf"\{mark}" for mark in "\\`*_[]<>|&$~^@#"})


@dataclass(frozen=True)
class PaperTable:
    """Plain texts. `marks` has each row's significance marks, which follow its cell in the column `marked`."""

    caption: str
    titles: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str]
    marked: int | None = None
    marks: Sequence[str] = ()

    @property
    def numeric(self) -> list[bool]:
        """Whether each column holds only numbers, which are set flush right."""
        cells = [[row[at] for row in self.rows if row[at] != BLANK] for at in range(len(self.titles))]
        return [at > 0 and all(map(_NUMBER.fullmatch, column)) for at, column in enumerate(cells)]


def as_latex(table: PaperTable) -> str:
    """Return a `longtable`, which runs over pages. It needs the packages booktabs and longtable."""
    rows = [list(map(_latex, row)) for row in table.rows]
    if table.marked is not None:
        for row, marks in zip(rows, table.marks, strict=True):
            # A box of one width keeps the digits in line.
            row[table.marked] += rf"\makebox[1.3em][l]{{$^{{{marks}}}$}}"
    sides = ["r" if numeric else "l" for numeric in table.numeric]
    head = " & ".join(map(_latex_title, table.titles, sides))
    lines = [
        r"% Needs \usepackage{booktabs,longtable}",
        r"\begingroup\footnotesize\setlength{\tabcolsep}{4pt}",
        rf"\begin{{longtable}}{{{''.join(sides)}}}",
        rf"\caption{{{_latex(table.caption)}}} \\",
        rf"\toprule {head} \\ \midrule \endfirsthead",
        rf"\toprule {head} \\ \midrule \endhead",
        r"\bottomrule \endfoot",
        *(" & ".join(row) + r" \\" for row in rows),
        r"\end{longtable}",
        rf"\noindent {_latex(' '.join(table.notes))}\par",
        r"\endgroup",
    ]
    return "\n".join(lines) + "\n"


def as_markdown(table: PaperTable) -> str:
    """Return the caption, a pipe table and its notes."""
    rows = [list(map(_markdown, row)) for row in table.rows]
    if table.marked is not None:
        for row, marks in zip(rows, table.marks, strict=True):
            row[table.marked] += _markdown(marks)
    sides = ["---:" if numeric else ":---" for numeric in table.numeric]
    grid = "\n".join(f"| {' | '.join(row)} |" for row in [list(map(_markdown, table.titles)), sides, *rows])
    return f"**{_markdown(table.caption)}**\n\n{grid}\n\n{_markdown(' '.join(table.notes))}\n"


def _latex_title(title: str, side: str) -> str:
    """Return a column's title on short lines, so that it does not widen the table."""
    lines = textwrap.wrap(title, 12, break_long_words=False, break_on_hyphens=False)
    if len(lines) < 2:
        return _latex(title)
    stacked = r" \\ ".join(map(_latex, lines))
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{stacked}\end{{tabular}}"


def _latex(text: str) -> str:
    return _on_one_line(text).translate(_LATEX)


def _markdown(text: str) -> str:
    return _on_one_line(text).translate(_MARKDOWN)


def _on_one_line(text: str) -> str:
    breaks = ("Cc", "Zl", "Zp")
    return "".join(" " if unicodedata.category(letter) in breaks else letter for letter in text).strip()
