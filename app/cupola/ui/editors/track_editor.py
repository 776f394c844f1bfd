"""A panel about the selected track."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedLayout, QWidget

from cupola.session.model import Track
from cupola.ui.editors.controls import TrackControls
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import label


class TrackEditor(QWidget):
    """A panel about the selected track. A subclass fills `body` in `build`.

    Out of view it does no work, and it is not built until it is first shown, or prepared.
    """

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self.studio = studio
        self.controls = TrackControls(studio)
        self.body = QWidget()
        self.is_built = False
        self.empty = label(role="dim", wrap=True)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self.empty)
        self._pages.addWidget(self.body)
        document = studio.document
        for signal in (document.changed, document.selection_changed, studio.media.changed):
            signal.connect(self.refresh)
        studio.transport.moved.connect(self._follow_automation)

    def build(self) -> None:
        raise NotImplementedError

    def show_track(self, track: Track) -> None:
        """Show the track, after any edit and as the playhead moves over its automation."""
        raise NotImplementedError

    def why_not(self, track: Track) -> str | None:
        """What to say instead, about a track that this editor has no use for."""
        return None

    def prepare(self) -> None:
        if not self.is_built:
            self.is_built = True
            self.build()
            self.body.ensurePolished()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        self.prepare()
        track = self.studio.document.track
        reason = self.why_not(track) if track else "Select a track, in the scene or the timeline."
        self.empty.setText(reason or "")
        self._pages.setCurrentWidget(self.empty if reason else self.body)
        if track and not reason:
            self.controls.show(track)
            self.show_track(track)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def _follow_automation(self) -> None:
        if (track := self.studio.document.track) and track.automation != Track().automation:
            self.refresh()
