"""An alignment that is being found, nudged and heard, until it is kept."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from cupola.errors import CupolaError
from cupola.files.sessions.made_audio import made_path
from cupola.picture.sync.alignment import (
    Alignment,
    Camera,
    Retimed,
    aligned,
    file_zero,
    side_by_side,
)
from cupola.picture.sync.matching import NOTICED_SLIP_S, SyncReport, sound_start, sync
from cupola.picture.sync.retiming import write_retimed
from cupola.progress import Progress, part
from cupola.session.clips.clip_edits import clip_at, clip_keys
from cupola.session.clips.clip_matching import followed
from cupola.session.edits import ClipKey
from cupola.session.model import Clip, Session
from cupola.ui.state.audition import Proposal
from cupola.ui.state.studio import Studio
from cupola.ui.tasks.latest import Latest

_LABEL = "Sync to the camera"
_MOST_CAMERAS = 64
_Written = tuple[Retimed, list[str]]


class SyncPreview(QObject):
    """An alignment on its way to being kept.

    `alignment` is None with nothing to align. `report` is the match, and `fault` why there is none.
    It follows its clips through edits of the session. `landed` gives what is worth a notice.
    """

    changed = Signal()
    matched = Signal()
    landed = Signal(list)

    def __init__(self, studio: Studio, parent: QObject) -> None:
        super().__init__(parent)
        self.alignment: Alignment | None = None
        self.cameras: list[Camera] = []
        self.report: SyncReport | None = None
        self.fault = ""
        self.corrects_drift = self.hears_both = False
        self.finder, self.writer = Latest(self), Latest(self)
        self._studio, self._document = studio, studio.document
        self._session = studio.document.session
        self._proposal: Proposal | None = None
        self.finder.succeeded.connect(self._take)
        self.writer.succeeded.connect(self._land)
        for work in (self.finder, self.writer):
            work.failed.connect(self._fail)
        self._document.changed.connect(self._follow_edit)

    @property
    def clip(self) -> Clip:
        assert self.alignment
        return clip_at(self._session, self.alignment.keys[-1])

    @property
    def is_busy(self) -> bool:
        return self.finder.is_busy or self.writer.is_busy

    @property
    def drift_matters(self) -> bool:
        return self.report is not None and abs(self.report.slip_s) >= NOTICED_SLIP_S

    def begin(self, keys: tuple[ClipKey, ...], camera: Camera | None = None) -> None:
        """Start from where the two are now. Of several cameras, none is matched until chosen."""
        moves_camera = bool(self.alignment and self.alignment.moves_camera)
        self.end()
        self._session = self._document.session
        self.cameras = _cameras(self._studio, keys) if keys else []
        if against := camera or next(iter(self.cameras), None):
            offset = against.zero - file_zero(clip_at(self._session, keys[-1]))
            self.alignment = Alignment(keys, against, offset, moves_camera=moves_camera)
            self._propose()
            if camera or against.key is None or len(self.cameras) == 1:
                self.match()
        self.changed.emit()

    def match(self) -> None:
        if self.alignment:
            self.fault = ""
            self.finder.start(partial(_match, self.clip, self.alignment.camera))
            self.changed.emit()

    def cancel(self) -> None:
        self.finder.cancel()
        self.writer.cancel()
        self.changed.emit()

    def set_offset(self, offset_s: float) -> None:
        self.adjust(offset_s=round(offset_s, 6))

    def adjust(self, **fields: Any) -> None:
        if self.alignment:
            self.alignment = replace(self.alignment, **fields)
            self._propose()

    def hear_both(self, is_on: bool) -> None:
        self.hears_both = is_on
        self._propose()

    def result(self) -> Session | CupolaError:
        """What keeping it would give, but for any drift."""
        assert self.alignment
        try:
            return aligned(self._session, self.alignment, self._studio.media.file_seconds)
        except CupolaError as error:
            return error

    def keep(self) -> None:
        if not (alignment := self.alignment):
            return
        if not (self.corrects_drift and self.drift_matters):
            self._land(({}, []))
            return
        clips = (clip_at(self._session, key) for key in alignment.keys)
        files = list(dict.fromkeys((clip.file, clip.stream) for clip in clips))
        self.writer.start(partial(_retime, files, self._document.path, 1e6 * (alignment.speed - 1)))
        self.changed.emit()

    def end(self) -> None:
        self.alignment, self.report, self.fault, self.hears_both = None, None, "", False
        self._studio.audition.end(self._proposal)
        self.finder.cancel()
        self.writer.cancel()

    def _take(self, report: SyncReport) -> None:
        if self.alignment:
            self.report = report
            self.corrects_drift = self.drift_matters
            self.adjust(offset_s=report.offset_s, speed=1 + 1e-6 * (report.drift_ppm or 0.0))
            self.matched.emit()

    def _fail(self, cause: str) -> None:
        """Show the cause, with the files' names in place of their paths."""
        files = (self.clip.file, self.alignment.camera.file) if self.alignment else ()
        for file in files:
            cause = cause.replace(str(file), file.name)
        self.fault = cause
        self.changed.emit()

    def _propose(self) -> None:
        if alignment := self.alignment:
            session, edit = self._session, side_by_side if self.hears_both else aligned
            made = session
            if isinstance(self.result(), Session):
                made = edit(session, alignment, self._studio.media.file_seconds)
            self._proposal = Proposal(_LABEL, lambda now: made if now is session else now)
            self._studio.audition.begin(self._proposal)
        self.changed.emit()

    def _land(self, retimed: _Written) -> None:
        self._document.interrupting.emit()  # which may finish off a recording
        if not (alignment := self.alignment):
            return
        files, remarks = retimed
        try:
            session = aligned(self._session, alignment, self._studio.media.file_seconds, files)
        except CupolaError as error:
            self._fail(str(error))
            return
        self.alignment = None
        self._document.edit(_LABEL, session)
        self.end()
        where = [f"The recording without its drift is in {file.parent}." for file in files.values()]
        self.landed.emit([*where[:1], *remarks])

    def _follow_edit(self) -> None:
        old, now = self._session, self._document.session
        if not (alignment := self.alignment) or now is old:
            return
        was, matched = self.clip, followed(old, alignment.keys[-1:], now)[-1:]
        keys = (*(k for k in followed(old, alignment.keys, now) if k not in matched), *matched)
        self._session, self.cameras = now, _cameras(self._studio, keys)
        same = (each for each in self.cameras if _is_same_stream(each, alignment.camera))
        camera = next(same, None)
        self.writer.cancel()
        if camera and matched and _is_same_stream(clip_at(now, matched[0]), was):
            self.alignment = replace(alignment, keys=keys, camera=camera)
        else:
            self.end()
        self._propose()


def _cameras(studio: Studio, keys: tuple[ClipKey, ...]) -> list[Camera]:
    """What the clips can be aligned with: the video, then a clip of each stream of other files."""
    session, video, info = studio.document.session, studio.picture.video, studio.picture.info
    found: dict[tuple[Path, int], Camera] = {}
    if video and info:
        found[video.file, 1] = Camera(video.file, video.start, info.sound_start or 0.0)
    for key in clip_keys(session, range(len(session.tracks))):
        clip = clip_at(session, key)
        camera = Camera(clip.file, file_zero(clip), key=key, stream=clip.stream)
        found.setdefault((clip.file, clip.stream), camera)
    own = {clip_at(session, key).file for key in keys}
    return [camera for camera in found.values() if camera.file not in own][:_MOST_CAMERAS]


def _is_same_stream(one: Clip | Camera, other: Clip | Camera) -> bool:
    return (one.file, one.stream) == (other.file, other.stream)


def _match(clip: Clip, camera: Camera, progress: Progress) -> SyncReport:
    """Match two sounds. A clip's time counts from its first sample, even in a video."""
    report = sync(clip.file, camera.file, streams=(clip.stream, camera.stream), progress=progress)
    lead = sound_start(camera.file, camera.stream) - camera.lead_s
    lead -= sound_start(clip.file, clip.stream)
    return replace(report, offset_s=round(report.offset_s + lead, 6))


def _retime(
    files: list[tuple[Path, int]], session: Path | None, drift_ppm: float, progress: Progress
) -> _Written:
    """Write all of the files without their drift, or none."""
    made: dict[tuple[Path, int], Path] = {}
    warnings: list[str] = []

    try:
        for index, (file, stream) in enumerate(files):
            path = made_path(session, f"{file.stem} synced")
            share = part(progress, index / len(files), (index + 1) / len(files))
            warnings += write_retimed(file, path, drift_ppm, progress=share, stream=stream)
            made[file, stream] = path
    except Exception:
        for path in made.values():
            path.unlink(missing_ok=True)
        raise
    return made, warnings
