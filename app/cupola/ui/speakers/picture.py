"""A layout in 3D: its speakers, and the faces that sound is panned in."""

from collections.abc import Collection
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from cupola.arrays import Floats, Indices
from cupola.spatial.coordinates import to_vectors
from cupola.spatial.layouts.layout import Layout, Speaker
from cupola.spatial.layouts.triangulation import SAME_PLACE, Triangulation, triangulate
from cupola.spatial.panners.quads import quad_middles
from cupola.spatial.panners.virtual_speakers import virtual_speaker_sides
from cupola.ui import theme
from cupola.ui.drawing.floor import paint_glow, paint_listener
from cupola.ui.drawing.speakers import lights
from cupola.ui.editors import speaker_wording
from cupola.ui.projections.camera import SPEAKER_SHELL_M, Camera
from cupola.ui.widgets.painting import paint_caption
from cupola.ui.widgets.primitives import paint_plate
from cupola.ui.widgets.shapes import polygon

_BELOW_FLOOR = 0.45  # in radii: where the nadir is drawn, so that a dome can fill the view
_OUTERMOST = 1.15  # in radii: a far subwoofer must not shrink the picture
_NUMBERED_HALF_PIXELS = 6.0
_CENTRED = Qt.AlignmentFlag.AlignCenter


class LayoutGeometry:
    """Where everything is drawn, in the camera's metres.

    With `radius_m`, speakers at that distance are on the shell, and the rest are to scale. Without
    it, all are on the shell, as the panner sees them.
    """

    def __init__(self, layout: Layout, radius_m: float | None) -> None:
        self.layout, self.radius_m = layout, radius_m
        members = layout.members
        directions = to_vectors([s.azimuth for s in members], [s.elevation for s in members])
        radii = np.array(
            [min(s.distance / radius_m, _OUTERMOST) if radius_m else 1.0 for s in members]
        )
        is_imaginary = np.array([s.role == "imaginary" for s in members])
        self._depth = max(0.0, -float((directions[:, 2] * radii)[~is_imaginary].min()))
        radii[is_imaginary] = self._imaginary_radii(directions[is_imaginary])
        self.points: Floats = directions * radii[:, None] * SPEAKER_SHELL_M
        self.mesh, self.virtual_sides = _mesh(
            tuple((s.azimuth, s.elevation) for s in layout.speakers),
            tuple((s.azimuth, s.elevation) for s in layout.with_role("imaginary")),
        )
        mesh = self.mesh
        among = mesh.downmix**2 @ self.points[[s.role == "main" for s in members]]
        apart = mesh.vertices * self._imaginary_radii(mesh.vertices)[:, None] * SPEAKER_SHELL_M
        self.corners: Floats = np.where(mesh.solid[:, None], among, apart)
        is_given = (mesh.vertices @ directions[is_imaginary].T > SAME_PLACE).any(axis=1)
        is_drawn = ~np.isin(np.arange(len(mesh.vertices)), quad_middles(mesh))
        self.automatic: Floats = self.corners[mesh.real :][(is_drawn & ~is_given)[mesh.real :]]
        pairs = np.stack([mesh.triangles, np.roll(mesh.triangles, 1, axis=1)], axis=-1)
        edges = np.unique(np.sort(pairs.reshape(-1, 2)), axis=0)
        self.edges: Indices = edges[is_drawn[edges].all(axis=1)]

    @property
    def floor(self) -> float:
        """The elevation that the camera must leave room for."""
        return -float(np.degrees(np.arcsin(min(self._depth, 1.0))))

    @property
    def caveat(self) -> str:
        """A sentence on the panning that the lines do not show, or ""."""
        sides = " and ".join("Below" if side < 0 else "Above" for side in self.virtual_sides)
        return sides and f"{sides.capitalize()} the ring, VBAP keeps to its nearest speakers"

    def _imaginary_radii(self, directions: Floats) -> Floats:
        radii: Floats = (self._depth + _BELOW_FLOOR) / np.maximum(-directions[:, 2], 1e-9)
        return np.minimum(radii, 1.0)


@lru_cache(maxsize=4)
def _mesh(
    real: tuple[tuple[float, float], ...], imaginary: tuple[tuple[float, float], ...]
) -> tuple[Triangulation, list[int]]:
    """The mesh, and the sides that have virtual speakers. Cached, as most edits move none."""
    directions = [to_vectors(*np.reshape(some, (-1, 2)).T) for some in (real, imaginary)]
    mesh = triangulate(*directions)
    return mesh, virtual_speaker_sides(mesh, *directions)


class LayoutPicture:
    """Paints a layout's geometry as a camera sees it, and finds the speakers at a pixel."""

    def __init__(self, geometry: LayoutGeometry, camera: Camera) -> None:
        self.geometry, self.camera = geometry, camera
        self.pixels, self._depths = camera.project(geometry.points)
        self._members = geometry.layout.members
        self._half = min(max(camera.scale * 0.5 / len(self._members) ** 0.5, 3.5), 9.0)

    def under(self, pixel: Floats) -> int | None:
        """The index of the speaker at a pixel. Of two in one place, it is the nearer."""
        gaps = np.linalg.norm(self.pixels - pixel, axis=1)
        nearest = int(np.argmin(gaps - 1.5 * self._depths))
        return nearest if gaps[nearest] <= self._half + 4 else None

    def within(self, box: QRectF) -> list[int]:
        return [index for index, (x, y) in enumerate(self.pixels.tolist()) if box.contains(x, y)]

    def paint_still(self, painter: QPainter, shows_mesh: bool, selected: Collection[int]) -> None:
        self._paint_floor(painter)
        paint_listener(painter, self.camera)
        if shows_mesh:
            self._paint_mesh(painter)
        is_soloing = any(speaker.solo for speaker in self.geometry.layout.wired)
        for index in sorted(np.argsort(self._depths).tolist(), key=selected.__contains__):
            speaker = self._members[index]
            is_faint = speaker.channel and is_soloing and not speaker.solo
            is_far = self._depths[index] < -0.05 and not self.camera.is_flat
            painter.setOpacity(
                1.0 if index in selected else 0.4 if is_faint else 0.75 if is_far else 1.0
            )
            self._paint_speaker(painter, speaker, self._box(index), index in selected)
        painter.setOpacity(1.0)

    def paint_levels(self, painter: QPainter, levels: Floats) -> None:
        """Light each speaker's outline by its peak. `levels` are by output."""
        peaks = [float(levels[s.channel - 1]) if s.channel else 0.0 for s in self._members]
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for index, light in enumerate(lights(peaks)):
            if light > 0.05:
                painter.setPen(QPen(theme.faded(theme.TEXT, light), 1 + 2 * light))
                _outline(painter, self._members[index], self._box(index).adjusted(-1, -1, 1, 1))

    def paint_noise(self, painter: QPainter, index: int) -> None:
        box = self._box(index)
        paint_glow(painter, box.center(), 30, theme.faded(theme.SIGNAL, 0.6))
        self._paint_speaker(painter, self._members[index], box, True, theme.SIGNAL)

    def paint_name(self, painter: QPainter, index: int) -> None:
        painter.setFont(theme.font(11))
        metrics, name = painter.fontMetrics(), speaker_wording.title(self._members[index])
        text = metrics.elidedText(" ".join(name.split()), Qt.TextElideMode.ElideRight, 200)
        tag = QRectF(0, 0, metrics.horizontalAdvance(text) + 12, 18)
        tag.moveCenter(self._box(index).center() + QPointF(0, self._half + 14))
        tag.moveLeft(min(max(tag.left(), 2), self.camera.width - tag.width() - 2))
        tag.moveTop(min(tag.top(), self.camera.height - 20))
        paint_plate(painter, tag, theme.RAISED, QPen(theme.LINE))
        painter.setPen(theme.TEXT)
        painter.drawText(tag, _CENTRED, text)

    def _box(self, index: int) -> QRectF:
        (x, y), half = self.pixels[index].tolist(), self._half
        return QRectF(x - half, y - half, 2 * half, 2 * half)

    def _paint_floor(self, painter: QPainter) -> None:
        """Paint the plane of the ears."""
        camera = self.camera
        rim = to_vectors(np.linspace(0, 360, 73), 0.0) * SPEAKER_SHELL_M
        painter.setPen(theme.faded(theme.FAINT, 0.5))
        painter.setBrush(theme.faded(theme.ACCENT, 0.05))
        painter.drawPolygon(polygon(camera.project(rim)[0]))
        painter.setFont(theme.font(11))
        painter.setPen(theme.DIM)
        edges = camera.project(rim[:-1:18])[0]
        for name, edge in zip(("Front", "Left", "Back", "Right"), edges, strict=True):
            if (length := float(np.linalg.norm(edge - camera.centre))) > 25:
                x, y = (edge + (edge - camera.centre) / length * (36, 19)).tolist()
                paint_caption(painter, QPointF(x, y), name)

    def _paint_mesh(self, painter: QPainter) -> None:
        mesh, edges = self.geometry.mesh, self.geometry.edges
        pixels, depths = self.camera.project(self.geometry.corners)
        is_solid, is_real = mesh.solid[edges].all(axis=1), (edges < mesh.real).all(axis=1)
        is_near = depths[edges].mean(axis=1) >= -1e-6
        for chosen, pen in (
            (~is_solid, QPen(theme.faded(theme.FAINT, 0.55), 1, Qt.PenStyle.DotLine)),
            (is_solid & ~(is_near & is_real), QPen(theme.faded(theme.ACCENT, 0.2), 1)),
            (is_real & is_near, QPen(theme.faded(theme.ACCENT, 0.5), 1)),
        ):
            painter.setPen(pen)
            painter.drawLines([QLineF(*e) for e in pixels[edges[chosen]].reshape(-1, 4).tolist()])
        painter.setPen(theme.DIM)
        painter.setBrush(theme.GROUND)
        for x, y in self.camera.project(self.geometry.automatic)[0].tolist():
            _outline(painter, Speaker(role="imaginary"), QRectF(x - 4, y - 4, 8, 8))

    def _paint_speaker(
        self,
        painter: QPainter,
        speaker: Speaker,
        box: QRectF,
        is_selected: bool,
        lit: QColor | None = None,
    ) -> None:
        if speaker.channel and not lit:
            lit = theme.ERROR if speaker.mute else theme.WARNING if speaker.solo else None
        unlit = theme.FAINT if speaker.role == "imaginary" else theme.RAISED
        painter.setBrush(lit or (theme.SELECTED if is_selected else unlit))
        painter.setPen(QPen(theme.ACCENT, 2) if is_selected else QPen(theme.DIM, 1))
        if speaker.role == "direct" and not is_selected:
            painter.setPen(QPen(theme.DIM, 1, Qt.PenStyle.DotLine))
        _outline(painter, speaker, box)
        if speaker.channel and self._half >= _NUMBERED_HALF_PIXELS:
            painter.setFont(theme.font(9 if speaker.channel < 100 else 7))
            painter.setPen(theme.GROUND if lit else theme.TEXT)
            painter.drawText(box.adjusted(-8, 0, 8, 0), _CENTRED, str(speaker.channel))


def _outline(painter: QPainter, speaker: Speaker, box: QRectF) -> None:
    """Paint a speaker's shape: a subwoofer is round, and an imaginary speaker a diamond."""
    if speaker.role == "imaginary":
        at, half = box.center(), box.width() / 2
        painter.drawPolygon([at + QLineF.fromPolar(half, turn).p2() for turn in (0, 90, 180, 270)])
    elif speaker.role == "subwoofer":
        painter.drawEllipse(box.adjusted(-2, -2, 2, 2))
    else:
        painter.drawRoundedRect(box, 2.5, 2.5)
