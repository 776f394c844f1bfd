"""What the status bar and Help say about the scene."""

from cupola.session.automation.curves import PLACE
from cupola.session.automation.trajectories import Span
from cupola.session.mixing.groups import with_linked_tracks
from cupola.session.model import Session, Track
from cupola.ui.scene.balloon import HERTZ
from cupola.ui.scene.frame import HitTarget, Part
from cupola.ui.state.markers import SourceMarker
from cupola.ui.widgets.quantity import PARAMETERS, clock

GESTURES = {
    "Drag a source": "Round the listener; in Top, Front and Side, over the sphere",
    "Shift-drag, or the upper handle": "Elevation",
    "Ctrl-drag, the left handle, or the wheel": "Distance",
    "Alt-drag": "Move a source without its linked group",
    "Drag the balloon's handle": "Turn the source; with Shift, its pitch alone",
    "Drag a bed's arrow": "Turn the bed",
    "Drag a point of the path": "Move it, with the same keys as a source",
    "Drag or double-click the path": "Add a point",
    "Double-click a point, or Del": "Delete it",
    "Drag a diamond": "Move a listening point, with the same keys as a source",
    "Drag the head": "Turn the listener; with Shift, roll. Double-click faces the front",
    "Right-click": "Draw, generate or clear a path",
    "Drag the background": "Orbit",
    "Wheel": "Zoom",
}
RESTING = "Drag a source to place it  ·  Drag the background to orbit  ·  Wheel to zoom"
ON_HEAD = "Drag to turn your head, on headphones  ·  Shift-drag: roll  ·  Double-click recentres"
ON_POINT = (
    "A listening point. Drag to move it  ·  Shift-drag: up and down  ·  Ctrl-drag: distance  ·  "
    "Double-click resets it"
)

_MODIFIERS = "Shift-drag: up and down  ·  Ctrl-drag or wheel: distance"
_OF_PARTS: dict[Part, str] = {
    "dot": f"Drag to move it  ·  {_MODIFIERS}",
    "elevation": "Drag up or down for elevation",
    "distance": "Drag away from the listener, or towards them, for distance",
    "aim": f"Drag to turn it  ·  Shift-drag: pitch  ·  The balloon is for {HERTZ / 1000:g} kHz",
    "front": "The bed's front. Drag to turn it  ·  Shift-drag: up and down",
    "waypoint": f"Drag to move it  ·  {_MODIFIERS}  ·  Double-click deletes it",
    "path": "Drag or double-click to add a point",
}


def about(target: HitTarget, marker: SourceMarker, session: Session) -> str:
    track, hint = marker.track, _OF_PARTS[target.part]
    if target.part in ("waypoint", "path"):
        return f"{clock(target.seconds)}  ·  {hint}{bypassed(track)}"
    if target.part != "dot":
        return hint
    if marker.kind == "bed":
        return "A bed surrounds the listener. Select it, and drag its arrow to turn it"
    if marker.kind == "head_locked":
        return "Head-locked: it goes straight to the ears. To move it, choose another panner"
    if marker.kind == "direct":
        return f"Direct out: it plays from output {track.output}. To move it, choose another panner"
    if len(with_linked_tracks(session, [marker.index])) > 1:
        return f"{hint}  ·  Alt-drag: without the rest of “{track.group}”"
    return hint


def drawing(track: Track, span: Span) -> str:
    times = " to ".join(clock(seconds, 2) for seconds in span)
    return f"Draw the path of “{track.name}” from {times}  ·  Esc cancels{bypassed(track)}"


def bypassed(track: Track) -> str:
    names = [PARAMETERS[p][0].lower() for p in PLACE if p in track.automation.bypassed]
    return f"  ·  Bypassed, and left alone: {', '.join(names)}" if names else ""
