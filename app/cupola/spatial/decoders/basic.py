"""The decoders that follow from the speakers' own harmonics alone. They need an even layout."""

import numpy as np

from cupola.arrays import Floats
from cupola.spatial.ambisonics.harmonics import channel_orders, harmonics
from cupola.spatial.decoders.decoding import Method

# Shares of the largest singular value. Mode matching would boost a weak mode by the inverse of
# its value, in speakers that cancel only in the very centre. EPAD boosts none.
_WEAKEST_MATCHED = 0.25
_WEAKEST_PRESERVED = 1e-4


def invert(method: Method, encoded: Floats, to_even: Floats) -> Floats:
    """The matrix (speakers, modes), from the speakers' harmonics (modes, speakers).

    The gains `to_even` give all modes the same power. Sampling transposes the harmonics, mode
    matching inverts them, and EPAD (Zotter, Pomberger and Noisternig, 2012) sets all their
    singular values to 1.
    """
    even = encoded.T * to_even
    if method == "sampling":
        return even * to_even
    feeds, strengths, modes = np.linalg.svd(even, full_matrices=False)
    if method == "epad":
        kept = strengths > strengths[0] * _WEAKEST_PRESERVED
        preserving: Floats = feeds[:, kept] @ modes[kept] * to_even
        return preserving
    # Where not all modes can be matched, the fit is in SN3D, as Power's is. It favours low orders.
    usable = feeds[:, strengths > strengths[0] * _WEAKEST_MATCHED]
    matching: Floats = usable @ np.linalg.pinv(encoded @ usable)
    return matching


def design_textbook(method: Method, speakers: Floats, order: int, weights: Floats) -> Floats:
    """A decoder (speakers, channels) for AmbiX, at any level. `weights` are per channel."""
    used = weights != 0
    to_n3d = np.sqrt(2 * channel_orders(order) + 1)[used]
    matrix = np.zeros((len(speakers), len(weights)))
    matrix[:, used] = invert(method, harmonics(order, speakers)[used], to_n3d) * weights[used]
    return matrix
