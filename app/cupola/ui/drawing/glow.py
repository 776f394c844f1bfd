"""The energy map, as a glow on the speakers' sphere."""

from functools import cache, lru_cache
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPoint, QRect
from PySide6.QtGui import QImage, QPainter

from cupola.arrays import Floats
from cupola.spatial.coordinates import to_angles
from cupola.ui.projections.camera import SPEAKER_SHELL_M, Camera

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_CELLS = 96
_HALO = 0.12  # of the radius: it fades beyond the outline, where the horizon is in the Top view
_SHADES = np.linspace(0, 1, 256)
# The map's own colours, from purple through orange to yellow, and clear where it is quiet.
_STOPS = np.array([(87, 16, 110, 0), (150, 40, 100, 34), (230, 95, 45, 85), (252, 215, 90, 150)])


class Glow:
    """A picture of the sphere, which is seen through: the louder of its two sides shows."""

    def __init__(self, camera: Camera, relative_db: Floats, range_db: float) -> None:
        self._box, lookup, rim = _view(camera, len(relative_db))
        strengths = np.clip(1 + relative_db.ravel() / range_db, 0, 1)
        sides = (lookup @ strengths).reshape(2, _CELLS, _CELLS)
        self._image = glow_image(sides.max(axis=0) * rim)

    def paint(self, painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(self._box, self._image)


@lru_cache(maxsize=1)
def _view(camera: Camera, rows: int) -> tuple[QRect, "csr_array", Floats]:
    """The pixels in question, the matrix from a map to both sides of each, and their opacity."""
    reach = (
        (1 + _HALO) * SPEAKER_SHELL_M * camera.scale / np.sqrt(1 - min(camera.nearness, 0.9) ** 2)
    )
    first = np.maximum(camera.centre - reach, 0).astype(int)
    last = np.minimum(camera.centre + reach, (camera.width, camera.height)).astype(int)
    across, down = np.linspace(first, last, 2 * _CELLS + 1)[1::2].T
    sides, miss = camera.through_sphere(np.stack(np.meshgrid(across, down), -1), SPEAKER_SHELL_M)
    box = QRect(QPoint(*first.tolist()), QPoint(*(last - 1).tolist()))
    return box, map_lookup(sides, rows), np.clip(1 - (miss - 1) / _HALO, 0, 1)


def map_lookup(directions: Floats, rows: int) -> "csr_array":
    """The matrix from an energy map of so many rows, flattened, to each of vectors (..., 3)."""
    from scipy.sparse import csr_array  # slow to import

    azimuth, elevation = to_angles(directions.reshape(-1, 3))
    columns, step = 2 * rows - 1, 180 / (rows - 1)
    row, up = np.divmod(np.clip((elevation + 90) / step, 0, rows - 1.001), 1)
    column, along = np.divmod(np.clip((azimuth + 180) / step, 0, columns - 1.001), 1)
    corners = (row * columns + column).astype(int)[:, None] + (0, 1, columns, columns + 1)
    weights = np.stack([(1 - up) * (1 - along), (1 - up) * along, up * (1 - along), up * along], 1)
    return csr_array(
        (weights.ravel(), corners.ravel(), np.arange(0, weights.size + 1, 4)),
        (len(weights), rows * columns),
    )


@cache
def _colours() -> list[int]:
    stops = np.linspace(0, 1, len(_STOPS))
    red, green, blue, alpha = (np.interp(_SHADES, stops, part).astype(int) for part in _STOPS.T)
    return [int(colour) for colour in alpha << 24 | red << 16 | green << 8 | blue]


def glow_image(strengths: Floats) -> QImage:
    """The glow's image of strengths (rows, columns), from 0, which is clear, to 1."""
    (rows, columns), shades = strengths.shape, (255 * strengths).astype(np.uint8).tobytes()
    small = QImage(shades, columns, rows, columns, QImage.Format.Format_Indexed8)
    small.setColorTable(_colours())
    return small.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
