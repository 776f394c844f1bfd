"""An alignment that is being found, nudged and heard, until it is kept."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from cupola.errors import CupolaError
from cupola.files.made_audio import made_path
from cupola.picture.sync.matching import NOTICED_SLIP_S, SyncReport, sound_start, sync
from cupola.picture.sync.placing import Camera, Placing, file_zero, placed, side_by_side
from cupola.picture.sync.retiming import write_retimed
from cupola.progress import Progress, part
from cupola.session.clip_matching import followed
from cupola.session.clips import clip_at
from cupola.session.edits import ClipKey
from cupola.session.model import Clip, Session
from cupola.ui.audition import Proposal
from cupola.ui.latest import Latest
from cupola.ui.studio import Studio
from cupola.ui.sync.subject import cameras

_LABEL = "Sync to the camera"
_Retimed = tuple[dict[Path, Path], list[str]]


class Trial(QObject):
    """`placing` is None with nothing to align. `found` is the match, and `fault` why there is none.

    It follows its clips through edits of the session. `landed` gives what is worth a notice.
    """

    changed = Signal()
    matched = Signal()
    landed = Signal(list)

    def __init__(self, studio: Studio, parent: QObject) -> None:
        super().__init__(parent)
        self.placing: Placing | None = None
        self.cameras: list[Camera] = []
        self.found: SyncReport | None = None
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
        assert self.placing
        return clip_at(self._session, self.placing.keys[-1])

    @property
    def drift_matters(self) -> bool:
        return self.found is not None and abs(self.found.slip_s) >= NOTICED_SLIP_S

    def begin(self, keys: tuple[ClipKey, ...], camera: Camera | None = None) -> None:
        """From where the two are now. Of several clips, none is matched until it is chosen."""
        moves_camera = bool(self.placing and self.placing.moves_camera)
        self.end()
        self._session = self._document.session
        self.cameras = cameras(self._studio, keys) if keys else []
        if against := camera or next(iter(self.cameras), None):
            offset = against.zero - file_zero(clip_at(self._session, keys[-1]))
            self.placing = Placing(keys, against, offset, moves_camera=moves_camera)
            self._propose()
            if camera or against.key is None or len(self.cameras) == 1:
                self.match()
        self.changed.emit()

    def match(self) -> None:
        if self.placing:
            self.fault = ""
            self.finder.start(partial(_match, self.clip.file, self.placing.camera))
            self.changed.emit()

    def cancel(self) -> None:
        self.finder.cancel()
        self.writer.cancel()
        self.changed.emit()

    def set(self, offset_s: float | None = None, moves_camera: bool | None = None) -> None:
        if placing := self.placing:
            self.placing = replace(
                placing,
                offset_s=placing.offset_s if offset_s is None else round(offset_s, 6),
                moves_camera=placing.moves_camera if moves_camera is None else moves_camera,
            )
            self._propose()

    def hear_both(self, is_on: bool) -> None:
        self.hears_both = is_on
        self._propose()

    def result(self) -> Session | CupolaError:
        """What keeping it would give, but for any drift."""
        assert self.placing
        try:
            return placed(self._session, self.placing, self._studio.media.file_seconds)
        except CupolaError as error:
            return error

    def keep(self) -> None:
        if not (placing := self.placing):
            return
        if not (self.corrects_drift and self.drift_matters):
            self._land(({}, []))
            return
        files = list(dict.fromkeys(clip_at(self._session, key).file for key in placing.keys))
        self.writer.start(partial(_retime, files, self._document.path, 1e6 * (placing.speed - 1)))
        self.changed.emit()

    def end(self) -> None:
        self.placing, self.found, self.fault, self.hears_both = None, None, "", False
        self._studio.audition.end(self._proposal)
        self.finder.cancel()
        self.writer.cancel()

    def close(self) -> None:
        self.end()
        self.finder.close()
        self.writer.close()

    def _take(self, found: SyncReport) -> None:
        if self.placing:
            speed = 1 + 1e-6 * (found.drift_ppm or 0.0)
            self.found, self.placing = (
                found,
                replace(self.placing, offset_s=found.offset_s, speed=speed),
            )
            self.corrects_drift = self.drift_matters
            self._propose()
            self.matched.emit()

    def _fail(self, cause: str) -> None:
        """The files' names are enough here."""
        files = (self.clip.file, self.placing.camera.file) if self.placing else ()
        for file in files:
            cause = cause.replace(str(file), file.name)
        self.fault = cause
        self.changed.emit()

    def _propose(self) -> None:
        if placing := self.placing:
            session, edit = self._session, side_by_side if self.hears_both else placed
            made = session
            if isinstance(self.result(), Session):
                made = edit(session, placing, self._studio.media.file_seconds)
            self._proposal = Proposal(_LABEL, lambda now: made if now is session else now)
            self._studio.audition.begin(self._proposal)
        self.changed.emit()

    def _land(self, retimed: _Retimed) -> None:
        self._document.interrupting.emit()  # which may finish off a recording
        if not (placing := self.placing):
            return
        files, remarks = retimed
        try:
            session = placed(self._session, placing, self._studio.media.file_seconds, files)
        except CupolaError as error:
            self._fail(str(error))
            return
        self.placing = None
        self._document.edit(_LABEL, session)
        self.end()
        where = [f"The recording without its drift is in {file.parent}." for file in files.values()]
        self.landed.emit([*where[:1], *remarks])

    def _follow_edit(self) -> None:
        old, now = self._session, self._document.session
        if not (placing := self.placing) or now is old:
            return
        file, matched = self.clip.file, followed(old, placing.keys[-1:], now)[-1:]
        keys = (*(k for k in followed(old, placing.keys, now) if k not in matched), *matched)
        self._session, self.cameras = now, cameras(self._studio, keys)
        camera = next((each for each in self.cameras if each.file == placing.camera.file), None)
        self.writer.cancel()
        if camera and matched and clip_at(now, matched[0]).file == file:
            self.placing = replace(placing, keys=keys, camera=camera)
        else:
            self.end()
        self._propose()


def _match(recording: Path, camera: Camera, progress: Progress) -> SyncReport:
    """A clip's time counts from its first sample, even if its file is a video."""
    found = sync(recording, camera.file, progress=progress)
    lead = sound_start(camera.file) - camera.lead_s - sound_start(recording)
    return replace(found, offset_s=round(found.offset_s + lead, 6))


def _retime(
    files: list[Path], session: Path | None, drift_ppm: float, progress: Progress
) -> _Retimed:
    """All of the files, or none."""
    made: dict[Path, Path] = {}
    warnings: list[str] = []

    def share(index: int) -> Progress:
        return part(progress, index / len(files), (index + 1) / len(files))

    try:
        for index, file in enumerate(files):
            path = made_path(session, f"{file.stem} synced")
            warnings += write_retimed(file, path, drift_ppm, progress=share(index))
            made[file] = path
    except Exception:
        for path in made.values():
            path.unlink(missing_ok=True)
        raise
    return made, warnings
