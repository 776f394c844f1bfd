"""Plays a sound on the monitor. The session and its history know nothing of it."""

import time
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from cupola.live.playback import Playback
from cupola.picture.library.waveform import prelisten_track
from cupola.session.model import Track
from cupola.ui.tasks.latest import Latest

_FRAME_MS = 40


class Prelisten(QObject):
    """Plays one `file` at a time, once it has been measured."""

    changed = Signal()
    moved = Signal()
    failed = Signal(str)

    def __init__(self, playback: Playback, parent: QObject) -> None:
        super().__init__(parent)
        self.file: Path | None = None
        self._playback = playback
        self._began = self._ends = 0.0
        self._measurer = Latest(self)
        self._measurer.succeeded.connect(self._begin)
        self._measurer.failed.connect(self._fail)
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._tick)

    @property
    def position_s(self) -> float | None:
        """The time in the file, or None unless it is playing."""
        return time.monotonic() - self._began if self._timer.isActive() else None

    def play(self, file: Path, share: float = 0.0) -> None:
        """Play a file from that `share` of its length."""
        self.stop()
        self.file = file
        self._measurer.start(partial(prelisten_track, file, share))
        self.changed.emit()

    def stop(self) -> None:
        if self.file:
            self._playback.prelisten(None)
            self._finish()

    def _begin(self, track: Track) -> None:
        self._playback.prelisten(track)
        clip, now = track.clips[0], time.monotonic()
        self._began, self._ends = now - clip.offset, now + (clip.length or 0.0)
        self._timer.start()

    def _tick(self) -> None:
        status = self._playback.status
        if time.monotonic() > self._ends + (status.latency_s if status else 0.0):
            self._finish()  # the engine ends it by itself, and may be a little behind
        self.moved.emit()

    def _fail(self, cause: str) -> None:
        self._finish()
        self.failed.emit(cause)

    def _finish(self) -> None:
        self.file = None
        self._measurer.cancel()
        self._timer.stop()
        self.changed.emit()
