"""Which stretch of time and which rows are in view. Ruler, headers and clips all share it."""

from bisect import bisect
from typing import Literal, NamedTuple

from PySide6.QtCore import QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QWheelEvent

from cupola.session.model import Parameter, Tempo
from cupola.session.snapping import SnapGrid, bar_and_beat, bar_grid, clock_grid
from cupola.session.values import MAX_SECONDS
from cupola.ui.state.document import Document
from cupola.ui.timeline.lanes import LaneKey, Lanes
from cupola.ui.widgets.quantity import clock

ROW_HEIGHTS = (26, 400)
LANE_HEIGHT = 60
LANE_HEIGHTS = (44, 400)
_MORE_HEIGHT = 20
_SCALES = (0.005, 4000.0)
_LABEL_PIXELS = 70


class Row(NamedTuple):
    """A track, one of its lanes, or the strip that offers more lanes. `top` ignores scrolling."""

    track: int
    kind: Literal["clips", "lane", "more"]
    parameter: Parameter | None
    top: int
    height: int

    @property
    def lane_key(self) -> LaneKey | None:
        return (self.track, self.parameter) if self.parameter else None


class Viewport(QObject):
    """The scrolling and the zoom. `scale` is in pixels per second, and `top` in pixels."""

    changed = Signal()

    def __init__(self, document: Document, lanes: Lanes) -> None:
        super().__init__()
        self.left_s = 0.0
        self.scale = 20.0
        self.top = 0
        self.row_height = 30  # of the tracks that have none of their own
        self.lane_height = LANE_HEIGHT
        self.width = 1200
        self.height = 1
        self.in_bars = False
        self.snaps = True
        self.rows: list[Row] = []
        self._track_rows: list[Row] = []
        self._document, self._lanes = document, lanes
        lanes.opened.connect(self.lay_out)

    @property
    def span_s(self) -> float:
        return self.width / self.scale

    @property
    def grid(self) -> SnapGrid:
        room_s = _LABEL_PIXELS / self.scale
        tempo = self._document.session.tempo
        return bar_grid(tempo, room_s) if self.in_bars else clock_grid(room_s)

    @property
    def bottom(self) -> int:
        return self.rows[-1].top + self.rows[-1].height if self.rows else 0

    @property
    def lowest_top(self) -> int:
        return max(self.bottom + 30 - self.height, 0)

    def x(self, seconds: float) -> float:
        return (seconds - self.left_s) * self.scale

    def seconds(self, x: float) -> float:
        return min(max(self.left_s + x / self.scale, 0.0), MAX_SECONDS)

    def time_text(self, seconds: float) -> str:
        """A time, written in the units of the ruler."""
        return bars(self._document.session.tempo, seconds) if self.in_bars else clock(seconds)

    def unscrolled(self, point: QPointF) -> QPointF:
        """A pixel as (seconds, pixels from the first track), which scrolling does not change."""
        return QPointF(self.left_s + point.x() / self.scale, point.y() + self.top)

    def scrolled(self, place: QPointF) -> QPointF:
        return QPointF(self.x(place.x()), place.y() - self.top)

    def y(self, track: int) -> int:
        """The top of a track, or of the space below the last."""
        rows = self._track_rows
        return (rows[track].top if track < len(rows) else self.bottom) - self.top

    def track_row(self, track: int) -> Row:
        return self._track_rows[track]

    def rect(self, row: Row) -> QRectF:
        return QRectF(0, row.top - self.top, self.width, row.height)

    def row_at(self, y: float) -> Row | None:
        return self.rows[self._index(y)] if 0 <= y + self.top < self.bottom else None

    def track_at(self, y: float) -> int:
        """The track at a height, lanes included. Below the last, it is the number of tracks."""
        if y + self.top >= self.bottom:
            return len(self._track_rows)
        return self.rows[self._index(y)].track

    def rows_between(self, top: float, bottom: float) -> list[Row]:
        if top + self.top >= self.bottom:
            return []
        return self.rows[self._index(top) : self._index(bottom) + 1]

    def visible_rows(self) -> list[Row]:
        return self.rows_between(0, self.height)

    def lay_out(self) -> None:
        rows, top = [], 0
        for index, track in enumerate(self._document.session.tracks):
            height = max(track.height or self.row_height, ROW_HEIGHTS[0])
            rows.append(Row(index, "clips", None, top, height))
            top += height
            for parameter in (shown := self._lanes.shown(index)):
                rows.append(Row(index, "lane", parameter, top, self.lane_height))
                top += self.lane_height
            if shown and shown != self._lanes.offered(index):
                rows.append(Row(index, "more", None, top, _MORE_HEIGHT))
                top += _MORE_HEIGHT
        if rows != self.rows:
            self.rows, self._track_rows = rows, [row for row in rows if row.kind == "clips"]
            self.scroll_to()

    def resize(self, width: int, height: int) -> None:
        """Take a new size, with the same stretch of time in view."""
        self.scale *= max(width, 1) / self.width
        self.width, self.height = max(width, 1), height
        self.scroll_to()

    def scroll_to(self, left_s: float | None = None, top: float | None = None) -> None:
        self.left_s = min(max(self.left_s if left_s is None else left_s, 0.0), MAX_SECONDS)
        self.top = round(min(max(self.top if top is None else top, 0), self.lowest_top))
        self.changed.emit()

    def zoom(self, factor: float, about_x: float) -> None:
        held = self.left_s + about_x / self.scale
        self.scale = min(max(self.scale * factor, _SCALES[0]), _SCALES[1])
        self.scroll_to(held - about_x / self.scale)

    def fit(self, seconds: float) -> None:
        self.left_s = 0.0
        self.zoom(self.span_s / (1.03 * (seconds or 60)), 0)

    def grow_rows(self, factor: float) -> None:
        first = self.track_at(0)
        self.row_height = min(max(round(self.row_height * factor), ROW_HEIGHTS[0]), ROW_HEIGHTS[1])
        self.lay_out()
        self.scroll_to(top=self.y(first) + self.top)

    def reveal(self, track: int) -> None:
        """Scroll to a track, with as many of its lanes as fit."""
        self.scroll_to(top=self.top + min(max(self.y(track + 1) - self.height, 0), self.y(track)))

    def wheel(self, event: QWheelEvent, x: float) -> None:
        """Scroll. With Shift, scroll in time; with Ctrl, zoom; with both, change the rows."""
        across, down = event.angleDelta().x() / 120, event.angleDelta().y() / 120
        shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            if shift:
                self.grow_rows(1.15 ** (across + down))
            else:
                self.zoom(1.25**down, x)
            return
        if shift:
            across, down = across + down, 0
        self.scroll_to(self.left_s - across * self.span_s / 10, self.top - down * 45)

    def _index(self, y: float) -> int:
        return max(bisect(self.rows, y + self.top, key=lambda row: row.top) - 1, 0)


def bars(tempo: Tempo, seconds: float, fields: int = 3) -> str:
    """A time as the bar, the beat and hundredths of a beat, such as 17.3.50."""
    bar, beat = bar_and_beat(tempo, seconds)
    return ".".join((str(bar), str(int(beat)), f"{int(beat % 1 * 100 + 1e-6):02}")[:fields])
