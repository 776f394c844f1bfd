"""What the analyser adds to the scene, and the buttons that choose it."""

from collections.abc import Collection
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QPainter

from cupola.ui.drawing.arrows import paint_arrows
from cupola.ui.drawing.glow import Glow
from cupola.ui.projections.camera import Camera
from cupola.ui.scene.frame import SceneFrame
from cupola.ui.state.analyser import Need
from cupola.ui.state.studio import Studio
from cupola.ui.state.visualiser_options import KEYS
from cupola.ui.widgets.controls import button

_BUTTONS = {
    "dock": ("Show the visualisers", "chart-box-outline"),
    "glow": ("Show the energy as a glow on the dome", "blur"),
    "arrows": ("Show rE as arrows, and rV as diamonds", "arrow-top-right"),
}


class AnalyserOverlays(QObject):
    """The glow and the arrows. `changed` asks for the scene to be painted again."""

    changed = Signal()

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._analyser, self._options = studio.analyser, studio.analyser.options
        self._is_in_sight = False
        self._glow: tuple[Camera, Glow] | None = None
        self.buttons = {
            name: button(
                "", partial(self._options.toggle, name), f"{tip} ({KEYS[name]})", icon, "", True
            )
            for name, (tip, icon) in _BUTTONS.items()
        }
        self._options.changed.connect(self._follow_options)
        self._analyser.measured.connect(self._forget_glow)
        studio.decoders.ready.connect(self.changed)

    def set_in_sight(self, is_in_sight: bool) -> None:
        self._is_in_sight = is_in_sight
        self._follow_options()

    def paint(self, painter: QPainter, frame: SceneFrame, named: Collection[int]) -> None:
        analyser, chosen, camera = self._analyser, self._options.saved, frame.camera
        if chosen.glow and (levels := analyser.relative_db()) is not None:
            if self._glow is None or self._glow[0] != camera:
                self._glow = camera, Glow(camera, levels, chosen.range_db)
            self._glow[1].paint(painter)
        if chosen.arrows:
            paint_arrows(painter, camera, frame.markers, analyser.sources(), analyser.mix, named)

    def _forget_glow(self) -> None:
        self._glow = None

    def _follow_options(self) -> None:
        chosen = self._options.saved
        for name, each in self.buttons.items():
            each.setChecked(getattr(chosen, name))
        wishes: dict[Need, bool] = {"energy": chosen.glow, "vectors": chosen.arrows}
        self._analyser.want(self, [need for need, on in wishes.items() if on and self._is_in_sight])
        self.changed.emit()
