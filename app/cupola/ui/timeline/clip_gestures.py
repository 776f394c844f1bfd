"""What the pointer does to clips."""

from collections.abc import Callable, Iterable
from functools import partial

from msgspec.structs import replace
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QMouseEvent

from cupola.session.clips import clip_edits as edits
from cupola.session.clips.clip_edits import ClipChange, Fade, clip_at, clip_keys
from cupola.session.clips.crossfades import CUT_FADE_S
from cupola.session.edits import ClipKey
from cupola.session.model import Clip
from cupola.ui.editors.selection import place_clips
from cupola.ui.timeline.clip_view import ClipPart, clip_box, part_at
from cupola.ui.timeline.snapping import Snapper
from cupola.ui.timeline.surface import ALT, CTRL, SHIFT, Gesture, Surface
from cupola.ui.widgets.quantity import GAIN, TIME

_DB_PER_PIXEL = 0.2
_FINE = 0.1


class ClipGestures:
    """Finds the clip under the pointer, selects it, and starts its drag."""

    def __init__(self, surface: Surface) -> None:
        self._surface, self._view = surface, surface.view
        self._document, self._media = surface.document, surface.studio.media

    def box(self, key: ClipKey) -> QRectF:
        view, clip = self._view, clip_at(self._document.session, key)
        return clip_box(view, view.rect(view.track_row(key[0])), clip, self._media.end(clip))

    def under(self, point: QPointF) -> tuple[ClipKey, ClipPart] | None:
        """The clip and its part at a pixel. Where clips overlap, edges and handles come first."""
        row, session = self._view.row_at(point.y()), self._document.session
        if row is None or row.kind != "clips":
            return None
        seconds, slack_s = self._view.seconds(point.x()), 2 / self._view.scale
        found = [
            ((row.track, i), part_at(self._view, clip, self.box((row.track, i)), point))
            for i, clip in enumerate(session.tracks[row.track].clips)
            if clip.start <= seconds <= max(self._media.end(clip), clip.start + slack_s)
        ]
        return max(reversed(found), key=lambda each: each[1] != "body", default=None)

    def within(self, area: QRectF) -> list[ClipKey]:
        rows = self._view.rows_between(area.top(), area.bottom())
        tracks = [row.track for row in rows if row.kind == "clips"]
        return self._during(
            tracks, self._view.seconds(area.left()), self._view.seconds(area.right())
        )

    def press(self, key: ClipKey, part: ClipPart, event: QMouseEvent) -> Gesture:
        """Begin a drag. Ctrl and Shift select only on a click: they also copy and stop snapping."""
        selected = self._document.selected_clips
        others = [other for other in selected if other != key]
        carried = [*others, key] if key in selected else [key]
        if event.modifiers() & CTRL:
            clicked = others if key in selected else [*others, key]
        elif event.modifiers() & SHIFT and selected:
            clicked = self._range(selected[0], key)
        else:
            clicked = [key]
            self._document.select(clips=carried)
        gesture = _Drag(self._surface, carried, part, event).gesture
        transport = self._surface.studio.transport
        seconds = Snapper(self._surface, event).moment(event)
        seeks = part == "body" and not event.modifiers() and not transport.playing

        def click() -> None:
            self._document.select(clips=clicked)
            if seeks:  # ready for a split, as in REAPER
                transport.seek(seconds)

        gesture.click = click
        return gesture

    def reset(self, key: ClipKey, part: ClipPart) -> None:
        """Reset a gain to 0 dB, or a fade to what its edge has by itself."""
        session, file_s = self._document.session, self._media.file_seconds
        edges = edits.copy_clips(session, [key], file_s)[0].edges
        plain = {"fade_in": edges.head.seconds, "fade_out": edges.tail.seconds, "gain": 0.0}
        if part in plain:
            change = partial(replace, **{"gain_db" if part == "gain" else part: plain[part]})
            label = "Reset clip gain" if part == "gain" else "Reset fade"
            self._document.edit(label, edits.change_clips(session, [key], change, file_s))

    def _range(self, first: ClipKey, last: ClipKey) -> list[ClipKey]:
        ends = [clip_at(self._document.session, key) for key in (first, last)]
        tracks = range(min(first[0], last[0]), max(first[0], last[0]) + 1)
        between = self._during(tracks, min(c.start for c in ends), max(map(self._media.end, ends)))
        return list(dict.fromkeys((first, *between, last)))

    def _during(self, tracks: Iterable[int], first_s: float, last_s: float) -> list[ClipKey]:
        session = self._document.session
        return [
            key
            for key in clip_keys(session, tracks)
            if (clip := clip_at(session, key)).start < last_s - 1e-9
            and self._media.end(clip) > first_s + 1e-9
        ]


class _Drag:
    """A drag of some clips, by a part of the last of them. The others change by as much."""

    def __init__(
        self, surface: Surface, keys: list[ClipKey], part: ClipPart, press: QMouseEvent
    ) -> None:
        self._studio, self._view, self._keys = surface.studio, surface.view, keys
        self._document, self._media = surface.document, surface.studio.media
        self._before = self._document.session
        self._clip = clip_at(self._before, keys[-1])
        self._copies = bool(press.modifiers() & CTRL)
        self._snapper = Snapper(surface, press, without=() if self._copies else keys)
        self._y, self._gain_db = press.position().y(), 0.0
        # Many window managers keep Alt-drag for themselves, so Ardour's Ctrl-Shift slips too.
        slips = press.modifiers() in (ALT, CTRL | SHIFT)
        drags: dict[ClipPart, Callable[[QMouseEvent], str]] = {
            "body": self._slip if slips else self._move,
            "start": self._trim_start,
            "end": self._trim_end,
            "fade_in": partial(self._fade, "fade_in"),
            "fade_out": partial(self._fade, "fade_out"),
            "gain": self._amplify,
        }
        self.gesture = Gesture(
            drags[part], scrolls_across=part != "gain", scrolls_down=drags[part] == self._move
        )

    def _move(self, event: QMouseEvent) -> str:
        shift = self._snapper.shift([self._clip.start, self._media.end(self._clip)], event)
        down = self._view.track_at(event.position().y()) - self._keys[-1][0]
        place = edits.duplicate_clips if self._copies and (shift or down) else edits.move_clips
        placed = place(self._before, self._keys, shift, down, self._media.file_seconds)
        label = "Copy clips" if self._copies else "Move clips"
        place_clips(self._studio, label, self._before, self._keys, placed, self.gesture)
        return self._view.time_text(clip_at(placed[0], placed[1][-1]).start)

    def _trim_start(self, event: QMouseEvent) -> str:
        shift, file_s = self._snapper.shift([self._clip.start], event), self._media.file_seconds
        clip = self._edit(
            "Trim clips", lambda c: edits.trimmed_start(c, c.start + shift, file_s(c))
        )
        return self._view.time_text(clip.start)

    def _trim_end(self, event: QMouseEvent) -> str:
        end, file_s = self._media.end, self._media.file_seconds
        shift = self._snapper.shift([end(self._clip)], event)
        clip = self._edit("Trim clips", lambda c: edits.trimmed_end(c, end(c) + shift, file_s(c)))
        return self._view.time_text(end(clip))

    def _slip(self, event: QMouseEvent) -> str:
        shift, file_s = self._snapper.dragged_s(event), self._media.file_seconds
        clip = self._edit("Slip clips", lambda c: edits.slipped(c, c.offset - shift, file_s(c)))
        return f"Offset {TIME.text(clip.offset)}"

    def _fade(self, fade: Fade, event: QMouseEvent) -> str:
        longer = self._snapper.dragged_s(event) * (1 if fade == "fade_in" else -1)

        def change(clip: Clip) -> Clip:
            file_s = self._media.file_seconds(clip)
            is_cut = clip.offset > 0 if fade == "fade_in" else clip.length is not None
            seconds = max(round(getattr(clip, fade) + longer, 4), CUT_FADE_S * is_cut)
            return edits.faded(clip, fade, seconds, file_s)

        return f"Fade {TIME.text(getattr(self._edit('Fade clips', change), fade))}"

    def _amplify(self, event: QMouseEvent) -> str:
        rate = _DB_PER_PIXEL * (_FINE if event.modifiers() & SHIFT else 1)
        self._gain_db += (self._y - event.position().y()) * rate
        self._y = event.position().y()
        by = round(self._gain_db, 1)
        clip = self._edit("Change clip gain", lambda c: edits.amplified(c, c.gain_db + by))
        return GAIN.text(clip.gain_db)

    def _edit(self, label: str, change: ClipChange) -> Clip:
        session = edits.change_clips(self._before, self._keys, change, self._media.file_seconds)
        self._document.edit(label, session, self.gesture)
        self._document.select(clips=self._keys)
        return clip_at(session, self._keys[-1])
