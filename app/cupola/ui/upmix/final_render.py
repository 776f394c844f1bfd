"""Keep: every segment is rendered whole, and the beds land on the session as it is by then."""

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

_READ, _UPMIXED = 0.05, 0.8  # of a segment's progress
_BLOCK = 2**16
_OVERTAKEN = "A clip or its file changed while it was rendered, so nothing was kept. Keep it again."


@dataclass
class _Job:
    """The rendering of one segment. `file` and `trims_db` are filled in as they are made."""

    settings: Upmixing
    references: list[LevelReference] = field(default_factory=list)
    file: Path | None = None
    trims_db: list[float] = field(default_factory=list)

    def trim_for(self, reference: LevelReference) -> float:
        index = self.references.index(reference) if reference in self.references else 0
        return self.trims_db[index]


class FinalRender(QObject):
    """Renders the beds. `landed` gives the new files, and whatever does not land leaves none."""

    changed = Signal()
    landed = Signal(list)

    def __init__(self, document: Document, selection: UpmixSelection, scratch: Scratch) -> None:
        super().__init__(selection)
        self.problem = ""
        self._document, self._selection, self._scratch = document, selection, scratch
        self._jobs: dict[Segment, _Job] = {}
        self._is_wanted = False
        self.is_busy = False
        self.work = Worker(self)
        self.work.succeeded.connect(self._land)
        self.work.failed.connect(self._end)
        self.work.cancelled.connect(self._end)

    def start(self) -> None:
        selection = self._selection
        self._jobs, self._is_wanted, self.problem = {}, True, ""
        for key, segment in selection.segments.items():
            job = self._jobs.setdefault(segment, _Job(selection.settings_for(segment)))
            if (reference := selection.reference_for(key)) not in job.references:
                job.references.append(reference)
        self.is_busy = True
        self.work.start(partial(_render_all, self._jobs, self._document.path, self._scratch))
        self.changed.emit()

    def cancel(self) -> None:
        self._is_wanted, self.problem = False, ""
        self.work.cancel()

    def close(self) -> None:
        self.cancel()
        self._end()

    def _land(self) -> None:
        if not self._is_wanted:
            self._end()
            return
        document, selection = self._document, self._selection
        document.interrupting.emit()  # which may finish off a recording
        selection.refresh()
        session, beds = document.session, {}
        for key, segment in selection.segments.items():
            if (job := self._jobs.get(segment)) and job.file:
                trim_db = job.trim_for(selection.reference_for(key))
                beds[key] = [segment.bed_for(clip_at(session, key), job.file, trim_db)]
        if not beds or len(beds) < len(selection.segments):
            self._end(_OVERTAKEN)
            return
        changed, keys = with_beds_kept(session, beds)
        if fault := fault_of_edit(session, changed):
            self._end(f"Nothing was kept: {fault}.")
            return
        files = [self._jobs.pop(each).file for each in dict.fromkeys(selection.segments.values())]
        # The engine goes straight from the audition to the beds, with no moment of the stereo.
        selection.let_go()
        document.edit("Upmix", changed)
        document.select(clips=keys)
        self._end()
        self.landed.emit(files)

    def _end(self, problem: str = "") -> None:
        self.work.close()
        unused = [job.file for job in self._jobs.values() if job.file]
        remove_scratch(unused)
        for file in unused:
            with suppress(OSError):
                file.parent.rmdir()  # if it was made for these alone
        self.is_busy, self._jobs, self.problem = False, {}, problem
        self.changed.emit()


def _render_all(
    jobs: Mapping[Segment, _Job],
    session_file: Path | None,
    scratch: Scratch,
    progress: Progress,
) -> None:
    total, so_far = sum(segment.last_s - segment.first_s for segment in jobs), 0.0
    for segment, job in jobs.items():
        begin, so_far = so_far, so_far + (segment.last_s - segment.first_s) / total
        own, stereo = part(progress, begin, so_far), scratch.path()
        try:
            write_scratch(stereo, _blocks(segment, part(own, 0, _READ)), 2, segment.rate)
            path = made_path(session_file, f"{segment.file.stem} upmix")
            upmix_stereo(stereo, path, job.settings, progress=part(own, _READ, _UPMIXED))
            job.file = path
            for reference in job.references:
                job.trims_db.append(reference.trim_db(stereo, path, part(own, _UPMIXED, 1)))
        finally:
            remove_scratch([stereo])


def _blocks(segment: Segment, progress: Progress) -> Iterator[Samples]:
    with ClipStereo(segment.clip, segment.rate) as stereo:
        for start in range(0, stereo.frames, _BLOCK):
            progress(start / stereo.frames)
            yield stereo.read(start, min(_BLOCK, stereo.frames - start))
