"""Prelistening: a sound played over the mix, whether or not that is playing."""

from dataclasses import dataclass

import numpy as np

from cupola.arrays import Samples
from cupola.dsp.levels import smooth_rise
from cupola.dsp.zero_phase import FftGrid
from cupola.live.engine.read_ahead import PlayRange, ReadAheadBuffer
from cupola.render.inserts.strips import Strips
from cupola.render.mixer import BLOCK, CONTROL_POINTS, Mixer
from cupola.render.output.output import Output
from cupola.render.playlist.arrangement import arrange
from cupola.render.playlist.clip_reader import ClipReader, OpenFiles
from cupola.session.model import Session, Track

_FALL = 1 - smooth_rise(np.arange(BLOCK) / BLOCK)


@dataclass(eq=False)
class PrelistenSound:
    """One track in a session of its own, so that no solo, room or master fader reaches it."""

    buffer: ReadAheadBuffer
    mixer: Mixer
    frames: int
    played: int = 0


def prelisten_sound(
    track: Track, session: Session, output: Output, files: OpenFiles, rate: int
) -> PrelistenSound:
    alone = Session(
        order=session.order, layout=session.layout, decoding=session.decoding, tracks=(track,)
    )
    arrangement, lookahead = arrange(alone, rate), FftGrid(rate).lookahead
    buffer = ReadAheadBuffer(ClipReader(arrangement, files), PlayRange(0), 0, 0, lookahead)
    return PrelistenSound(buffer, Mixer(alone, arrangement, output), arrangement.frames + lookahead)


class PrelistenPlayer:
    """Plays the `target` sound, once. One fades out before the next begins."""

    def __init__(self, rate: int) -> None:
        self.target: PrelistenSound | None = None
        self._playing: tuple[PrelistenSound, Strips] | None = None
        self._rate = rate

    @property
    def is_quiet(self) -> bool:
        sound = self.target
        return self._playing is None and (sound is None or sound.played >= sound.frames)

    def add_to(self, bus: Samples) -> None:
        if self._playing is None:
            sound = self.target
            if sound is None or sound.played >= sound.frames:
                return
            if not sound.buffer.is_ready(sound.played):
                return
            self._playing = sound, Strips(sound.mixer.strips)
            self._playing[1].process(sound.buffer.preroll(sound.played), sound.mixer.strips)
        sound, strips = self._playing
        window = strips.process(sound.buffer.block(sound.played), sound.mixer.strips)
        block = sound.mixer.process(window, (sound.played + CONTROL_POINTS) / self._rate)
        sound.played += BLOCK
        goes_on = sound is self.target and sound.buffer.is_ready(sound.played)
        if not goes_on or sound.played >= sound.frames:  # a disk that stalls ends it too
            block *= _FALL
            sound.played, self._playing = sound.frames, None
        bus += block
