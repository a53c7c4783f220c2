"""Makes background work pause while a page is drawn. They share one interpreter, which ignores threads' priorities."""

import contextlib
import threading
import time
from collections.abc import Iterator

# Work runs freely for the first of these, then pauses for at most the second. So it is slowed, and never stopped.
_RUN_SECONDS, _PAUSE_SECONDS = 0.1, 0.4
# A short job is left alone: the page that waits for it would only ask again and again.
_FIRST_RUN_SECONDS = 1.5
_drawing: set[int] = set()
_changed = threading.Condition()


def _mark(is_drawing: bool) -> bool:
    """Say whether this thread is drawing a page, and return whether it was."""
    thread = threading.get_ident()
    with _changed:
        was_drawing = thread in _drawing
        (_drawing.add if is_drawing else _drawing.discard)(thread)
        if not _drawing:
            _changed.notify_all()
    return was_drawing


@contextlib.contextmanager
def drawing(is_drawing: bool = True) -> Iterator[None]:
    before = _mark(is_drawing)
    try:
        yield
    finally:
        _mark(before)


def sleep(seconds: float) -> None:
    """Sleep, without holding up the work that this thread waits for."""
    with drawing(False):
        time.sleep(seconds)


class Pacer:
    """Paces one piece of background work, on any number of threads."""

    def __init__(self) -> None:
        self._free_until = time.monotonic() + _FIRST_RUN_SECONDS

    def give_way(self) -> None:
        if not _drawing or time.monotonic() < self._free_until:
            return
        with _changed:
            if not _changed.wait_for(lambda: not _drawing, _PAUSE_SECONDS):
                self._free_until = time.monotonic() + _RUN_SECONDS
