"""Panning between four speakers in one plane: bilinearly, as in ITU-R BS.2127."""

import numpy as np

from cupola.arrays import Floats, Indices
from cupola.spatial.layouts.triangulation import Triangulation

_POLE = 1 - 1e-9


class Quads:
    """A mesh's flat faces of four speakers, but for a ceiling or a floor.

    `of_middle` has, for each vertex, the quad whose middle it is, or else -1.
    """

    def __init__(self, mesh: Triangulation) -> None:
        self.of_middle = np.full(len(mesh.vertices), -1)
        found: list[Indices] = []
        for middle in quad_middles(mesh):
            around = np.setdiff1d(mesh.triangles[(mesh.triangles == middle).any(axis=1)], middle)
            self.of_middle[middle] = len(found)
            found.append(around[_anticlockwise(mesh.vertices[around], mesh.vertices[middle])])
        self.corners = np.array(found, np.intp).reshape(-1, 4)
        a, b, c, d = mesh.vertices[self.corners.T]
        self._quadratics = np.stack([_sweep(a, b, c, d), _sweep(b, c, d, a)], axis=1)

    def gains(self, quads: Indices, directions: Floats) -> Floats:
        """The gains (P, 4) of the `corners` of each direction's quad."""
        c0, c1, c2 = np.einsum("pikj,pj->kip", self._quadratics[quads], directions)
        x, y = np.clip(2 * c0 / (np.sqrt(np.maximum(c1**2 - 4 * c2 * c0, 0)) - c1), 0, 1)
        return np.stack([(1 - x) * (1 - y), x * (1 - y), x * y, (1 - x) * y], axis=1)


def quad_middles(mesh: Triangulation) -> Indices:
    """The vertices that only stand for a quad. No sound is panned to them."""
    count = len(mesh.vertices)
    on_two_speakers = mesh.triangles[(mesh.triangles < mesh.real).sum(axis=1) == 2]
    has_four = np.bincount(mesh.triangles.ravel(), minlength=count) == 4
    has_four &= np.bincount(on_two_speakers.max(axis=1), minlength=count) == 4
    return np.flatnonzero(has_four & mesh.solid & (np.abs(mesh.vertices[:, 2]) < _POLE))


def _anticlockwise(corners: Floats, middle: Floats) -> Indices:
    first = corners[0] - middle * (corners[0] @ middle)
    return np.argsort(np.arctan2(corners @ np.cross(middle, first), corners @ first))


def _sweep(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    """The normal of the plane through the listener that is x of the way from a-d to b-c.

    It is a quadratic in x, with coefficients (quads, 3, 3). A direction lies in that plane when it
    is square to the normal.
    """
    near, far = b - a, c - d
    terms = np.cross(d, a), np.cross(d, near) + np.cross(far, a), np.cross(far, near)
    return np.stack(terms, axis=1)
