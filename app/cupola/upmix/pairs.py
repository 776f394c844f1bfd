"""The ways in which a sound field becomes two channels."""

from dataclasses import dataclass
from math import radians, sin, tan

import numpy as np

from cupola.arrays import Floats, Spectra
from cupola.spatial.coordinates import to_vectors
from cupola.spatial.grids import quadrature
from cupola.spatial.sources.distance import SPEED_OF_SOUND
from cupola.upmix.settings import PairName

HARD_PAN = 60.0
"""The azimuth of a sound that is in the left channel only."""


@dataclass(frozen=True)
class Pair:
    """Two like microphones, each turned outwards by `splay` degrees.

    `omni` is 1 for an omnidirectional pattern, 0.5 for a cardioid and 0 for a figure of eight.
    """

    title: str
    omni: float
    splay: float
    spacing_m: float
    reach: float = 90.0
    """How far to the side a source can be."""

    def gains(self, directions: Floats) -> Floats:
        """The left and right gains (2, ...), for unit vectors (..., 3)."""
        axes = to_vectors([self.splay, -self.splay], 0.0)
        return self.omni + (1 - self.omni) * np.moveaxis(directions @ axes.T, -1, 0)

    def delays_s(self, directions: Floats) -> Floats:
        """The left and right delays (2, ...) after the wave has passed the middle."""
        lead = directions[..., 1] * self.spacing_m / (2 * SPEED_OF_SOUND)
        return np.stack([-lead, lead])

    def response(self, directions: Floats, hz: Floats) -> Spectra:
        """The response (2, ..., frequencies) to plane waves from unit vectors (..., 3)."""
        phases = -2 * np.pi * self.delays_s(directions)[..., None] * hz
        return np.asarray(self.gains(directions)[..., None] * np.exp(1j * phases))

    def coherence(self, hz: Floats) -> Floats:
        """The diffuse-field coherence (frequencies,) between the channels."""
        directions, shares = quadrature(24)
        left, right = self.gains(directions)
        lags = 2 * self.delays_s(directions)[1]
        # Beyond this the grid is too coarse, and next to no coherence is left.
        resolved = hz * self.spacing_m < 5 * SPEED_OF_SOUND
        coherence = np.zeros(len(hz))
        weights = shares * left * right
        coherence[resolved] = np.cos(2 * np.pi * hz[resolved, None] * lags) @ weights
        return coherence / float(shares @ left**2)


class PanPot(Pair):
    """A constant-power pan, by the law (L - R) / (L + R) = tan(azimuth) / tan(`HARD_PAN`)."""

    def gains(self, directions: Floats) -> Floats:
        hardest = sin(radians(HARD_PAN))
        side = np.clip(directions[..., 1], -hardest, hardest)
        middle = np.sqrt(1 - side**2) * tan(radians(HARD_PAN))
        both = np.stack([middle + side, middle - side])
        gains: Floats = both / np.linalg.norm(both, axis=0)
        return gains

    def coherence(self, hz: Floats) -> Floats:
        return np.zeros(len(hz))  # the two outputs of a reverberator


PAIRS: dict[PairName, Pair] = {
    "panned": PanPot("Panned mix", 0.0, 0.0, 0.0, HARD_PAN),
    "xy": Pair("XY cardioids", 0.5, 45.0, 0.0),
    "blumlein": Pair("Blumlein", 0.0, 45.0, 0.0),
    "ortf": Pair("ORTF", 0.5, 55.0, 0.17),
    "din": Pair("DIN", 0.5, 45.0, 0.20),
    "nos": Pair("NOS", 0.5, 45.0, 0.30),
    "ab40": Pair("Spaced omnis, 40 cm", 1.0, 0.0, 0.40),
}
