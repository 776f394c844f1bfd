"""A closed mesh of triangles round the listener, for any set of speakers.

Imaginary speakers close the holes: under a dome, above a ring, behind a frontal array. What they
would play is handed to the real speakers next to them, so no direction is silent.

The mesh is a convex hull. A point that is added to it on the unit sphere would also break up the
good triangles nearby, so each stands only as far out as leaves those whole.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from cupola.arrays import Floats, Indices, read_only
from cupola.spatial.coordinates import normalised

if TYPE_CHECKING:
    from scipy.spatial import ConvexHull

# An empty cap of this radius is a hole. It is just wider than the widest triangle of a
# tetrahedron, and than the one behind a 5.1 listener.
_HOLE = np.cos(np.radians(72))
SAME_PLACE = np.cos(np.radians(0.5))
_SAME_HOLE = np.cos(np.radians(30))
_FLAT = 1e-6
_WIDEST_GAP = 150.0


@dataclass(frozen=True, eq=False)
class Triangulation:
    """Unit `vertices` (V, 3), the `triangles` (T, 3) between them, and who plays each vertex.

    `downmix` (V, speakers) has rows of unit power. The first `real` vertices are real speakers.
    Those and the middles of the flat faces between them are `solid`; the rest stand in holes.
    With each vertex at its own one of the `radii`, the mesh is convex.
    """

    vertices: Floats
    triangles: Indices
    downmix: Floats
    real: int
    solid: NDArray[np.bool]
    radii: Floats


def triangulate(directions: Floats, imaginary: Floats | None = None) -> Triangulation:
    """Mesh the speakers at unit vectors (speakers, 3), and any `imaginary` ones."""
    places, shares = _merge_coincident(directions)
    real, given = len(places), places
    if imaginary is not None and len(imaginary):
        others = _merge_coincident(imaginary)[0]
        given = np.vstack([places, others[(others @ places.T).max(axis=1) < SAME_PLACE]])
    closed = _enclose(given)
    middles, corners = _polygon_middles(closed)
    points = np.vstack([closed, middles])
    solid = np.concatenate([np.arange(len(closed)) < real, ~corners[:, real:].any(axis=1)])

    faces = _hull(points).simplices
    used = np.union1d(np.arange(real), faces)
    triangles = np.searchsorted(used, faces)
    downmix = normalised(_hand_to_neighbours(triangles, real, len(used)) @ shares)
    return Triangulation(
        read_only(normalised(points[used])),
        read_only(triangles),
        read_only(downmix),
        real,
        read_only(solid[used]),
        read_only(np.linalg.norm(points[used], axis=1)),
    )


def surrounds(points: Floats) -> bool:
    """Whether, seen from above, they stand all round the listener."""
    azimuths = np.sort(np.degrees(np.arctan2(points[:, 1], points[:, 0])))
    return bool(np.diff(azimuths, append=azimuths[0] + 360).max() < _WIDEST_GAP)


def _merge_coincident(directions: Floats) -> tuple[Floats, Floats]:
    """The distinct directions, and a matrix (places, speakers) of who stands in each."""
    first_alike = np.argmax(directions @ directions.T > SAME_PLACE, axis=1)
    firsts, place = np.unique(first_alike, return_inverse=True)
    return directions[firsts], normalised(np.eye(len(firsts))[place].T)


def _enclose(given: Floats) -> Floats:
    """The given points, and after them those that close their holes."""
    points = _give_volume(given)
    hull = _hull(points)
    is_true = (hull.simplices < len(given)).all(axis=1) & (-hull.equations[:, 3] >= _HOLE)
    added = _close_holes(points)[len(given) :]
    headroom = _headroom(added, hull.equations[is_true]).min(axis=1, initial=np.inf)
    return np.vstack([given, added * np.minimum(0.99 * headroom, 1)[:, None]])


def _headroom(points: Floats, planes: Floats) -> Floats:
    """The factor (points, planes) by which each point could grow before it met each plane."""
    return -planes[:, 3] / np.maximum(points @ planes[:, :3].T, 1e-12)


def _give_volume(points: Floats) -> Floats:
    """Add points on either side until the set is no longer a point, a line or a plane."""
    while True:
        _, extents, axes = np.linalg.svd(points - points[0])
        missing = axes[np.count_nonzero(extents > _FLAT) :]
        if not len(missing):
            return points
        up_front_left = np.eye(3)[[2, 0, 1]] @ missing.T @ missing
        normal = next(normalised(axis) for axis in up_front_left if np.linalg.norm(axis) > 0.5)
        pair = np.array([normal, -normal])
        # The near side of a plane of speakers is already a good face.
        too_close = _HOLE if len(missing) == 1 else SAME_PLACE
        points = np.vstack([points, pair[(pair @ points.T).max(axis=1) < too_close]])


def _close_holes(points: Floats) -> Floats:
    """Put a point in the middle of the widest hole, until there is none."""
    while True:
        planes = _hull(points).equations
        centres, closeness = planes[:, :3], -planes[:, 3]
        if closeness.min() >= _HOLE:
            return points
        # Equal holes are closed together, or a symmetric layout would come out lopsided.
        widest = centres[closeness < closeness.min() + _FLAT]
        points = np.vstack([points, _merge(widest, _SAME_HOLE)])


def _polygon_middles(points: Floats) -> tuple[Floats, NDArray[np.bool]]:
    """A point just over each flat face that has over three corners, and which those corners are.

    Either diagonal of a square would pull sources to one side. A ceiling has its point at the
    zenith, as in ITU-R BS.2127, so that an ADM master is played as it was mixed.
    """
    planes = _hull(points).equations
    on_face = np.abs(planes[:, :3] @ points.T + planes[:, 3:]) < _FLAT
    corners = np.unique(on_face[on_face.sum(axis=1) > 3], axis=0)
    middles = corners @ points / corners.sum(axis=1, keepdims=True)
    for middle, own in zip(middles, corners, strict=True):
        if _is_ceiling(points[own]):
            middle[:2] = 0
    is_own = corners.astype(float) @ on_face.T >= 3
    headroom = np.where(is_own, np.inf, _headroom(middles, planes)).min(axis=1, initial=1.5)
    return middles * (1 + 0.1 * (headroom[:, None] - 1)), corners


def _is_ceiling(corners: Floats) -> bool:
    """Whether corners are level, and stand well round the zenith. A floor is treated alike."""
    return bool(np.ptp(corners[:, 2]) < _FLAT) and surrounds(corners)


def _merge(directions: Floats, cosine: float) -> Floats:
    groups = np.unique(directions @ directions.T > cosine, axis=0)
    return _merge_coincident(normalised(groups @ directions))[0]


def _hand_to_neighbours(triangles: Indices, real: int, count: int) -> Floats:
    """Shares (vertices, real) of each vertex, passed along edges to the nearest real ones."""
    joined = np.zeros((count, count))
    joined[triangles, np.roll(triangles, 1, axis=1)] = 1
    joined = np.maximum(joined, joined.T)
    shares = np.eye(count, real)
    for _ in range(count - real):
        unplaced = ~shares.any(axis=1)
        shares[unplaced] = normalised(joined[unplaced] @ shares)
    return shares


def _hull(points: Floats) -> "ConvexHull":
    from scipy.spatial import ConvexHull  # slow to import, and only speakers need it

    return ConvexHull(points)
