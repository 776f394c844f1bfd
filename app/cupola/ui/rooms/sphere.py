"""Where the reflections come from, for a source in front."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPen

from cupola.spatial.coordinates import to_angles, to_vectors
from cupola.ui import theme
from cupola.ui.rooms.analysis import RoomAnalysis
from cupola.ui.rooms.reflections import claim_keys, nearest, paint_reflection
from cupola.ui.widgets.projections import FlatMap
from cupola.ui.widgets.sphere_view import SphereView

_HINT = "Drag a reflection for its direction; double-click resets it. The cross is the source."
_CROSS = QPointF(5, 0), QPointF(0, 5)


class ReflectionSphere(SphereView):
    """A louder reflection is larger."""

    def __init__(self, analysis: RoomAnalysis) -> None:
        super().__init__(FlatMap)
        self._analysis = analysis
        self._grip: QPointF | None = None  # from the pointer to the reflection, and the gesture
        self.setMinimumHeight(80)
        self.setAccessibleName("Directions of the reflections")
        self.setStatusTip(_HINT)
        claim_keys(self, analysis)
        analysis.changed.connect(self.update)

    def places(self) -> dict[int, QPointF]:
        return {
            index: self.point(to_vectors(own.azimuth, own.elevation))
            for index, own in self._analysis.reflections.items()
        }

    def paint_contents(self, painter: QPainter) -> None:
        analysis, places, reflections = self._analysis, self.places(), self._analysis.reflections
        for index in sorted(
            places, key=lambda i: (i == analysis.selected, -reflections[i].level_db)
        ):
            radius = min(max(6 + reflections[index].level_db / 7, 2.5), 7)
            paint_reflection(painter, analysis, index, places[index], radius)
        if analysis.room:
            source = self.point(to_vectors(0.0, analysis.room.direct.elevation))
            painter.setPen(QPen(theme.TEXT, 1.5))
            for arm in _CROSS:
                painter.drawLine(source - arm, source + arm)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            index = self._select_at(event.position())
            self._grip = None if index is None else self.places()[index] - event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grip is not None:
            azimuth, elevation = to_angles(self.direction(event.position() + self._grip))
            self._analysis.turn(self._grip, azimuth=float(azimuth), elevation=float(elevation))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._grip = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._select_at(event.position()) is not None:
            self._analysis.reset()

    def _select_at(self, point: QPointF) -> int | None:
        """Several may come from one direction, and the selected one can then still be dragged."""
        places, selected = self.places(), self._analysis.selected
        if selected is None or nearest({selected: places[selected]}, point) is None:
            self._analysis.select(nearest(places, point))
        return self._analysis.selected
