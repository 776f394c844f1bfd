"""The master's compressor and limiter. They are one gain for all channels, so the image holds."""

import math

import numpy as np

from cupola.arrays import Samples
from cupola.dsp.compressor import CompressorCoefficients, Compressors, hop_peaks
from cupola.dsp.delay import Delay
from cupola.dsp.levels import to_gain
from cupola.dsp.limiter import LimiterGain, UpstreamLimiting
from cupola.render.output.output import Output
from cupola.session.parts.processing import Master, working

_MARGIN = 1 - 1e-6  # so that rounding never takes a sample over the ceiling


class MasterDesign:
    """One version of the master's dynamics settings, ready for the audio thread."""

    def __init__(self, master: Master, rate: int) -> None:
        self.rate = rate
        self.compressor = CompressorCoefficients([working(master.compressor)], rate)
        is_limited = master.ceiling_db is not None
        self.ceiling = float(to_gain(master.ceiling_db or 0)) * _MARGIN if is_limited else math.inf

    @property
    def is_on(self) -> bool:
        return self.compressor.is_on or self.ceiling < math.inf


class MasterDynamics:
    """Runs the master's compressor and limiter on the decoded output.

    The compressor listens to the plain sum of the tracks, so it works alike on every output. The
    limiter looks at the output itself. `gains` is what the latest block was multiplied by, or None
    for 1. With `upstream`, a later limiter can take the undelayed signal and do the same.
    """

    def __init__(self, design: MasterDesign, output: Output) -> None:
        self._compressor = Compressors(design.compressor)
        self._limiter = LimiterGain(design.rate)
        self.latency = self._limiter.latency
        self.upstream: UpstreamLimiting | None = None
        self._decoded = Delay(output.channels, self.latency)
        self._decoder_delay = Delay(1, output.latency, fill=1)
        self._limiter_delay = Delay(1, self.latency, fill=1)
        self._settling = self._longest = output.latency + self.latency

    def retune(self, design: MasterDesign) -> None:
        """Start the compressor afresh. This may only be done in silence."""
        self._compressor = Compressors(design.compressor)

    @property
    def gains(self) -> Samples | None:
        return self.upstream.gains if self.upstream else None

    @property
    def compression_db(self) -> float:
        return float(self._compressor.reduction_db[0])

    @property
    def limiting_db(self) -> float:
        return self._limiter.reduction_db

    def process(self, decoded: Samples, key: Samples, design: MasterDesign) -> Samples:
        """The block after the dynamics. `key` (1, frames) is from the bus, before the decoder."""
        block = self._decoded.process(decoded)
        if design.is_on or not (
            self._compressor.is_idle(design.compressor) and self._limiter.is_idle
        ):
            self._settling = self._longest
        elif self._settling > 0:
            self._settling -= block.shape[1]
        else:
            self.upstream = None
            return block
        compression = self._compressor.gains(hop_peaks(key), design.compressor)
        compression = self._decoder_delay.process(compression)
        peaks = np.abs(decoded).max(axis=0) * compression[0]
        limiting = self._limiter.gains(peaks, design.ceiling)
        gains = self._limiter_delay.process(compression) * limiting
        self.upstream = UpstreamLimiting(gains, compression / np.maximum(peaks / design.ceiling, 1))
        return block * gains
