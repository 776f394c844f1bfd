"""The few plane waves that explain a sound field's covariance.

The first is the peak of the steered response power. Each further one is the peak of what is left
once those before it are projected out, side lobes and all (Ziskind and Wax, 1988).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cupola.arrays import Floats, Indices
from cupola.spatial.ambisonics.harmonics import channel_degrees, channel_orders, harmonics
from cupola.spatial.coordinates import local_axes, normalised, to_angles, to_vectors
from cupola.spatial.grids import even_rings

_GRID_DEG = 5.0
_ZOOMS = 5
_MOST_WAVES = 6
_WEAKEST = 10 ** (-12 / 10)
_ABOVE_DIFFUSE = 3.0
_ALWAYS_LISTED = 10 ** (-4 / 10)  # a wave this strong counts however diffuse the field is
_ROUNDS = 8
_OPPOSITE = np.cos(np.radians(165))


@dataclass(frozen=True, eq=False)
class Steering:
    """Steering vectors for some AmbiX `channels`. If `is_flat`, they are circular harmonics."""

    order: int
    channels: Indices
    is_flat: bool

    @cached_property
    def modes(self) -> Indices:
        return channel_orders(self.order)[self.channels]

    @cached_property
    def scales(self) -> Floats:
        """The gains from SN3D to N3D, in which diffuse sound is equally loud in every channel."""
        if not self.is_flat:
            return np.sqrt(2.0 * self.modes + 1)
        ahead = harmonics(self.order, np.array([1.0, 0, 0]))[self.modes * (self.modes + 2)]
        return np.asarray(np.sqrt(2.0 - (self.modes == 0)) / ahead)

    @cached_property
    def grid(self) -> Floats:
        return to_vectors(np.arange(0, 360, 2), 0) if self.is_flat else even_rings(_GRID_DEG)[0]

    def vectors(self, directions: Floats) -> Floats:
        """The scaled vectors (channels, directions). One direction (3,) gives (channels,)."""
        return (harmonics(self.order, directions)[self.channels].T * self.scales).T

    def response_power(self, covariance: Floats, directions: Floats) -> Floats:
        """The steered response power (...) of a covariance, towards unit vectors (..., 3)."""
        vectors = self.vectors(directions.reshape(-1, 3))
        power: Floats = ((covariance @ vectors) * vectors).sum(axis=0)
        return power.reshape(directions.shape[:-1])


def steering_for(order: int, is_present: Floats, is_flat: bool) -> Steering:
    is_used = is_present[: len(channel_orders(order))] > 0
    if is_flat:
        is_used &= channel_orders(order) == channel_degrees(order)
    return Steering(order, np.flatnonzero(is_used), is_flat)


def strongest(steering: Steering, covariance: Floats, others: Floats) -> Floats:
    """The direction that explains most of what the directions `others` (waves, 3) leave."""
    rest = _rejecting(steering, others)
    left = rest @ covariance @ rest

    def best(directions: Floats) -> Floats:
        whole = steering.vectors(directions)
        kept = ((rest @ whole) * whole).sum(axis=0) + 1e-6 * np.square(whole).sum(axis=0)
        return np.asarray(directions[np.argmax(((left @ whole) * whole).sum(axis=0) / kept)])

    direction, steps = best(steering.grid), np.radians(_GRID_DEG) * np.linspace(-1, 1, 7)
    offsets = np.stack(np.meshgrid(steps, [0.0] if steering.is_flat else steps), -1).reshape(-1, 2)
    for zoom in range(_ZOOMS):
        sideways = local_axes(*to_angles(direction))[1:]
        direction = best(normalised(direction + offsets @ sideways / 3**zoom))
    return direction


def unexplained(steering: Steering, covariance: Floats, directions: Floats) -> float:
    """The share of the power that these plane waves leave."""
    return float(np.trace(_rejecting(steering, directions) @ covariance) / np.trace(covariance))


def powers(steering: Steering, covariance: Floats, directions: Floats) -> tuple[Floats, float]:
    """The power of each plane wave, and that of the diffuse rest, in one channel."""
    size = len(covariance)
    rest = unexplained(steering, covariance, directions) * np.trace(covariance)
    diffuse = float(rest) / max(size - len(directions), 1)
    unmixing = np.linalg.pinv(steering.vectors(directions))
    own = np.diag(unmixing @ (covariance - diffuse * np.eye(size)) @ unmixing.T)
    return np.maximum(own, 1e-12 * np.trace(covariance)), diffuse


def with_more_waves(steering: Steering, covariance: Floats, known: Floats, refit: bool) -> Floats:
    """The `known` directions (waves, 3), and then those that stand out beside them.

    With `refit`, the known ones may move, as two near sources pull each other's peaks.
    """
    size = len(covariance)
    closest = np.cos(np.radians(90 / (steering.order + 1)))
    while len(known) < min(_MOST_WAVES, max(size // 2, 2)):
        candidates = np.vstack([known, strongest(steering, covariance, known)])
        if refit:
            for index in [*range(len(candidates))] * _ROUNDS:
                candidates[index] = strongest(steering, covariance, np.delete(candidates, index, 0))
        own, diffuse = powers(steering, covariance, candidates)
        is_apart = (candidates @ candidates.T - 2 * np.eye(len(candidates))).max() < closest
        top = own.max()
        least = np.clip(_ABOVE_DIFFUSE * diffuse / size, _WEAKEST * top, _ALWAYS_LISTED * top)
        if not is_apart or own[-1] < least:
            break
        if (
            _beyond_side_lobes(steering, covariance, known[0], candidates[-1])
            < _WEAKEST * own.max()
        ):
            break
        known = candidates
    return known


def _beyond_side_lobes(
    steering: Steering, covariance: Floats, main: Floats, other: Floats
) -> float:
    """The power from `other` that no filtering of each order could make of the wave from `main`.

    A microphone's orders differ in level and phase, and that gives it side lobes of its own. They
    cannot be told from a source right opposite, which gets the benefit of the doubt.
    """
    if main @ other < _OPPOSITE:
        return np.inf
    is_of_order = steering.modes[:, None] == np.unique(steering.modes)
    by_order = steering.vectors(main)[:, None] * is_of_order
    unmixing = np.linalg.pinv(np.column_stack([by_order, steering.vectors(other)]))[-1]
    return float(unmixing @ covariance @ unmixing)


def _rejecting(steering: Steering, directions: Floats) -> Floats:
    whole = np.eye(len(steering.channels))
    if not len(directions):
        return whole
    vectors = steering.vectors(directions)
    return np.asarray(whole - vectors @ np.linalg.pinv(vectors))
