"""Puts a sound of the library in the mix: at a time, at a place, or on an object."""

import os
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QMimeData, QObject, QPoint, QPointF, QTimer, QUrl, Signal
from PySide6.QtGui import QPainter, QPen

from cupola.arrays import Floats
from cupola.errors import CupolaError
from cupola.files.audio.reader import probe
from cupola.files.importing.importer import import_files
from cupola.session.clips.clip_edits import add_clips
from cupola.session.edits import add_tracks, set_tracks
from cupola.session.model import Clip, Position, Session
from cupola.session.parts.picture import SeenObject
from cupola.session.video.objects import boxes_at, object_at
from cupola.spatial.coordinates import to_angles
from cupola.ui import theme
from cupola.ui.dialogs.import_notes import ImportNotes
from cupola.ui.feature import Shell
from cupola.ui.projections.camera import Camera
from cupola.ui.projections.picture import PictureProjection
from cupola.ui.scene.view import SceneView
from cupola.ui.state.picture import PictureModel
from cupola.ui.state.picture_tools import Overlay, PointerPosition
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.shapes import as_array

_SOUND_TYPE = "application/x-cupola-sound"
_LONGEST_NAME = 48
_TOPIC = "library"
_NO_CLASS = "object"


class ChosenSound(NamedTuple):
    """A sound on its way into the mix."""

    file: Path
    title: str

    @property
    def name(self) -> str:
        """The name for its track."""
        is_long = len(self.title) > _LONGEST_NAME
        return f"{self.title[:_LONGEST_NAME].rsplit(' ', 1)[0]}…" if is_long else self.title


def drag_data(sound: ChosenSound) -> QMimeData:
    """A sound as it is dragged. Other programs take it as a file."""
    data = QMimeData()
    data.setData(_SOUND_TYPE, bytes(sound.file) + b"\0" + sound.title.encode())
    data.setUrls([QUrl.fromLocalFile(str(sound.file))])
    return data


class SoundInserter(QObject):
    """Adds sounds, each as one undo step. `target` is the object selected in the picture."""

    target_changed = Signal()

    def __init__(
        self, studio: Studio, shell: Shell, scene: SceneView, import_notes: ImportNotes
    ) -> None:
        super().__init__(shell.window())
        self.target: SeenObject | None = None
        self._studio, self._document, self._notices = studio, studio.document, shell.notices
        self._scene, self._import_notes = scene, import_notes
        self.drops = _PictureDrops(self, studio.picture)
        self._studio.picture.add(self.drops)

    @property
    def suggestion(self) -> str:
        """Words to search for: the target's class, or the name of a box drawn by hand."""
        if not (seen := self.target):
            return ""
        name = seen.name.rstrip("0123456789 ")
        words = name if seen.label == _NO_CLASS else seen.label
        return "" if words.casefold() == _NO_CLASS else words

    def takes(self, data: QMimeData, at: QPoint, landing: tuple[int, float] | None) -> bool:
        """Whether a drop on the window, `at` a point of the screen, is a sound of the library.

        `landing` is its track and its time, if it is on the timeline.
        """
        if not (sound := _sound_in(data)):
            return False
        scene, place = self._scene, partial(self.at_playhead, sound)
        if landing:
            place = partial(self._add, sound, landing[1], row=landing[0])
        elif scene.isVisible() and scene.rect().contains(point := scene.mapFromGlobal(at)):
            place = partial(place, _direction(scene.camera, as_array(QPointF(point))))
        QTimer.singleShot(0, self, place)
        return True

    def at_playhead(self, sound: ChosenSound, direction: Floats | None = None) -> None:
        self._add(sound, round(self._studio.transport.position_s, 6), direction)

    def on_object(self, sound: ChosenSound, seen: SeenObject | None = None) -> None:
        from cupola.picture.library.looping import sounding_track  # few sessions need it

        session, seen = self._document.session, seen or self.target
        if not (session.video and seen):
            self.complain("Select an object in the picture, for the sound to follow.")
            return
        try:
            track = sounding_track(sound.file, sound.name, session.video, seen)
        except CupolaError as error:
            self.complain(f"Nothing was added. {error}.")
        else:
            self._land("Add sound to object", add_tracks(session, [track]))

    def complain(self, text: str) -> None:
        self._notices.withdraw(_TOPIC)
        self._notices.post(_TOPIC, text)

    def _add(
        self,
        sound: ChosenSound,
        seconds: float,
        direction: Floats | None = None,
        row: int | None = None,
    ) -> None:
        before = self._document.session
        try:
            imported = import_files(before, [sound.file], seconds, session_file=self._document.path)
            is_source = probe(sound.file).channels <= 2 and not imported.is_mixed
        except CupolaError as error:
            self.complain(f"Nothing was added. {error}.")
            return
        after, count = imported.session, len(before.tracks)
        self._import_notes.expect(imported.notes)
        if is_source and row is not None and row < count:
            after, keys = add_clips(before, [(row, Clip(file=sound.file, start=seconds))])
            self._document.edit("Add clip", after)
            self._document.select(clips=keys)
            return
        if is_source:
            azimuth, elevation = (0, 0) if direction is None else to_angles(direction)
            place = Position(azimuth=round(float(azimuth), 1), elevation=round(float(elevation), 1))
            after = set_tracks(after, [count], name=sound.name, position=place)
        self._land("Add sound", after)

    def _land(self, label: str, session: Session) -> None:
        count = len(self._document.session.tracks)
        self._notices.withdraw(_TOPIC)
        self._document.edit(label, session)
        self._document.select([count])


class _PictureDrops(Overlay):
    """Takes sounds dropped on the picture. One that misses every object stays where it fell."""

    def __init__(self, inserter: SoundInserter, picture: PictureModel) -> None:
        self._inserter, self._picture = inserter, picture
        self._aimed_at: SeenObject | None = None

    def accepts(self, data: QMimeData, pointer: PointerPosition) -> bool:
        video, (x, y) = self._picture.video, pointer.place.tolist()
        if not (video and data.hasFormat(_SOUND_TYPE)):
            return False
        index = object_at(video, (x, y), pointer.seconds)
        self._aimed_at = None if index is None else video.objects[index]
        return True

    def drop(self, data: QMimeData, pointer: PointerPosition) -> None:
        if sound := _sound_in(data):
            if seen := self._aimed_at:
                self._inserter.on_object(sound, seen)
            else:
                self._inserter.at_playhead(sound, pointer.direction)
        self.end_drag()

    def end_drag(self) -> None:
        self._aimed_at = None
        self._picture.repaint()

    def paint(self, painter: QPainter, projection: PictureProjection, seconds: float) -> None:
        if (seen := self._aimed_at) and (video := self._picture.video):
            box = boxes_at(seen, seconds - video.start)
            painter.setPen(QPen(theme.TEXT, 4))
            for line in projection.outline(*(box[:2] - box[2:] / 2), *(box[:2] + box[2:] / 2)):
                painter.drawPolyline(line)


def _sound_in(data: QMimeData) -> ChosenSound | None:
    file, _, title = bytes(data.data(_SOUND_TYPE).data()).partition(b"\0")
    return ChosenSound(Path(os.fsdecode(file)), title.decode(errors="replace")) if file else None


def _direction(camera: Camera, pixel: Floats) -> Floats:
    """A pixel's direction: the far one of the two, unless that is under the floor."""
    near, far = (camera.on_sphere(pixel, 1.0, side) for side in (True, False))
    return near if far[2] < min(near[2], 0) - 0.05 else far
