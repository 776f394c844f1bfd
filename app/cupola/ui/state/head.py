"""The listener's head. It turns what headphones play, and is no part of the session."""

import threading

import numpy as np
from PySide6.QtCore import QObject, Qt, QTimer, Signal

from cupola.arrays import Floats
from cupola.live.playback import Playback
from cupola.live.pose import AHEAD, Angles, TrackerZero
from cupola.spatial.coordinates import wrapped

_FRAME_MS = 33


class Head(QObject):
    """The head's angles in degrees: yaw is to the left, pitch up, and roll lifts the left ear."""

    changed = Signal()
    _tracked = Signal()

    def __init__(self, playback: Playback) -> None:
        super().__init__()
        self.angles = AHEAD
        self._playback = playback
        self._lock = threading.Lock()
        self._tracker: Floats = np.eye(3)
        self._centre = TrackerZero(self._tracker)
        self._is_unannounced = False
        self._frame = QTimer(self, singleShot=True, interval=_FRAME_MS)
        self._frame.timeout.connect(self._announce)
        self._tracked.connect(self._frame.start, Qt.ConnectionType.QueuedConnection)

    @property
    def yaw(self) -> float:
        return self.angles[0]

    @property
    def pitch(self) -> float:
        return self.angles[1]

    @property
    def roll(self) -> float:
        return self.angles[2]

    @property
    def is_turned(self) -> bool:
        return self.angles != AHEAD

    def set(
        self, yaw: float | None = None, pitch: float | None = None, roll: float | None = None
    ) -> None:
        """Turn the head by hand. An angle that is not given stays as it is."""
        with self._lock:
            yaw, pitch, roll = (
                old if new is None else float(new)
                for old, new in zip(self.angles, (yaw, pitch, roll), strict=True)
            )
            self._turn((wrapped(yaw), min(max(pitch, -90.0), 90.0), wrapped(roll)))
        self.changed.emit()

    def track(self, axes: Floats) -> None:
        """Follow a tracker, from any thread. The sound turns at once, and the views next frame."""
        with self._lock:
            self._tracker = axes
            self._follow_tracker()

    def recentre(self) -> None:
        """Make the way that the head faces now the front. It may be called from any thread."""
        with self._lock:
            self._centre = TrackerZero(self._tracker)
            self._follow_tracker()
        if threading.current_thread() is threading.main_thread():
            self.changed.emit()

    def forget_tracker(self) -> None:
        """Face the front, and take the next tracker at its word."""
        with self._lock:
            self._tracker = np.eye(3)
        self.recentre()

    def _follow_tracker(self) -> None:
        self._turn(self._centre.head(self._tracker))
        if not self._is_unannounced:  # one event at a time, however fast the tracker is
            self._is_unannounced = True
            self._tracked.emit()

    def _turn(self, angles: Angles) -> None:
        self.angles = angles
        self._playback.set_head(*angles)

    def _announce(self) -> None:
        self._is_unannounced = False
        self.changed.emit()
