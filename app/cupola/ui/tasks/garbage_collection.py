"""Keeps Python's own pauses, for garbage and for other threads, out of the user's gestures."""

import gc
import sys

from PySide6.QtCore import QTimer

from cupola.ui.tasks.idle_queue import IdleQueue

_CHECK_MS = 250
_IDLE_THRESHOLD = 2000  # new objects
_FORCED_THRESHOLD = 200_000  # so many are collected at once, wherever that falls
_GENERATION_THRESHOLDS = 10, 200
_SWITCH_INTERVAL_S = 0.0005


def limit_interpreter_pauses(idle_queue: IdleQueue) -> None:
    """Collect garbage when the window is idle, and switch threads sooner.

    Call it once the window is built: what exists by then is never searched for garbage.
    """
    gc.freeze()
    gc.enable()
    gc.set_threshold(_FORCED_THRESHOLD, *_GENERATION_THRESHOLDS)
    # A frame gives up the interpreter lock hundreds of times. Beside a thread that is saving or
    # importing, it would wait 5 ms for it each time.
    sys.setswitchinterval(_SWITCH_INTERVAL_S)

    def check() -> None:
        if gc.get_count()[0] > _IDLE_THRESHOLD:
            idle_queue.ask(_collect)

    timer = QTimer(idle_queue, interval=_CHECK_MS)
    timer.timeout.connect(check)
    timer.start()


def _collect() -> None:
    """Collect as Python would, but between events, when most of what an edit made has gone."""
    _, young, old = gc.get_count()
    young_limit, old_limit = _GENERATION_THRESHOLDS
    gc.collect(2 if old > old_limit else 1 if young > young_limit else 0)
