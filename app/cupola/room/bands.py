"""A response as power over third-octaves and stretches of time, and back again.

The bands' windows are power-complementary, so their energies add up to the signal's, and splitting
and joining changes nothing. Each band is kept at a rate that suits its width, which makes the whole
bank cost about as much as two transforms.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy import fft

from cupola.arrays import Floats, Samples, Spectra, read_only
from cupola.dsp import fourier
from cupola.room.model import LEAD_S, lead_frames

CENTRES_HZ = read_only(
    np.concatenate([[0, 31.25, 62.5, 88.4], 125 * 2 ** (np.arange(37) / 3)])
)  # wider in the bass, where a third of an octave would ring for longer than a small room
EDGES_S = read_only(
    np.concatenate([[-LEAD_S, 0.0025], np.arange(1, 20) / 100, 0.2 * 1.05 ** np.arange(105)])
)
"""Of the segments, which are 10 ms long, or 5% of the time so far."""
MIDDLES_S = read_only((EDGES_S[:-1] + EDGES_S[1:]) / 2)
WIDTHS_S = read_only(np.diff(EDGES_S))
SILENCE = 1e-30

_MARGIN_S = 0.06  # on both sides, for the bands to ring into
_SLOWEST_RATE = 400
_AT_ONCE = 4  # the transforms fill a vector register, and still stay in the cache


def band_count(rate: int) -> int:
    return int(np.searchsorted(CENTRES_HZ, rate / 2)) + 1


def to_db(powers: Floats) -> Floats:
    return 10 * np.log10(np.maximum(powers, SILENCE))


class ThirdOctaveBank:
    """A filter bank for signals (..., frames) from `LEAD_S` early. Tables are (bands, segments)."""

    def __init__(self, frames: int, rate: int) -> None:
        self.frames, self._margin = frames, round(_MARGIN_S * rate)
        self._size = size = 2 * fourier.fast_size(frames // 2 + self._margin + 1)
        places = np.interp(fft.rfftfreq(size, 1 / rate), CENTRES_HZ, range(len(CENTRES_HZ)))
        self._bins, self._windows, self._times = [], [], []
        for band in range(band_count(rate)):
            bins = slice(*np.searchsorted(places, (band - 1, band + 1)))
            window = np.cos(np.pi / 2 * (places[bins] - band)).astype(np.float32)
            count = fourier.fast_size(max(len(window), _SLOWEST_RATE * size // rate))
            self._bins.append(bins)
            self._windows.append(window)
            starts = np.arange(count) * (size / count) - self._margin - lead_frames(rate)
            self._times.append(starts / rate)

    def powers(self, signal: Samples, edges_s: Floats = EDGES_S) -> Floats:
        """Each band's energy per second between the edges. The first has all that came before."""
        rows = []
        for band, times in zip(self._split(signal), self._times, strict=True):
            # Summed from the end, so that the quiet tail is not lost in the rounding of the rest.
            left = np.cumsum((band.real**2 + band.imag**2)[::-1], dtype=float)[::-1]
            at_edges = np.interp(edges_s, times - (times[1] - times[0]) / 2, left, right=0)
            at_edges[0] = left[0]
            rows.append(-2 * np.diff(at_edges) / np.diff(edges_s))
        return np.array(rows)

    def scaled(self, signals: Samples, gains: Floats) -> Samples:
        """The signals with a gain per band, gliding from the middle of one segment to the next."""
        glides, rows = list(self._glides(gains)), signals.reshape(-1, signals.shape[-1])
        result = np.empty((len(rows), self.frames), np.float32)
        for first in range(0, len(rows), _AT_ONCE):
            some = slice(first, first + _AT_ONCE)
            self._join(self._split(rows[some]), glides, result[some])
        return result.reshape(*signals.shape[:-1], self.frames)

    def noise(self, powers: Floats, count: int, seed: int) -> Samples:
        """Unrelated noises (count, frames), which have these `powers` on average."""
        glides = list(self._glides(np.sqrt(powers)))
        for glide, window, times in zip(glides, self._windows, self._times, strict=True):
            # The window passes only a part of a band's white noise, and uniform noise has a power
            # of 1/12 in each of two dimensions and two signs of frequency.
            passed = max(float(np.square(window).sum()), 1e-9) / len(times)
            glide *= (3 * (times[1] - times[0]) / passed) ** 0.5
        noises = np.empty((count, self.frames), np.float32)
        for first in range(0, count, _AT_ONCE):
            some = noises[first : first + _AT_ONCE]
            randoms = [np.random.default_rng([seed, first + k]) for k in range(len(some))]
            self._join((_white(randoms, len(glide)) for glide in glides), glides, some)
        return noises

    def _glides(self, gains: Floats) -> Iterator[Samples]:
        """Each band's gains over time. A table from another rate may have more bands or fewer."""
        for band, times in enumerate(self._times):
            yield np.interp(times, MIDDLES_S, gains[min(band, len(gains) - 1)]).astype(np.float32)

    def _split(self, signals: Samples) -> Iterator[Spectra]:
        padded = np.zeros((*signals.shape[:-1], self._size), np.float32)
        kept = signals[..., : self.frames]
        padded[..., self._margin : self._margin + kept.shape[-1]] = kept
        spectra = fourier.forward(padded)
        for bins, window, times in zip(self._bins, self._windows, self._times, strict=True):
            yield fft.ifft(spectra[..., bins] * window, len(times), norm="ortho")

    def _join(self, bands: Iterable[Spectra], glides: list[Samples], result: Samples) -> None:
        spectra = np.zeros((len(result), self._size // 2 + 1), np.complex64)
        for band, glide, bins, window in zip(bands, glides, self._bins, self._windows, strict=True):
            spectra[:, bins] += fft.fft(band * glide, norm="ortho")[:, : len(window)] * window
        result[:] = fourier.inverse(spectra, self._size)[:, self._margin :][:, : self.frames]


def _white(randoms: list[np.random.Generator], count: int) -> Spectra:
    parts = np.array([random.random(2 * count, np.float32) for random in randoms])
    return (parts - np.float32(0.5)).view(np.complex64)
