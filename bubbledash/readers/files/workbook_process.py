"""The script that `workbooks.py` runs. It imports nothing of the package, so that it starts in milliseconds.

Its arguments are calamine's folder, and the bytes of memory and the seconds that it may take. It is sent a
workbook, and answers with the names of the sheets. For each name that it is then sent, it answers with the
sheet's extent, and when it is asked again, with the rows. Any failure ends it.
"""

import contextlib
import datetime
import io
import marshal
import os
import sys
from collections.abc import Callable
from typing import IO, Any

DAMAGED = 65
_LENGTH_BYTES = 8


def send(pipe: IO[bytes], message: Any) -> None:
    data = marshal.dumps(message)
    pipe.write(len(data).to_bytes(_LENGTH_BYTES))
    pipe.write(data)
    pipe.flush()


def receive(pipe: IO[bytes], check: Callable[[int], None] = lambda size: None) -> Any:
    """Return the next message, whose size `check` may refuse. Raise `EOFError` if the other process has ended."""
    size = int.from_bytes(pipe.read(_LENGTH_BYTES))
    check(size)
    return marshal.loads(pipe.read(size))


def _limit(memory: int, seconds: int) -> None:
    if sys.platform == "win32":
        return
    import resource

    for kind, most in (
        (resource.RLIMIT_AS, memory),
        (resource.RLIMIT_CPU, seconds),
        (resource.RLIMIT_CORE, 0),
    ):
        # A lower limit may be in force already.
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(kind, (most, most))
    # In a container that runs out of memory, Linux then ends this process and not the server.
    with contextlib.suppress(OSError):
        os.write(os.open("/proc/self/oom_score_adj", os.O_WRONLY), b"1000")


def _plain(cell: Any) -> str:
    if isinstance(cell, datetime.date):
        return cell.isoformat()[:10]
    return str(cell)


def _serve(requests: IO[bytes], answers: IO[bytes]) -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(receive(requests)))
    send(answers, [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet])
    while True:
        sheet = book.get_sheet_by_name(receive(requests))
        last_row, last_column = sheet.end or (-1, -1)
        send(answers, (last_row + 1, last_column + 1))
        receive(requests)
        rows = sheet.to_python(skip_empty_area=False) if sheet.end else []
        for row in rows:
            row[:] = [cell if type(cell) in (float, str, int) else _plain(cell) for cell in row]
        send(answers, rows)
        del sheet, rows


if __name__ == "__main__":
    sys.path.append(sys.argv[1])
    _limit(int(sys.argv[2]), int(sys.argv[3]))
    try:
        _serve(sys.stdin.buffer, sys.stdout.buffer)
    except (MemoryError, ImportError):
        raise
    # A Rust panic is not even an Exception.
    except BaseException as error:
        # calamine's words for too many cells, and for no memory in which to make a Python object.
        too_large = "limit exceeded" in str(error) or "pointer is null" in str(error)
        sys.exit(1 if too_large else DAMAGED)
