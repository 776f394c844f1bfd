"""Which part of the picture is looked at, and how a drag and the wheel change that."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter, QPen

from cupola.live.pose import head_axes
from cupola.spatial.coordinates import to_angles, wrapped
from cupola.spatial.video.lens import Lens
from cupola.ui import theme
from cupola.ui.drawing.readouts import head_readout, readout
from cupola.ui.projections.picture import HeadViewport, PictureProjection, WholePicture
from cupola.ui.state.picture_tools import Overlay, PointerPosition
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.shapes import as_array

_FIELD_OF_VIEW = 90.0
_FIELDS_OF_VIEW = 15.0, 140.0
_MOST_ZOOM = 12.0
_NOTCH = 1.15


class Navigation(Overlay):
    """Zooms and looks about. As the lowest overlay, it takes every press that no other wants."""

    def __init__(self, studio: Studio) -> None:
        self._studio, self._head = studio, studio.head
        self._pressed: PointerPosition | None = None
        self._has_moved = False
        self.reset()

    def reset(self) -> None:
        self._zoom, self._centre, self._field_of_view = 1.0, (0.5, 0.5), _FIELD_OF_VIEW

    def projection(self, lens: Lens, width: int, height: int) -> PictureProjection:
        if self._studio.picture.options.through_window:
            return HeadViewport(lens, width, height, self._head.angles, self._field_of_view)
        return WholePicture(lens, width, height, self._zoom, self._centre)

    def paint(self, painter: QPainter, projection: PictureProjection, seconds: float) -> None:
        """Paint a cross on the whole picture, where a turned head is looking."""
        is_wanted = self._head.is_turned and self._studio.picture.options.sources
        if not (isinstance(projection, WholePicture) and is_wanted):
            return
        if (at := projection.point(head_axes(*self._head.angles)[0])) is not None:
            for colour, width in ((theme.GROUND, 3), (theme.TEXT, 1)):
                painter.setPen(QPen(colour, width))
                for arm in (QPointF(7, 0), QPointF(0, 7)):
                    painter.drawLine(at - arm, at + arm)

    def hint(self, pointer: PointerPosition) -> str:
        if isinstance(pointer.projection, HeadViewport) and self._pressed and self._has_moved:
            return head_readout(self._head.angles)
        azimuth, elevation = map(float, to_angles(pointer.direction))
        where = readout([("azimuth", azimuth), ("elevation", elevation)])
        if isinstance(pointer.projection, HeadViewport):
            return f"{where}  ·  Drag to turn your head  ·  Wheel to zoom  ·  Double-click resets"
        moving = "  ·  Drag to look about  ·  Double-click resets" if self._zoom > 1 else ""
        return f"{where}  ·  Wheel to zoom{moving}"

    def press(self, pointer: PointerPosition) -> bool:
        self._pressed, self._has_moved = pointer, False
        return True

    def drag(self, pointer: PointerPosition) -> None:
        if pressed := self._pressed:
            self._has_moved = True
            self.pull(pressed.projection, pressed.pixel, pointer.pixel)

    def pull(self, projection: PictureProjection, was: QPointF, now: QPointF) -> None:
        """Look aside, so that what `was` at one pixel of the projection is `now` at another."""
        if isinstance(projection, HeadViewport):
            ends = np.array([as_array(was), as_array(now)])
            across, up = to_angles(
                projection.pane.directions(ends / (projection.width, projection.height))
            )
            yaw, pitch, _ = projection.head
            self._head.set(wrapped(yaw + across[0] - across[1]), pitch + up[0] - up[1])
        elif isinstance(projection, WholePicture):
            self._hold(projection, was, now, 1.0)

    def release(self, pointer: PointerPosition) -> None:
        if not self._has_moved and pointer.keys == Qt.KeyboardModifier.NoModifier:
            self._studio.document.select()
        self.cancel()

    def cancel(self) -> None:
        self._pressed = None

    def double_click(self, pointer: PointerPosition) -> bool:
        self.reset()
        if isinstance(pointer.projection, HeadViewport):
            self._head.recentre()
        return True

    def zoom(self, projection: PictureProjection, about: QPointF, notches: float) -> None:
        if isinstance(projection, WholePicture):
            zoom = min(max(self._zoom * _NOTCH**notches, 1.0), _MOST_ZOOM)
            self._hold(projection, about, about, zoom / self._zoom)
            self._zoom = zoom
        else:
            wanted = self._field_of_view / _NOTCH**notches
            self._field_of_view = min(max(wanted, _FIELDS_OF_VIEW[0]), _FIELDS_OF_VIEW[1])

    def _hold(self, projection: WholePicture, was: QPointF, now: QPointF, growth: float) -> None:
        """Move the centre, so that what `was` at one pixel is `now` at another."""
        frame, middle = projection.frame, np.array([projection.width, projection.height]) / 2
        size = np.array([frame.width(), frame.height()])
        place = as_array(was - frame.topLeft()) / size
        x, y = (place + (middle - as_array(now)) / (size * growth)).tolist()
        self._centre = x, y
