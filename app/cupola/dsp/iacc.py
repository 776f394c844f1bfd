"""The interaural cross-correlation coefficient: how alike the signals at two ears are."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy import fft

from cupola.arrays import Floats, Spectra, read_only
from cupola.dsp import fourier

OCTAVES_HZ = (125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0)
DIFFUSE = 0.15
"""Below this, a sound field counts as diffuse (Power)."""
NOTICEABLE = 0.075
"""The smallest difference that listeners hear (Power)."""

_MAX_LAG_S = 0.001
_EMPTY_BAND = 1e-10  # of the whole: what is left below this is rounding


@dataclass(frozen=True, eq=False)
class Iacc:
    """The IACC of two ears, from 0 for unrelated signals, or a silent one, to 1.

    `whole` is of the unfiltered signals, and peaks with the right ear `lag_s` behind the left.
    `bands` has a value for each of `centres_hz`.
    """

    whole: float
    lag_s: float
    centres_hz: tuple[float, ...]
    bands: Floats


def iacc(
    ears: Floats, rate: float, centres_hz: Sequence[float] = OCTAVES_HZ, octaves: float = 1.0
) -> Iacc:
    """The largest normalised cross-correlation of `ears` (2, frames) within ±1 ms, of either sign.

    The bands are `octaves` wide.
    """
    # The padding keeps the correlation from wrapping round.
    size = 2 * fourier.fast_size((ears.shape[1] + _max_lag(rate)) // 2 + _max_lag(rate) + 1)
    spectra = fft.rfft(np.asarray(ears, float), size)
    return iacc_of_spectra(spectra[None], rate, centres_hz, octaves)


def iacc_of_spectra(
    spectra: Spectra, rate: float, centres_hz: Sequence[float] = OCTAVES_HZ, octaves: float = 1.0
) -> Iacc:
    """The IACC of a sum of unrelated sounds, from their real FFTs (sounds, 2 ears, bins).

    Unrelated sounds add nothing to each other's correlation, so their cross-spectra just add.
    """
    size, max_lag = 2 * (spectra.shape[2] - 1), _max_lag(rate)
    masks = _masks(size, rate, tuple(centres_hz), octaves)
    cross = (spectra[:, 0].conj() * spectra[:, 1]).sum(axis=0)
    powers = (np.square(spectra.real) + np.square(spectra.imag)).sum(axis=0)
    powers[:, 1:-1] *= 2  # for the negative frequencies
    scales = np.sqrt((masks @ powers.T / size).prod(axis=1))
    lags = np.arange(-max_lag, max_lag + 1)
    correlations = np.abs(fft.irfft(masks * cross, size)[:, lags])
    is_heard = scales > _EMPTY_BAND * scales[0]
    values = np.minimum(correlations.max(axis=1) / np.where(is_heard, scales, np.inf), 1)
    lag = lags[np.argmax(correlations[0])] if is_heard[0] else 0
    return Iacc(float(values[0]), float(lag / rate), tuple(centres_hz), values[1:])


def _max_lag(rate: float) -> int:
    return int(_MAX_LAG_S * rate + 1e-9)


@lru_cache(maxsize=2)
def _masks(size: int, rate: float, centres_hz: tuple[float, ...], octaves: float) -> Floats:
    """Masks (1 + bands, bins) for the whole spectrum, and then for each band."""
    hertz, centres = fft.rfftfreq(size, 1 / rate), np.array(centres_hz)[:, None]
    bands = (hertz >= centres / 2 ** (octaves / 2)) & (hertz < centres * 2 ** (octaves / 2))
    return read_only(np.vstack([np.ones(len(hertz)), bands]))
