"""What the capsules of a sphere or a ring pick up of a plane wave, and the filters that undo it.

A capsule's signal is a sum over modes, each a strength that depends on kr times a kernel that
depends on the angle from the source (Rafaely, Fundamentals of Spherical Array Processing). The
modes are a sphere's orders, or a ring's degrees. A delay is a negative phase.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.polynomial import chebyshev, legendre

from cupola.arrays import Floats, Indices, Spectra
from cupola.dsp.levels import to_gain
from cupola.spatial.coordinates import normalised, to_vectors
from cupola.spatial.grids import even_rings
from cupola.spatial.sources.distance import SPEED_OF_SOUND

_MODES = 52
_HIGHEST_KR = 40.0  # that so many modes describe. Beyond it, the diffuse level hardly changes.
_LOWEST_KR = 1e-4
_KNEE_PEAK = 3**0.75 / 4  # of x / (1 + x⁴)
_HOLDS_WITHIN_DEG = 4.0
_NULL_MARGIN = 1.1


@dataclass(frozen=True)
class ArrayModel:
    """An array whose `capsules` (capsules, 3) point outwards, with an omni share of `pattern`."""

    shape: Literal["rigid", "open", "ring"]
    capsules: Floats
    radius: float
    pattern: float

    def kr(self, hertz: Floats) -> Floats:
        return np.maximum(2 * np.pi * hertz * self.radius / SPEED_OF_SOUND, _LOWEST_KR)

    def strengths(self, modes: int, kr: Floats) -> Spectra:
        """The mode strengths (modes, kr), against the pressure at the centre with no array."""
        from scipy import special

        n = np.arange(modes)[:, None]
        if self.shape == "ring":
            value, slope = special.jv(n, kr), special.jvp(n, kr)
        else:
            value, slope = special.spherical_jn(n, kr), special.spherical_jn(n, kr, True)
        if self.shape != "rigid":
            return np.asarray(1j**n * (self.pattern * value - 1j * (1 - self.pattern) * slope))
        outgoing = np.clip(np.nan_to_num(special.spherical_yn(n, kr, True)), -1e150, 1e150)
        return np.asarray(1j ** (n - 1) / (kr**2 * (slope - 1j * outgoing)))

    def kernels(self, directions: Floats) -> Floats:
        """The kernels (modes, capsules, directions). A ring's hold for sources on the horizon."""
        cosines, n = np.clip(self.capsules @ directions.T, -1, 1), np.arange(_MODES)
        kernels: Floats
        if self.shape == "ring":
            kernels = chebyshev.chebvander(cosines, _MODES - 1) * (2 - (n == 0))
        else:
            kernels = legendre.legvander(cosines, _MODES - 1) * (2 * n + 1)
        return np.moveaxis(kernels, -1, 0)


def equalisers(
    model: ArrayModel, matrix: Floats, modes: Indices, hertz: Floats, max_boost_db: float
) -> Spectra:
    """The radial filters (modes, hertz), for a `matrix` whose rows each pick out one of `modes`.

    Each undoes its mode's phase, and makes its level in a diffuse field flat. Below aliasing that
    is the mode's plain inverse, and above it the treble is not raised by what folds in. Where it
    would raise the capsules' noise beyond the limit, the mode fades out.
    """
    members = modes == np.arange(modes.max() + 1)[:, None]
    leaks = members @ ((matrix @ model.kernels(model.capsules)) * matrix).sum(axis=-1).T
    own = np.diag(leaks)[:, None]
    kr, grid = model.kr(hertz), np.geomspace(_LOWEST_KR, _HIGHEST_KR, 400)
    # Rounding leaves a trace of the lower modes, which would swamp a high one in the bass.
    shares = np.where(leaks > 1e-12 * own, leaks / own, 0)
    powers = shares @ np.abs(model.strengths(_MODES, grid)) ** 2
    diffuse = np.exp([np.interp(np.log(kr), np.log(grid), np.log(row)) for row in powers])
    noise = np.sqrt(members @ np.square(matrix).sum(axis=1, keepdims=True) / own)
    knee = to_gain(max_boost_db) / noise / _KNEE_PEAK
    gains = diffuse**-0.5 / (1 + (diffuse * knee**2) ** -2.0)
    strengths = model.strengths(len(members), kr)
    # Omnis in the open have nulls, through which the phase must not leap.
    phases = strengths.conj() / np.sqrt(np.abs(strengths) ** 2 + 1e-4 * diffuse)
    return np.asarray(gains * phases)


def aliasing_hz(model: ArrayModel, matrix: Floats, order: int, is_equalised: bool) -> float:
    """Where kr reaches the array's `order`, or before that where directions begin to go astray.

    That is where the intensity of any plane wave is more than 4° off. It is 0 if it always is,
    and infinite for capsules that coincide.
    """
    is_ring = model.shape == "ring"
    sources = to_vectors(np.arange(0, 360, 3.5), 0) if is_ring else even_rings(12)[0]
    kr = np.linspace(0, order, 101)[1:] if model.radius else np.array([_LOWEST_KR])
    strengths = model.strengths(_MODES, kr)
    first = np.tensordot(strengths, matrix[[0, 3, 1, 2]] @ model.kernels(sources), (0, 0))
    intensity = first[:, 1:] * first[:, :1].conj()
    if is_equalised:
        intensity *= (strengths[0] * strengths[1].conj())[:, None, None]
    scale = np.abs(intensity).max(axis=(1, 2), keepdims=True) + 1e-300
    heard = normalised(np.round(intensity.real / scale, 9).transpose(0, 2, 1))
    holds = (heard * sources).sum(axis=-1).min(axis=1) > np.cos(np.radians(_HOLDS_WITHIN_DEG))
    if is_equalised:  # at a null of the pressure or of its gradient, a mode is lost
        holds &= (strengths[:2] * model.strengths(2, _NULL_MARGIN * kr).conj()).real.min(0) > 0
    if not (steps := int(np.cumprod(holds).sum())):
        return 0.0
    if not model.radius:
        return np.inf
    return float(kr[steps - 1] * SPEED_OF_SOUND / (2 * np.pi * model.radius))
