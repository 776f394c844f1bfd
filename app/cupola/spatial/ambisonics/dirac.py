"""A sound field as a direction and a diffuseness for each tile (Pulkki's DirAC, 2007).

Rooms and the upmixer both analyse and rebuild with it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cupola.arrays import Floats, Spectra
from cupola.spatial.ambisonics.harmonics import harmonics
from cupola.spatial.coordinates import normalised

Average = Callable[[Floats], Floats]
"""Smooths values (..., steps, bins) over time, over frequency, or both."""

_XYZ = [3, 1, 2]  # in ACN order


class DiracParameters(NamedTuple):
    """Each tile's direction (steps, bins, 3), and diffuseness from 0 (one wave) to 1 (diffuse)."""

    directions: Floats
    diffuseness: Floats


def analyse(tiles: Spectra, average: Average) -> DiracParameters:
    """The parameters of first-order AmbiX tiles (4, steps, bins). `average` may merge bins."""
    intensity = np.moveaxis(average((tiles[0].conj() * tiles[_XYZ]).real), 0, -1)
    energy = average((tiles.real**2 + tiles.imag**2).sum(axis=0))
    directness = 2 * np.linalg.norm(intensity, axis=-1) / np.maximum(energy, 1e-30)
    scale = np.maximum(energy, 1e-30)[..., None]  # a quiet tile has a direction too
    return DiracParameters(normalised(intensity / scale), np.clip(1 - directness, 0, 1))


def direct_part(pressure: Spectra, field: DiracParameters, order: int) -> Spectra:
    """AmbiX tiles (channels, steps, bins), from W's (steps, bins)."""
    gains = harmonics(order, field.directions.astype(np.float32))
    return gains * (pressure * np.sqrt(1 - field.diffuseness, dtype=np.float32))


def diffuse_part(pressure: Spectra, field: DiracParameters) -> Spectra:
    """The tiles that are left to decorrelate, and to play from all round."""
    return pressure * np.sqrt(field.diffuseness, dtype=np.float32)
