"""Ambisonics to two ears, by magnitude least squares (Schörkhuber, Zaunschirm, Höldrich, 2018)."""

from dataclasses import dataclass

import numpy as np
from numpy import fft
from numpy.typing import NDArray

from cupola.arrays import Floats, Samples, read_only
from cupola.spatial.ambisonics.harmonics import channel_orders, harmonics
from cupola.spatial.grids import quadrature

Spectra = NDArray[np.complex128]

_TAPS_AT_48K = 512
_LOWEST_MEASURED_HZ = 200.0
_GAP = np.cos(np.radians(15))  # farther than this from any measurement
_GAP_WEIGHT = 0.05
_RIDGE = 1e-4
_MAX_BOOST = 10.0


@dataclass(frozen=True, eq=False)
class Hrirs:
    """Head-related `responses` (M, 2, taps), left ear first, from unit `directions` (M, 3).

    `delays_s` (M, 2) is added to each response. `notes` tell what was mended or left out.
    """

    rate: float
    directions: Floats
    responses: Floats
    delays_s: Floats
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class BinauralFilters:
    """Filters `taps` (2, channels, length) to the ears. A frontal source peaks at `latency`."""

    taps: Samples
    latency: int


def design_magls(hrirs: Hrirs, order: int, rate: int) -> BinauralFilters:
    """Filters from AmbiX to the ears.

    They are equalised so that a diffuse field is flat, with unit power over both ears: as loud
    as on the speaker decoders.
    """
    length = 64 * max(1, round(_TAPS_AT_48K * rate / 48_000 / 64))
    latency = length // 4
    hertz = np.arange(length // 2 + 1) * (rate / length)
    directions, measurement, weights = _fitting_points(hrirs.directions)
    spectra = _equalised(_spectra(hrirs, hertz), hrirs.directions, measurement, weights)
    targets = _extend_bass(spectra, hertz)[:, measurement]

    encoded = harmonics(order, directions)
    # In proportion to each harmonic's own power, which under SN3D falls with its order.
    ridge = np.diag(_RIDGE / (2 * channel_orders(order) + 1))
    fit = np.linalg.solve((encoded * weights) @ encoded.T + ridge, encoded * weights)
    # Order N holds a head's sound field up to about N * 600 Hz, and above 2 kHz or so the ear
    # no longer follows the phase between the ears.
    cutoff_hz = min(600.0 * order, 2000.0)
    decoder = np.zeros((len(hertz), len(encoded), 2), complex)
    for k, target in enumerate(targets):
        if hertz[k] > cutoff_hz:  # keep the magnitude, and take the phase that comes easily
            easy = _product(encoded.T, decoder[k - 1])
            target = easy * (np.abs(target) / np.maximum(np.abs(easy), 1e-12))
        decoder[k] = _product(fit, target)

    taps = np.roll(fft.irfft(decoder.T, length), latency, axis=-1) * _taper(length)
    return BinauralFilters(read_only(taps.astype(np.float32)), latency)


def _product(real: Floats, pair: Spectra) -> Spectra:
    """`real @ pair`, without first making the large real matrix complex."""
    product: Spectra = (real @ np.ascontiguousarray(pair).view(float)).view(complex)
    return product


def _fitting_points(measured: Floats) -> tuple[Floats, NDArray[np.intp], Floats]:
    """The directions to fit, the measurement that each should sound like, and its weight.

    A measurement weighs as much as the area nearest to it. Where there is none, as under most
    dummy heads, the nearest one stands in at a small weight. That keeps the fit from running
    wild there, at little cost elsewhere.
    """
    grid, areas = quadrature(96)
    nearest, covered = _nearest(measured, grid)
    shares = np.bincount(nearest[covered], areas[covered], len(measured))
    coarse, coarse_areas = quadrature(24)
    nearest, covered = _nearest(measured, coarse)
    gap = ~covered
    weights = np.concatenate([shares, _GAP_WEIGHT * coarse_areas[gap]])
    measurement = np.concatenate([np.arange(len(measured)), nearest[gap]])
    return np.vstack([measured, coarse[gap]]), measurement, weights / weights.sum()


def _nearest(measured: Floats, points: Floats) -> tuple[NDArray[np.intp], NDArray[np.bool]]:
    """The measurement that is nearest to each point, and whether it is near."""
    pieces = np.array_split(points, len(points) // 128)
    nearest = np.concatenate([(piece @ measured.T).argmax(axis=1) for piece in pieces])
    return nearest, (measured[nearest] * points).sum(axis=1) > _GAP


def _spectra(hrirs: Hrirs, hertz: Floats) -> Spectra:
    """Responses (frequencies, M, 2). Evaluating them at `hertz` is what changes the rate."""
    hertz = np.minimum(hertz, 0.45 * hrirs.rate)  # held above the anti-aliasing filter
    count, _, taps = hrirs.responses.shape
    phases = -2 * np.pi * np.outer(hertz, np.arange(taps) / hrirs.rate)
    columns = hrirs.responses.reshape(-1, taps).T
    spectra: Spectra = np.cos(phases) @ columns + 1j * (np.sin(phases) @ columns)
    if hrirs.delays_s.any():
        spectra *= np.exp(-2j * np.pi * np.outer(hertz, hrirs.delays_s.ravel()))
    return spectra.reshape(len(hertz), count, 2)


def _equalised(
    spectra: Spectra, directions: Floats, measurement: NDArray[np.intp], weights: Floats
) -> Spectra:
    """Divide out what all directions share: the diffuse-field level and the frontal phase.

    With the phase go the measurement's travel time, polarity and loudspeaker.
    """
    shares = np.bincount(measurement, weights, len(directions))
    level = np.sqrt(np.square(np.abs(spectra)).sum(axis=2) @ shares)
    level = np.maximum(level, np.median(level) / _MAX_BOOST + 1e-30)
    front = spectra[:, np.argmax(directions[:, 0])].sum(axis=1)
    flattened: Spectra = spectra * (np.exp(-1j * np.angle(front)) / level)[:, None, None]
    return flattened


def _extend_bass(spectra: Spectra, hertz: Floats) -> Spectra:
    """Replace the bass, which small speakers cannot measure, with what a head does to it.

    Level differences fade out towards 0 Hz, and time differences stay.
    """
    edge = int(np.searchsorted(hertz, _LOWEST_MEASURED_HZ))
    unshadowed = np.sqrt(0.5)
    exponents = (hertz[:edge] / hertz[edge])[:, None, None]
    return np.concatenate([unshadowed * (spectra[edge] / unshadowed) ** exponents, spectra[edge:]])


def _taper(length: int) -> Floats:
    edge = length // 8
    rise = np.sin(np.pi / 2 * (np.arange(edge) + 0.5) / edge) ** 2
    return np.concatenate([rise, np.ones(length - 2 * edge), rise[::-1]])
