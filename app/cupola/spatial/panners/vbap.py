"""Vector base amplitude panning (Pulkki, 1997), at unit power in every direction."""

import numpy as np

from cupola.arrays import Floats, Indices
from cupola.spatial.coordinates import normalised
from cupola.spatial.layouts.triangulation import triangulate
from cupola.spatial.panners.quads import Quads


class Vbap:
    """Pans between speakers at the unit vectors `speakers`, shaped (speakers, 3).

    What falls to an `imaginary` speaker is played by its neighbours.
    """

    def __init__(self, speakers: Floats, imaginary: Floats | None = None) -> None:
        self.mesh = mesh = triangulate(speakers, imaginary)
        self._quads = Quads(mesh)
        self.speakers = len(speakers)
        self._inverses = np.linalg.inv(mesh.vertices[mesh.triangles])
        # A ray leaves a convex hull by the face on which its three gains have the largest sum.
        self._sums = (self._inverses / mesh.radii[mesh.triangles][:, None]).sum(axis=2).T

    def gains(self, directions: Floats) -> Floats:
        """Gains (speakers, ...) for unit vectors (..., 3)."""
        flat = directions.reshape(-1, 3)
        corners, within = self.locate(flat)
        on_vertices = np.zeros((len(corners), len(self.mesh.vertices)))
        np.put_along_axis(on_vertices, corners, within, axis=1)
        quads = self._quads.of_middle[corners].max(axis=1)
        if len(some := np.flatnonzero(quads >= 0)):
            on_vertices[some] = 0
            in_quads = self._quads.gains(quads[some], flat[some])
            on_vertices[some[:, None], self._quads.corners[quads[some]]] = in_quads
        gains = normalised(on_vertices @ self.mesh.downmix)
        return gains.T.reshape(self.speakers, *directions.shape[:-1])

    def locate(self, directions: Floats) -> tuple[Indices, Floats]:
        """For unit vectors (P, 3): the vertices (P, 3) round each, and how much of each it is."""
        faces = np.argmax(directions @ self._sums, axis=1)
        within = np.einsum("pi,pij->pj", directions, self._inverses[faces])
        return self.mesh.triangles[faces], np.maximum(within, 0)
