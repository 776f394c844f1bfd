"""Keep: every take is rendered whole, and the beds land on the session as it is by then."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from cupola.arrays import Samples
from cupola.files.sessions.made_audio import made_path
from cupola.files.sessions.validation import fault_of_edit
from cupola.progress import Progress, part
from cupola.session.beds.upmix_edits import with_beds_kept
from cupola.session.clips.clip_edits import clip_at
from cupola.ui.state.document import Document
from cupola.ui.tasks.worker import Worker
from cupola.ui.upmix.scratch import Scratch
from cupola.ui.upmix.selection import UpmixSelection
from cupola.upmix.conversion import upmix_stereo
from cupola.upmix.levels import LevelReference
from cupola.upmix.segments import ClipStereo, Segment, remove_scratch, write_scratch
from cupola.upmix.settings import Upmixing

_READ, _UPMIXED = 0.05, 0.8  # of a take's progress
_BLOCK = 2**16
_OVERTAKEN = "A clip or its file changed while it was rendered, so nothing was kept. Keep it again."


@dataclass
class _Order:
    """`file` and `trims_db` are filled in as they are made."""

    settings: Upmixing
    benches: list[LevelReference] = field(default_factory=list)
    file: Path | None = None
    trims_db: list[float] = field(default_factory=list)

    def trim_for(self, bench: LevelReference) -> float:
        return self.trims_db[self.benches.index(bench) if bench in self.benches else 0]


class FinalRender(QObject):
    """`landed` gives the new files. Whatever does not land leaves no file behind."""

    changed = Signal()
    progressed = Signal(float)
    landed = Signal(list)

    def __init__(self, document: Document, subject: UpmixSelection, scratch: Scratch) -> None:
        super().__init__(subject)
        self.problem = ""
        self._document, self._subject, self._scratch = document, subject, scratch
        self._orders: dict[Segment, _Order] = {}
        self._is_wanted = False
        self.is_busy = False
        self._worker = Worker(self)
        self._worker.progressed.connect(self.progressed)
        self._worker.succeeded.connect(self._land)
        self._worker.failed.connect(self._end)
        self._worker.cancelled.connect(self._end)

    def start(self) -> None:
        subject = self._subject
        self._orders, self._is_wanted, self.problem = {}, True, ""
        for key, take in subject.takes.items():
            order = self._orders.setdefault(take, _Order(subject.settings_for(take)))
            if (bench := subject.bench_for(key)) not in order.benches:
                order.benches.append(bench)
        self.is_busy = True
        self._worker.start(partial(_render_all, self._orders, self._document.path, self._scratch))
        self.changed.emit()

    def cancel(self) -> None:
        self._is_wanted, self.problem = False, ""
        self._worker.cancel()

    def close(self) -> None:
        self.cancel()
        self._end()

    def _land(self) -> None:
        if not self._is_wanted:
            self._end()
            return
        document, subject = self._document, self._subject
        document.interrupting.emit()  # which may finish off a recording
        subject.refresh()
        session, beds = document.session, {}
        for key, take in subject.takes.items():
            if (order := self._orders.get(take)) and order.file:
                trim_db = order.trim_for(subject.bench_for(key))
                beds[key] = [take.bed_for(clip_at(session, key), order.file, trim_db)]
        if not beds or len(beds) < len(subject.takes):
            self._end(_OVERTAKEN)
            return
        changed, keys = with_beds_kept(session, beds)
        if fault := fault_of_edit(session, changed):
            self._end(f"Nothing was kept: {fault}.")
            return
        files = [self._orders.pop(take).file for take in dict.fromkeys(subject.takes.values())]
        # The engine goes straight from the audition to the beds, with no moment of the stereo.
        subject.let_go()
        document.edit("Upmix", changed)
        document.select(clips=keys)
        self._end()
        self.landed.emit(files)

    def _end(self, problem: str = "") -> None:
        self._worker.close()
        unused = [order.file for order in self._orders.values() if order.file]
        remove_scratch(unused)
        for file in unused:
            with suppress(OSError):
                file.parent.rmdir()  # if it was made for these alone
        self.is_busy, self._orders, self.problem = False, {}, problem
        self.changed.emit()


def _render_all(
    orders: Mapping[Segment, _Order],
    session_file: Path | None,
    scratch: Scratch,
    progress: Progress,
) -> None:
    total, so_far = sum(take.last_s - take.first_s for take in orders), 0.0
    for take, order in orders.items():
        begin, so_far = so_far, so_far + (take.last_s - take.first_s) / total
        own, stereo = part(progress, begin, so_far), scratch.path()
        try:
            write_scratch(stereo, _blocks(take, part(own, 0, _READ)), 2, take.rate)
            path = made_path(session_file, f"{take.file.stem} upmix")
            upmix_stereo(stereo, path, order.settings, progress=part(own, _READ, _UPMIXED))
            order.file = path
            for bench in order.benches:
                order.trims_db.append(bench.trim_db(stereo, path, part(own, _UPMIXED, 1)))
        finally:
            remove_scratch([stereo])


def _blocks(take: Segment, progress: Progress) -> Iterator[Samples]:
    with ClipStereo(take.clip, take.rate) as stereo:
        for start in range(0, stereo.frames, _BLOCK):
            progress(start / stereo.frames)
            yield stereo.read(start, min(_BLOCK, stereo.frames - start))
