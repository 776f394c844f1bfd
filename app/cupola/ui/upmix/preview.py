"""The audition. Only what is about to play is rendered, so a change is heard soon at any length."""

from collections.abc import Callable
from functools import partial
from math import ceil, floor
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from cupola.progress import Progress
from cupola.session.beds.upmix_edits import with_beds_heard
from cupola.session.clips.clip_edits import clip_at
from cupola.session.edits import ClipKey
from cupola.session.model import Clip, Session
from cupola.ui.state.audition import Proposal
from cupola.ui.state.studio import Studio
from cupola.ui.tasks.latest import Latest
from cupola.ui.upmix.scratch import Scratch
from cupola.ui.upmix.selection import UpmixSelection
from cupola.upmix.chunk_cache import ChunkKey, ChunkRenderer
from cupola.upmix.levels import LevelReference
from cupola.upmix.segments import Segment, remove_scratch
from cupola.upmix.settings import Upmixing
from cupola.upmix.survey import SegmentSurvey

_TICK_MS = 120
_LATE_S = 0.4  # a chunk that ends sooner would be over before it was ready
_SOON_S, _AHEAD_S = 3.0, 12.0
_SPARE_CHUNKS = 8

_Slot = tuple[ChunkKey, int]
_ChunkKeys = dict[ClipKey, ChunkKey]


class _Chunk(NamedTuple):
    """A rendered stretch of the preview."""

    file: Path
    settings: Upmixing


class _Level(NamedTuple):
    """A trim, with what it was worked out for."""

    trim_db: float
    basis: tuple[Upmixing, LevelReference]


class UpmixPreview(QObject):
    """Renders chunks ahead of the playhead. One of earlier settings plays until it is redone.

    Each proposal makes the engine rebuild its mixer, so chunks are handed over several at a time.
    """

    changed = Signal()

    def __init__(
        self, studio: Studio, selection: UpmixSelection, scratch: Scratch, parent: QObject
    ) -> None:
        super().__init__(parent)
        self.problem = ""
        self.is_behind = False
        self.work = Latest(self)
        self._studio, self._audition = studio, studio.audition
        self._selection, self._scratch = selection, scratch
        self._chunks: dict[_Slot, _Chunk] = {}
        self._heard: dict[_Slot, _Chunk] = {}
        self._levels: dict[tuple[int, Segment], _Level] = {}
        self._renderers: dict[ChunkKey, ChunkRenderer] = {}
        self._task: tuple[object, Callable[[Any], None]] | None = None
        self._proposal: Proposal | None = None
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._advance)
        self.work.succeeded.connect(self._take)
        self.work.failed.connect(self._fail)
        selection.changed.connect(self._follow_selection)

    @property
    def trims_db(self) -> list[float]:
        return sorted({level.trim_db for level in self._levels.values()})

    @property
    def is_displaced(self) -> bool:
        """Whether another assistant has taken over the audition."""
        return self._proposal is not None and self._audition.proposal is not self._proposal

    def resume(self) -> None:
        """Take the audition back."""
        if self.is_displaced:
            self._proposal = None
            self._propose()

    def _follow_selection(self) -> None:
        self.problem = ""
        if not self._selection.segments or self._selection.obstacle:
            self._timer.stop()
            self._withdraw()
        elif not self._timer.isActive():
            self._timer.start()

    def _withdraw(self) -> None:
        self.work.cancel()
        proposal, self._proposal, self.is_behind = self._proposal, None, False
        self._audition.end(proposal)
        self._scratch.retire(p.file for p in (*self._chunks.values(), *self._heard.values()))
        self._chunks, self._heard, self._levels, self._renderers = {}, {}, {}, {}

    def _advance(self) -> None:
        if not self._timer.isActive() or self.problem or self.is_displaced:
            return
        session, selection = self._studio.document.session, self._selection
        chunk_keys = {
            key: ChunkKey.of(clip_at(session, key), segment)
            for key, segment in selection.segments.items()
            if segment in selection.surveys
        }
        due = self._due(session, chunk_keys, 0.0)
        wanted = self._due(session, chunk_keys, _LATE_S * self._studio.transport.playing)
        self._forget(due | wanted, chunk_keys)
        lacking = [slot for slot in wanted if not self._is_fresh(slot)]
        if self._proposal:
            soon = (slot for slot, wait_s in due.items() if wait_s < _SOON_S)
            if any(self._heard.get(slot) != self._chunks.get(slot) for slot in soon):
                self._propose()
        elif self._levels and all(slot in self._chunks for slot in due if not due[slot]):
            self._propose()  # the original plays until the upmix can take over with no gap
        self._work_on(lacking, any(wanted[slot] < _SOON_S for slot in lacking), chunk_keys)
        if (is_behind := any(not wanted[slot] for slot in lacking)) != self.is_behind:
            self.is_behind = is_behind
            self.changed.emit()

    def _due(self, session: Session, chunk_keys: _ChunkKeys, skip_s: float) -> dict[_Slot, float]:
        """The chunks on the playhead's way, round any loop, by the time until they play."""
        transport = self._studio.transport
        now = transport.position_s + skip_s
        legs = [(0.0, now, now + _AHEAD_S)]
        if transport.looping and session.loop and transport.position_s < session.loop[1]:
            first, last = session.loop
            left = max(last - now, 0.0)
            legs = [(0.0, now, min(last, now + _AHEAD_S))]
            legs.append((left, first, min(last, first + _AHEAD_S - left)))
        waits: dict[_Slot, float] = {}
        for key, chunk_key in chunk_keys.items():
            start = clip_at(session, key).start
            chunk_s = chunk_key.chunk_frames / chunk_key.segment.rate
            count = ceil(chunk_key.frames / chunk_key.chunk_frames)
            for leg_s, begin, end in (leg for leg in legs if leg[1] < leg[2]):
                low, high = floor((begin - start) / chunk_s), ceil((end - start) / chunk_s)
                for index in range(max(low, 0), min(high, count)):
                    wait_s = leg_s + max(start + index * chunk_s - begin, 0.0)
                    waits[chunk_key, index] = min(wait_s, waits.get((chunk_key, index), wait_s))
        return dict(sorted(waits.items(), key=lambda item: item[1]))

    def _is_fresh(self, slot: _Slot) -> bool:
        chunk = self._chunks.get(slot)
        return chunk is not None and chunk.settings == self._selection.settings_for(slot[0].segment)

    def _forget(self, wanted: dict[_Slot, float], chunk_keys: _ChunkKeys) -> None:
        """Drop what is not wanted, but for the latest few: the playhead may come back."""
        used = set(chunk_keys.values())
        idle = [slot for slot in self._chunks if slot not in wanted]
        spared = [slot for slot in idle if slot[0] in used and self._is_fresh(slot)]
        for slot in set(idle) - set(spared[-_SPARE_CHUNKS * len(used) :]):
            self._drop(slot)
        self._renderers = {key: each for key, each in self._renderers.items() if key in used}
        owners = {(key[0], chunk_key.segment) for key, chunk_key in chunk_keys.items()}
        self._levels = {owner: level for owner, level in self._levels.items() if owner in owners}

    def _drop(self, slot: _Slot) -> None:
        if (chunk := self._chunks.pop(slot, None)) and chunk != self._heard.get(slot):
            self._scratch.retire([chunk.file])

    def _work_on(self, lacking: list[_Slot], is_urgent: bool, chunk_keys: _ChunkKeys) -> None:
        """Start on a first level, else what is about to play, a new level, or what is later."""
        selection = self._selection
        for key, chunk_key in chunk_keys.items():
            owner = key[0], chunk_key.segment
            level = self._levels.get(owner)
            basis = selection.settings_for(chunk_key.segment), selection.reference_for(key)
            if level is None or (level.basis != basis and not is_urgent):
                work = partial(self._estimate_db, selection.surveys[chunk_key.segment], *basis)
                self._begin(work, partial(self._set_level, owner, basis))
                return
        if lacking:
            chunk_key, index = slot = lacking[0]
            settings = selection.settings_for(chunk_key.segment)
            if chunk_key not in self._renderers or self._renderers[chunk_key].settings != settings:
                self._renderers[chunk_key] = ChunkRenderer(chunk_key, settings)
            render = partial(_rendered, self._renderers[chunk_key], index, self._scratch)
            self._begin(render, partial(self._set_chunk, slot, settings))

    def _estimate_db(
        self, survey: SegmentSurvey, settings: Upmixing, level: LevelReference, progress: Progress
    ) -> float:
        return level.estimate_db(survey, settings, self._scratch.path(), progress)

    def _begin(self, work: Callable[[Progress], object], done: Callable[[Any], None]) -> None:
        """Start work. What is under way is short, and gives way only to other settings."""
        controls = self._selection.settings
        if not (self.work.is_busy and self._task and self._task[0] == controls):
            self._task = controls, done
            self.work.start(work)

    def _take(self, result: object) -> None:
        assert self._task
        self._task[1](result)
        self._advance()

    def _fail(self, cause: str) -> None:
        segments = self._selection.segments
        self._selection.refresh()  # a file that has gone or changed is explained there
        if self._selection.segments == segments:
            self.problem = cause
            self._withdraw()
        self.changed.emit()

    def _set_chunk(self, slot: _Slot, settings: Upmixing, file: Path) -> None:
        self._drop(slot)
        self._chunks[slot] = _Chunk(file, settings)

    def _set_level(
        self, owner: tuple[int, Segment], basis: tuple[Upmixing, LevelReference], db: float
    ) -> None:
        was, self._levels[owner] = self._levels.get(owner), _Level(db, basis)
        if self._proposal and (was is None or was.trim_db != db):
            self._propose()
        self.changed.emit()

    def _propose(self) -> None:
        if self.is_displaced:
            return
        kept = {chunk.file for chunk in self._chunks.values()}
        self._scratch.retire(p.file for p in self._heard.values() if p.file not in kept)
        self._heard = dict(self._chunks)
        is_after = self._audition.is_after or self._proposal is None
        self._proposal = Proposal("Upmix", self._applied)
        self._audition.begin(self._proposal, is_after)

    def _applied(self, session: Session) -> Session:
        """The session upmixed. What is not yet rendered is silent, and never the original."""
        trims = {segment: level.trim_db for (_, segment), level in self._levels.items()}
        beds: dict[ClipKey, list[Clip]] = {}
        for key in self._selection.keys_in(session):
            clip = clip_at(session, key)
            for segment in self._selection.surveys:
                if not segment.plays(clip):
                    continue
                own, level = ChunkKey.of(clip, segment), self._levels.get((key[0], segment))
                trim_db = level.trim_db if level else trims.get(segment, 0.0)
                beds.setdefault(key, []).extend(
                    chunk_key.place(index, chunk.file, clip, trim_db)
                    for (chunk_key, index), chunk in self._heard.items()
                    if chunk_key == own
                )
        return with_beds_heard(session, beds)


def _rendered(renderer: ChunkRenderer, index: int, scratch: Scratch, progress: Progress) -> Path:
    file = renderer.write(index, scratch.path(), progress)
    try:
        progress(1.0)
    except BaseException:  # cancelled, so nobody will hear of the file
        remove_scratch([file])
        raise
    return file
