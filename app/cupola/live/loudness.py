"""Loudness while playing. The audio thread makes the steps, and the window keeps and reads them."""

import numpy as np

from cupola.arrays import Floats, Samples
from cupola.dsp import loudness
from cupola.dsp.levels import to_decibels
from cupola.dsp.true_peak import TruePeak
from cupola.live.meters import Meters
from cupola.render.mixer import BLOCK
from cupola.render.output.output import Output

_MOST_STEPS = 6 * 3600 * loudness.STEPS_PER_S  # older ones are forgotten


class LoudnessTap:
    """Publishes the power and the true peak of each tenth of a second that is played."""

    def __init__(self, output: Output, rate: int, meters: Meters) -> None:
        self._meters = meters
        self._power = loudness.StepMeter(output.loudness_weights, rate)
        self._peak = TruePeak(output.channels, rate)
        self._silence = np.zeros((output.channels, BLOCK), np.float32)

    def process(self, block: Samples, output: Output) -> None:
        self._power.weights = output.loudness_weights  # a speaker may have been moved
        self._measure(block)

    def rest(self) -> None:
        """Measure silence until a step that has begun is out, so its peak is not kept back."""
        if self._peak.peak:
            self._measure(self._silence)

    def _measure(self, block: Samples) -> None:
        self._peak.process(block)
        for power in self._power.process(block):
            self._meters.add_step(power, self._peak.peak)
            self._peak.peak = 0.0


class LoudnessLog:
    """The loudness since the last `reset`. A figure is None until there is enough for it."""

    def __init__(self) -> None:
        self._meters: Meters | None = None
        self._seen = 0
        self.reset()

    def reset(self) -> None:
        self._steps: Floats = np.zeros(0)
        self._peak = 0.0
        self.integrated_lufs: float | None = None
        if self._meters:
            self._seen = self._meters.steps_since(self._seen)[1]

    def follow(self, meters: Meters) -> bool:
        """Read the new steps, and say if there were any. A restarted engine has new `meters`."""
        seen = self._seen if meters is self._meters else 0
        self._meters, (steps, self._seen) = meters, meters.steps_since(seen)
        if len(steps):
            self._steps = np.append(self._steps, steps[:, 0])[-_MOST_STEPS:]
            self._peak = max(self._peak, float(steps[:, 1].max()))
            self.integrated_lufs = loudness.integrated_lufs(self._steps)
        return bool(len(steps))

    @property
    def momentary_lufs(self) -> float | None:
        return loudness.latest_lufs(self._steps, loudness.MOMENTARY_STEPS)

    @property
    def short_term_lufs(self) -> float | None:
        return loudness.latest_lufs(self._steps, loudness.SHORT_TERM_STEPS)

    @property
    def true_peak_db(self) -> float | None:
        return to_decibels(self._peak) if self._peak else None
