"""Tracking objects in the picture, as a feature of the window."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from cupola.ui.dialogs import prompts
from cupola.ui.feature import Command, Offer, Panel, Shell
from cupola.ui.library.insertion import SoundInserter
from cupola.ui.state.studio import Studio
from cupola.ui.tracking.broadcast import PathBroadcast
from cupola.ui.tracking.model import TrackingModel
from cupola.ui.tracking.overlay import BoxOverlay, BoxTool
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

    def __init__(self, studio: Studio, shell: Shell, inserter: SoundInserter) -> None:
        self._studio, self._shell, self._picture = studio, shell, studio.picture
        self._inserter = inserter
        model = self.model = TrackingModel(studio, shell.window())
        self.broadcast = PathBroadcast(studio, model)
        self.boxes, self.tool = BoxOverlay(model, self._picture), BoxTool(model, self._picture)
        self.page: Deferred[ObjectsPanel] = Deferred(self._make)
        for part in (self.boxes, self.tool):
            self._picture.add(part)
        model.changed.connect(self._show_selection)
        model.show_requested.connect(lambda: shell.present(self.page))

    def offer(self) -> Offer:
        model, document = self.model, self._studio.document
        searching = partial(Command, enabled=lambda: model.can_search)
        on_object = partial(Command, enabled=lambda: model.selected)
        commands = [
            Command("objects", "Objects", self._toggle, "Alt+J"),
            searching("follow box", "Follow a Box", self.draw_box, "Shift+F"),
            searching("find moving", "Find Moving Things", model.find_moving),
            searching("detect objects", "Detect Objects with a Model…", self.choose_detector),
            Command(
                "follow object",
                "Selected Track Follows Object",
                partial(model.automate, on_new_tracks=False),
                enabled=lambda: model.selected and document.selected_tracks,
            ),
            on_object("new follower", "New Track Follows Object", partial(model.automate, True)),
            Command(
                "picture objects",
                "Objects on the Picture",
                self.boxes.toggle,
                enabled=lambda: model.objects,
                checked=lambda: self.boxes.is_shown,
            ),
        ]
        return Offer(
            "Tracking",
            {"Picture": commands},
            _GESTURES,
            [Panel("Objects", self.page, "Alt+J", "side")],
            signals=[model.changed],
            close=self.broadcast.close,
        )

    def draw_box(self) -> None:
        self._picture.choose(self.tool)

    def choose_detector(self) -> None:
        start = self.model.options.model or Path.home()
        kinds = prompts.file_filter("ONNX models", [".onnx"])
        if file := prompts.choose_file(self._shell.window(), "Choose a Detector", start, kinds):
            self.model.detect(file)

    def _toggle(self) -> None:
        if self.page.isVisible():
            self._shell.present("Inspector")
        else:
            self._shell.present(self.page)
            self.page.view.list.setFocus()

    def _show_selection(self) -> None:
        self._picture.repaint()
        inserter = self._inserter
        if inserter.target is not self.model.current:
            inserter.target = self.model.current
            inserter.target_changed.emit()

    def _make(self) -> "ObjectsPanel":
        from cupola.ui.tracking.panel import ObjectsPanel

        return ObjectsPanel(
            self._studio, self.model, self.broadcast, self.tool, self.choose_detector
        )
