"""The selected track's room, and how much it sends there."""

from functools import partial

from cupola.session.model import Track
from cupola.ui.editors.sends import destination, room_options
from cupola.ui.editors.track_section import TrackSection
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import Choice

_ROOM = "Beds, head-locked tracks and direct outs stay dry until they are given a room"
_SEND = "After the fader. At 0 dB, distance and directivity alone set how much room is heard."


class RoomSection(TrackSection):
    """For a session that has a room."""

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio, "Room")
        self.room = Choice()
        self.room.setAccessibleName("Room")
        self.room.chosen.connect(partial(self.controls.set, "Room", "room"))
        self.send = self.controls.parameter("room_db")
        self.add(self.room, "Room", _ROOM)
        self.add(self.send, "Send", _SEND)

    def applies(self) -> bool:
        return bool(self._document.session.rooms)

    def show_track(self, track: Track) -> None:
        super().show_track(track)
        is_bed = self._studio.media.is_bed(track)
        self.room.set_options(room_options(self._document.session, track, is_bed))
        self.room.show_value(track.room)
        self.show_row(self.send, destination(self._studio, track) is not None)
