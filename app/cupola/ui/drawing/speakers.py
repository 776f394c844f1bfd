"""Paints the speakers, lit by their levels."""

from functools import lru_cache

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from cupola.arrays import Floats
from cupola.spatial.layouts.layout import Layout
from cupola.ui import theme
from cupola.ui.drawing.floor import paint_glow
from cupola.ui.projections.camera import SPEAKER_SHELL_M, Camera
from cupola.ui.widgets.level_meter import deflection
from cupola.ui.widgets.primitives import RIGHT, paint_text, sprite

_LIT = QColor("#e4efff")  # white, as colours belong to tracks
_SHADES = 12
_CONTRAST_DB = 24.0
_HALO = 3.0
_SUBWOOFER = 11.0


def speaker_pixels(camera: Camera, layout: Layout) -> tuple[Floats, Floats]:
    return camera.project(layout.directions() * SPEAKER_SHELL_M)


def subwoofer_pixels(camera: Camera, layout: Layout) -> dict[int, QPointF]:
    """The subwoofers' pixels, by output. They have no direction, so they stand in a corner."""
    return {
        subwoofer.channel: QPointF(camera.width - 24 - 30 * place, camera.height - 22)
        for place, subwoofer in enumerate(reversed(layout.subwoofers))
    }


def lights(levels: list[float]) -> list[float]:
    """How brightly each speaker is lit, from 0 to 1, measured down from the loudest.

    A mix shared among two dozen speakers leaves each far below full scale, so on a meter's scale
    all would glow alike. The whole picture dims only as the mix nears silence.
    """
    loudest = max(*levels, 1e-9)
    presence = deflection(loudest, -66, -30)
    return [presence * deflection(level / loudest, -_CONTRAST_DB) ** 1.5 for level in levels]


def paint_speakers(painter: QPainter, camera: Camera, layout: Layout, levels: Floats) -> None:
    """Paint the speakers, lit by `levels` by output. Far ones come first, and are smaller."""
    pixels, depths = speaker_pixels(camera, layout)
    channels = [speaker.channel for speaker in layout.speakers]
    subwoofers = subwoofer_pixels(camera, layout)
    lit = lights(levels[np.subtract([*channels, *subwoofers], 1)].tolist())
    base = min(max(camera.scale * (0.3 / len(channels) ** 0.5), 3.0), 8.5)
    halves, places = np.rint(base * (1 + 0.1 * depths)).tolist(), pixels.tolist()
    for index in np.argsort(depths).tolist():
        _paint_speaker(painter, channels[index], QPointF(*places[index]), halves[index], lit[index])
    for (channel, at), light in zip(subwoofers.items(), lit[len(channels) :], strict=True):
        _paint_speaker(painter, channel, at, _SUBWOOFER, light)
    if subwoofers:
        first = min(at.x() for at in subwoofers.values())
        box = QRectF(first - 118, camera.height - 32, 100, 20)
        name = "Subwoofers" if len(subwoofers) > 1 else "Subwoofer"
        paint_text(painter, box, name, theme.DIM, 11, RIGHT)


def _paint_speaker(painter: QPainter, channel: int, at: QPointF, half: float, light: float) -> None:
    picture = _picture(channel, half, round(light * _SHADES), painter.device().devicePixelRatioF())
    painter.drawImage(round(at.x() - _HALO * half), round(at.y() - _HALO * half), picture)


@lru_cache(maxsize=1024)
def _picture(channel: int, half: float, shade: int, ratio: float) -> QImage:
    """One speaker's image. It is cached, as drawing them afresh was a frame's largest cost."""
    reach, light = _HALO * half, shade / _SHADES
    image = sprite(2 * reach, 2 * reach, ratio)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(reach, reach)
        paint_glow(painter, QPointF(), reach * (0.5 + 0.5 * light), theme.faded(_LIT, 0.45 * light))
        box = QRectF(-half, -half, 2 * half, 2 * half)
        painter.setPen(QPen(theme.blend(theme.FAINT, _LIT, light), 1))
        painter.setBrush(theme.blend(theme.PANEL, _LIT, light))
        painter.drawRoundedRect(box, 2.5, 2.5)
        if half >= 6:
            ink = theme.GROUND if light > 0.4 else theme.TEXT if light else theme.DIM
            paint_text(painter, box.adjusted(-6, 0, 6, 0), str(channel), ink, 9)
    return image
