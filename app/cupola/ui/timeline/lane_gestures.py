"""What the pointer does in one automation lane."""

import dataclasses
from functools import partial
from typing import Literal

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QMouseEvent

from cupola.session.automation.curves import LIMITS, lane, lane_value
from cupola.session.automation.lanes import (
    add_point,
    bend_of,
    bend_segment,
    draw_stroke,
    move_points,
    outline,
    remove_points,
)
from cupola.session.model import Parameter, Track
from cupola.ui.timeline.lane_view import LaneShape, value_text
from cupola.ui.timeline.lanes import Lanes
from cupola.ui.timeline.popover import Popover
from cupola.ui.timeline.snapping import Snapper
from cupola.ui.timeline.surface import ALT, CTRL, SHIFT, Gesture, Surface
from cupola.ui.timeline.viewport import Row
from cupola.ui.widgets.number_field import NumberEntry
from cupola.ui.widgets.quantity import MOMENT, PARAMETERS, Quantity
from cupola.ui.widgets.shapes import as_array

Part = Literal["point", "bend", "line", "space"]

_HIT_RADIUS = 6  # pixels
_PIXELS_PER_BEND = 60
_BEND = Quantity("", (-1, 1), decimals=2, step=0.1)
_SMOOTHING = np.hanning(17) / np.hanning(17).sum()  # over pixels, whose steps are not meant


def typed_quantity(parameter: Parameter) -> Quantity:
    """A parameter's quantity with a lane's limits, which hold more turns than a slider's."""
    return dataclasses.replace(PARAMETERS[parameter][1], limits=LIMITS[parameter])


class LaneGestures:
    """The clicks and drags in one lane. It is made anew for each press or hover."""

    def __init__(self, surface: Surface, lanes: Lanes, row: Row) -> None:
        assert row.parameter
        self._surface, self._view, self._lanes, self._row = surface, surface.view, lanes, row
        self._parameter = row.parameter
        self._key = row.track, row.parameter

    @property
    def shape(self) -> LaneShape:
        track = self._lanes.track(self._key)
        return LaneShape(self._view, self._view.rect(self._row), track, self._parameter)

    def under(self, point: QPointF) -> tuple[Part, int]:
        """The part at a pixel, and the index of that point or the one before, which may be -1."""
        shape = self.shape
        distances = np.linalg.norm(shape.points - as_array(point), axis=1)
        if distances.min(initial=np.inf) <= _HIT_RADIUS:
            return "point", int(distances.argmin())
        index = int(np.searchsorted(shape.points[:, 0], point.x())) - 1
        if (
            index in shape.bends
            and (shape.bends[index] - point).manhattanLength() <= _HIT_RADIUS + 1
        ):
            return "bend", index
        across = np.arange(-_HIT_RADIUS, _HIT_RADIUS + 1.0)
        misses = np.hypot(across, shape.y(shape.curve(point.x() + across)) - point.y())
        return "line" if misses.min() < _HIT_RADIUS else "space", index

    def within(self, area: QRectF) -> list[int]:
        corners = as_array(area.topLeft()), as_array(area.bottomRight())
        points = self.shape.points
        is_inside = ((points >= corners[0]) & (points <= corners[1])).all(axis=1)
        return [int(index) for index in np.flatnonzero(is_inside)]

    def press(self, event: QMouseEvent) -> Gesture | None:
        """The gesture that a press begins, or None if there is nothing to take hold of."""
        lanes, keys = self._lanes, event.modifiers()
        if self.under(event.position())[0] == "space" and not keys & (CTRL | ALT | SHIFT):
            return None
        lanes.settled(self._key)
        part, index = self.under(event.position())
        if part == "point":
            return self._press_point(index, event)
        if keys & CTRL:
            return self._draw(event)
        if part == "bend" or keys & ALT:
            is_segment = 0 <= index < len(lanes.lane(self._key)) - 1
            return self._bend(index, event) if is_segment else None
        gesture = Gesture()
        index = self._add(event, part == "line", gesture)
        return self._drag_points([index], event, gesture)

    def double_click(self, event: QMouseEvent) -> None:
        track = self._lanes.settled(self._key)
        part, index = self.under(event.position())
        if part == "point":
            self.type_point(index)
        elif part == "bend":
            self._edit("Straighten segment", bend_segment(track, self._parameter, index, 0))
        elif part == "space":
            self._add(event, on_line=False)

    def type_point(self, index: int) -> None:
        """Open a point's entries. A value or bend goes to all selected, and a time shifts them."""
        lanes, key, parameter = self._lanes, self._key, self._parameter
        chosen = lanes.points if lanes.focus == key and index in lanes.points else (index,)
        lanes.select(key, chosen)
        entries = {"Value": NumberEntry(typed_quantity(parameter)), "Time": NumberEntry(MOMENT)}
        if index < len(lanes.lane(key)) - 1:
            entries["Bend"] = NumberEntry(_BEND)

        def show() -> None:
            point = lanes.lane(key)[index]
            for entry, value in zip(
                entries.values(), (point[1], point[0], bend_of(point)), strict=False
            ):
                entry.show_value(value)

        def change(name: str, typed: float, _gesture: object) -> None:
            track = lanes.track(key)
            points = lane(track, parameter)
            if name == "Time":
                track = move_points(track, parameter, chosen, typed - points[index][0], 0)
            for each in chosen:
                if name == "Value":
                    track = move_points(track, parameter, [each], 0, typed - points[each][1])
                elif name == "Bend":
                    track = bend_segment(track, parameter, each, typed)
            self._edit(f"Change point {name.lower()}", track)
            show()

        for name, entry in entries.items():
            entry.edited.connect(partial(change, name))
        show()
        x, y = self.shape.points[index]
        at = QPointF(min(max(x, 0), self._view.width), min(max(y, 0), self._view.height))
        popover = Popover(self._surface, at, self._surface.document, entries)
        lanes.selection_changed.connect(popover.dismiss)

    def _press_point(self, index: int, event: QMouseEvent) -> Gesture:
        lanes, key = self._lanes, self._key
        selected = lanes.points if lanes.focus == key else ()
        others = [other for other in selected if other != index]
        carried = [*others, index] if index in selected else [index]
        gesture = self._drag_points(carried, event, Gesture())
        if event.modifiers() & ALT:
            gesture.click = partial(self._delete, index)
        elif event.modifiers() & CTRL:
            gesture.click = partial(
                lanes.select, key, others if index in selected else [*others, index]
            )
        elif event.modifiers() & SHIFT and selected:
            step = 1 if index >= selected[0] else -1
            gesture.click = partial(lanes.select, key, range(selected[0], index + step, step))
        else:
            lanes.select(key, carried)
            gesture.click = partial(lanes.select, key, [index])
        return gesture

    def _delete(self, index: int) -> None:
        track = remove_points(self._lanes.track(self._key), self._parameter, [index])
        self._edit("Delete point", track)
        self._lanes.select(self._key)

    def _add(self, event: QMouseEvent, on_line: bool, gesture: Gesture | None = None) -> int:
        shape, seconds = self.shape, Snapper(self._surface, event).moment(event)
        if on_line:
            value = round(lane_value(outline(shape.track, self._parameter), seconds), 4)
        else:
            value = shape.value_under(event.position())
        track, index = add_point(shape.track, self._parameter, seconds, value)
        self._edit("Add point", track, gesture)
        self._lanes.select(self._key, [index])
        return index

    def _drag_points(self, indices: list[int], press: QMouseEvent, gesture: Gesture) -> Gesture:
        """Drag points by the last one. The others move by as many seconds, decibels or degrees."""
        shape, parameter, snapper = self.shape, self._parameter, Snapper(self._surface, press)
        seconds, value, *_ = lane(shape.track, parameter)[indices[-1]]
        y, pressed_y = shape.points[indices[-1], 1], press.position().y()
        turns = float(shape.turns(np.array(value)))

        def drag(event: QMouseEvent) -> str:
            by, down = 0.0, event.position().y() - pressed_y
            if down:
                reached = float(shape.value(np.array(y + down))) + 360 * turns
                by = round(reached, PARAMETERS[parameter][1].decimals) - value
            track = move_points(
                shape.track, parameter, indices, snapper.shift([seconds], event), by
            )
            self._edit("Move points", track, gesture)
            self._lanes.select(self._key, indices)
            point = lane(track, parameter)[indices[-1]]
            return f"{value_text(parameter, point[1])}  at  {self._view.time_text(point[0])}"

        gesture.drag, gesture.scrolls_across = drag, True
        return gesture

    def _bend(self, index: int, press: QMouseEvent) -> Gesture:
        before, pressed_y = self._lanes.track(self._key), press.position().y()
        first, second = lane(before, self._parameter)[index : index + 2]
        self._lanes.select(self._key)

        def drag(event: QMouseEvent) -> str:
            sag = (event.position().y() - pressed_y) / _PIXELS_PER_BEND
            bend = _BEND.limited(round(bend_of(first) + (sag if second[1] > first[1] else -sag), 2))
            self._edit("Bend segment", bend_segment(before, self._parameter, index, bend), gesture)
            return f"Bend {_BEND.text(bend)}"

        gesture = Gesture(drag)
        return gesture

    def _draw(self, press: QMouseEvent) -> Gesture:
        """Draw freehand. Going back over a stretch draws it anew."""
        shape, view = self.shape, self._view
        left_s, scale = view.left_s, view.scale
        last = np.clip(round(press.position().x()), 0, view.width), press.position().y()
        heights = {int(last[0]): last[1]}
        self._lanes.select(self._key)

        def drag(event: QMouseEvent) -> str | None:
            nonlocal last
            now = np.clip(round(event.position().x()), 0, view.width), event.position().y()
            for x, y in np.linspace(now, last, abs(now[0] - last[0]) + 1):
                heights[round(x)] = y
            last, columns = now, sorted(heights)
            if len(columns) < 2:
                return None
            line = np.pad(
                [heights[x] for x in columns], len(_SMOOTHING) // 2, "reflect", reflect_type="odd"
            )
            values = shape.value(np.convolve(line, _SMOOTHING, "valid"))
            times = left_s + np.array(columns) / scale
            track = draw_stroke(shape.track, self._parameter, times, values)
            self._edit("Draw automation", track, gesture)
            drawn = lane_value(lane(track, self._parameter), left_s + now[0] / scale)
            return value_text(self._parameter, drawn)

        gesture = Gesture(drag)
        return gesture

    def _edit(self, label: str, track: Track, gesture: Gesture | None = None) -> None:
        self._lanes.edit(label, self._key, track, gesture)
