"""Layouts damaged at random: a file is read or refused in words, and one bad cell costs no other."""

import contextlib
import csv
import io
import random

import pytest

from bubbledash.errors import BubbledashError
from tests.readers.samples import QUARTERS, UK, Q, along, count, each, growth, level, read, text
from tests.readers.test_cases import CASES

LAYOUTS = {
    "wide": [["House prices"], [], ["Date", *UK], *([p, *each(level, t)] for t, p in Q)],
    "across": [["Region", *QUARTERS], *([name, *along(level, n, Q)] for n, name in enumerate(UK))],
    "long": [
        ["Region", "Year", "Quarter", "Index", "Sales"],
        *([name, p.year, p.quarter, level(n, t), count(n, t)] for n, name in enumerate(UK) for t, p in Q),
    ],
    "tiered": [
        ["", "Index", "", "", "% change", "", ""],
        ["Date", *UK, *UK],
        *([p.start_time.strftime("%d/%m/%Y"), *each(level, t), *each(growth, t)] for t, p in Q),
    ],
}
WORDS = ["see note", "approx. 12", "#REF!", "1O4.2", "12.3.4", "未公布", "10 to 12"]
ODDITIES = [
    *WORDS, "", "0", "-1", "1e308", "1e999", "inf", "2020", "2020Q5", "31/02/2020", "Q1", "Jan", "FY20", "1577836800",
    "101Q1", "99999", "(3)", "5%", "1,234", '"', "a;b", "Total", "Index", "Date", "Notes", "Frequency", "\n", "9" * 400,
]  # fmt: skip


def mutated(rows, rng):
    rows = [list(row) for row in rows]
    width = max(map(len, rows))
    for _ in range(rng.randint(1, 4)):
        r, c, odd = rng.randrange(len(rows)), rng.randrange(width), rng.choice(ODDITIES)
        match rng.randrange(9):
            case 0:
                rows[r][c : c + 1] = [odd]
            case 1:
                rows.insert(r, list(rng.choice(rows)))
            case 2:
                rows.insert(r, [odd] * rng.randint(0, width))
            case 3:
                rows = rows[: r + 1] if rng.random() < 0.5 else rows[r:]
            case 4:
                rows = [[*row[:c], odd, *row[c + rng.randint(0, 1) :]] for row in rows]
            case 5:
                rows = [[*row[:c], *row[c + 1 :]] for row in rows]
            case 6:
                rows = [[*row, *row[c:]] for row in rows]
            case 7:
                rows = [[row[n] if n < len(row) else "" for row in rows] for n in range(width)]
            case _:
                rows[r:] = [[*row[:c], odd, *row[c + 1 :]] for row in rows[r:]]
    return rows


def originals():
    files = (path.read_text("utf-8", "replace") for path in sorted(CASES.glob("*.csv")))
    return [*LAYOUTS.values(), *(list(csv.reader(io.StringIO(file)))[:60] for file in files)]


@pytest.mark.parametrize("seed", range(3))
def test_no_damage_ends_in_a_traceback(seed):
    rng, n_read = random.Random(seed), 0
    for rows in originals() * 2:
        with contextlib.suppress(BubbledashError):
            frame = read(text(mutated(rows, rng), rng.choice(",;\t"))).frame
            assert frame.columns.is_unique
            assert frame.index.is_monotonic_increasing
            assert frame.count().all()
            n_read += 1
    assert n_read > 10


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_word_among_the_values_is_one_named_gap(layout):
    rng = random.Random(0)
    for word in WORDS * 2:
        place, t = rng.randrange(3), rng.choice([0, 15, rng.randrange(16)])
        panel = read(
            text([[word if cell == level(place, t) else cell for cell in row] for row in LAYOUTS[layout]])
        )
        expected = read(text(LAYOUTS[layout])).frame.copy()
        expected.iloc[t, place] = None
        assert panel.frame.equals(expected), (word, place, t)
        assert word == "#REF!" or any(f"'{word}' in row" in note for note in panel.notes)
