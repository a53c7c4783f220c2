"""Excel and ODS workbooks, parsed in a child process with limits.

calamine allocates whatever a file asks for, by a far-off cell, a repeat or a declared count, and aborts its
process if it cannot. Only a limit on the process covers every such way, in each of the four formats.
"""

import contextlib
import importlib.util
import subprocess
import sys
import threading
import weakref
from collections import deque
from pathlib import Path
from typing import Any

from bubbledash.errors import InputError, LimitError
from bubbledash.readers import limits
from bubbledash.readers.files import workbook_process
from bubbledash.readers.files.grid import Grid, from_typed_rows

_SCRIPT = Path(workbook_process.__file__)
_LEAST_MEMORY, _MOST_MEMORY = 300 * 2**20, 4 * 2**30
# The densest format, xls, takes 6 bytes for a number that takes about 150 once it is parsed.
_MEMORY_PER_BYTE = 40
_LEAST_SECONDS, _BYTES_PER_SECOND = 20, 2**19
# A zip may hold a thousand workbooks, so only the latest few keep their process while they are not being read.
_MOST_WAITING = 3
_started: deque["weakref.ref[Workbook]"] = deque()
_started_guard = threading.Lock()


class Workbook:
    """An open workbook, of `unpacked` bytes. Its process ends with it, and is started again if it ended sooner."""

    def __init__(self, data: bytes, unpacked: int) -> None:
        self._data = data
        self._memory = min(_LEAST_MEMORY + _MEMORY_PER_BYTE * unpacked, _MOST_MEMORY)
        self._seconds = _LEAST_SECONDS + unpacked // _BYTES_PER_SECOND
        self._n_cells: dict[str, int] = {}
        self._guard = threading.Lock()
        with self._guard:
            self.sheet_names = self._start()

    def grid(self, name: str) -> Grid:
        with self._guard:
            if not self._stop.alive:
                self._start()
            n_rows, n_columns = self._ask(name, "sheet")
            elsewhere = sum(n_cells for sheet, n_cells in self._n_cells.items() if sheet != name)
            try:
                limits.check_spread(n_rows, n_columns, limits.most_cells(len(self._data)) - elsewhere)
            except LimitError:
                self._stop()
                raise
            self._n_cells[name] = n_rows * n_columns
            rows = self._ask(True, "sheet")
        return from_typed_rows(rows)

    def rest(self) -> None:
        """End the process, unless it is reading."""
        if self._guard.acquire(blocking=False):
            self._stop()
            self._guard.release()

    def _start(self) -> list[str]:
        """Start the process, and return the names of the sheets."""
        command = [
            _python(),
            "-I",
            "-S",
            str(_SCRIPT),
            _calamine_folder(),
            str(self._memory),
            str(self._seconds),
        ]
        self._process: Any = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        self._stop = weakref.finalize(self, _end, self._process)
        with _started_guard:
            _started.append(weakref.ref(self))
            oldest = _started.popleft()() if len(_started) > _MOST_WAITING else None
        if oldest:
            oldest.rest()
        return self._ask(self._data, "workbook")

    def _ask(self, message: Any, what: str) -> Any:
        try:
            workbook_process.send(self._process.stdin, message)
            return workbook_process.receive(self._process.stdout, _check_answer)
        except (EOFError, OSError):
            status = self._process.wait()
            self._stop()
        except BaseException:
            self._stop()
            raise
        if status == workbook_process.DAMAGED:
            raise InputError(
                f"This {what} cannot be opened: it may be damaged, cut short or protected by a password."
            )
        raise LimitError(
            f"This {what} cannot be opened in {self._memory / 2**20:,.0f} MB of memory and {self._seconds} seconds, "
            f"the limit for a file of its size. {limits.STRAY_CELLS}"
        )


def _check_answer(size: int) -> None:
    limits.check_bytes(size, limits.MAX_UNPACKED_BYTES, "Unpacked, the sheet is")


def _end(process: Any) -> None:
    process.kill()
    process.wait()
    for pipe in (process.stdout, process.stdin):
        with contextlib.suppress(OSError):
            pipe.close()


def _python() -> str:
    """Return the interpreter. Inside a server such as uWSGI, `sys.executable` is that server."""
    if Path(sys.executable).name.lower().startswith("python"):
        return sys.executable
    return str(Path(sys.base_exec_prefix, "bin", f"python3.{sys.version_info.minor}"))


def _calamine_folder() -> str:
    found = importlib.util.find_spec("python_calamine")
    if found is None or found.origin is None:
        raise ModuleNotFoundError("Workbooks need the package python-calamine.")
    return str(Path(found.origin).parents[1])
