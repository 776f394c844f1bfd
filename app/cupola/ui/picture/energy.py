"""The energy map, as a glow over the picture."""

from functools import lru_cache

import numpy as np
from PySide6.QtGui import QPainter

from cupola.arrays import Floats
from cupola.ui.drawing.glow import glow_image, map_lookup
from cupola.ui.projections.picture import PictureProjection
from cupola.ui.state.analyser import Analyser
from cupola.ui.state.picture_tools import Overlay

_CELLS = 96, 54


class EnergyOverlay(Overlay):
    """A glow where the energy comes from, with the energy map's range and smoothing."""

    def __init__(self, analyser: Analyser) -> None:
        self._analyser = analyser
        self.is_on = False

    def switch(self, is_on: bool) -> None:
        if is_on != self.is_on:
            self.is_on = is_on
            self._analyser.want(self, ["energy"] if is_on else [])

    def paint(self, painter: QPainter, projection: PictureProjection, seconds: float) -> None:
        if not self.is_on or (levels := self._analyser.relative_db()) is None:
            return
        strengths = np.clip(1 + levels.ravel() / self._analyser.options.saved.range_db, 0, 1)
        seen = map_lookup(_directions(projection), len(levels)) @ strengths
        painter.drawImage(projection.box, glow_image(seen.reshape(_CELLS[::-1])))


@lru_cache(maxsize=1)
def _directions(projection: PictureProjection) -> Floats:
    box, (columns, rows) = projection.box, _CELLS
    across = box.left() + box.width() * (np.arange(columns) + 0.5) / columns
    down = box.top() + box.height() * (np.arange(rows) + 0.5) / rows
    return projection.directions(np.stack(np.meshgrid(across, down), axis=-1))
