"""How diffuse a layout can sound at best: Power's simulation of IACC."""

from collections.abc import Sequence

import numpy as np
from numpy import fft

from cupola.arrays import Floats
from cupola.dsp import fourier
from cupola.dsp.iacc import OCTAVES_HZ, Iacc, iacc_of_spectra
from cupola.spatial.binaural.magls import Hrirs

_SMALLEST_FFT = 4096  # for enough bins in the lowest bands


def diffuse_iacc(
    speakers: Floats, hrirs: Hrirs, centres_hz: Sequence[float] = OCTAVES_HZ, octaves: float = 1.0
) -> Iacc:
    """The IACC with an unrelated white noise on each of the speakers at unit vectors (L, 3).

    Each is heard through the nearest measured response. No noise is made: this is the value to
    which an endless one would lead.
    """
    nearest = np.argmax(speakers @ hrirs.directions.T, axis=1)
    size = max(_SMALLEST_FFT, 4 * fourier.fast_size(hrirs.responses.shape[2]))
    hertz = fft.rfftfreq(size, 1 / hrirs.rate)
    delays = np.exp(-2j * np.pi * hrirs.delays_s[nearest, :, None] * hertz)
    spectra = fft.rfft(hrirs.responses[nearest], size) * delays
    return iacc_of_spectra(spectra, hrirs.rate, centres_hz, octaves)
