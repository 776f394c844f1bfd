"""A source as twelve uncorrelated parts, which can open from a point to the whole sphere.

The parts' filters are the rows of an orthogonal matrix applied to the signal itself and to eleven
all-pass copies. So at every frequency they sum to 1, and their powers do too. Together the parts
are exactly the source; apart they are as loud, on any speakers and on headphones.
"""

from functools import cache

import numpy as np
from numpy import fft

from cupola.arrays import Floats, read_only
from cupola.spatial.coordinates import normalised
from cupola.spatial.panners.spectral import erb_number

_GOLDEN = (1 + 5**0.5) / 2
_CORNERS = [(0, a, b * _GOLDEN) for a in (1, -1) for b in (1, -1)]
ICOSAHEDRON = read_only(normalised(np.vstack([np.roll(_CORNERS, turn, 1) for turn in range(3)])))
"""An icosahedron's corners: even over the sphere, and mirrored about every axis."""

_DELAYS_S = (0.0005, 0.007)
_WANDER_ERBS = 5.0
_SEED = 1


def within_cap(corners: Floats, spread: Floats) -> Floats:
    """Unit `corners` (..., 3), drawn towards x into a cap `spread` degrees across.

    Equal areas stay equal, so the cap is filled evenly.
    """
    drop = (1 - corners[..., 0]) * np.sin(np.radians(spread) / 4) ** 2
    sideways = normalised(corners[..., 1:]) * np.sqrt(drop * (2 - drop))[..., None]
    return np.concatenate([1 - drop[..., None], sideways], axis=-1)


@cache
def decorrelation_filters(rate: int, size: int) -> Floats:
    """Impulse responses (12, size). They begin at once, and have died away within 8 ms."""
    random = np.random.default_rng(_SEED)
    count, hertz = len(ICOSAHEDRON), fft.rfftfreq(size, 1 / rate)
    knots = np.arange(0, 70, _WANDER_ERBS)
    # At each knot the copies' delays are dealt out evenly, so that no two keep in step for long.
    dealt = [random.permutation(np.linspace(*_DELAYS_S, count - 1)) for _ in knots]
    delays = np.array([np.interp(erb_number(hertz), knots, own) for own in np.transpose(dealt)])
    phases = -2 * np.pi * (np.cumsum(delays, axis=1) - delays) * (rate / size)
    phases -= (phases[:, -1:] - np.pi * np.round(phases[:, -1:] / np.pi)) * hertz / hertz[-1]
    signs = random.choice([-1, 1], (count - 1, 1))
    copies = np.vstack([np.ones(len(hertz)), signs * np.exp(1j * phases)])
    mixing = normalised(np.cos(np.pi / count * np.outer(range(count), np.arange(count) + 0.5))).T
    mixing = mixing[random.permutation(count)]
    return read_only(fft.irfft(mixing @ copies, size) / np.sqrt(count))
