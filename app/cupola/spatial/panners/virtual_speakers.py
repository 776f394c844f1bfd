"""Panning beyond the last ring of speakers, as in ITU-R BS.2127.

A hole's imaginary speaker is played by its whole rim, so a source that sinks below a dome would at
once spread, and drift to where the speakers are densest. So each speaker of the ring gets a
*virtual speaker* under it, which it alone plays. A source stays as it was down to those, and only
then opens out towards the pole. The same goes for the space above a ring.
"""

import numpy as np
from numpy.typing import NDArray

from cupola.arrays import Floats, Indices
from cupola.spatial.coordinates import normalised, to_angles, to_vectors
from cupola.spatial.layouts.triangulation import Triangulation, surrounds
from cupola.spatial.panners.vbap import Vbap

_RING_DEG = 10.0 + 1e-6  # either side of its level
_HIGHEST_RING_DEG = 45.0
_STEP_DEG = 30.0
_POLAR_DEG = 70.0
_CLEARANCE_DEG = 40.0  # in azimuth, from any speaker that is there already
_TOUCHING = 1e-6


class VirtualSpeakerVbap:
    """VBAP at unit power, for unit vectors `speakers` (speakers, 3) and any `imaginary` ones.

    `plain` has no virtual speakers. Decoders are designed with it.
    """

    def __init__(self, speakers: Floats, imaginary: Floats) -> None:
        self.plain = self._panner = Vbap(speakers, imaginary)
        players, places, poles = [*range(len(speakers))], [speakers], [imaginary]
        elevations = to_angles(np.vstack([speakers, imaginary]))[1]
        for side in (-1, 1):
            owners, virtual = _virtual_speakers(self.plain.mesh, speakers, imaginary, side)
            players += owners.tolist()
            places.append(virtual)
            if len(owners) and (side * elevations).max() <= _POLAR_DEG:
                poles.append(np.array([[0.0, 0.0, side]]))
        self._fold = np.eye(len(speakers))[players]
        if len(players) > len(speakers):
            self._panner = Vbap(np.vstack(places), np.vstack(poles))

    def gains(self, directions: Floats) -> Floats:
        """Gains (speakers, ...) for unit vectors (..., 3)."""
        gains = self._panner.gains(directions)
        if self._panner is self.plain:
            return gains
        folded = normalised(gains.reshape(len(gains), -1).T @ self._fold)
        return folded.T.reshape(self.plain.speakers, *directions.shape[:-1])


def virtual_speaker_sides(mesh: Triangulation, speakers: Floats, imaginary: Floats) -> list[int]:
    """Where VBAP departs from the plain `mesh`: below the ring (-1), above it (1), or both."""
    return [side for side in (-1, 1) if len(_virtual_speakers(mesh, speakers, imaginary, side)[0])]


def _virtual_speakers(
    mesh: Triangulation, speakers: Floats, imaginary: Floats, side: int
) -> tuple[Indices, Floats]:
    """The speakers with a virtual one below (`side` -1) or above (1), and where those stand."""
    azimuths, elevations = to_angles(np.vstack([speakers, imaginary]))
    nearest = elevations[np.abs(elevations[: len(speakers)]).argmin()]
    level = nearest if abs(nearest) > _RING_DEG else 0.0
    ring = np.flatnonzero(np.abs(elevations[: len(speakers)] - level) <= _RING_DEG)
    beyond = side * (to_angles(mesh.vertices)[1] - level)
    is_rim = abs(level) <= _HIGHEST_RING_DEG and _borders_on_a_hole(mesh, beyond)
    is_capped = (side * elevations[: len(speakers)]).max() > _POLAR_DEG
    if is_capped or not is_rim or not surrounds(speakers[ring]):
        return ring[:0], speakers[:0]
    layer = (side * (elevations - level) > _RING_DEG) & (side * elevations <= _POLAR_DEG)
    height = elevations[layer].mean() if layer.any() else level + side * _STEP_DEG
    turns = (azimuths[ring, None] - azimuths[layer]) % 360
    apart = np.minimum(turns, 360 - turns).min(axis=1, initial=180)
    places = to_vectors(azimuths[ring], np.full(len(ring), height))
    kept = (apart >= _CLEARANCE_DEG) & ~_would_break(mesh, beyond, places)
    return ring[kept], places[kept]


def _borders_on_a_hole(mesh: Triangulation, beyond: Floats) -> bool:
    """Whether the ring borders on a hole. `beyond` is each vertex's angle from it."""
    in_hole = (~mesh.solid & (beyond > _RING_DEG))[mesh.triangles].any(axis=1)
    on_ring = (mesh.solid & (np.abs(beyond) <= _RING_DEG))[mesh.triangles].any(axis=1)
    return bool((in_hole & on_ring).any())


def _would_break(mesh: Triangulation, beyond: Floats, places: Floats) -> NDArray[np.bool]:
    """Whether each place sees the outside of a true triangle on the ring's other side.

    Slivers within a crooked ring are not kept.
    """
    corners = beyond[mesh.triangles]
    is_other = (corners.max(axis=1) <= _RING_DEG) & (corners.min(axis=1) < -_RING_DEG)
    triangles = mesh.triangles[is_other & mesh.solid[mesh.triangles].all(axis=1)]
    planes = np.linalg.inv((mesh.vertices * mesh.radii[:, None])[triangles]).sum(axis=2)
    return np.asarray((places @ planes.T > 1 - _TOUCHING).any(axis=1))
