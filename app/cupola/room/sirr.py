"""Spatial impulse response rendering (Merimaa and Pulkki, 2005), encoded rather than panned."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from cupola.arrays import Floats, Indices, Samples, Spectra, read_only
from cupola.dsp import fourier, stft
from cupola.room.model import DIFFUSENESS_STEP_S, lead_frames
from cupola.room.noise_floor import change_point
from cupola.spatial.ambisonics import dirac
from cupola.spatial.ambisonics.diffuse import design_diffuse
from cupola.spatial.ambisonics.harmonics import harmonics
from cupola.spatial.coordinates import to_angles, to_vectors

_TILE_S = 128 / 48_000
_BANDS = 20
_NEIGHBOURS = np.array([1, 3, 4, 3, 1]) / 12
_SPANS = np.array([360, 180, 1])[:, None, None]  # of azimuth, elevation and diffuseness
_LOWEST = np.array([-180, -90, 0])[:, None, None]
_CURVE_S = 0.3
_CURVE_TOP_HZ = 6000  # real capsules are too far apart for more
_PLATEAU_S = (0.08, 0.25)
_MIXED = 0.9
_DIFFUSE_DELAY_S = 0.001
_LEVELLING_S = 0.005


def without_arrivals(signals: Samples, windows: Samples) -> Samples:
    """What is left for the tiles, which would blur a strong arrival with its neighbours."""
    rest = signals.copy()
    rest[..., : windows.shape[1]] *= 1 - windows.sum(axis=0)[: rest.shape[-1]]
    return rest


def tile_size(rate: int) -> int:
    return int(max(2 ** round(np.log2(_TILE_S * rate)), 32))


def tile_shape(frames: int, rate: int) -> tuple[int, int, int]:
    """The shape (3, steps, bands) of the parameters of a signal."""
    size = tile_size(rate)
    return 3, -(-frames // (size // 2)) + 1, len(_band_starts(size))


def analyse_tiles(field: Samples, rate: int) -> NDArray[np.uint8]:
    """Azimuth, elevation and diffuseness (3, steps, bands), each as a byte across its range."""
    found = _analysed(_tiles(field[:4], rate))
    values = np.array([*to_angles(found.directions), found.diffuseness])
    return read_only(np.rint((values - _LOWEST) / _SPANS * 255).astype(np.uint8))


def diffuseness_curve(field: Samples, rate: int) -> Floats:
    """The diffuseness, as a mean over frequency, every `DIFFUSENESS_STEP_S` from the onset."""
    size, lead = tile_size(rate), lead_frames(rate)
    tiles = _tiles(field[:4, : lead + round(_CURVE_S * rate)], rate)
    starts = _band_starts(size)
    widths = np.diff(starts, append=size // 2 + 1) * (starts * rate / size < _CURVE_TOP_HZ)
    curve = _analysed(tiles).diffuseness @ widths / widths.sum()
    times = (np.arange(len(curve)) * (size // 2) - lead) / rate
    steps_s = np.arange(0, times[-2], DIFFUSENESS_STEP_S)
    return read_only(np.interp(steps_s, times, curve).astype(np.float16).astype(np.float32))


def mixing_time_s(curve: Floats) -> float:
    """The time from which diffuseness stays near its plateau, which no microphone takes to 1."""
    first, last = (round(seconds / DIFFUSENESS_STEP_S) for seconds in _PLATEAU_S)
    plateau = np.median(curve[min(first, len(curve) // 2) : last])
    return change_point(curve < _MIXED * plateau) * DIFFUSENESS_STEP_S


def plane_waves(pressure: Samples, tiles: NDArray[np.uint8], order: int, rate: int) -> Samples:
    """AmbiX (channels, frames) of each tile's plane wave, encoded at the full order."""
    azimuth, elevation, diffuseness = _unpacked(tiles)
    bands = _band_of_bins(tile_size(rate))
    plane = _tiles(pressure[None], rate)[0] * np.sqrt(1 - diffuseness)[:, bands]
    gains = harmonics(order, to_vectors(azimuth, elevation).astype(np.float32))
    field = np.array([_signal(plane * own[:, bands], len(pressure)) for own in gains])
    for n in range(1, order + 1):
        # Overlapping tiles from different directions partly cancel.
        waves = field[n * n : (n + 1) ** 2]
        waves *= _levelling(waves, field[0], rate)
    return field


def diffuse_sound(pressure: Samples, tiles: NDArray[np.uint8], order: int, rate: int) -> Samples:
    """AmbiX of the rest of each tile, decorrelated, and so a little longer than `pressure`."""
    share = _unpacked(tiles)[2][:, _band_of_bins(tile_size(rate))]
    rest = _signal(_tiles(pressure[None], rate)[0] * np.sqrt(share), len(pressure))
    # A little late, or the filters' first taps would stay in step with W and give it a direction.
    filters = np.pad(design_diffuse(order, rate), [(0, 0), (round(_DIFFUSE_DELAY_S * rate), 0)])
    return _filtered(rest, filters)


def _unpacked(tiles: NDArray[np.uint8]) -> Samples:
    return np.asarray(tiles / 255 * _SPANS + _LOWEST, np.float32)


def _signal(spectra: Spectra, frames: int) -> Samples:
    return stft.synthesise(spectra[None], spectra.shape[1] - 1)[0, :frames]


def _band_of_bins(size: int) -> Indices:
    return np.searchsorted(_band_starts(size), np.arange(size // 2 + 1), "right") - 1


def _tiles(signals: Samples, rate: int) -> Spectra:
    return stft.analyse(signals, tile_size(rate), tile_size(rate) // 2)


@cache
def _band_starts(size: int) -> Indices:
    bins = np.rint(np.geomspace(2, size // 2, _BANDS)[:-1]).astype(np.intp)
    return read_only(np.unique(np.append(bins, 0)))


def _analysed(tiles: Spectra) -> dirac.DiracParameters:
    def average(values: Floats) -> Floats:
        bands = np.add.reduceat(values, _band_starts(2 * tiles.shape[2] - 2), axis=-1)
        steps, half_width = bands.shape[-2], len(_NEIGHBOURS) // 2
        padded = np.pad(bands, [(0, 0)] * (bands.ndim - 2) + [(half_width, half_width), (0, 0)])
        shifted = (share * padded[..., k : k + steps, :] for k, share in enumerate(_NEIGHBOURS))
        return np.asarray(sum(shifted))

    return dirac.analyse(tiles, average)


def _levelling(signals: Samples, model: Samples, rate: int) -> Samples:
    """The gain for each frame that gives `signals` together the power of `model`."""
    starts = np.arange(0, len(model), round(_LEVELLING_S * rate))
    present = np.add.reduceat(np.square(signals).sum(axis=0), starts)
    target = np.add.reduceat(model**2, starts)
    gains = np.minimum(np.sqrt(target / (present + 1e-30)), 2)
    middles = starts + _LEVELLING_S * rate / 2
    return np.interp(np.arange(len(model)), middles, gains).astype(np.float32)


def _filtered(signal: Samples, filters: Samples) -> Samples:
    """The signal through each filter, by overlap-add in pieces that stay in the cache."""
    taps = filters.shape[1]
    size = fourier.fast_size(7 * taps)
    field = np.zeros((len(filters), len(signal) + taps), np.float32)
    spectra = np.fft.rfft(filters, size).astype(np.complex64)
    for start in range(0, len(signal), size - taps):
        piece = signal[start : start + size - taps]
        spectrum = fourier.forward(np.pad(piece, (0, size - len(piece))))
        filtered = fourier.inverse(spectra * spectrum, size)
        field[:, start : start + len(piece) + taps] += filtered[:, : len(piece) + taps]
    return field
