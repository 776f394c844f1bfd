"""Which directions a layout's speakers can make a sound come from, and how finely."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cupola.arrays import Floats
from cupola.spatial.coordinates import degrees_between, normalised, to_angles, to_vectors
from cupola.spatial.grids import map_grid, quadrature
from cupola.spatial.panners.vbap import Vbap

_EDGE_DEG = 3.0  # over half the diagonal of a cell of the sampling grid
_SAMPLING_RINGS = 45
_LOW_ENOUGH_DEG = -32.0  # speakers as low as a cube's can place a sound beneath the listener
_RING_THICKNESS_DEG = 10.0
_MOST_HOLES = 4


@dataclass(frozen=True)
class Hole:
    """No speaker is within `radius` degrees of this direction."""

    azimuth: float
    elevation: float
    radius: float


def is_ring(speakers: Floats) -> bool:
    """Whether speakers (L, 3) stand at one height, as in stereo, 5.0 or an octagon."""
    elevations = to_angles(speakers)[1]
    is_level = np.ptp(elevations) <= _RING_THICKNESS_DEG
    return bool(len(speakers) > 1 and is_level and np.abs(elevations).max() < 45)


class SpeakerCoverage:
    """What lies between the real speakers at unit vectors (L, 3): their triangles and arcs."""

    def __init__(self, speakers: Floats) -> None:
        self._speakers = speakers
        self._panner = Vbap(speakers)
        lowest = float(to_angles(speakers)[1].min())
        self._floor = lowest if lowest > _LOW_ENOUGH_DEG else -90.0

    def nearest(self, directions: Floats) -> Floats:
        """Unit vectors (..., 3), moved to the edge of what is covered if they are beyond it."""
        mesh, flat = self._panner.mesh, directions.reshape(-1, 3)
        corners, gains = self._panner.locate(flat)
        between = np.einsum("pc,pcx->px", gains * mesh.solid[corners], mesh.vertices[corners])
        between = normalised(between)
        speaker = self._speakers[np.argmax(flat @ self._speakers.T, axis=1)]
        is_between = np.linalg.norm(between, axis=1) > 0.5
        is_between &= ((between - speaker) * flat).sum(axis=1) > 0
        azimuths, elevations = to_angles(np.where(is_between[:, None], between, speaker))
        return to_vectors(azimuths, np.maximum(elevations, self._floor)).reshape(directions.shape)

    def degrees_outside(self, directions: Floats) -> Floats:
        """How far unit vectors (..., 3) are from being covered."""
        return degrees_between(directions, self.nearest(directions))

    def covers(self, directions: Floats) -> NDArray[np.bool]:
        """Whether unit vectors (..., 3) are covered, within 3°, so that a ring shows on a map."""
        return self.degrees_outside(directions) <= _EDGE_DEG

    @cached_property
    def samples(self) -> tuple[Floats, Floats]:
        """Covered directions (P, 3), never none, and weights for a mean over them."""
        directions, areas = quadrature(_SAMPLING_RINGS)
        near = self.covers(directions)
        near[np.argmax(directions @ self._speakers[0])] = True
        return self.nearest(directions[near]), areas[near] / areas[near].sum()

    @cached_property
    def share(self) -> float:
        """How much of the sphere is covered, from 0 to 1."""
        directions, areas = quadrature(_SAMPLING_RINGS + 1)  # with no row on the horizon
        return float(areas @ (self.degrees_outside(directions) < 0.01))

    @cached_property
    def useful_order(self) -> int:
        """The order that speakers this close together would carry if they went all round.

        Order N takes 2(N + 1) speakers on a ring, and (N + 1)² on a sphere. However close
        they stand, it takes as many on part of a ring, and half as many on part of a sphere.
        """
        mesh, count = self._panner.mesh, len(self._speakers)
        heights = normalised(mesh.vertices[mesh.triangles].sum(axis=1))[:, 2]
        is_covered = mesh.solid[mesh.triangles].all(axis=1)
        faces = mesh.triangles[is_covered & (heights >= np.sin(np.radians(self._floor)))]
        if self.share > 0.02 and len(faces) and not is_ring(self._speakers):
            # A point in the middle of a face adds two triangles, and so does each speaker.
            middles = len(np.unique(faces[faces >= mesh.real]))
            order = np.sqrt((len(faces) - 2 * middles) / self.share / 2 + 2) - 1
        else:
            edges = np.stack([mesh.triangles, np.roll(mesh.triangles, 1, axis=1)]).reshape(2, -1)
            arcs = degrees_between(*mesh.vertices[edges[:, (edges < mesh.real).all(axis=0)]])
            order = 180 / np.median(arcs) - 1 if len(arcs) else 1
        most = count / 2 - 1 if is_ring(self._speakers) else np.sqrt(2 * count) - 1
        return int(np.clip(min(order, most) + 0.1, 1, 10))

    @cached_property
    def holes(self) -> tuple[Hole, ...]:
        """The gaps that are wide beside the spacing of the speakers, widest first."""
        directions = map_grid(5).reshape(-1, 3)
        radii = np.degrees(np.arccos(np.clip((directions @ self._speakers.T).max(axis=1), -1, 1)))
        narrowest = np.clip(160 / (self.useful_order + 1), 32, 65)
        found: list[Hole] = []
        while radii.max() > narrowest and len(found) < _MOST_HOLES:
            centre, radius = directions[np.argmax(radii)], float(radii.max())
            azimuth, elevation = (round(float(angle)) for angle in to_angles(centre))
            azimuth = 180 if azimuth == -180 else azimuth
            found.append(Hole(azimuth if abs(elevation) < 90 else 0, elevation, radius))
            # Beside a hole, only what is on its very rim or beyond can be another one.
            radii[degrees_between(directions, centre) < radius - 1] = 0
        return tuple(found)
