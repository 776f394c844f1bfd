"""The turns and mirrors that leave a layout as it is, and decoders that respect them."""

from collections.abc import Iterator

import numpy as np

from cupola.arrays import Floats
from cupola.spatial.ambisonics.transforms import axes_matrix
from cupola.spatial.coordinates import to_angles, to_vectors

_MATCH = np.cos(np.radians(0.05))
_FINEST_TURN = 64


class Symmetry:
    """The symmetry of speakers (L, 3): turns about the vertical, and upright and level mirrors."""

    def __init__(self, speakers: Floats, order: int) -> None:
        self._speakers = speakers
        counts = range(min(len(speakers), _FINEST_TURN), 0, -1)
        count = next(n for n in counts if self._fits(_turn(360 / n)))
        # An upright mirror takes any one speaker to some other, so it lies half way between them.
        azimuths = to_angles(speakers)[0]
        planes = (azimuths + azimuths[np.argmin(np.abs(speakers[:, 2]))]) / 2
        uprights = (_mirror(to_vectors(azimuth + 90, 0)) for azimuth in (0.0, *planes))
        mirrors = next(filter(self._fits, uprights), None), _mirror(np.eye(3)[2])
        groups = list(_turns(count))
        groups += [[np.eye(3), axes] for axes in mirrors if axes is not None and self._fits(axes)]
        self._groups = []
        for group in groups:
            swaps = np.array([self._swaps(axes) for axes in group])
            self._groups.append((swaps, np.array([axes_matrix(order, axes) for axes in group])))

    def imposed(self, matrix: Floats) -> Floats:
        """The nearest matrix (speakers, channels) that has all of the layout's symmetry."""
        for swaps, fields in self._groups:
            matrix = (swaps @ matrix @ fields).mean(axis=0)
        return matrix

    def _matches(self, axes: Floats) -> Floats:
        return np.asarray(self._speakers @ axes @ self._speakers.T > _MATCH, float)

    def _fits(self, axes: Floats) -> bool:
        together = self._matches(np.eye(3)).sum(axis=1)
        return np.array_equal(self._matches(axes).sum(axis=1), together)

    def _swaps(self, axes: Floats) -> Floats:
        matches = self._matches(axes)
        shares: Floats = matches / np.maximum(matches.sum(axis=1, keepdims=True), 1)
        return shares


def _turns(count: int) -> Iterator[list[Floats]]:
    """Sets of turns whose products are all `count` of them: for 64, just six pairs."""
    done = 1
    while done < count:
        factor = next(n for n in range(2, count + 1) if count // done % n == 0)
        done *= factor
        yield [_turn(360 * step / done) for step in range(factor)]


def _turn(degrees: float) -> Floats:
    return to_vectors([degrees, degrees + 90, 0], [0, 0, 90])


def _mirror(normal: Floats) -> Floats:
    return np.eye(3) - 2 * np.outer(normal, normal)
