"""Aligning the angle: the bed turns so that a sound in it comes from where the picture shows it."""

from dataclasses import replace

from PySide6.QtCore import QLineF, QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from cupola.arrays import Floats
from cupola.microphones.localisation import Localisation
from cupola.session.beds.rotation import room_axes, turned_to
from cupola.session.edits import with_tracks
from cupola.spatial.coordinates import to_angles
from cupola.ui import theme
from cupola.ui.editors.selected_bed import SelectedBed, selected_bed
from cupola.ui.projections.picture import PictureProjection
from cupola.ui.state.picture_tools import PointerPosition, Tool
from cupola.ui.state.studio import Studio
from cupola.ui.tasks.latest import Latest
from cupola.ui.widgets.quantity import clock

_ADVICE = "Align a bed's angle: put the playhead on a sound, and click where it is in the picture"
_NO_BED = "Select a track with an Ambisonic clip, to align its angle"
_RING = 13
_MOST_PEAKS = 4


class AngleTool(Tool):
    """Turns the selected bed. While in hand, it locates the sound wherever the playhead stops."""

    icon = "rotate-360"
    advice = _ADVICE

    def __init__(self, studio: Studio, parent: QObject) -> None:
        self.localisation: Localisation | None = None
        self.chosen = 0
        self._studio, self._document, self._picture = studio, studio.document, studio.picture
        self._asked: SelectedBed | None = None
        self._gesture: object = None
        self._finder = Latest(parent)
        self._finder.succeeded.connect(self._take)
        self._finder.failed.connect(self._fail)
        for signal in (
            self._picture.tools_changed, self._document.changed, self._document.selection_changed,
            studio.transport.moved, studio.transport.state_changed,
        ):  # fmt: skip
            signal.connect(self._follow)

    def paint(self, painter: QPainter, projection: PictureProjection, seconds: float) -> None:
        painter.setFont(theme.font(12, bold=True))
        painter.setBrush(theme.faded(theme.GROUND, 0.75))
        for number, at in self._rings(projection).items():
            ring = QRectF(at.x() - _RING, at.y() - _RING, 2 * _RING, 2 * _RING)
            painter.setPen(QPen(theme.ACCENT if number == self.chosen else theme.DIM, 2))
            painter.drawEllipse(ring)
            painter.setPen(theme.TEXT)
            painter.drawText(ring, Qt.AlignmentFlag.AlignCenter, str(number + 1))

    def hint(self, pointer: PointerPosition) -> str:
        if (other := self._other_ring(pointer)) is not None:
            return f"Click to align peak {other + 1} instead"
        return "Click to turn the bed. With Shift it tilts too." if self.localisation else ""

    def press(self, pointer: PointerPosition) -> bool:
        if (other := self._other_ring(pointer)) is not None:
            self.chosen = other
            self._describe()
        elif self.localisation:
            self._gesture = object()
            self.drag(pointer)
        return True

    def drag(self, pointer: PointerPosition) -> None:
        if self._gesture is None or not (self.localisation and (bed := self._bed())):
            return
        azimuth, elevation = map(float, to_angles(pointer.direction))
        session = self._document.history.before(self._gesture)
        turned = turned_to(
            session.tracks[bed.index],
            self.localisation.location.directions[self.chosen],
            bed.seconds,
            azimuth,
            elevation if pointer.keys & Qt.KeyboardModifier.ShiftModifier else None,
        )
        self._document.edit("Turn bed", with_tracks(session, {bed.index: turned}), self._gesture)

    def release(self, pointer: PointerPosition) -> None:
        self._gesture = None

    def cancel(self) -> None:
        self._gesture = None

    def _bed(self) -> SelectedBed | None:
        asked, session = self._asked, self._document.session
        if not (asked and self.localisation) or (index := asked.index_in(session)) is None:
            return None
        return replace(asked.at_onset(self.localisation), session=session, index=index)

    def _rings(self, projection: PictureProjection) -> dict[int, QPointF]:
        if not (self.localisation and (bed := self._bed())):
            return {}
        heard: Floats = self.localisation.location.directions @ room_axes(bed.track, bed.seconds)
        points = (projection.point(direction) for direction in heard[:_MOST_PEAKS])
        return {number: at for number, at in enumerate(points) if at is not None}

    def _other_ring(self, pointer: PointerPosition) -> int | None:
        rings = self._rings(pointer.projection).items()
        near = (
            n for n, at in rings if n != self.chosen and QLineF(at, pointer.pixel).length() < _RING
        )
        return next(near, None)

    def _follow(self) -> None:
        if self._picture.tool is not self:
            self._finder.cancel()
            self._asked, self.localisation, self.advice = None, None, _ADVICE
            return
        asked, now = self._asked, selected_bed(self._studio)
        is_same_clip = (
            asked and now and asked.index_in(now.session) == now.index and asked.clip == now.clip
        )
        is_same_time = asked and now and asked.seconds == now.seconds
        if is_same_clip and (is_same_time or self._studio.transport.playing):
            self._picture.repaint()
            return
        self._finder.cancel()
        self._asked, self.localisation, self.chosen = now, None, 0
        if now:
            self._finder.start(now.listen)
        self._say("Listening…" if now else _NO_BED)

    def _take(self, localisation: Localisation) -> None:
        self.localisation = localisation
        self._describe()

    def _fail(self, cause: str) -> None:
        file = self._asked.clip.file if self._asked else None
        self._say(cause.replace(f"{file}:", file.name) if file else cause)

    def _describe(self) -> None:
        if self.localisation and (bed := self._bed()):
            what = f"the sound at {clock(bed.seconds)} in {bed.track.name}"
            self._say(" ".join([*self.localisation.report.warnings, f"Click where {what} is seen"]))

    def _say(self, advice: str) -> None:
        self.advice = advice
        self._picture.repaint()
