"""How other parts of the window add to the picture, without knowing its widget.

Subclass `Tool` for a mode of the mouse, or `Overlay` for something that lies over the picture, and
give it to `studio.picture.add`. Call `studio.picture.repaint()` when what it paints has changed.
Both paint through a `PictureProjection`, whose `point`, `lines` and `outline` hold in every view
and across the seam.
Menu commands go under "Picture" in an `Offer`, like any others.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QMimeData, QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from cupola.arrays import Floats
from cupola.ui import theme
from cupola.ui.projections.picture import PictureProjection


@dataclass(frozen=True)
class PointerPosition:
    """Where and when the pointer is.

    `place` (x, y) is in the picture, as `Lens.places` gives it. During a drag x runs on past the
    seam, beyond 0 to 1. `direction` is a unit vector in the room. `seconds` is on the timeline,
    and `video_s` is the same moment in the video's own time.
    """

    projection: PictureProjection
    pixel: QPointF
    place: Floats
    direction: Floats
    seconds: float
    video_s: float
    keys: Qt.KeyboardModifier


class Overlay:
    """A layer over the picture. The one that was added last is on top, and is asked first."""

    def paint(self, painter: QPainter, projection: PictureProjection, seconds: float) -> None:
        """Paint the layer as it is at the playhead, `seconds` into the timeline."""

    def hint(self, pointer: PointerPosition) -> str:
        """The status bar's text, if something of this overlay is under the pointer."""
        return ""

    def press(self, pointer: PointerPosition) -> bool:
        """Whether it takes this press of the left button, and so the drag and the release."""
        return False

    def drag(self, pointer: PointerPosition) -> None:
        """Follow the pointer, once it has moved by more than a click may wander."""

    def release(self, pointer: PointerPosition) -> None:
        """Finish a click or a drag."""

    def cancel(self) -> None:
        """Abandon the gesture, which Esc, Undo or a menu has ended before its release."""

    def double_click(self, pointer: PointerPosition) -> bool:
        """Whether it takes a double click."""
        return False

    def accepts(self, data: QMimeData, pointer: PointerPosition) -> bool:
        """Whether what is being dragged may be dropped here. It is asked at every move."""
        return False

    def drop(self, data: QMimeData, pointer: PointerPosition) -> None:
        """Take a drop that it `accepts`. `data` is gone once this returns."""


class Tool(Overlay):
    """A mode of the mouse, with a button. While it is `studio.picture.tool`, it gets every press.

    It is painted only then. Esc, its button, or `studio.picture.choose(None)` puts it down.
    `icon` is a Material Design name, and `advice` is shown over the picture. The keyboard gives
    it clicks, or if it `is_dragged`, drags from one Enter to the next.
    """

    text = ""
    icon = ""
    advice = ""
    is_dragged = False

    def press(self, pointer: PointerPosition) -> bool:
        return True


def paint_path(painter: QPainter, lines: Sequence[QPolygonF], colour: QColor) -> None:
    """Paint lines with a shadow, for a bright picture. A wider pen would be many times slower."""
    for ink, drop in ((theme.GROUND, 1.0), (colour, 0.0)):
        painter.setPen(QPen(ink, 1))
        for line in lines:
            painter.drawPolyline(line.translated(drop, drop))
