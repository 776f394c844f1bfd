"""All of the scene that stands still while the session plays, or while it is mixed."""

from collections.abc import Iterable

from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtWidgets import QWidget

from cupola.ui import theme
from cupola.ui.drawing import floor
from cupola.ui.drawing.paths import ScenePath
from cupola.ui.scene.frame import SceneFrame


class Backdrop:
    """The grid and the lines of the paths, drawn again only when they would look different."""

    def __init__(self, view: QWidget) -> None:
        self._view = view
        self._kept: tuple[object, QPixmap] | None = None

    def of(self, frame: SceneFrame, paths: Iterable[ScenePath]) -> QPixmap:
        lines = {path: 0.85 if path is frame.path else 0.4 for path in paths}
        routes = [(p.track.automation, p.track.position, p.track.colour, lines[p]) for p in lines]
        look = frame.camera, self._view.devicePixelRatioF(), routes
        if self._kept is None or self._kept[0] != look:
            self._kept = look, theme.canvas(self._view)
            with QPainter(self._kept[1]) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                floor.paint_grid(painter, frame.camera)
                for path, strength in lines.items():
                    path.paint_line(painter, strength)
        return self._kept[1]
