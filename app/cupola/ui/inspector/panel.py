"""The inspector's column of sections."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QScrollArea, QWidget

from cupola.ui.feature import Offer, Panel
from cupola.ui.inspector.clip import ClipSection
from cupola.ui.inspector.session import SessionSection
from cupola.ui.inspector.track import ChannelSection, PositionSection, RoomSection
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.boxes import vbox
from cupola.ui.widgets.controls import label

_SELECT = "Select a track, in the scene or in the timeline."
_ADD = "Drop audio files on the window, or choose File ▸ Open the Demo."


class Inspector(QScrollArea):
    """The Inspector panel. It shows only the sections that the selection has a use for."""

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._document = studio.document
        self.channel = ChannelSection(studio)
        self.position = PositionSection(studio)
        self.room = RoomSection(studio)
        self.clip = ClipSection(studio)
        self.session = SessionSection(studio)
        self._track_sections = (self.channel, self.position, self.room)
        self._nothing = label(role="dim", wrap=True)
        self._nothing.setMargin(12)
        body = QWidget()
        parts = self._nothing, *self._track_sections, self.clip, self.session, None
        body.setLayout(vbox(*parts, spacing=0, margins=(0, 0, 0, 0)))
        # Qt would let the controls' own idea of their width push them under the scroll bar.
        body.setMinimumWidth(260)
        self.setWidget(body)
        self.setWidgetResizable(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setMinimumWidth(280)
        for signal in (
            self._document.changed,
            self._document.selection_changed,
            studio.media.changed,
            studio.parameters.mode_changed,
        ):
            signal.connect(self._show)
        studio.transport.moved.connect(self._follow_automation)
        self._show()

    def offer(self) -> Offer:
        return Offer("Inspector", panels=[Panel("Inspector", self, "Ctrl+F", "side")])

    def _show(self) -> None:
        track, clip = self._document.track, self._document.clip
        self._nothing.setText(_SELECT if self._document.session.tracks else _ADD)
        self._nothing.setVisible(track is None)
        for section in self._track_sections:
            section.setVisible(track is not None and section.applies())
            if track and section.applies():
                section.show_track(track)
        self.clip.setVisible(clip is not None)
        if clip:
            self.clip.show_clip(clip)
        self.session.show_session()

    def _follow_automation(self) -> None:
        if track := self._document.track:
            for section in self._track_sections:
                section.controls.show(track)
