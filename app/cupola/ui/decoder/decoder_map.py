"""One decoder's map of all directions, and the speakers, advice and weak spots marked on it."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter

from cupola.analysis.weak_spots import WeakSpot
from cupola.arrays import Floats, Indices
from cupola.session.edits import track_name
from cupola.session.model import Session
from cupola.spatial.coordinates import angle_between, to_vectors
from cupola.spatial.layouts.layout import Layout
from cupola.spatial.metrics.advice import Advice
from cupola.spatial.metrics.decoder_maps import EDGE_DEG
from cupola.ui import theme
from cupola.ui.widgets.plots import ColourScale
from cupola.ui.widgets.quantity import clock
from cupola.ui.widgets.sphere_map import MapMarker, SphereMap, nearest_cell, resample_grid

_HATCH_PIXELS = 7
_RIBBON_ROWS = 4
_WEAK = 1.001  # a pair at 120° has an |rE| of just 0.5, and rounding should not condemn it
MOST_SPOTS = 200
_SAME_RING_DEG = 10


class DecoderMap(SphereMap):
    """A map, hatched where uncovered and outlined where weak. With no values, it has `message`."""

    def __init__(self) -> None:
        super().__init__(ColourScale(0, 1))
        self.message = ""
        self._regions: tuple[Floats, Floats] | None = None
        self._overlay = QImage()
        self.setMinimumSize(180, 90)

    def show_map(
        self, values: Floats, outside_deg: Floats, weakness: Floats, is_ring: bool
    ) -> None:
        """Show a measure. A ring covers only a line, so it is drawn as a ribbon."""
        if is_ring:
            rows = _ribbon(outside_deg)
            values, outside_deg, weakness = (
                np.take_along_axis(each, rows, 0) for each in (values, outside_deg, weakness)
            )
        if self._regions and self.values is not None:
            shown = self.values, *self._regions
            if all(map(np.array_equal, shown, (values, outside_deg, weakness))):
                return  # as on each return to the workspace
        self._regions, self._overlay = (outside_deg, weakness), QImage()
        self.set_values(values)

    def clear_map(self) -> None:
        self._regions = None
        self.set_values(None)

    def describe(self, azimuth: float, elevation: float) -> str:
        text = super().describe(azimuth, elevation)
        if self._regions is None:
            return text
        outside_deg, weakness = (
            each[nearest_cell(each, azimuth, elevation)] for each in self._regions
        )
        return text + (
            ", uncovered" if outside_deg > EDGE_DEG else ", weak" * int(weakness > _WEAK)
        )

    def paint_contents(self, painter: QPainter) -> None:
        if self._regions is None:
            painter.setFont(theme.font(12))
            painter.setPen(theme.DIM)
            lower = self.box.adjusted(0, self.box.height() / 2, 0, 0)
            painter.drawText(lower, Qt.AlignmentFlag.AlignCenter, self.message)
            return
        size = (self.box.size() * self.devicePixelRatioF()).toSize()
        if self._overlay.size() != size:
            self._overlay = _overlay(*self._regions, size.height(), size.width())
        painter.drawImage(self.box, self._overlay)


def _ribbon(outside_deg: Floats) -> Indices:
    """The row that each point of the grid shows: the ring's if that is near, or else its own."""
    own, ring = np.arange(len(outside_deg))[:, None], outside_deg.argmin(axis=0)
    is_near = (np.abs(own - ring) <= _RIBBON_ROWS) & (outside_deg.min(axis=0) <= EDGE_DEG)
    return np.where(is_near, ring, own)


def _overlay(outside_deg: Floats, weakness: Floats, height: int, width: int) -> QImage:
    uncovered = resample_grid(outside_deg, height, width) > EDGE_DEG
    weak = (resample_grid(weakness, height, width) > _WEAK) & ~uncovered
    inner = weak.copy()
    for shift in (-2, 2):
        inner &= np.roll(weak, shift, 1) & np.roll(weak, shift, 0)
    stripes = np.add.outer(np.arange(height), np.arange(width)) % _HATCH_PIXELS == 0
    words = np.zeros((height, width), np.uint32)
    words[uncovered] = theme.PANEL.rgba()
    words[uncovered & stripes] = theme.LINE.rgba()
    words[weak & ~inner] = theme.ERROR.rgba()
    return QImage(words.data, width, height, QImage.Format.Format_ARGB32).copy()


def speaker_markers(layout: Layout) -> list[MapMarker]:
    return [
        MapMarker(direction, theme.TEXT, "speaker", name=f"Output {speaker.channel}")
        for speaker, direction in zip(layout.speakers, layout.directions(), strict=True)
    ]


def advice_markers(advice: Sequence[Advice]) -> list[MapMarker]:
    """A ring for each warning, numbered as in the list, where the warnings come first."""
    markers: list[MapMarker] = []
    for number, each in enumerate(advice, 1):
        if each.is_warning and each.place:
            direction, text = to_vectors(*each.place), str(number)
            for index, other in enumerate(markers):
                if angle_between(other.direction, direction) < _SAME_RING_DEG:
                    markers[index] = other._replace(label=f"{other.label}, {text}")
                    break
            else:
                markers.append(MapMarker(direction, theme.WARNING, "ring", text))
    return markers


def spot_markers(session: Session, spots: Sequence[WeakSpot]) -> list[MapMarker]:
    return [
        MapMarker(
            to_vectors(spot.azimuth, spot.elevation),
            theme.track_colour(track := session.tracks[spot.track]),
            name=f"{track_name(track, spot.track)} at {clock(spot.worst, 1)}",
            key=spot,
        )
        for spot in spots[:MOST_SPOTS]
    ]
