"""The commands that give the selected tracks a path, or take it away."""

from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMenu, QWidget

from cupola.session.automation.trajectories import without_trajectory
from cupola.session.automation.waypoints import free_parameters
from cupola.session.edits import change_tracks
from cupola.ui.drawing.paths import has_path
from cupola.ui.feature import Command
from cupola.ui.scene.path_generator import KINDS, PathDialog
from cupola.ui.scene.pen import Pen
from cupola.ui.state.studio import Studio

DRAW_KEY = "D"


class PathCommands(QObject):
    """The path commands, for the Automation menu and for the scene's own `menu`."""

    changed = Signal()

    def __init__(self, studio: Studio, scene: QWidget) -> None:
        super().__init__(scene)
        self.pen = Pen(studio)
        self.dialog = PathDialog(studio, scene)
        self.menu = QMenu(scene)
        self._studio, self._document = studio, studio.document
        generators = [
            Command(name.lower(), f"{name}…", partial(self.generate, name), enabled=self.movable)
            for name in KINDS
        ]
        self.commands = [
            Command("draw path", "Draw a Path", self.toggle_pen, DRAW_KEY, enabled=self.can_draw),
            *generators,
            Command("clear path", "Clear the Path", self.clear, enabled=self._travelling),
        ]
        for command in self.commands:
            self.menu.addAction(command.text, command.run)
        self.menu.aboutToShow.connect(self._refresh_menu)
        self.dialog.finished.connect(self.changed)
        self.pen.shape.chosen.connect(self.changed)
        self._document.selection_changed.connect(self.drop_pen)
        self._document.changed.connect(self._check_pen)

    @property
    def is_drawing(self) -> bool:
        return not self.pen.isHidden()

    def movable(self) -> list[int]:
        """The selected tracks that have a place, and a lane of it that is not bypassed."""
        session, kinds = self._document.session, self._studio.markers.markers.kinds
        return [
            index
            for index in self._document.selected_tracks
            if kinds[index] == "source" and free_parameters(session.tracks[index])
        ]

    def can_draw(self) -> bool:
        return any(index in self.movable() for index in self._document.selected_tracks[-1:])

    def toggle_pen(self) -> None:
        self.pen.abandon()
        self.pen.setVisible(not self.is_drawing and self.can_draw())
        self.changed.emit()

    def drop_pen(self) -> None:
        if self.is_drawing:
            self.toggle_pen()

    def generate(self, kind: str) -> None:
        self.drop_pen()
        self.dialog.present(kind, self.movable())

    def clear(self) -> None:
        self._studio.parameters.finish()
        still = partial(without_trajectory, seconds=self._studio.transport.position_s)
        cleared = change_tracks(self._document.session, self._travelling(), still)
        self._document.edit("Clear path", cleared)

    def _travelling(self) -> list[int]:
        return [index for index in self.movable() if has_path(self._document.session.tracks[index])]

    def _check_pen(self) -> None:
        if self.is_drawing and not self.can_draw():
            self.toggle_pen()

    def _refresh_menu(self) -> None:
        for action, command in zip(self.menu.actions(), self.commands, strict=True):
            action.setEnabled(bool(command.enabled and command.enabled()))
