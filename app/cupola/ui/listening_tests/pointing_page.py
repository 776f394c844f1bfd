"""A page of a localisation test (Power, chapters 4 and 5)."""

from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPen

from cupola.listening_tests.answers import Answer, Pointing
from cupola.listening_tests.design import Direction
from cupola.listening_tests.trials import Trial
from cupola.spatial.coordinates import to_angles, to_vectors, wrapped
from cupola.ui import theme
from cupola.ui.drawing.readouts import readout
from cupola.ui.listening_tests.playback import ConditionPlayer
from cupola.ui.listening_tests.question_page import SPACE, QuestionPage, arrow, headline, step_of
from cupola.ui.widgets.boxes import hbox
from cupola.ui.widgets.painting import paint_caption
from cupola.ui.widgets.projections import FlatMap, Hemispheres, Projection
from cupola.ui.widgets.sphere_view import SphereView

# For a listener who has never seen such a map: words, by the azimuth and elevation where they go.
_LANDMARKS: dict[type[Projection], tuple[tuple[str, float, float], ...]] = {
    Hemispheres: (
        ("Overhead", 0, 90),
        ("Left", 90, 11),
        ("Right", -90, 11),
        ("Back", 180, 6),
        ("Ear level", 0, 6),
        ("Underfoot", 0, -90),
    ),
    FlatMap: (("Overhead", 0, 82), ("Ear level", -135, 6), ("Underfoot", 0, -82)),
}
_NEAR = 24  # pixels


class PointingView(SphereView):
    """A picture of the sphere to point at. It shows no speakers, as answers would gather there."""

    pointed = Signal(float, float)

    def __init__(self, kind: type[Projection], tip: str) -> None:
        super().__init__(kind)
        self.heard: Direction | None = None
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setToolTip(tip)

    def paint_contents(self, painter: QPainter) -> None:
        painter.setFont(theme.font(12))
        painter.setPen(theme.DIM)
        for text, azimuth, elevation in _LANDMARKS[type(self.projection)]:
            paint_caption(painter, self.point(to_vectors(azimuth, elevation)), text)
        if self.heard:
            painter.setPen(QPen(theme.GROUND, 2))
            painter.setBrush(theme.ACCENT)
            at = self.point(to_vectors(self.heard.azimuth, self.heard.elevation))
            painter.drawEllipse(at, 9, 9)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """Point, unless the pointer is well outside the picture."""
        direction = self.direction(at := event.position())
        is_near = (self.point(direction) - at).manhattanLength() < _NEAR
        if is_near and event.buttons() & Qt.MouseButton.LeftButton:
            self.pointed.emit(*map(float, to_angles(direction)))


class PointingPage(QuestionPage):
    """Two pictures of the one sphere: either takes the answer, and both show it."""

    def __init__(self, player: ConditionPlayer, trial: Trial) -> None:
        detail = "Face the front, keep your head still, and point at it on either picture."
        super().__init__(player, trial, "Where is the sound?", detail)
        self.keys = "Arrow keys: point, finely with Shift", SPACE
        self._heard: Direction | None = None
        self.views = [
            PointingView(Hemispheres, "The sphere from above, with its lower half beside it"),
            PointingView(FlatMap, "All round you: the front is in the middle"),
        ]
        self._readout = headline(" ", 16)
        for view in self.views:
            view.pointed.connect(self._point)
        self.column.addLayout(hbox(*self.views, spacing=16), 1)
        self.column.addWidget(self._readout)

    def begin(self) -> None:
        self.player.switch(0)

    def missing(self) -> str | None:
        return None if self._heard else "Point at the sound."

    def answer(self, **page: Any) -> Answer:
        stimuli = self.player.rendered.programme.design.stimuli
        target = next(each.target for each in stimuli if each.name == self.trial.stimulus)
        assert target
        assert self._heard
        return Pointing(system=self.trial.systems[0], target=target, heard=self._heard, **page)

    def take_key(self, event: QKeyEvent) -> bool:
        (left, up), step = arrow(event), step_of(event)
        if left or up:
            old = self._heard or Direction()
            self._point(old.azimuth + left * step, old.elevation + up * step)
        return bool(left or up)

    def _point(self, azimuth: float, elevation: float) -> None:
        azimuth, elevation = round(wrapped(azimuth), 1), round(min(max(elevation, -90), 90), 1)
        self._heard = Direction(azimuth=azimuth, elevation=elevation)
        self._readout.setText(readout([("azimuth", azimuth), ("elevation", elevation)]))
        for view in self.views:
            view.heard = self._heard
            view.update()
        self.changed.emit()
