"""What listening points on a stage hear of a source."""

import numpy as np

from cupola.arrays import Floats
from cupola.spatial.sources.distance import NEAR, focus


def heard_from(points: Floats, sources: Floats, axes: Floats) -> tuple[Floats, Floats, Floats]:
    """The cosine off the axis, the metres and the gain, each (..., points).

    `points` (points, 3) and `sources` (..., 3) are in metres, and `axes` are unit vectors. The
    points share one unit of power for a source that is a metre from them all.
    """
    ways = points - sources[..., None, :]
    metres = np.linalg.norm(ways, axis=-1)
    cosine = (ways * axes[..., None, :]).sum(axis=-1) / np.maximum(metres, 1e-9)
    # Passing through a point, it would turn its back in an instant.
    cosine = 1 - (1 - cosine) * focus(metres)
    return cosine, metres, 1 / (np.maximum(metres, NEAR) * np.sqrt(len(points)))
