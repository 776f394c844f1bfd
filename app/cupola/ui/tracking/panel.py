"""The Objects tab: find things, list them, and make tracks follow them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QSizePolicy, QWidget

from cupola.session.values import MAX_DISTANCE
from cupola.ui import theme
from cupola.ui.state.studio import Studio
from cupola.ui.tracking.broadcast import PathBroadcast
from cupola.ui.tracking.model import TrackingModel
from cupola.ui.tracking.object_list import ObjectList
from cupola.ui.tracking.overlay import BoxTool
from cupola.ui.widgets.boxes import vbox
from cupola.ui.widgets.controls import Choice, ProgressBar, button, label, plain_tip, row, tick_box
from cupola.ui.widgets.number_field import entry
from cupola.ui.widgets.quantity import DISTANCE
from cupola.ui.widgets.section import Section

_BUTTONS = {
    "box": ("Box", "", "Draw a box round a thing, and it is followed (Shift+F)"),
    "moving": ("Moving", "", "Find what moves while the camera is still"),
    "detect": ("Detect", "", ""),
    "model": ("", "folder-open-outline", "Detect with another ONNX model…"),
    "cancel": ("Cancel", "", "Stop the search"),
    "rename": ("Rename", "", "Rename the selected object (F2)"),
    "join": ("Join", "", "Make the selected objects one. Where they overlap, the lower one counts"),
    "delete": ("Delete", "", "Delete the selected objects. Tracks keep their automation"),
    "selected": ("Selected Track", "", "Write the path on the selected tracks, as automation"),
    "new": ("New Track", "", "Add a track that follows each selected object"),
}
_CONVENTIONS = {
    "adm": "ADM-OSC",
    "spatgris": "SpatGRIS",
    "multi-encoder": "IEM MultiEncoder",
    "stereo-encoder": "IEM StereoEncoder (the first object)",
}


class ObjectsPanel(QWidget):
    """The controls for tracking, from the top down in the order of the work."""

    def __init__(
        self,
        studio: Studio,
        model: TrackingModel,
        broadcast: PathBroadcast,
        tool: BoxTool,
        choose_detector: Callable[[], object],
    ) -> None:
        super().__init__()
        self._studio, self._model, self._broadcast = studio, model, broadcast
        self._tool, self._choose_detector = tool, choose_detector
        self.list = ObjectList(model, studio.picture)
        self.status = label(wrap=True)
        self.status.setMinimumWidth(100)  # a long path must not widen the window
        self.bar = ProgressBar()
        actions: dict[str, Callable[[], object]] = {
            "box": self._toggle_box,
            "moving": model.find_moving,
            "detect": self._detect,
            "model": choose_detector,
            "cancel": model.cancel,
            "rename": self.list.rename,
            "join": model.join,
            "delete": model.delete,
            "selected": partial(model.automate, on_new_tracks=False),
            "new": partial(model.automate, on_new_tracks=True),
        }
        self.buttons = {
            name: button(text, actions[name], tip, icon)
            for name, (text, icon, tip) in _BUTTONS.items()
        }
        self.buttons["box"].setCheckable(True)
        self.with_distance = tick_box(
            "Distance from size",
            lambda is_on: model.set_options(with_distance=is_on),
            "It comes nearer as it grows in the picture",
        )
        metres = replace(DISTANCE, limits=(0.1, MAX_DISTANCE))
        self.distance = entry(metres, "Its distance at its median size", model.set_distance)
        self.progress = row(self.bar, self.buttons["cancel"])
        self._lay_out()
        for signal in (model.changed, studio.picture.changed, studio.document.selection_changed):
            signal.connect(self._show)
        studio.picture.tools_changed.connect(self._show)
        model.work.progressed.connect(self.bar.advance)
        self._show()

    def _lay_out(self) -> None:
        following = Section("Follow it with")
        following.add(self._buttons("selected", "new"))
        following.add(row(self.with_distance, None, self.distance))
        top = vbox(
            self._buttons("box", "moving", "detect", "model"),
            self.status,
            self.progress,
            (self.list, 1),
            self._buttons("rename", "join", "delete"),
            spacing=6,
            margins=(10, 8, 10, 6),
        )
        parts = (top, 1), following, self._osc_section()
        self.setLayout(vbox(*parts, spacing=0, margins=(0, 0, 0, 0)))

    def _buttons(self, *names: str) -> QWidget:
        buttons = [self.buttons[name] for name in names]
        for each in filter(lambda each: each.text(), buttons):
            each.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        return row(*buttons, spacing=4)

    def _osc_section(self) -> Section:
        tip = "As the playhead moves. Objects are numbered as they are listed"
        self.sending = tick_box("Send the paths", self._broadcast.switch, tip)
        self.target = QLineEdit(self._model.options.target)
        self.target.setToolTip("A port on this computer, or HOST:PORT")
        self.target.setAccessibleName("OSC target")
        self.target.editingFinished.connect(lambda: self._aim(target=self.target.text().strip()))
        self.convention = Choice(_CONVENTIONS.items())
        self.convention.setToolTip("The messages that the receiver understands")
        self.convention.show_value(self._model.options.convention)
        self.convention.chosen.connect(lambda value: self._aim(convention=value))
        section = self.osc = Section("OSC", is_open=False)
        section.add(self.target, "To")
        section.add(self.convention, "As")
        section.add(self.sending)
        return section

    def _aim(self, **values: object) -> None:
        before = self._model.options
        self._model.set_options(**values)
        if self._broadcast.is_on and self._model.options != before:
            self._broadcast.switch(True)

    def _show(self) -> None:
        model, options = self._model, self._model.options
        enabled = {
            **dict.fromkeys(("box", "moving", "detect", "model"), model.can_search),
            **dict.fromkeys(("rename", "delete", "new"), bool(model.selected)),
            "join": len(model.selected) > 1,
            "selected": bool(model.selected and self._studio.document.selected_tracks),
        }
        for name, is_enabled in enabled.items():
            self.buttons[name].setEnabled(is_enabled)
        self.buttons["box"].setChecked(self._studio.picture.tool is self._tool)
        detector = Path(options.model).name or "an ONNX model that you choose, such as a YOLO"
        self.buttons["detect"].setToolTip(plain_tip(f"Find and label things with {detector}"))
        self.status.setText(model.status)
        self.status.setVisible(bool(model.status))
        theme.set_role(self.status, model.role)
        self.progress.setVisible(model.is_searching)
        self.with_distance.setChecked(options.with_distance)
        self.distance.setEnabled(options.with_distance and model.current is not None)
        if seen := model.current:
            self.distance.show_value(model.distance_of(seen))
        else:
            self.distance.show_text("–")
        self.sending.setChecked(self._broadcast.is_on)

    def _toggle_box(self) -> None:
        picture = self._studio.picture
        picture.choose(None if picture.tool is self._tool else self._tool)

    def _detect(self) -> None:
        """Detect with the model that was used last, if it is still there."""
        if (detector := Path(self._model.options.model)).is_file():
            self._model.detect(detector)
        else:
            self._choose_detector()
