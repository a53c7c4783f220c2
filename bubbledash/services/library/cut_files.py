"""Tells a text file that was only partly copied. A cut workbook or archive cannot be opened at all."""

import csv
import re

from bubbledash.panel import Panel
from bubbledash.readers.publishers.source import Files
from bubbledash.wording import in_words

_END_BYTES = 2**18
_ROWS_COMPARED = 20
_NUMBER = re.compile(r"-?\d*(?:\.(\d*))?")


def sign_of_cut(files: Files, panel: Panel, other: Panel | None) -> str | None:
    """Return what shows that the files are cut short, or None. `other` is the nearest release that is held."""
    for name, data in files:
        if _ends_mid_row(data):
            return f"{name} ends in the middle of a row"
    name, data = files[0]
    if len(files) > 1 or not _has_series_down_the_rows(data, panel):
        return None
    names, ends = list(panel.frame), panel.frame.apply(lambda series: series.last_valid_index())
    if other is not None:
        lost = list(other.frame)[len(names) :]
        if lost and names == list(other.frame)[: len(names)]:
            return f"{name} stops before {in_words(lost, 3)}"
    ended_before = other is not None and names[-1] in other.frame and other.frame[names[-1]].isna().iloc[-1]
    if ends.iloc[:-1].nunique() == 1 and ends.iloc[-1] < ends.iloc[0] and not ended_before:
        return f"{name} stops part of the way through {names[-1]}"
    return None


def is_start_of(part: Files, whole: Files) -> bool:
    """Return whether the files are the first bytes of their namesakes, and not all of them."""
    contents = {name.casefold(): data for name, data in whole}
    if len(part) == len(whole) == 1:
        contents = {part[0][0].casefold(): whole[0][1]}
    starts = all(contents.get(name.casefold(), b"").startswith(data) for name, data in part)
    return starts and sum(len(data) for _, data in part) < sum(len(data) for _, data in whole)


def _last_rows(data: bytes) -> list[list[str]]:
    """Return the cells of a delimited text file's last rows, and nothing for any other file."""
    end = data[-_END_BYTES:]
    if b"\0" in end:
        return []
    lines = end.decode("latin-1").splitlines()[1:][-_ROWS_COMPARED:]
    delimiter = max("\t;,", key="".join(lines).count)
    try:
        return [next(csv.reader([line], delimiter=delimiter), []) for line in lines]
    except csv.Error:
        return []


def _ends_mid_row(data: bytes) -> bool:
    """Return whether an unfinished last line has fewer cells or digits than all the rows above it."""
    rows = _last_rows(data)
    if len(rows) < 3 or data.endswith((b"\n", b"\r")):
        return False
    *above, last = rows
    if len(last) < min(map(len, above)):
        return True
    numbers = [_NUMBER.fullmatch(row[-1]) for row in rows if row]
    decimals = [len(number[1] or "") for number in numbers if number]
    if len(decimals) < len(rows):
        return False
    if len(set(decimals[:-1])) == 1 and decimals[-1] < decimals[0]:
        return True
    return decimals[-1] == 0 and len(last[-1]) < min(len(row[-1].partition(".")[0]) for row in above)


def _has_series_down_the_rows(data: bytes, panel: Panel) -> bool:
    """Return whether a cut would lose whole series, as it does unless each row is one date."""
    rows, (n_periods, n_series) = _last_rows(data), panel.frame.shape
    if not rows:
        return False
    row_a_date = 1 < n_series < max(map(len, rows)) and n_periods <= data.count(b"\n") < 1.5 * n_periods
    return not row_a_date
