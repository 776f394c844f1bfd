"""The selected waypoint: dragged, typed, added and deleted."""

from collections.abc import Mapping
from functools import partial

from cupola.session.automation import waypoints
from cupola.session.automation.curves import PLACE, value_at
from cupola.session.automation.waypoints import Waypoint
from cupola.session.model import Automation, Parameter, Track
from cupola.spatial.coordinates import wrapped
from cupola.ui.editors.selection import edit_shown_track
from cupola.ui.scene.card import Card
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import button, label, row
from cupola.ui.widgets.quantity import MOMENT, PARAMETERS


class PathEditor(Card):
    """A card with the values of the `held` waypoint. It is hidden while there is none."""

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.held: Waypoint | None = None
        self._known: Automation | None = None
        self._began: tuple[object, Track] | None = None
        self.delete_button = button("", self.delete, "Delete it (Del)", "trash-can-outline", "flat")
        self.form.addRow(row(label("Point of the path"), None, self.delete_button))
        self.time = self.add_entry("Time", MOMENT, self._retime)
        self.entries = {p: self.add_entry(*PARAMETERS[p], partial(self._type, p)) for p in PLACE}
        self._document.selection_changed.connect(self.release)
        self._document.changed.connect(self._follow_session)

    def hold(self, waypoint: Waypoint | None) -> None:
        track = self._document.track
        self.held, self._known = waypoint, track.automation if track else None
        if waypoint is None:
            self._began = None
        elif track:
            self.time.show_value(waypoint.seconds)
            for parameter, entry in self.entries.items():
                value = value_at(track, parameter, waypoint.seconds)
                entry.show_value(wrapped(value) if parameter == "azimuth" else value)
                entry.setEnabled(parameter not in track.automation.bypassed)
        self.setVisible(waypoint is not None)
        self.changed.emit()

    def release(self) -> None:
        if self.held:
            self.hold(None)

    def add(self, seconds: float, gesture: object = None) -> None:
        track = waypoints.with_waypoint(self._track(gesture), seconds)
        self._began = gesture, track
        self._edit("Add path point", track, waypoints.waypoint_at(track, seconds), gesture)

    def move_by(self, shifts: Mapping[Parameter, float], gesture: object = None) -> None:
        """Move the held waypoint from where it was when the gesture began."""
        if self.held:
            track = waypoints.moved_waypoint(self._track(gesture), self.held, shifts)
            self._edit("Move path point", track, self.held, gesture)

    def delete(self) -> None:
        if self.held:
            self._edit("Delete path point", waypoints.without_waypoint(self._track(), self.held))

    def _type(self, parameter: Parameter, value: float) -> None:
        if self.held:
            shift = value - value_at(self._track(), parameter, self.held.seconds)
            self.move_by({parameter: wrapped(shift) if parameter == "azimuth" else shift})

    def _retime(self, wanted: float) -> None:
        if held := self.held:
            track = waypoints.retimed_waypoint(self._track(), held, wanted)
            seconds = waypoints.time_within(held, wanted)
            until = round(held.until + seconds - held.seconds, 4)
            before = held.before if held.before < held.seconds else seconds
            after = held.after if held.after > held.until else until
            self._edit("Move path point", track, Waypoint(before, seconds, until, after))

    def _track(self, gesture: object = None) -> Track:
        if gesture is None or self._began is None or self._began[0] is not gesture:
            self._studio.parameters.finish()  # an automation pass would write over the edit
            assert self._document.track
            self._began = gesture, self._document.track
        return self._began[1]

    def _edit(
        self, name: str, track: Track, held: Waypoint | None = None, gesture: object = None
    ) -> None:
        self._known = track.automation
        lanes = {"automation": track.automation, "position": track.position}
        edit_shown_track(self._document, name, gesture, **lanes)
        self.hold(held)

    def _follow_session(self) -> None:
        """Let go after another edit to the lanes: the waypoint may be gone, or its neighbours."""
        track = self._document.track
        if self.held:
            self.hold(self.held if track and track.automation == self._known else None)
