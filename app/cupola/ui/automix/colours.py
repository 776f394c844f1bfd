"""Turns shares, pans and tracks into pixels. Each picture is (rows, columns, 3) bytes."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from PySide6.QtGui import QColor, QImage

from cupola.arrays import Floats, Indices
from cupola.ui import theme
from cupola.ui.widgets.plots import ColourScale

Pixels = NDArray[np.uint8]

LEFT, RIGHT = theme.ACCENT, QColor("#f5875a")

_HEAT = ColourScale(0, 1, colours="inferno").table
_FADE = 0.3  # below this share, the heat fades to slate


def of_shares(shares: Floats) -> Pixels:
    """Shares from slate to yellow. Nothing hidden must not look like NaN, which is the ground."""
    heat = _HEAT[np.rint(np.interp(np.nan_to_num(shares), (0, 1), (30, 230))).astype(np.intp)]
    return _tinted(heat.astype(float), np.minimum(shares / _FADE, 1))


def of_maskers(shares: Floats, maskers: Indices, colours: Sequence[QColor]) -> Pixels:
    """Tiles in their masker's colour, each as strong as it is hidden."""
    return _tinted(np.array([_rgb(colour) for colour in colours])[maskers], shares)


def of_pans(pans: Floats) -> Pixels:
    """Pans in their side's colour. The root brings out the small leanings of a whole mix."""
    return _tinted(np.where(pans[..., None] > 0, _rgb(LEFT), _rgb(RIGHT)), np.sqrt(np.abs(pans)))


def as_image(pixels: Pixels) -> QImage:
    rows, columns, _ = pixels.shape
    return QImage(pixels.tobytes(), columns, rows, 3 * columns, QImage.Format.Format_RGB888).copy()


def _tinted(colours: Floats, strengths: Floats) -> Pixels:
    plain = _rgb(theme.LINE)
    pixels = plain + (colours - plain) * strengths[..., None]
    return np.where(np.isnan(strengths)[..., None], _rgb(theme.GROUND), pixels).astype(np.uint8)


def _rgb(colour: QColor) -> Floats:
    return np.array([colour.red(), colour.green(), colour.blue()], float)
