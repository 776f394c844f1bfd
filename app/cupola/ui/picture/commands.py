"""The picture as a feature of the window."""

import math
from functools import partial
from pathlib import Path

from msgspec.structs import replace
from PySide6.QtCore import QRectF
from PySide6.QtWidgets import QWidget

from cupola.ui.dialogs import prompts
from cupola.ui.feature import Command, Offer, Shell
from cupola.ui.picture.crosshair import KEY_NOTCHES
from cupola.ui.picture.docking import PictureDock
from cupola.ui.state.picture import Seat
from cupola.ui.state.studio import Studio

_GESTURES = {
    "Drag a source": "Put it there; with Shift, up and down alone",
    "Wheel on a selected source": "Distance",
    "Double-click a source": "Put it in the middle of the picture",
    "Drag the picture": "Turn the head, or look about the zoomed picture",
    "Wheel": "Zoom. Double-click resets",
    "Arrows, Enter, with a tool": "Aim and click. Shift is faster, Ctrl finer, and + and − zoom",
    "Drag the video's lane": "Move the video with its sound; with Alt, without",
}


class PictureCommands:
    """Offers the Picture menu. Its `dock` holds the scene, and takes its place in the window."""

    def __init__(self, studio: Studio, shell: Shell, scene: QWidget) -> None:
        self._studio, self._shell, self._picture = studio, shell, studio.picture
        self.dock = PictureDock(studio, scene, shell.window())
        self._picture.changed.connect(self._report)

    def offer(self) -> Offer:
        picture, dock = self._picture, self.dock
        on_video = partial(Command, enabled=lambda: picture.lens)

        def switch(name: str, text: str, keys: str = "") -> Command:
            def run() -> None:
                picture.set_options(**{name: not getattr(picture.options, name)})

            return on_video(
                f"picture {name}", text, run, keys, checked=lambda: getattr(picture.options, name)
            )

        def seat(name: Seat, text: str, keys: str = "") -> Command:
            run = partial(dock.take_seat, name)
            return Command(
                f"picture {name}", text, run, keys, checked=lambda: picture.options.seat == name
            )

        commands = [
            Command("add video", "Add Video…", self._add, "Ctrl+Alt+I"),
            on_video("video settings", "Video Settings", self._show_form),
            Command("remove video", "Remove Video", self._remove, enabled=lambda: picture.video),
            None,
            Command("picture", "Picture", dock.toggle, "Alt+I", checked=lambda: dock.is_open),
            seat("instead", "In the Scene's Place", "Shift+I"),
            seat("detached", "In a Window of Its Own"),
            on_video(
                "picture full screen",
                "Full Screen",
                dock.toggle_full_screen,
                "F11",
                checked=lambda: dock.is_full_screen,
            ),
            None,
            switch("through_window", "Window That Turns with the Head", "Shift+W"),
            on_video("picture zoom in", "Zoom In on the Picture", partial(self._zoom, 1), "Alt+="),
            on_video(
                "picture zoom out", "Zoom Out of the Picture", partial(self._zoom, -1), "Alt+-"
            ),
            switch("sources", "Sources on the Picture"),
            switch("paths", "Paths on the Picture"),
            switch("energy", "Energy on the Picture"),
            None,
            on_video("previous frame", "Previous Frame", partial(self._step, -1), "Shift+Left"),
            on_video("next frame", "Next Frame", partial(self._step, 1), "Shift+Right"),
        ]
        return Offer(
            "Picture", {"Picture": commands}, _GESTURES, signals=[picture.changed], close=dock.shut
        )

    def _add(self) -> None:
        known = self._picture.video.file if self._picture.video else self._studio.document.path
        folder = known.parent if known else Path.home()
        file = prompts.choose_file(self._shell.window(), "Add Video", folder, prompts.VIDEO_FILES)
        if file:
            self._shell.open_files([file])

    def _show_form(self) -> None:
        self.dock.present()
        if (view := self.dock.page.view).form.isHidden():
            view.toggle_form()
        view.form.projection.setFocus()

    def _zoom(self, steps: int) -> None:
        self.dock.present()
        screen = self.dock.page.view.picture
        screen.zoom(KEY_NOTCHES * steps, QRectF(screen.rect()).center())

    def _remove(self) -> None:
        """Remove the video. Its sound stays, as a track like any other."""
        document = self._studio.document
        document.edit("Remove video", replace(document.session, video=None))

    def _step(self, frames: int) -> None:
        """Step from the frame that is shown, as the rate may vary, or else by the average rate."""
        video, info, transport = self._picture.video, self._picture.info, self._studio.transport
        if not (video and info):
            return
        now, view = transport.position_s - video.start + 1e-3, self.dock.page.made
        shown = view.picture.frames.frame if view else None
        if shown and shown.time <= now < shown.until and frames > 0:
            seconds = shown.until
        elif shown and shown.time <= now < shown.until:
            seconds = shown.time - min(1 / info.rate, shown.until - shown.time)
        else:
            seconds = (math.floor(now * info.rate) + frames) / info.rate
        transport.seek(video.start + seconds)

    def _report(self) -> None:
        problem, video = self._picture.problem, self._picture.video
        is_lost = video is not None and not video.file.exists()
        remedy = ("Relink…", self._shell.relink_files) if is_lost else ("Add Video…", self._add)
        message = problem and f"{problem}. The picture cannot be shown."
        self._shell.notices.post("video", message, [remedy])
