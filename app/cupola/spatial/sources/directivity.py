"""Radiation patterns. All are symmetric about the source's axis, where their gain is 1.

`cosine` is that of the angle from the axis. Gains keep their sign: a lobe in opposite phase is
what keeps a response smooth over frequency, and so its filter short.
"""

from collections.abc import Sequence
from typing import Literal, get_args

import numpy as np

from cupola.arrays import Floats, Spectra
from cupola.spatial.sources.distance import NEAR, SPEED_OF_SOUND

Pattern = Literal["omni", "cardioid", "dipole", "beam"]
PATTERNS: tuple[Pattern, ...] = get_args(Pattern)

_TEMPLATE_TOP_HZ = 22_050.0
_BEAM_POWER = 5  # of a cardioid, which is 3 dB down at 30°


def template(sharpness: Floats, cosine: Floats, hertz: Floats) -> Floats:
    """Gains (..., hertz) of Tom's template (2019, 5.3), tied to hertz and not to the rate."""
    sine = np.sqrt(np.maximum(1 - cosine**2, 0)).astype(np.float32)
    eta = sharpness.astype(np.float32)[..., None]
    angles = sine[..., None] * (np.pi**2 / 4 * np.minimum(hertz / _TEMPLATE_TOP_HZ, 1))
    angles += 1e-9  # 0/0 on the axis
    gains: Floats = np.sin(eta * angles) / (eta * np.sin(angles))
    return gains


def line_arrays(sizes: Sequence[tuple[int, float]]) -> tuple[Floats, Floats]:
    """The places across the axis, and the strengths, (arrays, elements), from (count, metres)."""
    places, strengths = np.zeros((2, len(sizes), max((count for count, _ in sizes), default=0)))
    for index, (count, length) in enumerate(sizes):
        places[index, :count] = np.linspace(-length / 2, length / 2, count)
        strengths[index, :count] = 1 / count
    return places, strengths


def monopole_array(
    places: Floats, strengths: Floats, cosine: Floats, distance: Floats, hertz: Floats
) -> Spectra:
    """Responses (..., arrays, hertz) of lines of monopoles (Tom, 2019, 5.2).

    They are relative to one monopole at the centre, so the gain on the axis is 1 only far away.
    """
    sine, far = np.sqrt(np.maximum(1 - cosine**2, 0))[..., None], distance[..., None]
    paths = np.sqrt(np.maximum(far**2 + places**2 - 2 * far * places * sine, 0))
    weights = (strengths * far / np.maximum(paths, NEAR / 2)).astype(np.float32)[..., None, :]
    phases = ((far - paths) * (2 * np.pi / SPEED_OF_SOUND)).astype(np.float32)[..., None] * hertz
    return (weights @ np.cos(phases) + 1j * (weights @ np.sin(phases)))[..., 0, :]


def pure_patterns(cosine: Floats) -> Floats:
    """Gains (..., patterns), in the order of `PATTERNS`."""
    cardioid = (1 + cosine) / 2
    return np.stack([np.ones_like(cosine), cardioid, cosine, cardioid**_BEAM_POWER], axis=-1)


def band_blend(bands: Sequence[tuple[float, Pattern, float]], hertz: Floats) -> Floats:
    """Shares (patterns, hertz) from bands of (hertz, pattern, amount), linear over octaves."""
    shares = np.zeros((len(PATTERNS), len(bands)))
    ordered = sorted(bands)
    for index, (_, pattern, amount) in enumerate(ordered):
        shares[0, index] = 1 - amount
        shares[PATTERNS.index(pattern), index] += amount
    octaves, centres = np.log2(np.maximum(hertz, 1)), np.log2([band[0] for band in ordered])
    return np.array([np.interp(octaves, centres, share) for share in shares])
