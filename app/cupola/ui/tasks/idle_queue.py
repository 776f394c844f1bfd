"""Slow work for the window's thread, done a piece at a time with input taken in between."""

import time
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer

MANY_TRACKS = 64
"""With more tracks than this, an edit and each view's drawing of it are queued apart."""

_PAUSE_MS = 4
_BUSY_S = 0.002  # of processor time, in a pause
_MOST_BUSY_PAUSES = 4  # in a row
_HEAVY_S = 0.012


class IdleQueue(QObject):
    """Does work in order on the window's thread. To ask again for what waits changes nothing.

    Work waits for a pause in which the thread had nothing else to do. If none comes, as in a fast
    drag, it is done anyway, a piece after each event. After a heavy event, it lets one more
    pause go by.
    """

    def __init__(self) -> None:
        super().__init__()
        self._waiting: dict[Callable[[], object], None] = {}
        self._spent_s = 0.0
        self._busy_pauses = 0
        self._has_given_way = False
        self._is_closed = False
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.setTimerType(Qt.TimerType.PreciseTimer)
        self._pause.timeout.connect(self._serve)

    def ask(self, work: Callable[[], object]) -> None:
        if self._is_closed:  # a view still asks as it is hidden, and would be gone by its turn
            return
        self._waiting[work] = None
        if not self._pause.isActive():
            self._begin_pause()

    def close(self) -> None:
        self._is_closed = True
        self._pause.stop()
        self._waiting.clear()

    def _begin_pause(self) -> None:
        self._spent_s = time.thread_time()
        self._pause.start()

    def _serve(self) -> None:
        spent_s = time.thread_time() - self._spent_s
        was_busy = spent_s > _BUSY_S
        self._has_given_way = spent_s > _HEAVY_S and not self._has_given_way
        self._busy_pauses = self._busy_pauses + 1 if was_busy else 0
        must_wait = self._has_given_way or 0 < self._busy_pauses <= _MOST_BUSY_PAUSES
        try:
            if self._waiting and not must_wait:
                del self._waiting[work := next(iter(self._waiting))]
                work()
        finally:
            if self._waiting or was_busy:
                self._begin_pause()
