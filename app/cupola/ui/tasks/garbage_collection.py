"""Keeps Python's own pauses, for garbage and for other threads, out of the user's gestures."""

import gc
import sys

from PySide6.QtCore import QTimer

from cupola.ui.tasks.idle_queue import IdleQueue

_SWEEP_MS = 250
_WORTH_A_SWEEP = 2000  # new objects
_UNSWEPT = 200_000  # so many are collected at once, wherever that falls
_SWEEPS_PER_AGE = 10, 200
_TURN_S = 0.0005


def limit_interpreter_pauses(turns: IdleQueue) -> None:
    """Call it once the window is built: what exists by then is never searched for garbage."""
    gc.freeze()
    gc.enable()
    gc.set_threshold(_UNSWEPT, *_SWEEPS_PER_AGE)
    # A frame gives up the interpreter lock hundreds of times. Beside a thread that is saving or
    # importing, it would wait 5 ms for it each time.
    sys.setswitchinterval(_TURN_S)

    def look() -> None:
        if gc.get_count()[0] > _WORTH_A_SWEEP:
            turns.ask(_sweep)

    timer = QTimer(turns, interval=_SWEEP_MS)
    timer.timeout.connect(look)
    timer.start()


def _sweep() -> None:
    """As Python would, but between events, when most of what an edit made has gone by itself."""
    _, young, old = gc.get_count()
    gc.collect(2 if old > _SWEEPS_PER_AGE[1] else 1 if young > _SWEEPS_PER_AGE[0] else 0)
