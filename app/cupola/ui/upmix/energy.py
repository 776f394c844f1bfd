"""Where the upmix puts the sound at the playhead. It follows the controls with no rendering."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from cupola.dsp.levels import to_gain
from cupola.progress import Progress
from cupola.session.automation.curves import value_at
from cupola.session.beds.upmix_edits import bed_track
from cupola.session.clips.clip_edits import clip_at
from cupola.session.edits import ClipKey
from cupola.spatial.ambisonics import transforms
from cupola.spatial.ambisonics.energy_map import energy_map_db
from cupola.ui.state.studio import Studio
from cupola.ui.tasks.latest import Latest
from cupola.ui.upmix.scratch import Scratch
from cupola.ui.upmix.selection import UpmixSelection
from cupola.ui.widgets.boxes import vbox
from cupola.ui.widgets.controls import label
from cupola.ui.widgets.plots import ColourScale
from cupola.ui.widgets.quantity import clock
from cupola.ui.widgets.sphere_map import SphereMap
from cupola.upmix.analysis import block_at
from cupola.upmix.preview import Preview
from cupola.upmix.segments import ClipStereo, Segment, remove_scratch, write_scratch
from cupola.upmix.settings import Upmixing

_SCALE = ColourScale(-24, 0, " dB", colours="inferno")
_POLL_MS = 300
_MOST_CLIPS = 4
_SILENT_DB = -90.0


class _Excerpt(NamedTuple):
    """A block of a segment from its frame `start`, or with None the segment's digest."""

    key: ClipKey
    segment: Segment
    start: int | None
    analysis: Upmixing


class UpmixMap(QWidget):
    """The energy map at the playhead, or of the clips as a whole if it is on none of them."""

    def __init__(self, studio: Studio, selection: UpmixSelection, scratch: Scratch) -> None:
        super().__init__()
        self.map, self.caption = SphereMap(_SCALE), label(role="dim")
        self.work = Latest(self)
        self._studio, self._selection, self._scratch = studio, selection, scratch
        self._asked: list[_Excerpt] = []
        self._seen: list[tuple[_Excerpt, Preview]] = []
        self._asked_s = self._seen_s = 0.0
        self._timer = QTimer(self, interval=_POLL_MS)
        self._redraw = QTimer(self, singleShot=True)
        self.map.setToolTip("Where the upmix comes from. The front is in the middle.")
        self.map.setMinimumHeight(170)
        self.setLayout(vbox((self.map, 1), self.caption, spacing=2, margins=(0, 0, 0, 0)))
        self._timer.timeout.connect(self._follow_playhead)
        self._redraw.timeout.connect(self._draw)
        self.work.succeeded.connect(self._take)
        self.work.failed.connect(lambda: self._take([]))  # the preview says what is wrong
        selection.changed.connect(self._follow_selection)

    def _follow_selection(self) -> None:
        if not self._selection.segments or self._selection.obstacle:
            self._timer.stop()
            self.work.cancel()
            self._asked, self._seen = [], []
        elif not self._timer.isActive():
            self._timer.start()
        self._redraw.start()

    def _follow_playhead(self) -> None:
        selection, session = self._selection, self._studio.document.session
        now_s, here, whole = self._studio.transport.position_s, [], []
        for key, segment in selection.segments.items():
            if segment in selection.surveys:
                clip, own = clip_at(session, key), selection.settings_for(segment)
                excerpt = _Excerpt(key, segment, None, Upmixing(method=own.method, pair=own.pair))
                whole.append(excerpt)
                if clip.start <= now_s < self._studio.media.end(clip):
                    into_s = now_s - clip.start + clip.offset - segment.first_s
                    here.append(excerpt._replace(start=round(into_s * segment.rate)))
        excerpts = (here or whole)[:_MOST_CLIPS]
        if excerpts != self._asked and not self.work.is_busy:
            self._asked, self._asked_s = excerpts, now_s
            digests = [selection.surveys[excerpt.segment].digest for excerpt in excerpts]
            self.work.start(partial(_analysed, excerpts, digests, self._scratch))

    def _take(self, previews: list[Preview]) -> None:
        self._seen, self._seen_s = list(zip(self._asked, previews, strict=False)), self._asked_s
        self._draw()

    def _draw(self) -> None:
        selection, session = self._selection, self._studio.document.session
        settings, covariances = replace(selection.settings, order=session.order), []
        for excerpt, preview in self._seen:
            if selection.segments.get(excerpt.key) == excerpt.segment:
                bed = bed_track(session, session.tracks[excerpt.key[0]], ())
                azimuth, elevation = (
                    np.array([value_at(bed, name, self._seen_s)])
                    for name in ("azimuth", "elevation")
                )
                gain = to_gain(clip_at(session, excerpt.key).gain_db)
                turn = transforms.rotation_matrix(session.order, azimuth, elevation)[0] * gain
                covariances.append(turn @ preview.covariance(settings) @ turn.T)
        levels = energy_map_db(np.sum(covariances, 0, np.float32)) if covariances else None
        if levels is None or levels.max() < _SILENT_DB:
            self.map.set_values(None)
            self.caption.setText("Silent at the playhead" if covariances else "")
            return
        self.map.set_values(levels - levels.max())
        is_here = self._seen[0][0].start is not None
        text = f"Energy at {clock(self._seen_s, 1)}" if is_here else "Energy of the whole"
        is_cut_short = len(self._seen) == _MOST_CLIPS < len(selection.segments)
        self.caption.setText(text + f", of {_MOST_CLIPS} clips" * is_cut_short)


def _analysed(
    excerpts: Sequence[_Excerpt], digests: Sequence[Path], scratch: Scratch, progress: Progress
) -> list[Preview]:
    previews = []
    for (_, segment, start, analysis), digest in zip(excerpts, digests, strict=True):
        progress(0.0)
        if start is None:
            previews.append(Preview(digest, analysis))
            continue
        file = scratch.path()
        try:
            with ClipStereo(segment.clip, segment.rate) as stereo:
                write_scratch(file, [stereo.read(start, block_at(segment.rate))], 2, segment.rate)
            previews.append(Preview(file, analysis))
        finally:
            remove_scratch([file])
    return previews
