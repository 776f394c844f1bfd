"""Music with its repeats taken out, so that what happens only once can decide a match."""

from collections.abc import Iterator, Sequence

import numpy as np

from cupola.arrays import Samples
from cupola.dsp import stft
from cupola.picture.sync.whitening import CELL, WhitenedSound
from cupola.progress import Progress

_BLOCK = 96 * CELL
_MARGIN = 2 * CELL
_LEAST_POWER = 0.004  # whitening alone leaves less of an exact loop
_EDGE = 20 * CELL  # near the ends, whitening has silence in its levels, and repeats differ
_LOADING = 1e-4


def without_repeats(
    sound: WhitenedSound, periods: Sequence[int], progress: Progress
) -> Iterator[Samples]:
    """Blocks of the whitened sound, less what can be predicted from a period before or after.

    Each frequency has gains of its own, by least squares, so a period need not be exact.
    """
    shifts = [0, *(sign * period for period in periods for sign in (-1, 1))]
    for start in range(0, sound.frames, _BLOCK):
        copies = np.stack(
            [sound.whitened(start + s - _MARGIN, _BLOCK + 2 * _MARGIN) for s in shifts]
        )
        copies *= sound.edge_ramp(start - _MARGIN, copies.shape[1], _EDGE) == 1
        tiles = stft.analyse(copies, 2 * CELL, CELL).transpose(2, 1, 0)
        own, others = tiles[..., :1], tiles[..., 1:]
        adjoint = others.conj().transpose(0, 2, 1)
        loading = _LOADING * tiles.shape[1] * np.eye(len(shifts) - 1, dtype=np.float32)
        rest = own - others @ np.linalg.solve(adjoint @ others + loading, adjoint @ own)
        block = stft.synthesise(rest.transpose(2, 1, 0), CELL)[0, _MARGIN : _MARGIN + _BLOCK]
        yield block * (np.square(block).mean() > _LEAST_POWER)
        progress(min((start + _BLOCK) / sound.frames, 1.0))
