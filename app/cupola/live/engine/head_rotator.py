"""Turns the sound field against the listener's head, so that the room stands still."""

import numpy as np

from cupola.arrays import Floats, Samples
from cupola.dsp.ramps import mix_ramped
from cupola.live.pose import head_axes
from cupola.spatial.ambisonics.harmonics import order_of
from cupola.spatial.ambisonics.transforms import axes_matrix

_LAG_S = 0.012  # about the time between a tracker's messages
_FASTEST_RADIANS_PER_S = 30.0
_ARRIVED = 1e-4
_AHEAD = np.eye(3)


class HeadRotator:
    """Rotates the field, gliding to the reported pose. Facing the front, it costs nothing."""

    def __init__(self, block_s: float) -> None:
        self._share = float(1 - np.exp(-block_s / _LAG_S))
        self._farthest = _FASTEST_RADIANS_PER_S * block_s
        self._angles = [0.0, 0.0, 0.0]
        self._target: Floats = _AHEAD
        self._previous: Floats = _AHEAD
        self._axes: Floats = _AHEAD
        self._matrices: dict[int, tuple[Floats, Samples]] = {}

    def follow(self, angles: Floats) -> None:
        """Glide one block's worth towards this yaw, pitch and roll."""
        if (reported := angles.tolist()) != self._angles and np.isfinite(reported).all():
            self._angles, self._target = reported, head_axes(*reported) if any(reported) else _AHEAD
        self._previous = self._axes
        if self._axes is not self._target:
            self._axes = self._step()

    def jump_to(self, angles: Floats) -> None:
        """Take up the angles at once, as there is no need to glide in silence."""
        self.follow(angles)
        self._previous = self._axes = self._target

    def turn(self, field: Samples) -> Samples:
        if self._previous is self._axes is _AHEAD:
            return field
        order = order_of(len(field)) or 0
        ends = [self._previous] if self._previous is self._axes else [self._previous, self._axes]
        turned = np.zeros_like(field)
        mix_ramped(np.stack([self._matrix(order, axes) for axes in ends], axis=1), field, turned)
        return turned

    def _matrix(self, order: int, axes: Floats) -> Samples:
        if order not in self._matrices or self._matrices[order][0] is not axes:
            self._matrices[order] = axes, axes_matrix(order, axes.T).astype(np.float32)
        return self._matrices[order][1]

    def _step(self) -> Floats:
        """The axes turned part of the way to the target, about one axis (Rodrigues)."""
        rest = self._axes.T @ self._target
        angle = float(np.arccos(np.clip((np.trace(rest) - 1) / 2, -1, 1)))
        if angle < _ARRIVED:
            return self._target
        x, y, z = np.linalg.eigh(rest + rest.T)[1][:, -1]
        cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
        step = np.copysign(min(angle * self._share, self._farthest), (cross * rest).sum())
        rotation = _AHEAD + np.sin(step) * cross + (1 - np.cos(step)) * cross @ cross
        axes: Floats = self._axes @ rotation
        return axes
