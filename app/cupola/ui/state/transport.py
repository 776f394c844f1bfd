"""Playback as the window sees it: commands in, and signals out at the screen's pace."""

from PySide6.QtCore import QObject, QTimer, Signal

from cupola.live.messages import Status
from cupola.live.meters import Meters
from cupola.live.playback import Playback
from cupola.room.model import LONGEST_S
from cupola.session.model import Clip
from cupola.ui.state.audition import Audition
from cupola.ui.state.document import Document
from cupola.ui.state.media import Media
from cupola.ui.state.preferences import Preferences

_FRAME_MS = 33
_IDLE_MS = 200
_FADED_MS = 200  # by when what was stopped has left the meters
_UNSEEN = 1e-3  # below every meter's scale
_RING_OUT_S = 0.1


class Transport(QObject):
    """Controls playback. `position_s` changes only with `moved`, so all views show one moment."""

    moved = Signal()
    metered = Signal()
    state_changed = Signal()
    status_changed = Signal()
    restarted = Signal()
    taken_back = Signal()

    def __init__(
        self, document: Document, audition: Audition, media: Media, preferences: Preferences
    ) -> None:
        super().__init__()
        self.position_s = 0.0
        self.end_s = 0.0  # of the last clip, or of the video
        self.status: Status | None = None
        self.playback = Playback(document.session, preferences.monitor)
        self._document = document
        self._audition = audition
        self._media = media
        self._began_s = 0.0
        self._preferences = preferences
        self._lent: tuple[float, bool] | None = None
        self._names: list[str] = []
        self._ends: dict[int, tuple[tuple[Clip, ...], float]] = {}
        self._timer = QTimer(self, interval=_IDLE_MS)
        self._timer.timeout.connect(self.tick)
        self._timer.start()
        document.changed.connect(self._follow_session)
        audition.changed.connect(self._follow_session)
        document.replaced.connect(self._start_over)
        media.changed.connect(self._measure_anew)
        preferences.monitor_changed.connect(self._follow_monitor)

    @property
    def meters(self) -> Meters:
        return self.playback.meters

    @property
    def playing(self) -> bool:
        return self.playback.playing

    @property
    def looping(self) -> bool:
        return self.playback.looping

    def play_or_stop(self) -> None:
        (self.stop if self.playing else self.toggle)()

    def toggle(self) -> None:
        """Play, or pause where it is."""
        if self.playing:
            self.playback.stop()
        elif self.end_s:
            loop = self._document.session.loop if self.looping else None
            first, last = loop or (0.0, self.end_s)
            if self.position_s >= last:
                self.playback.seek(first)
            self._began_s = self.playback.position_s
            self.clear_peaks()
            self.playback.play()
        self._announce()

    def stop(self) -> None:
        """Stop, and go back to where playing began."""
        self.playback.stop()
        self.seek(self._began_s)

    def seek(self, seconds: float) -> None:
        self.playback.seek(seconds)
        self._began_s = self.playback.position_s
        self._announce()

    def set_looping(self, looping: bool) -> None:
        self.playback.set_looping(looping)
        self._announce()

    def lend(self) -> Playback:
        """Hand the engine over until `take_back`. Meanwhile no view hears of what it plays."""
        self.playback.stop()
        self._announce()
        self._lent = self.position_s, self.looping
        return self.playback

    def take_back(self) -> None:
        if self._lent:
            (position_s, looping), self._lent = self._lent, None
            self.playback.stop()
            self._follow_session()
            self._follow_monitor()
            self.playback.set_looping(looping)
            self.seek(position_s)
            QTimer.singleShot(_FADED_MS, self, self.clear_peaks)
            self.taken_back.emit()

    def clear_peaks(self) -> None:
        self.meters.clear_peaks()
        self.metered.emit()

    def tick(self) -> None:
        """One frame: read the engine, and tell the views."""
        playback, was_playing, restarts = self.playback, self.playing, self.playback.restarts
        playback.supervise()
        if playback.restarts != restarts:
            self.restarted.emit()
        if self._lent:
            return
        loop = self._document.session.loop if self.looping else None
        # The playhead runs on, and the loudness is measured, for as long as a room is heard.
        is_ringing = self._document.session.rooms and self.meters.mix[0] > _UNSEEN
        last_s = max(self.end_s, *loop or (0,)) + (LONGEST_S if is_ringing else _RING_OUT_S)
        if self.playing and playback.position_s > last_s:
            playback.stop()
            playback.seek(self._began_s if self._began_s < self.end_s else 0.0)
        if self.playing != was_playing:
            self.state_changed.emit()
        if playback.status != self.status:
            self.status = playback.status
            self.status_changed.emit()
        if playback.position_s != self.position_s:
            self.position_s = playback.position_s
            self.moved.emit()
        if self.playing or self._timer.interval() == _FRAME_MS:
            self.metered.emit()
        meters = self.meters
        peaks = (row.max() for row in (meters.tracks, meters.rooms, meters.outputs, meters.mix))
        is_lit = max(*peaks, meters.limiting_db) > _UNSEEN
        interval = _FRAME_MS if self.playing or is_lit else _IDLE_MS
        if interval != self._timer.interval():
            self._timer.setInterval(interval)

    def close(self) -> None:
        self._timer.stop()
        self.playback.close()

    def _follow_monitor(self) -> None:
        if not self._lent:
            self.playback.set_monitor(self._preferences.monitor)

    def _follow_session(self) -> None:
        if self._lent:
            return
        names = [track.name for track in self._document.session.tracks]
        if names != self._names:  # the peaks are held by row, and may be another track's now
            self._names = names
            self.meters.held.fill(0)
        self.playback.set_session(self._audition.heard)
        self._measure()

    def _measure(self) -> None:
        """Find `end_s`. Tracks whose clips an edit has not changed keep their known ends."""
        known, self._ends = self._ends, {}
        for clips in (track.clips for track in self._document.session.tracks):
            end = known.get(id(clips)) or (clips, max(map(self._media.end, clips), default=0.0))
            self._ends[id(clips)] = end
        ends = (end_s for _, end_s in self._ends.values())
        self.end_s = max(0.0, self._media.video_end(self._document.session), *ends)

    def _measure_anew(self) -> None:
        self._ends.clear()
        self._measure()

    def _start_over(self) -> None:
        self.playback.stop()
        self.playback.reload_files()
        self._measure_anew()
        self.seek(0.0)

    def _announce(self) -> None:
        self.state_changed.emit()
        self.tick()
