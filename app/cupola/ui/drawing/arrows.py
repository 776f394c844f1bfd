"""Paints rE and rV. In the scene, one of length 1 reaches from the listener to the speakers."""

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from cupola.analysis.gerzon_vectors import GerzonVectors
from cupola.spatial.coordinates import normalised
from cupola.ui import theme
from cupola.ui.projections.camera import SPEAKER_SHELL_M, Camera
from cupola.ui.state.markers import SourceMarker
from cupola.ui.widgets.primitives import RIGHT, elided, paint_text
from cupola.ui.widgets.shapes import polygon

DIAMOND = np.array([(-1, 0), (0, -1), (1, 0), (0, 1), (-1, 0)])

_BARBS = np.array([(-6, -3), (0, 0), (-6, 3)])  # pixels along an arrow, and across it
_LINE = 15


def wording(vectors: GerzonVectors) -> str:
    energy, velocity = (math.hypot(*each.tolist()) for each in (vectors.energy, vectors.velocity))
    return f"rE {energy:.2f}  rV {velocity:.2f}"


def paint_arrows(
    painter: QPainter,
    camera: Camera,
    markers: Sequence[SourceMarker],
    sources: Mapping[int, GerzonVectors],
    mix: GerzonVectors | None,
    named: Collection[int],
) -> None:
    """Paint rE as arrows and rV as diamonds, and list the lengths of the mix and the `named`."""
    shown = [
        (vectors, theme.track_colour(markers[i].track), markers[i].track.name if i in named else "")
        for i, vectors in sources.items()
        if markers[i].is_heard
    ]
    if mix:
        shown.append((mix, theme.TEXT, "Mix"))
    pairs = np.reshape([(each.energy, each.velocity) for each, _, _ in shown], (-1, 2, 3))
    pairs /= np.maximum(np.linalg.norm(pairs, axis=-1, keepdims=True) / 1.5, 1)  # rV has no limit
    tips, ends = camera.project(pairs * SPEAKER_SHELL_M)[0].transpose(1, 0, 2)
    sizes = np.array([1.5 if name else 1 for _, _, name in shown])[:, None, None]
    along = normalised(tips - camera.centre)
    heads = tips[:, None] + sizes * _BARBS @ np.stack([along, along[:, ::-1] * (1, -1)], axis=1)
    centre = QPointF(*camera.centre.tolist())
    diamonds = ends[:, None] + 3 * sizes * DIAMOND
    for (_, colour, name), head, diamond, end in zip(shown, heads, diamonds, ends, strict=True):
        if name:
            painter.setPen(QPen(colour, 1, Qt.PenStyle.DashLine))
            painter.drawLine(centre, QPointF(*end.tolist()))
        painter.setPen(QPen(colour, 2) if name else theme.faded(colour, 0.6))
        barbs = polygon(head)
        painter.drawLine(centre, barbs.at(1))
        painter.drawPolyline(barbs)
        painter.drawPolyline(polygon(diamond))
    _paint_legend(painter, camera, [each for each in reversed(shown) if each[2]])


def _paint_legend(
    painter: QPainter, camera: Camera, listed: Sequence[tuple[GerzonVectors, QColor, str]]
) -> None:
    painter.setFont(theme.font(11))
    bottom = camera.height - 36  # above the subwoofers
    for line, (vectors, colour, name) in enumerate(listed):
        text = f"{elided(painter, name, 80)}   {wording(vectors)}"
        box = QRectF(0, bottom - (line + 1) * _LINE, camera.width - 10, _LINE)
        paint_text(painter, box, text, theme.blend(colour, theme.TEXT, 0.4), 11, RIGHT)
