"""A sound that is tried over the mix, whether or not that is playing."""

from dataclasses import dataclass

import numpy as np

from cupola.arrays import Samples
from cupola.dsp.levels import smooth_rise
from cupola.dsp.zero_phase import FftGrid
from cupola.live.engine.read_ahead import PlayRange, ReadAheadBuffer
from cupola.render.inserts.strips import Strips
from cupola.render.mixer import BLOCK, STEP, Mixer
from cupola.render.output.output import Output
from cupola.render.playlist.arrangement import arrange
from cupola.render.playlist.clip_reader import ClipReader, OpenFiles
from cupola.session.model import Session, Track

_FALL = 1 - smooth_rise(np.arange(BLOCK) / BLOCK)
_POINTS = np.arange(0, BLOCK + 1, STEP)


@dataclass(eq=False)
class PrelistenSound:
    """One track in a session of its own, so that no solo, room or master fader reaches it."""

    feed: ReadAheadBuffer
    mixer: Mixer
    frames: int
    played: int = 0


def take_of(
    track: Track, session: Session, output: Output, files: OpenFiles, rate: int
) -> PrelistenSound:
    alone = Session(
        order=session.order, layout=session.layout, decoding=session.decoding, tracks=(track,)
    )
    arrangement, lookahead = arrange(alone, rate), FftGrid(rate).lookahead
    feed = ReadAheadBuffer(ClipReader(arrangement, files), PlayRange(0), 0, 0, lookahead)
    return PrelistenSound(feed, Mixer(alone, arrangement, output), arrangement.frames + lookahead)


class PrelistenPlayer:
    """Plays the take that is `wanted`, once. One fades out before the next begins."""

    def __init__(self, rate: int) -> None:
        self.wanted: PrelistenSound | None = None
        self._playing: tuple[PrelistenSound, Strips] | None = None
        self._rate = rate

    @property
    def is_quiet(self) -> bool:
        take = self.wanted
        return self._playing is None and (take is None or take.played >= take.frames)

    def add_to(self, bus: Samples) -> None:
        if self._playing is None:
            take = self.wanted
            if take is None or take.played >= take.frames or not take.feed.is_ready(take.played):
                return
            self._playing = take, Strips(take.mixer.strips)
            self._playing[1].process(take.feed.run_up(take.played), take.mixer.strips)
        take, strips = self._playing
        window = strips.process(take.feed.take(take.played), take.mixer.strips)
        block = take.mixer.process(window, (take.played + _POINTS) / self._rate)
        take.played += BLOCK
        goes_on = take is self.wanted and take.feed.is_ready(take.played)
        if not goes_on or take.played >= take.frames:  # a disk that stalls ends it too
            block *= _FALL
            take.played, self._playing = take.frames, None
        bus += block
