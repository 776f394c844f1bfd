"""What the timeline offers to the menus and to Help."""

from collections.abc import Sequence
from functools import partial

from cupola.session.automation.curves import ALL_PARAMETERS, PLACE
from cupola.session.markers import marker_after, marker_at, marker_before, remove_marker
from cupola.session.model import Parameter
from cupola.ui.feature import Command, Offer, Panel, Shell
from cupola.ui.state.studio import Studio
from cupola.ui.timeline.panel import Timeline

_GESTURES = {
    "Drag a clip": "Move it, in time or to another track",
    "Ctrl-drag a clip": "Copy it",
    "Alt-drag or Ctrl-Shift-drag a clip": "Slip its audio",
    "Drag a clip's edge": "Trim. Clips that overlap are crossfaded",
    "Drag a clip's top corner": "Fade",
    "Drag the tab on top of a clip": "Change its gain",
    "Shift, during a drag": "Do not snap",
    "Shift-click": "Select a range of clips, points or tracks",
    "Right-drag, or drag from an empty place": "Select the clips or the points in a rectangle",
    "Ctrl-click M or S": "Mute or solo this alone; if it is lit, none",
    "Drag a header, or its lower edge": "Reorder the tracks, change the height",
    "Click the ruler, or a clip while stopped": "Move the playhead",
    "Drag in the ruler": "Set the loop range",
    "Drag, double-click a marker": "Move it, go there",
    "Right-click, Alt-click a marker": "Name it, delete it",
    "Click a lane's line": "Add a point on the line",
    "Double-click or Shift-click in a lane": "Add a point there",
    "Drag, double-click, Alt-click a point": "Move it, type it, delete it",
    "Drag a diamond, or Alt-drag a segment": "Bend the segment",
    "Ctrl-drag in a lane": "Draw freehand",
    "Wheel, Shift-wheel": "Scroll down, scroll in time",
    "Ctrl-wheel, Ctrl-Shift-wheel": "Zoom in time, change the tracks' height",
}
_LOOK_BACK_S = 0.5  # while playing, or the marker just passed would catch every press


class TimelineCommands:
    """The timeline as a feature: its tab, and the commands for markers, lanes and the view."""

    def __init__(self, studio: Studio, shell: Shell, timeline: Timeline) -> None:
        self._document, self._transport = studio.document, studio.transport
        self._preferences, self._shell = studio.preferences, shell
        self._timeline, self._lanes, self._view = timeline, timeline.lanes, timeline.viewport

    def offer(self) -> Offer:
        timeline, view, lanes, document = self._timeline, self._view, self._lanes, self._document
        on_tracks = partial(Command, enabled=lambda: document.selected_tracks)
        on_lane = partial(Command, enabled=lambda: lanes.focus and lanes.lane(lanes.focus))
        toggle = partial(partial, self._toggle_lanes)
        menus: dict[str, Sequence[Command | None]] = {
            "Edit": [
                Command("snap", "Snap", timeline.toggle_snap, "Alt+S", checked=lambda: view.snaps)
            ],
            "Automation": [
                on_tracks("lanes", "Show or Hide Lanes", toggle(()), "A"),
                on_tracks("gain lane", "Gain Lane", toggle(["gain_db"]), "V"),
                on_tracks("position lanes", "Position Lanes", toggle(PLACE), "P"),
                on_tracks("all lanes", "All Lanes", toggle(ALL_PARAMETERS), "Shift+A"),
                None,
                Command(
                    "type points", "Type Points…", self._type_points, enabled=lambda: lanes.points
                ),
                on_lane("bypass lane", "Bypass Lane", self._bypass, checked=self._is_bypassed),
                on_lane("clear lane", "Clear Lane", self._clear),
                None,
                Command(
                    "follow",
                    "Points Follow Clips",
                    timeline.toggle_following,
                    "Alt+Shift+A",
                    checked=lambda: self._preferences.settings.automation_follows,
                ),
            ],
            "Transport": [
                Command("marker", "Add Marker", timeline.add_marker, "M"),
                Command("name marker", "Add or Name Marker…", self._name_marker, "Shift+M"),
                Command("delete marker", "Delete Marker at Playhead", self._delete_marker, "Alt+M"),
                Command("previous marker", "Previous Marker", self._go_back, "["),
                Command("next marker", "Next Marker", self._go_on, "]"),
            ],
            "View": [
                Command("zoom in", "Zoom In", partial(timeline.zoom, 1.5), "+ ="),
                Command("zoom out", "Zoom Out", partial(timeline.zoom, 1 / 1.5), "-"),
                Command("fit", "Show Everything", timeline.fit, "F"),
                Command(
                    "bars",
                    "Bars and Beats",
                    timeline.toggle_bars,
                    "Alt+B",
                    checked=lambda: view.in_bars,
                ),
            ],
        }
        panel = Panel("Timeline", timeline, "Alt+1")
        return Offer("Timeline", menus, _GESTURES, [panel], close=timeline.video.close_thumbnails)

    @property
    def _now_s(self) -> float:
        return round(self._transport.position_s, 6)

    def _name_marker(self) -> None:
        self._timeline.add_marker()
        if (index := marker_at(self._document.session, self._now_s)) is not None:
            self._shell.present(self._timeline)
            self._timeline.ruler.type_marker(index)

    def _delete_marker(self) -> None:
        if (index := marker_at(self._document.session, self._now_s)) is not None:
            self._document.edit("Delete marker", remove_marker(self._document.session, index))

    def _go_back(self) -> None:
        seconds = self._now_s - _LOOK_BACK_S * self._transport.playing
        self._transport.seek(marker_before(self._document.session, seconds))

    def _go_on(self) -> None:
        seconds = marker_after(self._document.session, self._now_s)
        self._transport.seek(
            max(self._transport.end_s, self._now_s) if seconds is None else seconds
        )

    def _toggle_lanes(self, parameters: Sequence[Parameter]) -> None:
        """Show or hide lanes. From another panel, bring up the timeline and hide nothing."""
        tracks, was_in_view = self._document.selected_tracks, self._timeline.isVisible()
        self._shell.present(self._timeline)
        if parameters and not was_in_view:
            self._lanes.show(tracks, parameters, True)
        elif was_in_view or not self._lanes.shown(tracks[-1]):
            self._lanes.toggle(tracks, parameters)
        self._view.reveal(tracks[-1])

    def _type_points(self) -> None:
        rows = (row for row in self._view.rows if row.lane_key == self._lanes.focus)
        if self._lanes.focus and (lane := self._timeline.clips.lane_in(next(rows))):
            self._lanes.settled(self._lanes.focus)
            if self._lanes.points:
                lane.type_point(self._lanes.points[-1])

    def _is_bypassed(self) -> bool:
        key = self._lanes.focus
        return key is not None and key[1] in self._lanes.track(key).automation.bypassed

    def _bypass(self) -> None:
        if self._lanes.focus:
            self._timeline.headers.toggle_bypass(self._lanes.focus)

    def _clear(self) -> None:
        if self._lanes.focus:
            self._timeline.headers.clear_lane(self._lanes.focus)
