"""Pink noise on one speaker at a time, for checking the wiring and the levels."""

from dataclasses import dataclass

import numpy as np

from cupola.arrays import Samples
from cupola.dsp.levels import smooth_rise, to_gain
from cupola.dsp.noise import LOOP_FRAMES, pink_loop
from cupola.render.mixer import BLOCK
from cupola.render.output.output import Output
from cupola.render.sources.direct_outs import direct_gains, is_direct
from cupola.session.model import Session, Track

LOUDEST_DB = -14.0

_RISE_S = 0.25  # slow enough to stop it, should the amplifiers be wide open
_FALL_S = 0.03


@dataclass(frozen=True, eq=False)
class NoiseBurst:
    """Noise at `level_db` RMS, times `gains` (bus, 1)."""

    level_db: float
    gains: Samples


def burst(channel: int, level_db: float, session: Session, output: Output) -> NoiseBurst | None:
    """The noise for one output, routed as a direct out. None if the layout has no such output."""
    direct = Track(panner="direct", output=channel)
    if not is_direct(direct, session):
        return None
    gains = direct_gains(direct, 1, session, output).astype(np.float32)
    return NoiseBurst(min(level_db, LOUDEST_DB), gains)


class NoisePlayer:
    """Plays the `target` burst. One fades out before the next fades in."""

    def __init__(self, rate: int) -> None:
        self.target: NoiseBurst | None = None
        self._playing: NoiseBurst | None = None
        self._rate = rate
        self._at = 0
        self._progress = 0.0
        self._level = 0.0

    @property
    def is_quiet(self) -> bool:
        return self._playing is None and self.target is None

    def set_target(self, burst: NoiseBurst | None) -> None:
        """Choose the burst. It may make the noise, so it is not for the audio thread."""
        if burst:
            pink_loop(self._rate)
        self.target = burst

    def add_to(self, bus: Samples) -> None:
        target = self.target
        if not self._progress:
            self._playing = target
            self._level = float(to_gain(target.level_db)) if target else 0.0
        if (playing := self._playing) is None:
            return
        goes_on = target is not None and np.array_equal(target.gains, playing.gains)
        step = BLOCK / self._rate / (_RISE_S if goes_on else -_FALL_S)
        before = self._progress, self._level
        self._progress = min(max(self._progress + step, 0.0), 1.0)
        if target and goes_on:
            self._level += 0.1 * (float(to_gain(target.level_db)) - self._level)
        progress, level = np.linspace(before, (self._progress, self._level), BLOCK, False).T
        noise = pink_loop(self._rate)[self._at : self._at + BLOCK]
        bus += playing.gains * (noise * smooth_rise(progress) * level.astype(np.float32))
        self._at = (self._at + BLOCK) % LOOP_FRAMES
