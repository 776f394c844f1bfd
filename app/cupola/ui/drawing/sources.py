"""Paints the tracks in the scene: dots, stereo arcs, halos, links and the drag handles."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import cache, lru_cache

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from cupola.session.model import Parameter
from cupola.spatial.ambisonics.transforms import roll_axes
from cupola.spatial.coordinates import local_axes, to_vectors
from cupola.spatial.layouts.layout import Layout
from cupola.ui import theme
from cupola.ui.drawing.floor import paint_arrowhead, paint_glow
from cupola.ui.drawing.speakers import subwoofer_pixels
from cupola.ui.projections.camera import Camera
from cupola.ui.state.markers import Kind, SourceMarker
from cupola.ui.widgets.level_meter import deflection
from cupola.ui.widgets.primitives import paint_circle, sprite
from cupola.ui.widgets.shapes import polygon

DOT = 7.0
HANDLE = 8.0
FRONT_M = 0.6
HANDLES: dict[Parameter, QPointF] = {"elevation": QPointF(0, -25), "distance": QPointF(-25, 0)}
_HANDLE_ICONS = {"elevation": "arrow-up-down", "distance": "arrow-expand-horizontal"}
_SHADES = 16
_CROWD = 12
_RING = np.linspace(0, 360, 49)


def places(
    camera: Camera, markers: Sequence[SourceMarker], layout: Layout | None
) -> dict[int, QPointF]:
    """Each track's pixel, far ones first. Beds have no place, and are listed in a corner."""
    sources = [marker for marker in markers if marker.kind != "bed"]
    pixels, depths = camera.project(np.reshape([marker.point for marker in sources], (-1, 3)))
    found = {
        sources[i].index: in_view(camera, QPointF(*pixels[i].tolist()))
        for i in np.argsort(depths).tolist()
    }
    subwoofers = subwoofer_pixels(camera, layout) if layout else {}
    sharing: Counter[int] = Counter()
    for marker in sources:
        if marker.kind != "source":
            output = marker.track.output if marker.kind == "direct" else 0
            shared = subwoofers.get(output, found[marker.index])
            found[marker.index] = shared + _shared_offset(sharing[output])
            sharing[output] += 1
    beds = (marker.index for marker in markers if marker.kind == "bed")
    return found | {index: QPointF(22, 56 + 22 * line) for line, index in enumerate(beds)}


def in_view(camera: Camera, at: QPointF) -> QPointF:
    """The nearest pixel in view: what is outside waits at the edge, and can still be dragged."""
    x, y = min(max(at.x(), DOT), camera.width - DOT), min(max(at.y(), DOT), camera.height - DOT)
    return QPointF(x, y)


def _shared_offset(taken: int) -> QPointF:
    """An offset round the head or a speaker, so that all who share it can be seen."""
    return QLineF.fromPolar(13 + 13 * (taken // 6), 120 - 60 * taken).p2()


def paint_plumb_lines(
    painter: QPainter,
    camera: Camera,
    markers: Sequence[SourceMarker],
    at: Mapping[int, QPointF],
    selected: Collection[int],
) -> None:
    """Paint a line from each source to the floor, and on to the listener if it is selected."""
    markers = [marker for marker in markers if marker.kind == "source"]
    below = np.reshape([marker.point for marker in markers], (-1, 3)) * (1, 1, 0)
    centre = QPointF(*camera.centre.tolist())
    for marker, (x, y) in zip(markers, camera.project(below)[0].tolist(), strict=True):
        is_selected, foot = marker.index in selected, QPointF(x, y)
        painter.setPen(_pen(marker.track.colour, marker.is_heard, 0.7 if is_selected else 0.22, 1))
        painter.drawLine(at[marker.index], foot)
        if is_selected:
            painter.drawLine(foot, centre)


def paint_arcs(
    painter: QPainter, camera: Camera, markers: Sequence[SourceMarker], selected: Collection[int]
) -> None:
    """Paint stereo pairs' arcs. A crowd would bury the dots, so there only `selected` stand out."""
    pairs = [marker for marker in markers if marker.arc is not None]
    if not pairs:
        return
    is_crowd = len(pairs) >= _CROWD
    width = 1 if is_crowd else 2  # a pen that is wider than a pixel is slow
    arcs = camera.project(np.array([marker.arc for marker in pairs]))[0]
    for marker, arc in zip(pairs, map(polygon, arcs), strict=True):
        name, is_heard = marker.track.colour, marker.is_heard
        is_selected = marker.index in selected
        opacity = 0.9 if is_selected else 0.2 if is_crowd else 0.5
        painter.setPen(_pen(name, is_heard, opacity, width))
        painter.drawPolyline(arc)
        if is_crowd and not is_selected:
            continue
        for end in (arc.first(), arc.last()):
            paint_circle(painter, end, 2.6, None, _colour(name, is_heard))


def paint_dot(
    painter: QPainter, marker: SourceMarker, at: QPointF, peak: float, selected: bool
) -> None:
    colour = _colour(marker.track.colour, marker.is_heard)
    shade = round(_SHADES * deflection(peak, -54, -12) ** 2)
    dot = _dot(colour.rgb(), marker.kind, shade, selected, painter.device().devicePixelRatioF())
    half = dot.deviceIndependentSize().width() / 2
    painter.drawImage(QPointF(at.x() - half, at.y() - half), dot)


@lru_cache(maxsize=1024)
def _colour(name: str | None, is_heard: bool) -> QColor:
    return theme.blend(theme.GROUND, QColor(name or theme.DIM), 1 if is_heard else 0.4)


@lru_cache(maxsize=1024)
def _pen(name: str | None, is_heard: bool, opacity: float, width: int) -> QPen:
    return QPen(theme.faded(_colour(name, is_heard), opacity), width)


@lru_cache(maxsize=1024)
def _dot(rgb: int, kind: Kind, shade: int, selected: bool, ratio: float) -> QImage:
    """A dot that swells and glows with the level. It is cached, as gradients are slow to draw."""
    colour, pulse, middle = QColor(rgb), shade / _SHADES, QPointF()
    reach, radius = round(DOT + 2 + 24 * pulse), DOT + 3 * pulse
    image = sprite(2 * reach, 2 * reach, ratio)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(reach, reach)
        if shade:
            paint_glow(painter, middle, reach, theme.faded(colour, 0.4 + 0.4 * pulse))
        painter.setPen(QPen(theme.TEXT, 2) if selected else QPen(theme.GROUND, 1))
        painter.setBrush(colour)
        if kind in ("head_locked", "direct"):
            half = radius - 1
            painter.drawRoundedRect(QRectF(-half, -half, 2 * half, 2 * half), 3, 3)
        else:
            painter.drawEllipse(middle, radius, radius)
        if kind == "bed":
            painter.setBrush(theme.GROUND)
            painter.drawEllipse(middle, 3, 3)
    return image


def paint_halo(painter: QPainter, camera: Camera, marker: SourceMarker, selected: bool) -> None:
    """Paint a source's spread, a cap of the sphere about the listener, as a glow and rings."""
    azimuth, elevation, distance = marker.place.tolist()
    colour, half = theme.track_colour(marker.track), np.radians(marker.spread / 2)
    middle = camera.project(marker.point * max(np.cos(half), 0))[0]
    radius = DOT + min(1.2 * np.sin(min(half, np.pi / 2)) * distance * camera.scale, camera.width)
    strength = (0.2 if selected else 0.08) * (1 if marker.is_heard else 0.4)
    paint_glow(painter, QPointF(*middle.tolist()), radius, theme.faded(colour, strength))
    count = int(marker.spread // 40) + 1 if selected else 1
    off_axis = np.linspace(marker.spread / 2, 0, count, endpoint=False)
    rings = np.roll(to_vectors(_RING, 90 - off_axis[:, None]), 1, axis=-1)
    pixels = camera.project(rings @ local_axes(azimuth, elevation) * distance)[0]
    for inner, ring in enumerate(pixels):
        painter.setPen(QPen(theme.faded(colour, strength * (1 if inner else 3)), 1))
        painter.drawPolyline(polygon(ring))


def paint_link(painter: QPainter, start: QPointF | None, end: QPointF) -> None:
    """Paint the link to a track that moves with the selected one. A bed has no line."""
    dashes = QPen(theme.faded(theme.TEXT, 0.55), 1, Qt.PenStyle.DashLine)
    paint_circle(painter, end, DOT + 5, dashes)
    if start is not None:
        painter.drawLine(start, end)


def front_handle(camera: Camera, marker: SourceMarker) -> QPointF:
    """The pixel of a bed's arrow, short of the sources' sphere so as to cover none of them."""
    return in_view(camera, QPointF(*camera.project(marker.point * FRONT_M)[0].tolist()))


def paint_front(painter: QPainter, camera: Camera, marker: SourceMarker) -> None:
    """Paint an arrow from the listener to a bed's front, and the bed's horizon."""
    colour, at = theme.track_colour(marker.track), front_handle(camera, marker)
    axes = roll_axes(marker.track.bed.roll) @ local_axes(*marker.place[:2])
    painter.setPen(QPen(theme.faded(colour, 0.5), 1.2, Qt.PenStyle.DashLine))
    painter.drawPolyline(polygon(camera.project(to_vectors(_RING, 0.0) @ axes)[0]))
    shaft = QLineF(QPointF(*camera.centre.tolist()), at)
    painter.setPen(QPen(colour, 1.5))
    painter.drawLine(shaft)
    paint_circle(painter, at, HANDLE + 1, QPen(theme.TEXT, 2), colour)
    paint_arrowhead(painter, at, shaft.angle(), 5.5, theme.GROUND)


def handles(at: QPointF) -> dict[Parameter, QPointF]:
    """The handles' pixels: above a source and to its left, or opposite at the scene's edge."""
    room = {"elevation": at.y(), "distance": at.x()}
    return {
        parameter: at + offset if room[parameter] >= offset.manhattanLength() else at - offset
        for parameter, offset in HANDLES.items()
    }


def paint_handles(painter: QPainter, at: QPointF) -> None:
    for parameter, centre in handles(at).items():
        paint_circle(painter, centre, HANDLE, QPen(theme.DIM, 1), theme.RAISED)
        arrows = _arrows(parameter, painter.device().devicePixelRatioF())
        painter.drawImage(centre - QPointF(6, 6), arrows)


@cache
def _arrows(parameter: Parameter, ratio: float) -> QImage:
    return theme.icon(_HANDLE_ICONS[parameter]).pixmap(QSize(12, 12), ratio).toImage()
