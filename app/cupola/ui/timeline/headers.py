"""The headers of tracks and lanes. One widget paints them all, so hundreds cost a screenful."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QMenu

from cupola.session.automation.curves import (
    ALL_PARAMETERS,
    is_automated,
    lane,
    value_at,
    with_bypass,
    without_lane,
)
from cupola.session.automation.lanes import add_point
from cupola.session.edits import move_tracks, set_tracks
from cupola.session.mixing.groups import audible, short_name
from cupola.session.model import Parameter
from cupola.ui import theme
from cupola.ui.dialogs.prompts import choose_colour
from cupola.ui.editors.selection import extend_selection, rename_track, switch_track
from cupola.ui.state.studio import Studio
from cupola.ui.timeline.header_painting import (
    METER,
    PARTS,
    WIDTH,
    LaneAppearance,
    MoreAppearance,
    TrackAppearance,
)
from cupola.ui.timeline.lane_gestures import typed_quantity
from cupola.ui.timeline.lane_view import value_text
from cupola.ui.timeline.lanes import LaneKey, Lanes
from cupola.ui.timeline.surface import Gesture, Surface
from cupola.ui.timeline.viewport import LANE_HEIGHT, LANE_HEIGHTS, ROW_HEIGHTS, Row, Viewport
from cupola.ui.widgets.level_meter import paint_meter
from cupola.ui.widgets.number_field import SliderDrag
from cupola.ui.widgets.primitives import LEFT, paint_text
from cupola.ui.widgets.quantity import GAIN, PARAMETERS
from cupola.ui.widgets.text_entry import open_entry

_EDGE = 4
_HALF_LIT = 0.35
_HINT = "Drag a header to reorder, or its lower edge for the height  ·  A: automation lanes"
_TIPS = {
    "colour": "Double-click to choose the colour",
    "lanes": "Show or hide the automation lanes (A)",
    "mute": "Mute. Ctrl-click for this alone, or for none.",
    "solo": "Solo. Ctrl-click for this alone, or for none.",
    "fader": "Gain. Hold Shift for fine steps; double-click resets.",
    "gain": "Gain in dB. Double-click to type it.",
    "edge": "Drag for the height. Double-click resets.",
    "value": "The value at the playhead. Double-click to type a point there.",
    "bypass": "Bypass: keep the points, and play the track's own value",
    "clear": "Clear the lane, and keep the value at the playhead",
    "hide": "Hide the lane. It still plays.",
}


class Headers(Surface):
    """The column of headers: a track's name, switches, gain and meter, and a lane's value."""

    def __init__(self, studio: Studio, viewport: Viewport, lanes: Lanes) -> None:
        super().__init__(studio, viewport)
        self._lanes = lanes
        self._heard: list[bool] | None = None
        self._drop_index: int | None = None  # the track above which the dragged ones would go
        self.setFixedWidth(WIDTH)
        self.setStatusTip(_HINT)
        self.document.changed.connect(self._follow_session)
        self.update_on(self.document.selection_changed, self.transport.metered)

    def part(self, index: int, name: str) -> QRectF:
        return self.part_of(self.view.track_row(index), name)

    def part_of(self, row: Row, name: str) -> QRectF:
        return PARTS[row.kind][name].translated(0, row.top - self.view.top)

    def rename(self, index: int) -> None:
        self.view.reveal(index)
        rename = partial(rename_track, self.document, index)
        self._open_entry(self.part(index, "name"), self.document.session.tracks[index].name, rename)

    def reorder(self, before: int) -> None:
        """Put the selected tracks above the one that has this index now."""
        document = self.document
        self.studio.parameters.finish()
        session, indices = move_tracks(document.session, document.selected_tracks, before)
        document.edit("Move tracks", session)
        document.select(indices)

    def toggle_bypass(self, key: LaneKey) -> None:
        track = self._lanes.settled(key)
        on = key[1] not in track.automation.bypassed
        self._lanes.edit("Bypass lane", key, with_bypass(track, key[1], on))

    def clear_lane(self, key: LaneKey) -> None:
        track = without_lane(self._lanes.settled(key), key[1], self.transport.position_s)
        self._lanes.edit("Clear lane", key, track)

    def press(self, event: QMouseEvent) -> Gesture | None:
        document, point = self.document, event.position()
        row, part = self._under(point)
        if row is None:
            document.select()
            return None
        index = row.track
        together = document.selected_tracks if index in document.selected_tracks else (index,)
        if event.button() != Qt.MouseButton.LeftButton:
            document.focus_track(index)
            self._lanes.select(row.lane_key)
            menu = "lane" if row.parameter else "track"
            return Gesture(click=partial(self.ask_for_menu, menu, point))
        if part == "edge":
            return self._resize(row, together, point)
        if part == "more":
            return Gesture(click=partial(self._offer_lanes, index, point))
        if row.lane_key:
            self._press_lane(row.lane_key, part)
        elif part == "lanes":
            self._lanes.toggle([*(other for other in together if other != index), index])
            self.view.reveal(index)
        elif part in ("mute", "solo"):
            switch_track(document, index, "mute" if part == "mute" else "solo", event.modifiers())
        elif part in ("fader", "gain"):
            return self._drag_fader(index, point)
        else:
            return self._press_track(index, event)
        return None

    def hover(self, point: QPointF) -> Qt.CursorShape:
        on_edge = self._under(point)[1] == "edge"
        return Qt.CursorShape.SplitVCursor if on_edge else Qt.CursorShape.ArrowCursor

    def tip(self, point: QPointF) -> str:
        row, part = self._under(point)
        if row is None or part in _TIPS or row.kind != "clips":
            return _TIPS.get(part, "")
        track = self.document.session.tracks[row.track]
        return f"{track.name}\nGroup: {track.group}" if track.group else track.name

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        document, (row, part) = self.document, self._under(event.position())
        if row is None or event.button() != Qt.MouseButton.LeftButton or event.modifiers():
            self.mousePressEvent(event)
        elif part == "edge":
            self._set_height(row, document.selected_tracks, None)
        elif part == "value" and (key := row.lane_key):
            text = PARAMETERS[key[1]][1].text(self._value(*key))
            self._open_entry(self.part_of(row, "value"), text, partial(self._type_point, key))
        elif row.kind != "clips" or part in ("lanes", "mute", "solo"):
            if part != "hide":  # another lane has just moved under the pointer
                self.mousePressEvent(event)
        elif part == "fader":
            self._set_gain(row.track, "0")
        elif part == "gain":
            box = self.part(row.track, "gain").adjusted(-30, 0, 0, 0)
            text = GAIN.text(self._value(row.track))
            self._open_entry(box, text, partial(self._set_gain, row.track))
        elif part == "colour":
            choose_colour(self, document)
        else:
            self.rename(row.track)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.view.wheel(event, 0)

    def paintEvent(self, event: QPaintEvent) -> None:
        """Paint rows from cached pixmaps, so that playing draws little but meters and values."""
        view, meters = self.view, self.transport.meters
        self.cache.begin_frame()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.PANEL)
            for row in view.rows_between(0, self.height()):
                y, appearance = row.top - view.top, self._appearance(row)
                paint = partial(appearance.paint, row.height)
                painter.drawPixmap(0, y, self.cache.row(row[:3], row.height, appearance, paint))
                if row.kind == "clips":
                    level, held = meters.track(row.track), meters.track_held(row.track)
                    paint_meter(painter, METER.translated(0, y), level, held=held)
                elif row.lane_key:
                    self._paint_value(painter, self.part_of(row, "value"), row.lane_key)
            painter.fillRect(WIDTH - 1, 0, 1, self.height(), theme.LINE)
            if not self.is_held:
                self._drop_index = None
            if self._drop_index is not None:
                painter.fillRect(0, view.y(self._drop_index) - 1, WIDTH, 3, theme.ACCENT)

    def _paint_value(self, painter: QPainter, box: QRectF, key: LaneKey) -> None:
        colour = theme.ACCENT if is_automated(self._lanes.track(key), key[1]) else theme.TEXT
        paint_text(painter, box, value_text(key[1], self._value(*key)), colour, 12, LEFT)

    def _appearance(self, row: Row) -> TrackAppearance | LaneAppearance | MoreAppearance:
        session, index = self.document.session, row.track
        track = session.tracks[index]
        colour = theme.track_colour(track)
        if row.kind == "more":
            return MoreAppearance(colour)
        if parameter := row.parameter:
            return LaneAppearance(
                parameter, colour, bool(lane(track, parameter)),
                parameter in track.automation.bypassed,
                (index, parameter) in self.studio.parameters.recording,
            )  # fmt: skip
        self._heard = self._heard or audible(session)
        group = next((group for group in session.groups if group.name == track.group), None)
        has_points = any(lane(track, each) for each in ALL_PARAMETERS)
        return TrackAppearance(
            short_name(track), track.group, colour, round(self._value(index), 1),
            is_automated(track, "gain_db"),
            _lit(theme.ACCENT, bool(self._lanes.shown(index)), has_points),
            _lit(theme.ERROR, track.mute, bool(group and group.mute)),
            _lit(theme.WARNING, track.solo, bool(group and group.solo)),
            self._heard[index], index in self.document.selected_tracks,
        )  # fmt: skip

    def _follow_session(self) -> None:
        self._heard = None
        self.update()

    def _press_track(self, index: int, event: QMouseEvent) -> Gesture | None:
        document, view = self.document, self.view
        self._lanes.select()
        if extend_selection(document, [index], event.modifiers()):
            return None
        document.focus_track(index)

        def aim(event: QMouseEvent) -> None:
            y = event.position().y()
            over = view.track_at(y)
            is_below = y > (view.y(over) + view.y(over + 1)) / 2
            self._drop_index = min(over + is_below, len(document.session.tracks))

        return Gesture(
            aim, partial(document.select, [index]), lambda: self.reorder(self._drop_index or 0),
            scrolls_down=True,
        )  # fmt: skip

    def _press_lane(self, key: LaneKey, part: str) -> None:
        if part == "hide":
            self._lanes.show([key[0]], [key[1]], False)
        elif part == "bypass":
            self.toggle_bypass(key)
        elif part == "clear":
            self.clear_lane(key)
        else:
            self._lanes.select(key)

    def _drag_fader(self, index: int, point: QPointF) -> Gesture:
        self.document.focus_track(index)
        slider = SliderDrag(GAIN, self._value(index), point.x(), 120)

        def drag(event: QMouseEvent) -> None:
            self.studio.parameters.set("gain_db", slider.value(event.position().x(), event), slider)

        return Gesture(drag, is_fragile=False)  # recording edits the session as it goes

    def _resize(self, row: Row, tracks: tuple[int, ...], pressed: QPointF) -> Gesture:
        low, high = LANE_HEIGHTS if row.parameter else ROW_HEIGHTS

        def drag(event: QMouseEvent) -> None:
            height = min(max(row.height + round(event.position().y() - pressed.y()), low), high)
            self._set_height(row, tracks, height, gesture)

        gesture = Gesture(drag)
        return gesture

    def _set_height(
        self, row: Row, together: tuple[int, ...], height: int | None, gesture: object = None
    ) -> None:
        """Set the tracks' height, or the one height of all lanes, which belongs to the view."""
        if row.parameter:
            self.view.lane_height = height or LANE_HEIGHT
            self.view.lay_out()
        else:
            tracks = together if row.track in together else (row.track,)
            session = set_tracks(self.document.session, tracks, height=height)
            self.document.edit("Change track height", session, gesture)

    def _offer_lanes(self, index: int, point: QPointF) -> None:
        lanes, menu = self._lanes, QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        hidden = [each for each in lanes.offered(index) if each not in lanes.shown(index)]
        for parameter in hidden:
            note = " (has points)" if lanes.lane((index, parameter)) else ""
            add = partial(self._add_lanes, index, [parameter])
            menu.addAction(PARAMETERS[parameter][0] + note, add)
        menu.addSeparator()
        menu.addAction("All", partial(self._add_lanes, index, hidden))
        menu.popup(self.mapToGlobal(point.toPoint()))

    def _add_lanes(self, index: int, parameters: list[Parameter]) -> None:
        self._lanes.show([index], parameters, True)
        self.view.reveal(index)

    def _value(self, index: int, parameter: Parameter = "gain_db") -> float:
        return value_at(self.document.session.tracks[index], parameter, self.transport.position_s)

    def _set_gain(self, index: int, text: str) -> None:
        if (gain := GAIN.parse(text)) is not None:
            self.studio.parameters.set("gain_db", gain, tracks=[index])

    def _type_point(self, key: LaneKey, text: str) -> None:
        if (value := typed_quantity(key[1]).parse(text)) is not None:
            seconds = round(self.transport.position_s, 6)
            track, _ = add_point(self._lanes.settled(key), key[1], seconds, value)
            self._lanes.edit("Add point", key, track)

    def _open_entry(self, box: QRectF, text: str, entered: Callable[[str], None]) -> None:
        entry = open_entry(self, box.adjusted(-3, -1, 3, 2), text, entered)
        self.view.changed.connect(entry.clearFocus)  # its row has moved, or gone

    def _under(self, point: QPointF) -> tuple[Row | None, str]:
        if not (row := self.view.row_at(point.y())):
            return None, ""
        if row.kind != "more" and point.y() >= self.view.rect(row).bottom() - _EDGE:
            return row, "edge"
        under = (name for name in PARTS[row.kind] if self.part_of(row, name).contains(point))
        part, is_idle = next(under, ""), row.lane_key and not self._lanes.lane(row.lane_key)
        return row, "" if is_idle and part in ("bypass", "clear") else part


def _lit(colour: QColor, fully: bool, half: bool) -> QColor | None:
    return colour if fully else theme.faded(colour, _HALF_LIT) if half else None
