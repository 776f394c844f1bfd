"""Paints directivity: a balloon round the selected source, and an arrow on the others."""

from functools import lru_cache

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from cupola.arrays import Floats
from cupola.render.sources.radiation import radiated
from cupola.session.automation.curves import value_at
from cupola.session.parts.imaging import Directivity
from cupola.spatial.coordinates import normalised
from cupola.ui import theme
from cupola.ui.drawing.floor import paint_arrowhead
from cupola.ui.drawing.sources import DOT, in_view
from cupola.ui.projections.camera import Camera
from cupola.ui.state.markers import SourceMarker
from cupola.ui.widgets.primitives import fill_polygon, paint_circle, sprite
from cupola.ui.widgets.shapes import polygon

HERTZ = 8000.0
RADIUS = 64.0
REACH = RADIUS + 12
KNOB = 6.0

_BAND = HERTZ * 2 ** np.linspace(-1 / 6, 1 / 6, 5)
_OFF_AXIS = np.linspace(0, np.pi, 37)
_ROUND_AXIS = np.linspace(0, np.pi, 13)  # one half: the other is its mirror image
_TILT_STEP = 3
_OVERSAMPLING = 2
_CLEAR_OF_DOT = 2 * DOT + 3


def knob(camera: Camera, axis: Floats, at: QPointF) -> QPointF:
    """The handle on the axis. It stays beside the source when it points at the eye."""
    shaft = _shaft(camera, axis, at, REACH)
    return in_view(
        camera, at + QLineF.fromPolar(max(shaft.length(), _CLEAR_OF_DOT), shaft.angle()).p2()
    )


def arrow_tip(camera: Camera, axis: Floats, at: QPointF) -> QPointF:
    shaft = _shaft(camera, axis, at, 13)
    return at + QLineF.fromPolar(DOT + 3 + shaft.length(), shaft.angle()).p2()


def paint_arrow(painter: QPainter, camera: Camera, marker: SourceMarker, at: QPointF) -> None:
    assert marker.axis is not None
    colour = theme.faded(theme.track_colour(marker.track), 0.9 if marker.is_heard else 0.4)
    shaft = QLineF(at, arrow_tip(camera, marker.axis, at))
    painter.setPen(QPen(colour, 1.5))
    painter.drawLine(shaft)
    paint_arrowhead(painter, shaft.p2(), shaft.angle(), 4.5, colour)


def paint_balloon(
    painter: QPainter, camera: Camera, marker: SourceMarker, at: QPointF, seconds: float
) -> None:
    """Paint the balloon, whose radius is the gain in the third of an octave about `HERTZ`.

    Patterns are symmetric about their axis, and the light comes from the eye. So one picture for
    each tilt of the axis towards the eye serves, turned on the screen, for every way of facing.
    """
    track, axis = marker.track, marker.axis
    assert track.directivity
    assert axis is not None
    sharpness, amount = value_at(track, "sharpness", seconds), value_at(track, "amount", seconds)
    model = replace(
        track.directivity, yaw=0, pitch=0, sharpness=round(sharpness, 1), amount=round(amount, 2)
    )
    tilt = np.degrees(np.arcsin(np.clip(camera.axes[2] @ axis, -1, 1)))
    ratio = painter.device().devicePixelRatioF() * _OVERSAMPLING
    colour = theme.track_colour(track).name()
    picture = _picture(model, _TILT_STEP * round(tilt / _TILT_STEP), colour, ratio)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    painter.setOpacity(0.8 if marker.is_heard else 0.35)
    painter.translate(at)
    painter.rotate(-_shaft(camera, axis, at, 1).angle())
    for _ in range(2):
        painter.drawImage(QPointF(-RADIUS - 1, 0), picture)
        painter.scale(1, -1)
    painter.restore()


def paint_knob(painter: QPainter, camera: Camera, marker: SourceMarker, at: QPointF) -> None:
    """Paint the handle on the axis, hollow while it points away from the eye."""
    assert marker.axis is not None
    end, colour = knob(camera, marker.axis, at), theme.track_colour(marker.track)
    painter.setPen(QPen(theme.faded(theme.TEXT, 0.7), 1))
    painter.drawLine(at, end)
    is_towards = camera.axes[2] @ marker.axis > -0.05
    fill, mark = (colour, theme.GROUND) if is_towards else (theme.GROUND, colour)
    paint_circle(painter, end, KNOB, QPen(theme.TEXT, 1.5), fill)
    paint_arrowhead(painter, end, QLineF(at, end).angle(), 3.5, mark)


def _shaft(camera: Camera, axis: Floats, at: QPointF, length: float) -> QLineF:
    right, down = (camera.axes[:2] @ axis * length).tolist()
    return QLineF(at, at + QPointF(right + 1e-6, down + 1e-6))


@lru_cache(maxsize=256)
def _picture(model: Directivity, tilt: int, colour: str, ratio: float) -> QImage:
    """The lower half, with the axis to the right and `tilt` degrees out of the screen."""
    gains = np.sqrt(np.square(radiated(model, np.cos(_OFF_AXIS), _BAND)).mean(axis=1))
    radii = RADIUS * gains / max(gains.max(), 1e-6)
    along, across = (radii * np.cos(_OFF_AXIS))[:, None], (radii * np.sin(_OFF_AXIS))[:, None]
    down, out = across * np.sin(_ROUND_AXIS), across * np.cos(_ROUND_AXIS)
    cos, sin = np.cos(np.radians(tilt)), np.sin(np.radians(tilt))
    mesh = np.stack([along * cos - out * sin, down, along * sin + out * cos], axis=-1)
    faces = np.stack([mesh[:-1, :-1], mesh[1:, :-1], mesh[1:, 1:], mesh[:-1, 1:]], axis=2)
    diagonals = (faces[..., i + 2, :] - faces[..., i, :] for i in (1, 0))
    facing = normalised(np.cross(*diagonals))[..., 2]
    # The front is lighter than the back, as some patterns have the same shape both ways.
    front = (0.8 + 0.2 * np.tanh(4 * np.cos(_OFF_AXIS[1:] - _OFF_AXIS[1] / 2)))[:, None]
    lights = (front * (0.25 + 0.75 * np.abs(facing) ** 1.3))[facing > 0]
    faces = faces[facing > 0]
    side = round((RADIUS + 1) * ratio) / ratio
    image = sprite(2 * side, side, ratio)
    with QPainter(image) as painter:
        painter.translate(RADIUS + 1, 0)
        for index in np.argsort(faces[..., 2].mean(axis=1)).tolist():
            light = float(lights[index])
            shade = theme.blend(theme.GROUND, QColor(colour), light)
            fill = theme.blend(shade, theme.TEXT, 0.45 * light**8)
            fill_polygon(painter, polygon(faces[index, :, :2]), fill)
    return image
