"""What the views of the objects share: the selection, the search that is running, and the edits."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec import Struct
from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal

from cupola.live.osc.sending import Convention
from cupola.phrases import counted
from cupola.schema import MAX_NAME
from cupola.session.parts.picture import SeenObject, Video, framing_of
from cupola.session.video.object_paths import usual_distance, with_followers
from cupola.session.video.objects import (
    add_objects,
    in_view,
    join_objects,
    objects_of,
    remove_objects,
    rename_object,
    span_of,
)
from cupola.ui.state.studio import Studio
from cupola.ui.tasks.worker import Worker

if TYPE_CHECKING:
    from cupola.picture.tracking.run import Region, TrackingReport

_SAVED_AS = "tracking"


class TrackingOptions(Struct, frozen=True):
    """What is kept between runs."""

    model: str = ""
    with_distance: bool = False
    target: str = "127.0.0.1:4001"
    convention: Convention = "adm"


class TrackingModel(QObject):
    """The objects and their selection. `status` tells of the search, in a label's `role`."""

    changed = Signal()
    show_requested = Signal()  # the list should come into view

    def __init__(self, studio: Studio, parent: QObject) -> None:
        super().__init__(parent)
        self.objects: tuple[SeenObject, ...] = ()
        self.selected: tuple[int, ...] = ()
        self._step = ""
        self.work = Worker(self)
        self.work.succeeded.connect(self._land)
        self.work.failed.connect(self._fail)
        self.work.cancelled.connect(self._give_up)
        self.status, self.role = "", "dim"
        self.options = studio.preferences.state(_SAVED_AS, TrackingOptions)
        self._studio, self._document = studio, studio.document
        self._searched: Video | None = None
        self._distances: dict[str, float] = {}
        self._document.changed.connect(self._follow_session)
        self._document.replacing.connect(self._start_over)

    @property
    def is_searching(self) -> bool:
        return self.work.is_busy

    @property
    def can_search(self) -> bool:
        return self._studio.picture.lens is not None and not self.is_searching

    @property
    def current(self) -> SeenObject | None:
        return self.objects[self.selected[-1]] if self.selected else None

    def set_options(self, **values: object) -> None:
        self.options = replace(self.options, **values)
        self._studio.preferences.keep_state(_SAVED_AS, self.options)
        self.changed.emit()

    def say(self, status: str, role: str = "dim") -> None:
        self.status, self.role = status, role
        self.changed.emit()

    def find_moving(self) -> None:
        from cupola.picture.tracking.run import find_moving

        self._search("Find moving things", "Looking for moving things…", find_moving)

    def detect(self, model: Path) -> None:
        from cupola.picture.tracking.run import detect_objects

        self.set_options(model=str(model))
        self._search("Detect objects", f"Detecting with {model.name}…", detect_objects, model)

    def follow(self, region: "Region", seconds: float) -> None:
        """Follow a box from `seconds` of the video's own time."""
        from cupola.picture.tracking.run import follow_box

        self._search("Follow a box", "Following the box…", follow_box, region, seconds)

    def cancel(self) -> None:
        self._searched = None
        self.work.cancel()

    def select(self, indices: Iterable[int]) -> None:
        if (wanted := tuple(i for i in indices if i < len(self.objects))) != self.selected:
            self.selected = wanted
            self.changed.emit()

    def go_to(self, index: int) -> None:
        """Move the playhead to where it is seen, unless it is there, or is playing."""
        video, transport = self._document.session.video, self._studio.transport
        if video and not transport.playing and index not in in_view(video, transport.position_s):
            transport.seek(max(video.start + sum(span_of(self.objects[index])) / 2, 0))

    def rename(self, index: int, name: str) -> None:
        if (name := name.strip()[:MAX_NAME]) and name != self.objects[index].name:
            self._document.edit("Rename object", rename_object(self._document.session, index, name))
        self.changed.emit()

    def delete(self) -> None:
        if self.selected:
            session = remove_objects(self._document.session, self.selected)
            self._document.edit("Delete objects", session)

    def join(self) -> None:
        if len(chosen := self.selected) > 1:
            self._document.edit("Join objects", join_objects(self._document.session, chosen))
            self.select([min(chosen)])

    def distance_of(self, seen: SeenObject) -> float:
        """An object's metres away at its median size: what was typed, or else an estimate."""
        video = self._document.session.video
        return self._distances.get(seen.name) or (usual_distance(video, seen) if video else 1.0)

    def set_distance(self, metres: float) -> None:
        self._distances |= {self.objects[index].name: metres for index in self.selected}
        self.changed.emit()

    def automate(self, on_new_tracks: bool) -> None:
        """Make the selected tracks follow the selected objects, or a new track follow each."""
        document, has_distance = self._document, self.options.with_distance
        tracks = () if on_new_tracks else document.selected_tracks
        count = len(document.session.tracks)
        chosen = [self.objects[index] for index in sorted(self.selected)]
        if not chosen or not (on_new_tracks or tracks):
            return
        pairs = [(seen, self.distance_of(seen) if has_distance else None) for seen in chosen]
        document.edit("Follow object", with_followers(document.session, pairs, tracks))
        if on_new_tracks:
            document.select(range(count, count + len(chosen)))

    def _search(
        self, step: str, doing: str, search: Callable[..., "TrackingReport"], *arguments: object
    ) -> None:
        if not (self.can_search and (video := self._document.session.video)):
            return
        self._searched, self._step = video, step
        self.work.start(partial(search, video, *arguments))
        self.say(doing)
        self.work.progressed.emit(0.0)
        self.show_requested.emit()

    def _land(self, found: "TrackingReport") -> None:
        if self._searched is None:
            self._give_up()
            return
        known = {seen.boxes for seen in self.objects}  # from the same search, made before
        new, count = [seen for seen in found.objects if seen.boxes not in known], len(self.objects)
        if new:
            self._document.edit(self._step, add_objects(self._document.session, new))
        if len(new) == 1:
            self.select([count])
        amount = counted(len(new), "new object") if new else "No new objects"
        summary = f"{amount}." if found.objects else ""
        role = "warning" if found.warnings else "dim"
        self._end(" ".join([summary, *found.warnings]).strip(), role)

    def _fail(self, cause: str) -> None:
        self._end(cause, "error")
        self.show_requested.emit()

    def _give_up(self) -> None:
        self._end("The search was cancelled.", "dim")

    def _end(self, status: str, role: str) -> None:
        self._searched = None
        self.say(status, role)

    def _follow_session(self) -> None:
        video, was = self._document.session.video, self._searched
        if was and not (video and (video.file, framing_of(video)) == (was.file, framing_of(was))):
            self.cancel()
        if (objects := objects_of(self._document.session)) is not self.objects:
            places = {id(seen.boxes): index for index, seen in enumerate(objects)}
            held = (id(self.objects[index].boxes) for index in self.selected)
            self.objects, self.selected = objects, tuple(places[k] for k in held if k in places)
            self.changed.emit()

    def _start_over(self) -> None:
        self.cancel()
        self._distances.clear()
        self.say("")
