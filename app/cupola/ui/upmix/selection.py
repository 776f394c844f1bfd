"""The clips that are being upmixed, and with what settings, as the session changes under them."""

from functools import partial

from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal

from cupola.errors import CupolaError, FileError
from cupola.extras import require
from cupola.progress import Progress
from cupola.session.clips.clip_edits import clip_at, clip_keys
from cupola.session.clips.clip_matching import followed
from cupola.session.edits import ClipKey
from cupola.session.model import Session
from cupola.ui.state.preferences import hrtf_of, target_of
from cupola.ui.state.studio import Studio
from cupola.ui.tasks.latest import Latest
from cupola.ui.upmix.scratch import Scratch
from cupola.upmix.levels import LevelReference
from cupola.upmix.segments import Segment, assign_segments, segment_of
from cupola.upmix.settings import Upmixing
from cupola.upmix.survey import SegmentSurvey, survey_segment


class UpmixSelection(QObject):
    """The chosen clips, whose `keys` are in the document's present session.

    `segments` are of those that can be upmixed, and `faults` say what is wrong with the others.
    """

    changed = Signal()

    def __init__(self, studio: Studio, scratch: Scratch, parent: QObject) -> None:
        super().__init__(parent)
        self.keys: list[ClipKey] = []
        self.segments: dict[ClipKey, Segment] = {}
        self.surveys: dict[Segment, SegmentSurvey] = {}
        self.faults: list[str] = []
        self.rewritten: list[str] = []
        self.settings = Upmixing()
        self.obstacle = ""
        self.work = Latest(self)
        self._studio, self._document, self._scratch = studio, studio.document, scratch
        self._seen: tuple[Session, list[ClipKey]] | None = None
        self._unfit: dict[Segment, str] = {}
        self._surveyed: Segment | None = None
        self.work.succeeded.connect(self._take)
        self.work.failed.connect(self._take)
        for signal in (self._document.changed, studio.media.changed):
            signal.connect(self.refresh)

    @property
    def is_ready(self) -> bool:
        return bool(self.segments) and not self.obstacle and not self.work.is_busy

    def choose(self) -> None:
        """Choose the selected clips, or else all clips of the selected tracks."""
        document = self._document
        keys = document.selected_clips or clip_keys(document.session, document.selected_tracks)
        self._seen, self._unfit = (document.session, sorted(keys)), {}
        self.refresh()

    def let_go(self) -> None:
        """Follow the clips no further, and tell nobody yet."""
        self._seen, self.keys, self.segments = None, [], {}

    def release(self) -> None:
        self.work.cancel()
        self._scratch.retire(each.digest for each in self.surveys.values())
        self.let_go()
        self.surveys, self.faults, self.rewritten = {}, [], []
        self.changed.emit()

    def set(self, name: str, value: object) -> None:
        self.settings, self.obstacle = replace(self.settings, **{name: value}), ""
        if self.settings.method == "learned":
            try:
                require("The learned upmix", "onnxruntime")
            except CupolaError as error:
                self.obstacle = str(error)
        self.changed.emit()

    def settings_for(self, segment: Segment) -> Upmixing:
        pair = self.settings.pair or self.surveys[segment].pair
        return replace(self.settings, pair=pair, order=self._document.session.order)

    def reference_for(self, key: ClipKey) -> LevelReference:
        session, monitor = self._document.session, self._studio.preferences.monitor
        return LevelReference.of(
            session, session.tracks[key[0]], target_of(monitor), hrtf_of(monitor)
        )

    def keys_in(self, session: Session) -> list[ClipKey]:
        """The clips' keys in a session, for those who hear of an edit before this does."""
        if self._seen is None:
            return []
        before, keys = self._seen
        return keys if session is before else followed(before, set(keys), session)

    def refresh(self) -> None:
        """Look at the session and the files again."""
        if self._seen is None:
            return
        session, was = self._document.session, set(self.segments.values())
        self.keys, self.faults, needs = self.keys_in(session), [], {}
        if self.keys:  # or the last sight of them is kept, for an undo or a paste to bring back
            self._seen = session, self.keys
        for key in self.keys:
            try:
                needs[key] = segment_of(clip_at(session, key), session.sample_rate)
            except FileError as error:
                self.faults.append(_fault_text(error))
        segments = assign_segments(needs, [*was, *self._unfit])
        self.faults += [self._unfit[each] for each in segments.values() if each in self._unfit]
        self.segments = {key: each for key, each in segments.items() if each not in self._unfit}
        now = set(self.segments.values())
        stamps = {segment.file: segment.stamp for segment in was}
        self.rewritten += [t.file.name for t in now if stamps.get(t.file, t.stamp) != t.stamp]
        self._scratch.retire([self.surveys.pop(each).digest for each in self.surveys.keys() - now])
        self._survey_next([each for each in self.segments.values() if each not in self.surveys])
        self.changed.emit()

    def _survey_next(self, waiting: list[Segment]) -> None:
        if not waiting:
            self.work.cancel()
        elif not (self.work.is_busy and self._surveyed in waiting):
            self._surveyed = waiting[0]
            self.work.start(partial(_surveyed, waiting[0], self._scratch))

    def _take(self, found: SegmentSurvey | str) -> None:
        assert self._surveyed
        if isinstance(found, SegmentSurvey):
            self.surveys[self._surveyed] = found
        else:
            self._unfit[self._surveyed] = found
        self.refresh()


def _surveyed(segment: Segment, scratch: Scratch, progress: Progress) -> SegmentSurvey | str:
    try:
        return survey_segment(segment, scratch.path(), progress)
    except FileError as error:
        return _fault_text(error)


def _fault_text(error: FileError) -> str:
    return f"{error.path.name}: {error.cause}."
