"""What distance does to a sound."""

import numpy as np

from cupola.arrays import Floats

SPEED_OF_SOUND = 343.0

NEAR = 0.5
"""Metres within which a source grows no louder, and opens out to surround the listener."""

_OXYGEN_HZ, _NITROGEN_HZ = 35_414.0, 331.9  # their relaxation, at 20 °C and 50% humidity


def focus(distance: Floats) -> Floats:
    """How much direction a source has: 1 beyond `NEAR`, falling to 0 in the middle of the head."""
    share: Floats = np.minimum(distance / NEAR, 1)
    return share


def propagation_delay_s(distance: Floats) -> Floats:
    """The travel time, rounded off near the head so that the pitch glides as a source passes."""
    rounded = (distance**2 + NEAR**2) / (2 * NEAR)
    return np.where(distance < NEAR, rounded, distance) / SPEED_OF_SOUND


def air_loss_db(hertz: Floats) -> Floats:
    """Air absorption in dB per metre at 20 °C, 50% humidity and sea level (ISO 9613-1)."""
    squared = np.square(hertz, dtype=float)
    oxygen = 0.01275 * np.exp(-2239.1 / 293.15) / (_OXYGEN_HZ + squared / _OXYGEN_HZ)
    nitrogen = 0.1068 * np.exp(-3352 / 293.15) / (_NITROGEN_HZ + squared / _NITROGEN_HZ)
    loss: Floats = 8.686 * squared * (1.84e-11 + oxygen + nitrogen)
    return loss


def heard_from(points: Floats, sources: Floats, axes: Floats) -> tuple[Floats, Floats, Floats]:
    """The cosine off axis, metres and gain, each (..., points), from sources to listening points.

    `points` (points, 3) and `sources` (..., 3) are in metres, and `axes` are unit vectors. The
    points share one unit of power for a source that is a metre from them all.
    """
    ways = points - sources[..., None, :]
    metres = np.linalg.norm(ways, axis=-1)
    cosine = (ways * axes[..., None, :]).sum(axis=-1) / np.maximum(metres, 1e-9)
    # Passing through a point, it would turn its back in an instant.
    cosine = 1 - (1 - cosine) * focus(metres)
    return cosine, metres, 1 / (np.maximum(metres, NEAR) * np.sqrt(len(points)))
