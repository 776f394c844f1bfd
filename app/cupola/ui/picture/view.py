"""The picture with its bar of buttons."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from cupola.ui.picture.form import VideoForm
from cupola.ui.picture.screen import Screen
from cupola.ui.state.picture import Seat
from cupola.ui.state.picture_tools import Tool
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.boxes import vbox
from cupola.ui.widgets.controls import Choice, button
from cupola.ui.widgets.keys import ESCAPE, KeyClaim

_OVERLAYS = {
    "sources": ("Show the sources", "circle-multiple-outline"),
    "paths": ("Show the paths of the selected sources", "vector-curve"),
    "energy": ("Show where the energy comes from, while playing", "blur"),
}
_SEATS: dict[Seat, tuple[str, str]] = {
    "instead": ("Take the scene's place (Shift+I)", "arrow-expand-horizontal"),
    "detached": ("Move the picture into a window of its own, for a second screen", "open-in-new"),
}


class PictureView(QWidget):
    """The screen and its bar. `take_seat` moves it to a seat, or back if it is there already."""

    def __init__(self, studio: Studio, window: QWidget, take_seat: Callable[[Seat], None]) -> None:
        super().__init__()
        model = self._model = studio.picture
        self.picture = Screen(studio, window)
        self.form = VideoForm(model)
        self.form.hide()
        look = partial(partial, model.set_options)
        tip = "See through a window that turns with the listener's head (Shift+W)"
        self.buttons: dict[str, QToolButton] = {
            "whole": button("Whole", look(through_window=False), "See the whole picture"),
            "window": button("Window", look(through_window=True), tip),
            **{
                name: button("", partial(self._switch, name), tip, icon)
                for name, (tip, icon) in _OVERLAYS.items()
            },
            "form": button("", self.toggle_form, "Projection, eyes and facing", "tune"),
            **{
                str(seat): button("", partial(take_seat, seat), tip, icon)
                for seat, (tip, icon) in _SEATS.items()
            },
        }
        self.tool_buttons: dict[Tool, QToolButton] = {}
        self._tools = QHBoxLayout()
        self.bar = QWidget()
        self.bar.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        line = QHBoxLayout(self.bar)
        line.setContentsMargins(6, 3, 6, 3)
        line.setSpacing(3)
        for name, each in self.buttons.items():
            each.setCheckable(True)
            if name == "sources":
                line.addSpacing(6)
                line.addLayout(self._tools)
                line.addStretch()
            elif name == "form":
                line.addSpacing(6)
            line.addWidget(each)
        corner = Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignRight
        QVBoxLayout(self.picture).addWidget(self.form, 0, corner)
        self.setLayout(vbox(self.bar, (self.picture, 1), spacing=0, margins=(0, 0, 0, 0)))
        for signal in (model.changed, model.options_changed, model.tools_changed):
            signal.connect(self._show)
        for part in (self.picture, *self.form.findChildren(Choice)):
            KeyClaim(part, ESCAPE, self.toggle_form, self.form.isVisible)
        self._show()

    def toggle_form(self) -> None:
        """Show the form, which takes the keyboard, or hide it and give that back."""
        is_wanted = self.form.isHidden()
        self.form.setVisible(is_wanted)
        (self.form.projection if is_wanted else self.picture).setFocus()
        self._show()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_bar()

    def _fit_bar(self) -> None:
        """Leave some buttons to the menu, as is needed beside both scene and visualisers."""
        spare = [
            *(self.buttons[name] for name in (*_OVERLAYS, "detached")),
            *self.tool_buttons.values(),
            self.buttons["form"],
        ]
        for each in spare:
            each.show()
        for each in spare:
            if self.bar.sizeHint().width() > self.width():
                each.hide()

    def _switch(self, name: str) -> None:
        self._model.set_options(**{name: not getattr(self._model.options, name)})

    def _toggle_tool(self, tool: Tool) -> None:
        self._model.choose(None if tool is self._model.tool else tool)

    def _show(self) -> None:
        model, look = self._model, self._model.options
        if not model.lens:
            self.form.hide()
        states = {
            "whole": not look.through_window,
            "window": look.through_window,
            "form": not self.form.isHidden(),
            **{name: getattr(look, name) for name in _OVERLAYS},
            **{str(seat): look.seat == seat for seat in _SEATS},
        }
        for name, each in self.buttons.items():
            each.setChecked(states[name])
            each.setEnabled(name in _SEATS or model.lens is not None)
        for tool in model.tools:
            if tool not in self.tool_buttons:
                run, tip = partial(self._toggle_tool, tool), tool.advice
                self.tool_buttons[tool] = button(tool.text, run, tip, tool.icon, checkable=True)
                self._tools.addWidget(self.tool_buttons[tool])
            self.tool_buttons[tool].setChecked(tool is model.tool)
            self.tool_buttons[tool].setEnabled(model.lens is not None)
        self._fit_bar()
