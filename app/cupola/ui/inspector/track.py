"""The selected track: its name and fader, its place and its room."""

from functools import partial

from PySide6.QtWidgets import QApplication

from cupola.session.automation.curves import LIMITS, is_automated, lane, without_lane
from cupola.session.mixing.groups import Switch
from cupola.session.model import Parameter, Track
from cupola.ui import theme
from cupola.ui.dialogs.prompts import choose_colour
from cupola.ui.editors.bed_format import FormatRows
from cupola.ui.editors.selection import rename_track, switch_track
from cupola.ui.editors.sends import destination, room_options
from cupola.ui.editors.track_section import PanningSection, TrackSection
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import Choice, button, label, row
from cupola.ui.widgets.quantity import PARAMETERS
from cupola.ui.widgets.text_entry import TextEntry

_ROOM = "Beds, head-locked tracks and direct outs stay dry until they are given a room"
_SEND = "After the fader. At 0 dB, distance and directivity alone set how much room is heard."


class ChannelSection(TrackSection):
    """The track's name, colour, mute, solo and gain."""

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio, "Track")
        self.swatch = button("", lambda: choose_colour(self, self._document), "Colour")
        self.swatch.setFixedSize(22, 22)
        self.name = TextEntry()
        self.name.setAccessibleName("Name")
        self.name.setToolTip("The track's name (F2)")
        self.name.entered.connect(self._rename)
        self.mute = button("M", lambda: self._switch("mute"), "Mute", role="mute", checkable=True)
        self.solo = button("S", lambda: self._switch("solo"), "Solo", role="solo", checkable=True)
        self.add(row(self.swatch, self.name, self.mute, self.solo, spacing=4))
        self.add_parameter("gain_db")

    def show_track(self, track: Track) -> None:
        super().show_track(track)
        count = len(self._document.selected_tracks)
        self.heading.setText("Track" if count == 1 else f"{count} tracks")
        self.name.show_text(track.name)
        self.mute.setChecked(track.mute)
        self.solo.setChecked(track.solo)
        sheet = f"QToolButton {{ background: {theme.track_colour(track).name()} }}"
        if sheet != self.swatch.styleSheet():
            self.swatch.setStyleSheet(sheet)

    def _switch(self, name: Switch) -> None:
        if selected := self._document.selected_tracks:
            switch_track(self._document, selected[-1], name, QApplication.keyboardModifiers())

    def _rename(self, name: str) -> None:
        if selected := self._document.selected_tracks:
            rename_track(self._document, selected[-1], name)


class PositionSection(PanningSection):
    """Where the track is, and how it is panned there."""

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio, "Position")
        for parameter in ("azimuth", "elevation", "distance", "width", "spread"):
            self.add_parameter(parameter)
        self.add_panner()
        self.formats = FormatRows(studio, self, explains=True)
        self.automation_note = label(role="dim", wrap=True)
        tip = "Remove all of this track's automation, bypassed lanes too"
        self.clear = button("Clear", self._clear_automation, tip)
        self._automated = row(self.automation_note, self.clear)
        self.add(self._automated)

    def show_track(self, track: Track) -> None:
        super().show_track(track)
        self.formats.show(track)
        self.automation_note.setText(note := self._describe_automation(track))
        self.show_row(self._automated, bool(note))

    def _describe_automation(self, track: Track) -> str:
        lanes = [parameter for parameter in LIMITS if lane(track, parameter)]
        playing = [_in_a_sentence(p) for p in lanes if is_automated(track, p)]
        bypassed = [_in_a_sentence(p) for p in lanes if not is_automated(track, p)]
        sentences = []
        if playing:
            is_reading = self._studio.parameters.mode == "read"
            change = "shifts the whole curve" if is_reading else "while playing is recorded"
            sentences.append(f"Automated, in blue: {', '.join(playing)}. A change {change}.")
        if bypassed:
            sentences.append(f"Bypassed: {', '.join(bypassed)}.")
        return " ".join(sentences)

    def _clear_automation(self) -> None:
        def cleared(track: Track) -> Track:
            for parameter in LIMITS:
                track = without_lane(track, parameter, self._studio.transport.position_s)
            return track

        self._studio.parameters.finish()  # or a latched pass would write its lane again
        self._document.edit_selected("Clear automation", cleared)


class RoomSection(TrackSection):
    """The track's room and its send, shown if the session has a room."""

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio, "Room")
        self.room = Choice(on_choose=partial(self.controls.set, "Room", "room"))
        self.send = self.controls.parameter("room_db")
        self.add(self.room, "Room", _ROOM)
        self.add(self.send, "Send", _SEND)

    def applies(self) -> bool:
        return bool(self._document.session.rooms)

    def show_track(self, track: Track) -> None:
        super().show_track(track)
        is_bed = self._studio.media.is_bed(track)
        self.room.show_options(room_options(self._document.session, track, is_bed), track.room)
        self.show_row(self.send, destination(self._studio, track) is not None)


def _in_a_sentence(parameter: Parameter) -> str:
    name = PARAMETERS[parameter][0]
    return name.lower() if name[1:].islower() else name
