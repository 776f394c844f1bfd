"""The energy over the sphere, as a flat map with the sources and speakers on it."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from cupola.analysis.gerzon_vectors import GerzonVectors
from cupola.spatial.ambisonics.energy_map import loudest
from cupola.spatial.coordinates import to_angles, to_vectors
from cupola.ui import theme
from cupola.ui.drawing import arrows
from cupola.ui.state.analyser import Need
from cupola.ui.state.studio import Studio
from cupola.ui.state.visualiser_options import RANGE, SMOOTHING
from cupola.ui.visualisers.view import LiveView
from cupola.ui.widgets.controls import label, row
from cupola.ui.widgets.number_field import NumberField
from cupola.ui.widgets.plots import ColourScale
from cupola.ui.widgets.shapes import polygon
from cupola.ui.widgets.sphere_map import MapMarker, SphereMap, nearest_cell

_SCALE = ColourScale(-RANGE.default, 0, " dB", colours="inferno")
_LEVEL = ColourScale(0, 0, " dBFS")
_ANGLE = ColourScale(0, 0, "°")
_MOST_NUMBERED = 32
_CROSS = np.array([(-1, 0), (1, 0), (0, 0), (0, -1), (0, 1)])


class EnergyMap(SphereMap):
    """The energy map, with `vectors` on it: each with its colour, and its source if it has one."""

    def __init__(self, studio: Studio) -> None:
        self._analyser = studio.analyser
        self.vectors: list[tuple[GerzonVectors, QColor, MapMarker | None]] = []
        self.numbered: list[MapMarker] = []
        super().__init__(_SCALE)

    def describe(self, azimuth: float, elevation: float) -> str:
        levels = self._analyser.energy_db
        return (
            "" if levels is None else _LEVEL.text(levels[nearest_cell(levels, azimuth, elevation)])
        )

    def paint_contents(self, painter: QPainter) -> None:
        if self.projection.scale > 1.6:
            painter.setPen(theme.DIM)
            for speaker in self.numbered:
                painter.drawText(self.point(speaker.direction) + QPointF(7, 12), speaker.label)
        if not self.vectors:
            return
        ends = [(v.energy, v.velocity, s.direction if s else v.energy) for v, _, s in self.vectors]
        pixels = self.projection.pixels(np.array(ends))
        for (vectors, colour, source), places in zip(self.vectors, pixels, strict=True):
            energy, velocity, aim = places
            painter.setPen(colour)
            if 3 < abs(aim - energy).max() < self.box.width() / 2:  # not across the seam
                painter.drawPolyline(polygon(places[::2]))
            painter.drawPolyline(polygon(velocity + (5 if source else 7) * arrows.DIAMOND))
            painter.drawPolyline(polygon(energy + (9 if source else 12) * _CROSS))
            if source is None:
                self._paint_key(painter, vectors)

    def _paint_key(self, painter: QPainter, mix: GerzonVectors) -> None:
        """Paint the key in the corner of the map where there is seldom anything to hide."""
        at, (energy, velocity) = self.box.bottomLeft() + QPointF(6, -10), mix.lengths.tolist()
        painter.fillRect(QRectF(at.x() - 4, at.y() - 8, 152, 16), theme.faded(theme.GROUND, 0.8))
        for right, shape in ((30, _CROSS), (92, arrows.DIAMOND)):
            painter.drawPolyline(polygon(4 * shape).translated(at + QPointF(right, 0)))
        for right, text in ((0, "Mix"), (38, f"rE {energy:.2f}"), (100, f"rV {velocity:.2f}")):
            painter.drawText(at + QPointF(right, 4), text)


class EnergyView(LiveView):
    """The map, and the range and smoothing that the scene's glow shares."""

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        options = self.analyser.options
        self.map = EnergyMap(studio)
        self.range = NumberField(RANGE, "Range")
        self.smoothing = NumberField(SMOOTHING, "Smoothing")
        self.range.setToolTip("How far below the loudest direction the colours reach")
        self.smoothing.setToolTip("The time over which the energy and the mix's vectors settle")
        self.range.edited.connect(lambda value, _: options.set(range_db=value))
        self.smoothing.edited.connect(lambda value, _: options.set(smoothing_s=value))
        for field in (self.range, self.smoothing):
            field.entry.setFixedWidth(62)
        controls = row(label("Range", "dim"), self.range, label("Smooth", "dim"), self.smoothing)
        controls.setContentsMargins(10, 5, 8, 5)
        self.column.addWidget(self.map, 1)
        self.column.addWidget(controls)
        self.map.marker_clicked.connect(lambda index: studio.document.select([index]))
        self._speakers: tuple[object, list[MapMarker]] = None, []

    def needs(self) -> tuple[Need, ...]:
        return ("energy", "vectors") if self.analyser.options.saved.arrows else ("energy",)

    def refresh(self) -> None:
        analyser, chosen = self.analyser, self.analyser.options.saved
        self.range.show_value(chosen.range_db)
        self.smoothing.show_value(chosen.smoothing_s)
        if self.map.colour_scale.low != -chosen.range_db:
            self.map.set_scale(replace(_SCALE, low=-chosen.range_db))
        self.map.set_values(analyser.relative_db())
        self._mark()
        if (levels := analyser.energy_db) is None:
            self.caption.say(self.why_empty())
        else:
            azimuth, elevation = (_ANGLE.text(float(a)) for a in to_angles(loudest(levels)))
            level = _LEVEL.text(float(levels.max()))
            self.caption.say(f"Loudest: {level} from azimuth {azimuth}, elevation {elevation}")

    def _mark(self) -> None:
        studio, has_arrows = self.studio, self.analyser.options.saved.arrows
        vectors = self.analyser.sources() if has_arrows else {}
        everyone = studio.markers.markers.at(studio.transport.position_s)
        heard = [marker for marker in everyone if marker.kind == "source" and marker.is_heard]
        directions = to_vectors(*np.reshape([m.place[:2] for m in heard], (-1, 2)).T)
        chosen, sources = studio.document.selected_tracks[-1:], []
        self.map.vectors = []
        for marker, direction in zip(heard, directions, strict=True):
            colour, name = theme.track_colour(marker.track), marker.track.name[:24]
            own = vectors.get(marker.index)
            full = f"{name}  {arrows.wording(own)}" if own else name
            beside = name if marker.index in chosen else ""
            sources.append(MapMarker(direction, colour, "source", beside, full, marker.index))
            if own:
                self.map.vectors.append((own, colour, sources[-1]))
        if has_arrows and self.analyser.mix:
            self.map.vectors.append((self.analyser.mix, theme.TEXT, None))
        sources.sort(key=lambda source: source.key in chosen)
        self.map.set_markers([*self._speaker_markers(), *sources])

    def _speaker_markers(self) -> list[MapMarker]:
        layout = self.studio.markers.markers.layout
        if layout != self._speakers[0]:
            placed = zip(layout.speakers, layout.directions(), strict=True) if layout else ()
            numbered = [MapMarker(at, theme.DIM, "speaker", str(s.channel)) for s, at in placed]
            self.map.numbered = numbered if len(numbered) <= _MOST_NUMBERED else []
            marks = [m._replace(label="", name=f"Speaker {m.label}") for m in numbered]
            self._speakers = layout, marks
        return self._speakers[1]
