"""Slow work for the window's thread, done a piece at a time with input taken in between."""

import time
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer

CROWD = 64
"""With more tracks than this, an edit and each view's drawing of it are worth a turn apiece."""

_PAUSE_MS = 2
_LATE_S = 0.012


class Turns(QObject):
    """First come, first served. To ask again for what is waiting changes nothing."""

    def __init__(self) -> None:
        super().__init__()
        self._waiting: dict[Callable[[], object], None] = {}
        self._paused_at = 0.0
        self._has_given_way = False
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.setTimerType(Qt.TimerType.PreciseTimer)
        self._pause.timeout.connect(self._serve)

    def ask(self, work: Callable[[], object]) -> None:
        self._waiting[work] = None
        if not self._pause.isActive():
            self._begin_pause()

    def close(self) -> None:
        self._pause.stop()
        self._waiting.clear()

    def _begin_pause(self) -> None:
        self._paused_at = time.monotonic()
        self._pause.start()

    def _serve(self) -> None:
        # If something else took up the pause, input has had no turn yet. It gets one more chance
        # only, or a drag would keep the views from ever being drawn.
        is_late = time.monotonic() - self._paused_at > _LATE_S
        self._has_given_way = is_late and not self._has_given_way
        try:
            if self._waiting and not self._has_given_way:
                del self._waiting[work := next(iter(self._waiting))]
                work()
        finally:
            if self._waiting:
                self._begin_pause()
