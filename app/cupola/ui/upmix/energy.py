"""Where the upmix puts the sound at the playhead. It follows the controls with no rendering."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QVBoxLayout, QWidget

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
from cupola.ui.widgets.controls import label
from cupola.ui.widgets.plots import ColourScale
from cupola.ui.widgets.quantity import clock
from cupola.ui.widgets.sphere_map import SphereMap
from cupola.upmix.analysis import block_at
from cupola.upmix.preview import Preview
from cupola.upmix.segments import ClipStereo, Segment, remove_scratch, write_scratch
from cupola.upmix.settings import Upmixing

_SCALE = ColourScale(-24, 0, " dB", colours="inferno")
_LOOK_MS = 300
_MOST_CLIPS = 4
_SILENT_DB = -90.0


class _Glance(NamedTuple):
    """A block of a take from its frame `start`, or with None its digest."""

    key: ClipKey
    take: Segment
    start: int | None
    analysis: Upmixing


class UpmixMap(QWidget):
    """Where the playhead is on none of the clips, it shows them as a whole."""

    def __init__(self, studio: Studio, subject: UpmixSelection, scratch: Scratch) -> None:
        super().__init__()
        self.map, self.caption = SphereMap(_SCALE), label(role="dim")
        self.work = Latest(self)
        self._studio, self._subject, self._scratch = studio, subject, scratch
        self._asked: list[_Glance] = []
        self._seen: list[tuple[_Glance, Preview]] = []
        self._asked_s = self._seen_s = 0.0
        self._timer = QTimer(self, interval=_LOOK_MS)
        self._redraw = QTimer(self, singleShot=True)
        self.map.setToolTip("Where the upmix comes from. The front is in the middle.")
        self.map.setMinimumHeight(170)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addWidget(self.map, 1)
        column.addWidget(self.caption)
        self._timer.timeout.connect(self._look)
        self._redraw.timeout.connect(self._draw)
        self.work.succeeded.connect(self._take)
        self.work.failed.connect(lambda: self._take([]))  # the trial says what is wrong
        subject.changed.connect(self._follow_subject)

    def _follow_subject(self) -> None:
        if not self._subject.takes or self._subject.obstacle:
            self._timer.stop()
            self.work.cancel()
            self._asked, self._seen = [], []
        elif not self._timer.isActive():
            self._timer.start()
        self._redraw.start()

    def _look(self) -> None:
        subject, session = self._subject, self._studio.document.session
        now_s, here, whole = self._studio.transport.position_s, [], []
        for key, take in subject.takes.items():
            if take in subject.studies:
                clip, own = clip_at(session, key), subject.settings_for(take)
                glance = _Glance(key, take, None, Upmixing(method=own.method, pair=own.pair))
                whole.append(glance)
                if clip.start <= now_s < self._studio.media.end(clip):
                    into_s = now_s - clip.start + clip.offset - take.first_s
                    here.append(glance._replace(start=round(into_s * take.rate)))
        glances = (here or whole)[:_MOST_CLIPS]
        if glances != self._asked and not self.work.is_busy:
            self._asked, self._asked_s = glances, now_s
            digests = [subject.studies[glance.take].digest for glance in glances]
            self.work.start(partial(_analysed, glances, digests, self._scratch))

    def _take(self, previews: list[Preview]) -> None:
        self._seen, self._seen_s = list(zip(self._asked, previews, strict=False)), self._asked_s
        self._draw()

    def _draw(self) -> None:
        subject, session = self._subject, self._studio.document.session
        settings, covariances = replace(subject.settings, order=session.order), []
        for glance, preview in self._seen:
            if subject.takes.get(glance.key) == glance.take:
                bed = bed_track(session, session.tracks[glance.key[0]], ())
                azimuth, elevation = (
                    np.array([value_at(bed, name, self._seen_s)])
                    for name in ("azimuth", "elevation")
                )
                gain = to_gain(clip_at(session, glance.key).gain_db)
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
        is_cut_short = len(self._seen) == _MOST_CLIPS < len(subject.takes)
        self.caption.setText(text + f", of {_MOST_CLIPS} clips" * is_cut_short)


def _analysed(
    glances: Sequence[_Glance], digests: Sequence[Path], scratch: Scratch, progress: Progress
) -> list[Preview]:
    previews = []
    for (_, take, start, analysis), digest in zip(glances, digests, strict=True):
        progress(0.0)
        if start is None:
            previews.append(Preview(digest, analysis))
            continue
        file = scratch.path()
        try:
            with ClipStereo(take.clip, take.rate) as stereo:
                write_scratch(file, [stereo.read(start, block_at(take.rate))], 2, take.rate)
            previews.append(Preview(file, analysis))
        finally:
            remove_scratch([file])
    return previews
