"""A decoder heard at another sample rate, with no delay and with random access."""

from math import gcd

import numpy as np
import soxr

from cupola.arrays import Samples
from cupola.files.audio.decoders.interface import AudioDecoder, AudioInfo

# Several times the length of soxr's filter, in frames at the lower of the two rates.
_PREROLL_FRAMES = 1024


class ResampledDecoder:
    """A decoder at another `rate`. Frame n is the file's signal at exactly n / rate seconds."""

    def __init__(self, decoder: AudioDecoder, info: AudioInfo, rate: int, step: int) -> None:
        """`step` is how many of the file's frames to decode at a time."""
        self._decoder = decoder
        self._info = info
        self._rate = rate
        self._step = step
        self._stream: soxr.ResampleStream | None = None
        self._fed = 0  # the next of the file's frames to go in
        self._position = 0  # the first frame of `_ready`
        self._ready: Samples = np.empty((info.channels, 0), np.float32)

    def decode(self, start: int, frames: int) -> Samples:
        stream, self._stream = self._stream, None  # an error leaves it to be restarted
        if stream is None or not 0 <= start - self._position <= self._rate // 4:
            stream = self._restart(start)
        samples = np.empty((self._info.channels, frames), np.float32)
        filled = 0
        while True:
            offset = start + filled - self._position
            part = self._ready[:, offset : offset + frames - filled]
            samples[:, filled : filled + part.shape[1]] = part
            filled += part.shape[1]
            if filled == frames:
                break
            self._position += self._ready.shape[1]
            # Beyond the file the decoder gives zeros, which flush the filter.
            self._ready = stream.resample_chunk(self._decoder.decode(self._fed, self._step).T).T
            self._fed += self._step
        self._stream = stream
        return samples

    def close(self) -> None:
        self._decoder.close()

    def _restart(self, start: int) -> soxr.ResampleStream:
        """Begin ahead of `start`, at an instant when both rates have a sample."""
        own_rate = self._info.rate
        common = gcd(own_rate, self._rate)
        preroll = _PREROLL_FRAMES * max(own_rate, self._rate) // own_rate
        periods = max(0, start - preroll) * common // self._rate
        self._fed = periods * own_rate // common
        self._position = periods * self._rate // common
        self._ready = self._ready[:, :0]
        return soxr.ResampleStream(own_rate, self._rate, self._info.channels, "float32", "HQ")
