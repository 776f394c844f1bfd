"""Keeps the OSC port as the settings want it, and brings what arrives into the session."""

from collections import defaultdict

from msgspec.structs import replace
from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication

from cupola.errors import CupolaError
from cupola.files.settings import Osc
from cupola.live.osc.inbox import Inbox, Query
from cupola.live.osc.object_fields import ObjectFields
from cupola.live.osc.objects import Fields
from cupola.live.osc.packets import Message
from cupola.live.osc.port import EVERY_NETWORK, LOOPBACK, Port
from cupola.session.edits import with_tracks
from cupola.session.model import Parameter, Track
from cupola.ui.state.document import Document
from cupola.ui.state.head import Head
from cupola.ui.state.parameters import Parameters
from cupola.ui.state.preferences import Preferences
from cupola.ui.state.transport import Transport
from cupola.ui.widgets.quantity import PARAMETERS

_FRAME_MS = 33
_RETRY_MS = 1000
_BURST_FRAMES = 15  # with nothing changed, after which the next change is a new undo step
_LABEL = "Change by OSC"


class OscLink(QObject):
    """Listens for OSC. If it cannot, `problem` says why, and it keeps trying."""

    state_changed = Signal()

    def __init__(
        self,
        document: Document,
        transport: Transport,
        parameters: Parameters,
        preferences: Preferences,
        head: Head,
    ) -> None:
        super().__init__()
        self._document, self._transport, self._parameters = document, transport, parameters
        self._preferences, self._head = preferences, head
        self._settings = preferences.osc
        self.inbox = Inbox(head, self._settings)
        self.problem: str | None = None
        self._port: Port | None = None
        self._objects = defaultdict[int, ObjectFields](
            lambda: ObjectFields(self._settings.radius_m)
        )
        self._burst, self._still_frames = object(), 0
        self._seen = document.session
        self._frames = QTimer(self, interval=_FRAME_MS)
        self._frames.timeout.connect(self.tick)
        self._retry = QTimer(self, singleShot=True, interval=_RETRY_MS)
        self._retry.timeout.connect(self._open)
        preferences.osc_changed.connect(self._follow_settings)
        document.changed.connect(self._count_tracks)
        document.replaced.connect(self._start_over)
        self._count_tracks()
        self._open()

    def tick(self) -> None:
        """Apply all that has arrived since the last frame, as one edit."""
        if self._is_user_dragging():
            return
        post, before = self.inbox.take(), self._document.session
        count = len(before.tracks)  # one may have been deleted since
        if changes := {index: fields for index, fields in post.tracks.items() if index < count}:
            self._change(changes)
        for query in post.queries:
            if query.track is None or query.track < count:
                self._answer(query)
        self._seen = self._document.session
        self._still_frames = self._still_frames + 1 if self._seen is before else 0
        if self._still_frames == _BURST_FRAMES:
            self._burst = object()

    def close(self) -> None:
        self._frames.stop()
        self._retry.stop()
        if self._port:
            self._port.close()
        self._port = None

    def _open(self) -> None:
        self.close()
        self.inbox.take()
        settings, self.problem = self._settings, None
        if settings.enabled:
            host = EVERY_NETWORK if settings.open_to_network else LOOPBACK
            try:
                self._port = Port(host, settings.port, self.inbox.receive)
            except CupolaError as error:
                self.problem = str(error)
            (self._frames if self._port else self._retry).start()
        self.state_changed.emit()

    def _follow_settings(self) -> None:
        old, new = self._settings, self._preferences.osc
        self._settings = new
        if _listening_address(old) != _listening_address(new):
            self._open()
        if old.radius_m != new.radius_m:
            self._objects.clear()
        if _tracker_conventions(old) != _tracker_conventions(new) or not new.enabled:
            had_tracker = self.inbox.has_tracker
            self.inbox.set_trackers(new)
            if had_tracker:
                self._head.forget_tracker()

    def _count_tracks(self) -> None:
        self.inbox.track_count = len(self._document.session.tracks)

    def _start_over(self) -> None:
        self.inbox.take()
        self._objects.clear()

    def _is_user_dragging(self) -> bool:
        """Whether a drag is on. It works from the session it began with, so OSC must wait."""
        is_pressed = QApplication.mouseButtons() != Qt.MouseButton.NoButton
        has_edited = self._document.session is not self._seen
        return is_pressed and has_edited and not self._parameters.is_recording

    def _change(self, changes: dict[int, Fields]) -> None:
        session, seconds = self._document.session, self._transport.position_s
        values: dict[tuple[int, Parameter], float] = {}
        switched: dict[int, Track] = {}
        for index, fields in changes.items():
            track = session.tracks[index]
            placed = self._objects[index].values(track, seconds, fields)
            if track.panner in ("head_locked", "direct") and placed.keys() - {"gain_db"}:
                self.inbox.refuse(f"Position of track {index + 1}", "its panner has no position")
                placed = {name: value for name, value in placed.items() if name == "gain_db"}
            values |= {(index, parameter): value for parameter, value in placed.items()}
            if (changed := _switched(track, fields)) is not track:
                switched[index] = changed
        if switched:
            step = self._parameters.step_for(self._burst)
            self._document.edit(_LABEL, with_tracks(session, switched), step)
        for index, parameter in self._parameters.set_from_remote(_LABEL, values, self._burst):
            what = f"{PARAMETERS[parameter][0]} of track {index + 1}"
            self.inbox.refuse(what, "it is automated: play in Touch or Latch, or bypass its lane")

    def _answer(self, query: Query) -> None:
        if query.track is None:
            message = Message("/adm/lis/ypr", self._head.angles)
        else:
            track, fields = self._document.session.tracks[query.track], self._objects[query.track]
            arguments = fields.answer(track, self._transport.position_s, query.name)
            message = Message(f"/adm/obj/{query.track + 1}/{query.name}", arguments)
        if self._port:
            self._port.send(message, query.host, self._settings.reply_port)


def _switched(track: Track, fields: Fields) -> Track:
    """The track with the fields that cannot be automated."""
    said: dict[str, object] = {n: float(fields[n]) >= 0.5 for n in ("mute", "solo") if n in fields}
    if "name" in fields:
        said["name"] = fields["name"]
    is_same = all(getattr(track, name) == value for name, value in said.items())
    return track if is_same else replace(track, **said)


def _listening_address(settings: Osc) -> object:
    return settings.enabled, settings.port, settings.open_to_network


def _tracker_conventions(settings: Osc) -> object:
    return settings.flip_yaw, settings.flip_pitch, settings.flip_roll, settings.inverse
