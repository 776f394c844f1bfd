"""Keeps a masking map up to date with what is heard, while someone is looking."""

from functools import partial
from pathlib import Path

from msgspec.structs import replace
from PySide6.QtCore import QObject, QTimer, Signal

from cupola.automix.masking_map import MaskingMap
from cupola.automix.sources import MixSources
from cupola.files.disk.stamp import stamp_of
from cupola.progress import Progress, part
from cupola.render.output.output import Target, design_output
from cupola.session.model import Session, Tempo
from cupola.session.track_matching import matched
from cupola.ui.automix.shared_spectra import SharedReader
from cupola.ui.state.preferences import hrtf_of, target_of
from cupola.ui.state.studio import Studio
from cupola.ui.tasks.latest import Latest

_DEBOUNCE_MS = 300
_CACHED_MAPS = 2  # before and after


class MaskingModel(QObject):
    """The masking map of what is heard. It may be out of date until the next is ready.

    `tracks` has the present index of each of the map's sources that is still there.
    """

    changed = Signal()

    def __init__(self, studio: Studio, reader: SharedReader, parent: QObject) -> None:
        super().__init__(parent)
        self.map: MaskingMap | None = None
        self.tracks: dict[int, int] = {}
        self.problem = ""
        self.in_stereo = False
        self.work = Latest(self)
        self._studio, self._reader = studio, reader
        self._is_seen = False
        self._mapped_session = Session()
        self._asked: tuple[object, Session] | None = None
        self._cache: list[tuple[object, MaskingMap | None]] = []
        self._debounce = QTimer(self, singleShot=True, interval=_DEBOUNCE_MS)
        self._debounce.timeout.connect(self._ask)
        self.work.succeeded.connect(self._take)
        self.work.failed.connect(self._fail)
        studio.document.changed.connect(self._follow_edit)
        studio.media.changed.connect(self._follow_edit)
        studio.document.replacing.connect(self._forget)
        studio.audition.changed.connect(self._ask)
        studio.preferences.monitor_changed.connect(self._follow_edit)

    @property
    def is_busy(self) -> bool:
        return self._debounce.isActive() or self.work.is_busy

    @property
    def target(self) -> Target:
        return "stereo" if self.in_stereo else target_of(self._studio.preferences.monitor)

    def set_in_stereo(self, in_stereo: bool) -> None:
        self.in_stereo = in_stereo
        self._ask()

    def set_seen(self, is_seen: bool) -> None:
        self._is_seen = is_seen
        if is_seen:
            self._ask()
        else:
            self._stop()

    def _stop(self) -> None:
        self._debounce.stop()
        self.work.cancel()
        self._asked = None

    def _forget(self) -> None:
        self._stop()
        self._cache.clear()
        self.map, self.tracks, self.problem = None, {}, ""

    def _follow_edit(self) -> None:
        if self._is_seen:
            self._debounce.start()
            self._announce()

    def _ask(self) -> None:
        if not self._is_seen:
            return
        self._debounce.stop()
        session, target = self._studio.audition.session, self.target
        hrtf = hrtf_of(self._studio.preferences.monitor) if target == "binaural" else None
        files = {clip.file for track in session.tracks for clip in track.clips}
        key = _sound_of(session), target, hrtf, {file: stamp_of(file) for file in files}
        if known := [each for each in self._cache if each[0] == key]:
            self._stop()
            self._asked = key, session
            self._take(known[0][1])
            return
        if not (self.work.is_busy and self._asked and self._asked[0] == key):
            self.work.start(partial(_masking_map, self._reader, session, target, hrtf))
        self._asked = key, session
        self._announce()

    def _take(self, found: MaskingMap | None) -> None:
        assert self._asked
        key, self._mapped_session = self._asked
        others = [each for each in self._cache if each[0] != key]
        self._cache = [*others, (key, found)][-_CACHED_MAPS:]
        self.map, self.problem = found, ""
        self._announce()

    def _fail(self, cause: str) -> None:
        self.map, self.problem = None, cause
        self._announce()

    def _announce(self) -> None:
        now = matched(self._mapped_session.tracks, self._studio.audition.session.tracks)
        sources = enumerate(self.map.indices if self.map else ())
        self.tracks = {source: now[index] for source, index in sources if index in now}
        self.changed.emit()


def _sound_of(session: Session) -> Session:
    """The session without what is only seen, so that a new name or marker costs nothing."""
    tracks = tuple(replace(track, name="", colour=None, height=None) for track in session.tracks)
    return replace(session, tracks=tracks, markers=(), loop=None, tempo=Tempo())


def _masking_map(
    reader: SharedReader, session: Session, target: Target, hrtf: Path | None, progress: Progress
) -> MaskingMap | None:
    """The session's map, or None if no track is heard."""
    sources = MixSources(session, reader.read(session, part(progress, 0, 0.7)))
    if not len(sources):
        return None
    output = design_output(session, target, session.sample_rate, hrtf)
    return MaskingMap(sources, output, part(progress, 0.7, 1))
