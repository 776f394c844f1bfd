"""Sends the objects' places by OSC as the playhead moves."""

from PySide6.QtCore import QObject

from cupola.errors import CupolaError
from cupola.live.osc.sending import PathSender
from cupola.ui.state.studio import Studio
from cupola.ui.tracking.model import TrackingModel


class PathBroadcast(QObject):
    """The sender of the paths. It is off whenever the window opens, so nothing is sent unasked."""

    def __init__(self, studio: Studio, model: TrackingModel) -> None:
        super().__init__(model)
        self._studio, self._model = studio, model
        self._sender: PathSender | None = None
        self._distances: list[float] | None = None
        studio.transport.moved.connect(self._send)
        for signal in (model.changed, studio.picture.changed, studio.transport.state_changed):
            signal.connect(self._send_all)

    @property
    def is_on(self) -> bool:
        return self._sender is not None

    def switch(self, is_on: bool) -> None:
        """Start or stop sending. Starting again takes up a new target or convention."""
        self.close()
        options = self._model.options
        try:
            self._sender = PathSender(options.target, options.convention) if is_on else None
        except CupolaError as error:
            self._model.say(str(error), "error")
            self._model.show_requested.emit()
        else:
            self._model.say(f"The paths are sent to {options.target}." if is_on else "")

    def close(self) -> None:
        if self._sender:
            self._sender.close()
        self._sender = None

    def _send_all(self) -> None:
        if self._sender:
            video, self._distances = self._studio.document.session.video, None
            if video and self._model.options.with_distance:
                self._distances = [self._model.distance_of(seen) for seen in video.objects]
            self._sender.forget()
            self._send()

    def _send(self) -> None:
        video, distances = self._studio.document.session.video, self._distances
        if self._sender and video and (distances is None or len(distances) == len(video.objects)):
            self._sender.send(video, self._studio.transport.position_s, distances)
