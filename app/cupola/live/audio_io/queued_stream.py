"""A blocking write of our own, for JACK.

PortAudio's takes every JACK frame to be two samples long (see `BlockingBegin` in pa_jack.c). With
24 channels it reports no error, and plays one twelfth of each period. It reports no underflow
either, and rounds its queue up to a power of two.
"""

import time
from typing import Any

import numpy as np

from cupola.arrays import Samples
from cupola.render.mixer import BLOCK

POLL_S = 0.0007
"""Between two looks for room in a queue."""

_FEWEST_PERIODS = 3
_LONGEST_PERIOD = 8192


class QueuedStream:
    """An output stream with its own ring buffer, used like sounddevice's `OutputStream`.

    rtmixer's callback is in C, so JACK never waits for the interpreter lock.
    """

    def __init__(
        self, portaudio: Any, rate: int, index: int, channels: int, buffer_s: float
    ) -> None:
        import rtmixer  # it loads PortAudio, which may not be there

        self._error = portaudio.PortAudioError
        self._capacity = BLOCK * max(round(buffer_s * rate / BLOCK), 2)
        most = self._capacity + _FEWEST_PERIODS * _LONGEST_PERIOD
        self._queue = rtmixer.RingBuffer(4 * channels, 1 << most.bit_length())
        self._silence = np.zeros((1, channels), np.float32)
        self._playing: Any = None
        self._stream = rtmixer.Mixer(
            samplerate=rate, blocksize=0, device=index, channels=channels, dither_off=True
        )
        self.latency = self._stream.latency

    @property
    def write_available(self) -> int:
        return max(self._capacity - int(self._queue.read_available), 0)

    def start(self) -> None:
        """Start, and play a frame of silence to learn the server's period."""
        self._stream.start()
        probe = self._stream.play_buffer(self._silence, self._silence.shape[1])
        while probe in self._stream.actions:
            self._wait()
        self._capacity = max(self._capacity, _FEWEST_PERIODS * probe.stats.max_blocksize)

    def write(self, frames: Samples) -> bool:
        """Queue (frames, channels) once there is room. True if there was a gap before them."""
        ran_dry = self._playing is not None and self._playing not in self._stream.actions
        if ran_dry:
            self._playing = None
        while self.write_available < len(frames):
            if self._playing not in self._stream.actions:  # it starts, or starts again, when full
                ran_dry |= self._playing is not None
                self._playing = self._stream.play_ringbuffer(self._queue)
            self._wait()
        self._queue.write(frames)
        return ran_dry

    def drain(self) -> None:
        """Play out the queue. The server then gets silence, with no work of ours, until a write."""
        self._wait()
        while self._playing in self._stream.actions:
            self._wait()
        self._playing = None

    def stop(self) -> None:
        self.drain()
        self._stream.stop()

    def close(self) -> None:
        self._stream.close()

    def _wait(self) -> None:
        if not self._stream.active:
            raise self._error("the JACK server has gone")
        time.sleep(POLL_S)
