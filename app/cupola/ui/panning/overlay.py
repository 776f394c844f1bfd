"""What is drawn over the speakers, and can be taken hold of there."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from PySide6.QtGui import QPainter

from cupola.arrays import Floats
from cupola.session.automation.curves import value_at
from cupola.session.model import Parameter, Track
from cupola.spatial.coordinates import local_axes, to_angles, wrapped
from cupola.spatial.layouts.layout import Speaker
from cupola.ui import theme
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.sphere_view import SphereView

Drag = Callable[[Floats], None]
"""Follows the pointer to a direction, and stands for the gesture as well."""


@dataclass(frozen=True, eq=False)
class Grip:
    """A dot at one of `directions` (1, 3), or a line through many. `begin_drag` begins a drag."""

    directions: Floats
    hint: str
    begin_drag: Callable[[], Drag]
    reset: Callable[[], None]
    remove: Callable[[], None] | None = None


class TrackOverlay:
    """A track at the playhead. `axes` are ahead, left and up for someone who faces it."""

    def __init__(self, studio: Studio, track: Track) -> None:
        self.studio, self.track = studio, track
        self.colour = theme.track_colour(track)
        self.axes = local_axes(self.value("azimuth"), self.value("elevation"))

    def value(self, parameter: Parameter) -> float:
        return value_at(self.track, parameter, self.studio.transport.position_s)

    def paint_under(self, view: SphereView, painter: QPainter) -> None:
        """Paint what lies under the speakers."""

    def paint_over(self, view: SphereView, painter: QPainter) -> None:
        """Paint what lies over them."""

    def grips(self) -> list[Grip]:
        """What can be dragged. Where they overlap, the first is taken."""
        return []

    def press(self, direction: Floats, speaker: Speaker | None) -> Drag | None:
        """Take a press away from any grip, and give the drag that it begins."""
        return None

    def double_click(self, direction: Floats) -> None:
        """Take a double click away from any grip."""

    def hint(self) -> str:
        return ""

    def removal(self) -> Callable[[], None] | None:
        """What the Delete key does, if it has a use here."""
        return None

    def place_grip(self, hint: str) -> Grip:
        return Grip(self.axes[:1], hint, self.moving, lambda: self.moving()(np.eye(3)[0]))

    def moving(self) -> Drag:
        """A drag that shifts the track, so the selection and a linked group keep their shape."""
        from_azimuth, from_elevation = self.value("azimuth"), self.value("elevation")

        def move(direction: Floats) -> None:
            azimuth, elevation = map(float, to_angles(direction))
            shifts: dict[Parameter, float] = {
                "azimuth": wrapped(azimuth - from_azimuth),
                "elevation": elevation - from_elevation,
            }
            self.studio.parameters.shift("Move", shifts, move)

        return move
