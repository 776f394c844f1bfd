"""What two ears get from an excerpt of the bus, for the meters."""

import numpy as np

from cupola.arrays import Floats, Samples, Spectra
from cupola.render.output.output import Output
from cupola.spatial.ambisonics.harmonics import order_of
from cupola.spatial.ambisonics.transforms import axes_matrix


class Ears:
    """The ear signals of a binaural `output`. With virtual speakers, the head is in their middle.

    Unlike `Decoder` it has no memory, so excerpts need not join. That leaves out the speakers'
    delays and crossovers; their trims, polarity, mute and solo count.
    """

    def __init__(self, output: Output) -> None:
        assert output.filters
        self.output, self._taps = output, output.filters.taps
        self._responses: tuple[object, Spectra] | None = None

    def hear(self, field: Samples, feeds: Samples, head: Floats) -> Samples:
        """The end (2, frames) of the excerpt, once the filters are full. `head` has its axes."""
        from scipy import fft  # slow to import

        output, frames = self.output, field.shape[1]
        if venue := output.speaker_processing:
            field = (venue.matrix @ field + feeds) * venue.gains
        spectra = fft.rfft(field)
        ears: Samples = fft.irfft((self._turned(head, frames) * spectra).sum(axis=1), frames)
        if not venue:
            ears += np.roll(feeds, output.latency, axis=1)
        return ears[:, min(self._taps.shape[2], frames // 2) :]

    def _turned(self, head: Floats, frames: int) -> Spectra:
        from scipy import fft

        key = head.tolist(), frames
        if self._responses is None or self._responses[0] != key:
            matrix = axes_matrix(order_of(self._taps.shape[1]) or 0, head.T).astype(np.float32)
            if self.output.encoder is not None:
                matrix = matrix @ self.output.encoder
            self._responses = key, fft.rfft(matrix.T @ self._taps, frames)
        return self._responses[1]
