"""The gain that makes a bed as loud as the stereo that it came from, where it is listened to.

Equal energy is not enough. Two sources add up at the ears by how alike they are, and ambience
from all round is heard otherwise than from the front.
"""

from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from cupola.dsp.loudness import StepMeter, integrated_lufs
from cupola.progress import Progress, part
from cupola.render.offline import Render
from cupola.render.output.output import Target, design_output
from cupola.render.playlist.arrangement import arrange
from cupola.render.playlist.clip_reader import OpenFiles
from cupola.session.beds.upmix_edits import bed_track
from cupola.session.model import Automation, Clip, Session, Track
from cupola.spatial.decoders.decoding import Decoding
from cupola.upmix.preview import Preview
from cupola.upmix.segments import remove_scratch, write_scratch
from cupola.upmix.settings import Upmixing
from cupola.upmix.survey import SegmentSurvey

_MOST_DB = 18.0
_BLOCK = 8192
_LIFT_DB = 30.0  # so that a quiet segment passes the meter's gate


@dataclass(frozen=True)
class LevelReference:
    """A track alone, with only what makes stereo and a bed differ in level."""

    session: Session
    target: Target
    hrtf: Path | None

    @classmethod
    def of(
        cls, session: Session, track: Track, target: Target, hrtf: Path | None
    ) -> "LevelReference":
        bare = replace(
            track, name="", colour=None, height=None, group=None, gain_db=0.0, mute=False,
            solo=False, doppler=False, room=None, room_db=0.0, compressor=None, clips=(),
            automation=Automation(),
        )  # fmt: skip
        is_slow = session.decoding.method == "optimised"
        alone = Session(
            sample_rate=session.sample_rate,
            order=session.order,
            layout=session.layout,
            decoding=Decoding() if is_slow else session.decoding,
            listening_points=session.listening_points,
            tracks=(bare,),
        )
        return cls(alone, target, hrtf)

    def trim_db(self, stereo: Path, bed: Path, progress: Progress) -> float:
        (track,) = self.session.tracks
        source, upmix = (Clip(file=file, gain_db=_LIFT_DB) for file in (stereo, bed))
        before = self._lufs(replace(track, clips=(source,)), part(progress, 0, 1 / 3))
        after = self._lufs(bed_track(self.session, track, [upmix]), part(progress, 1 / 3, 1))
        if before is None or after is None:
            return 0.0
        return round(min(max(before - after, -_MOST_DB), _MOST_DB), 1)

    def estimate_db(
        self, survey: SegmentSurvey, settings: Upmixing, file: Path, progress: Progress
    ) -> float:
        """Estimate the trim from the digest alone, by way of a scratch `file`."""
        preview = Preview(survey.digest, settings)
        progress(0.0)
        field = preview.render(settings)
        try:
            write_scratch(file, [field], len(field), preview.rate)
            return self.trim_db(survey.digest, file, progress)
        finally:
            remove_scratch([file])

    def _lufs(self, track: Track, progress: Progress) -> float | None:
        session, rate = replace(self.session, tracks=(track,)), self.session.sample_rate
        arrangement = arrange(session, rate)
        output = design_output(session, self.target, rate, self.hrtf)
        # Whole blocks, and enough of them for the meter however short the segment is.
        frames = range(-(-max(arrangement.frames, rate) // _BLOCK) * _BLOCK)
        render = Render(session, arrangement, [(output, frames)], _BLOCK)
        meter, steps = StepMeter(output.loudness_weights, rate), []
        with closing(OpenFiles(rate)) as files:
            for done, (rendered,) in enumerate(render.blocks(files, in_parallel=False)):
                progress(done / len(render.starts))
                steps += meter.process(rendered.block)
        return integrated_lufs(np.array(steps))
