"""Tracking objects in the picture, as a feature of the window."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from cupola.ui.dialogs import prompts
from cupola.ui.feature import Command, Offer, Panel, Shell
from cupola.ui.library.insertion import SoundInserter
from cupola.ui.state.studio import Studio
from cupola.ui.tracking.broadcast import Broadcast
from cupola.ui.tracking.model import TrackingModel
from cupola.ui.tracking.overlay import Boxes, BoxTool
from cupola.ui.widgets.deferred import Deferred

if TYPE_CHECKING:
    from cupola.ui.tracking.panel import ObjectsPanel

_GESTURES = {
    "Click an object": "Select it; with Ctrl, as well",
    "Double-click an object": "The selected tracks follow it",
    "F2, Delete in the list": "Rename it, and delete it",
}


class TrackingCommands:
    """Offers the Objects tab, beside the inspector's so the picture and timeline stay in view."""

    def __init__(self, studio: Studio, shell: Shell, placing: SoundInserter) -> None:
        self._studio, self._shell, self._picture = studio, shell, studio.picture
        self._placing = placing
        desk = self.desk = TrackingModel(studio)
        self.broadcast = Broadcast(studio, desk)
        self.boxes, self.tool = Boxes(desk, self._picture), BoxTool(desk, self._picture)
        self.page: Deferred[ObjectsPanel] = Deferred(self._make)
        for part in (self.boxes, self.tool):
            self._picture.add(part)
        desk.changed.connect(self._show_selection)
        desk.wanted.connect(lambda: shell.present(self.page))

    def offer(self) -> Offer:
        desk, document = self.desk, self._studio.document
        searching = partial(Command, enabled=lambda: desk.can_search)
        on_object = partial(Command, enabled=lambda: desk.selected)
        commands = [
            Command("objects", "Objects", self._toggle, "Alt+J"),
            searching("follow box", "Follow a Box", self.draw_box, "Shift+F"),
            searching("find moving", "Find Moving Things", desk.find_moving),
            searching("detect objects", "Detect Objects with a Model…", self.choose_model),
            Command(
                "follow object",
                "Selected Track Follows Object",
                partial(desk.automate, on_new_tracks=False),
                enabled=lambda: desk.selected and document.selected_tracks,
            ),
            on_object("new follower", "New Track Follows Object", partial(desk.automate, True)),
            Command(
                "picture objects",
                "Objects on the Picture",
                self.boxes.toggle,
                enabled=lambda: desk.objects,
                checked=lambda: self.boxes.is_shown,
            ),
        ]
        return Offer(
            "Tracking",
            {"Picture": commands},
            _GESTURES,
            [Panel("Objects", self.page, "Alt+J", "side")],
            signals=[desk.changed],
            close=self.close,
        )

    def draw_box(self) -> None:
        self._picture.choose(self.tool)

    def choose_model(self) -> None:
        start, kinds = (
            self.desk.habits.model or Path.home(),
            prompts.file_filter("ONNX models", [".onnx"]),
        )
        if model := prompts.choose_file(self._shell.window(), "Choose a Detector", start, kinds):
            self.desk.detect(model)

    def close(self) -> None:
        self.broadcast.close()
        self.desk.close()

    def _toggle(self) -> None:
        if self.page.isVisible():
            self._shell.present("Inspector")
        else:
            self._shell.present(self.page)
            self.page.view.list.setFocus()

    def _show_selection(self) -> None:
        self._picture.repaint()
        placing = self._placing
        if placing.target is not self.desk.current:
            placing.target = self.desk.current
            placing.target_changed.emit()

    def _make(self) -> "ObjectsPanel":
        from cupola.ui.tracking.panel import ObjectsPanel

        return ObjectsPanel(self._studio, self.desk, self.broadcast, self.tool, self.choose_model)
