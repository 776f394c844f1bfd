"""Snapping, for the length of one drag."""

from collections.abc import Collection, Sequence

from PySide6.QtGui import QMouseEvent

from cupola.session.clips.clip_edits import clip_at, clip_keys
from cupola.session.edits import ClipKey
from cupola.session.snapping import snapped_shift
from cupola.session.values import MAX_SECONDS
from cupola.ui.timeline.surface import SHIFT, Surface

_HIT_RADIUS = 7  # pixels


class Snapper:
    """Snaps one drag to the grid, markers, the playhead, the loop and the edges of clips in view.

    Holding Shift lets go of them all.
    """

    def __init__(
        self, surface: Surface, press: QMouseEvent, without: Collection[ClipKey] = ()
    ) -> None:
        studio, view = surface.studio, surface.view
        session, left_out = studio.document.session, set(without)
        keys = clip_keys(session, {row.track for row in view.visible_rows()})
        clips = [clip_at(session, key) for key in keys if key not in left_out]
        self._view = view
        self._pressed_s = view.unscrolled(press.position()).x()
        self._anchors = sorted(
            {
                0.0,
                *(session.loop or ()),
                *(marker.time for marker in session.markers),
                *(() if studio.transport.playing else (studio.transport.position_s,)),
                *(clip.start for clip in clips),
                *(studio.media.end(clip) for clip in clips),
            }
        )

    def dragged_s(self, event: QMouseEvent) -> float:
        """How far the pointer has come, with no snapping."""
        return round(self._view.unscrolled(event.position()).x() - self._pressed_s, 4)

    def shift(self, edges: Sequence[float], event: QMouseEvent) -> float:
        """How far these moments have been dragged."""
        view, shift = self._view, self.dragged_s(event)
        if not view.snaps or event.modifiers() & SHIFT:
            return shift
        return snapped_shift(edges, shift, view.grid, self._anchors, _HIT_RADIUS / view.scale)

    def moment(self, event: QMouseEvent, anchored: bool = True) -> float:
        """The time under the pointer. If it is not `anchored`, only the grid pulls."""
        view = self._view
        seconds = round(view.seconds(event.position().x()), 4)
        if view.snaps and not event.modifiers() & SHIFT:
            reach_s = _HIT_RADIUS / view.scale if anchored else -1.0
            seconds = snapped_shift([0.0], seconds, view.grid, self._anchors, reach_s)
        return min(max(seconds, 0.0), MAX_SECONDS)
