"""What all views know of the session's video, and the tools and overlays that are added to it."""

import dataclasses
from typing import Any, Literal

from msgspec import Struct
from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal

from cupola.errors import FileError
from cupola.files.video.info import VideoInfo
from cupola.session.parts.picture import Video, framing_of, lens_of, with_framing
from cupola.spatial.video.lens import Lens
from cupola.ui.state.document import Document
from cupola.ui.state.media import Media
from cupola.ui.state.picture_tools import Overlay, Tool
from cupola.ui.state.preferences import Preferences

Seat = Literal["beside", "instead", "detached"]

_SAVED_AS = "picture"


class ViewOptions(Struct, frozen=True):
    """How the picture is shown. `seat` is with respect to the scene. It is kept between runs."""

    seat: Seat = "beside"
    geometry: bytes = b""
    through_window: bool = False
    sources: bool = True
    paths: bool = True
    energy: bool = False


class PictureModel(QObject):
    """The session's `video`, with its `info` and its `lens`, which is None if it is unusable."""

    changed = Signal()
    options_changed = Signal()
    tools_changed = Signal()
    repaint_requested = Signal()
    show_requested = Signal()  # the picture should come into view

    def __init__(self, document: Document, media: Media, preferences: Preferences) -> None:
        super().__init__()
        self.video: Video | None = None
        self.info: VideoInfo | None = None
        self.lens: Lens | None = None
        self.problem: str | None = None
        self.tools: list[Tool] = []
        self.tool: Tool | None = None
        self.overlays: list[Overlay] = []
        self.options = preferences.state(_SAVED_AS, ViewOptions)
        self._document, self._media, self._preferences = document, media, preferences
        for signal in (document.changed, media.changed):
            signal.connect(self._follow)

    def add(self, part: Overlay) -> None:
        """Add a tool or an overlay, for as long as the window is open."""
        if isinstance(part, Tool):
            self.tools.append(part)
            self.tools_changed.emit()
        else:
            self.overlays.append(part)
            self.repaint()

    def choose(self, tool: Tool | None) -> None:
        """Take up a tool and show the picture. One that was never added has no button."""
        self.tool = tool if self.lens else None
        self.tools_changed.emit()
        if tool:
            self.show_requested.emit()

    def repaint(self) -> None:
        self.repaint_requested.emit()

    def edit(self, label: str, gesture: object = None, **values: object) -> None:
        """Change keys of the session's video."""
        if video := (session := self._document.session).video:
            self._document.edit(label, replace(session, video=replace(video, **values)), gesture)

    def reframe(self, label: str, gesture: object = None, **values: Any) -> None:
        """Change fields of the video's `Framing`."""
        if video := (session := self._document.session).video:
            framing = dataclasses.replace(framing_of(video), **values)
            chosen = with_framing(video, framing, is_chosen=True)
            self._document.edit(label, replace(session, video=chosen), gesture)

    def set_options(self, **values: object) -> None:
        self.options = replace(self.options, **values)
        self._preferences.keep_state(_SAVED_AS, self.options)
        self.options_changed.emit()

    def _follow(self) -> None:
        video = self._document.session.video
        found = self._media.video(video.file) if video else None
        info = found if isinstance(found, VideoInfo) else None
        problem = str(found) if isinstance(found, FileError) else None
        if video == self.video and info is self.info and problem == self.problem:
            return
        self.video, self.info, self.problem = video, info, problem
        self.lens = lens_of(video, info.eye_aspect(framing_of(video))) if video and info else None
        if self.tool and not self.lens:
            self.choose(None)
        self.changed.emit()
