"""The buttons that lie over the scene, and the places of its cards among them."""

from collections.abc import Callable, Iterable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from cupola.ui.projections.camera import VIEWS
from cupola.ui.scene.path_commands import DRAW_KEY, PathCommands
from cupola.ui.widgets.boxes import hbox, vbox
from cupola.ui.widgets.controls import button, menu_button

_NARROW = 460  # as the scene is beside the picture


class SceneButtons:
    """The scene's buttons: views at the top left, paths at the top right, overlays below."""

    def __init__(
        self,
        paths: PathCommands,
        set_view: Callable[[str], None],
        fit: Callable[[], None],
        switch_points: Callable[[], None],
    ) -> None:
        self.views = {
            name: button(name, partial(set_view, name), f"{name} View ({key})", checkable=True)
            for key, name in enumerate(VIEWS, 1)
        }
        self._fit = button("", fit, "Zoom to show every source", "fit-to-screen-outline")
        tip = f"Draw the path of the selected source ({DRAW_KEY})"
        self.draw = button("Draw", paths.toggle_pen, tip, "draw", checkable=True)
        tip = "Orbit, spiral, fly-by or wander, for the selected sources"
        self.generate = menu_button("Generate", paths.menu, tip, "orbit")
        tip = "Edit the listening points, which tracks can be heard through"
        self.points = button("Points", switch_points, tip, "rhombus-outline", checkable=True)

    def lay_over(
        self, scene: QWidget, cards: Iterable[QWidget], overlays: Iterable[QWidget]
    ) -> None:
        top = hbox(*self.views.values(), self._fit, None, self.draw, self.generate, spacing=3)
        scene.setLayout(column := vbox(top))
        for card in cards:
            column.addWidget(card, 0, Qt.AlignmentFlag.AlignRight)
        column.addStretch()
        column.addLayout(hbox(*overlays, self.points, None, spacing=3))

    def fit_into(self, width: int) -> None:
        styles = Qt.ToolButtonStyle
        style = styles.ToolButtonIconOnly if width < _NARROW else styles.ToolButtonTextBesideIcon
        for each in (self.draw, self.generate):
            each.setToolButtonStyle(style)
