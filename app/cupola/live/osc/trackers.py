"""Head trackers' messages. Each turns the sound as it does in the program that it is meant for.

A rotation here is the matrix that takes a direction in the room to the direction in which it is
heard. Its rows are the head's axes. A quaternion is w, then its parts about the axes of yaw,
pitch and roll.
"""

import math
from collections.abc import Sequence

import numpy as np

from cupola.arrays import Floats
from cupola.files.settings import Osc
from cupola.live.osc.packets import Argument, UnusableError, clamped, numbers
from cupola.live.pose import head_angles

_ANGLES: tuple[str, ...] = ("yaw", "pitch", "roll")
_PARTS: tuple[str, ...] = ("qw", "qx", "qy", "qz")
_FIELDS = {
    **{name: (name,) for name in (*_ANGLES, *_PARTS)},
    "ypr": _ANGLES, "quaternion": _PARTS, "quaternions": _PARTS, "quat": _PARTS,
}  # fmt: skip


class Rotator:
    """A tracker's three angles and quaternion, sent whole or in parts. Each follows the other.

    As it is, the angles turn the head and the quaternion turns the scene, by the right-hand rule
    about z (up), y (left) and x (ahead).
    """

    def __init__(self, settings: Osc) -> None:
        self._turn: Floats = np.array([1.0, 0.0, 0.0, 0.0])
        self._values = dict.fromkeys((*_ANGLES, *_PARTS), 0.0) | {"qw": 1.0}
        self._uses_angles = True
        flips = False, settings.flip_yaw, settings.flip_pitch, settings.flip_roll
        self._flips = np.where(flips, -1.0, 1.0)

    @property
    def rotation(self) -> Floats:
        return _matrix(self._turn)

    def hear(self, name: str, arguments: Sequence[Argument]) -> None:
        if name not in _FIELDS:
            raise UnusableError("an unknown address")
        fields = _FIELDS[name]
        uses_angles = fields[0] in _ANGLES
        values = [
            self._angle(value) if uses_angles else clamped(value, -1, 1)
            for value in numbers(arguments, len(fields))
        ]
        if fields == _PARTS and math.hypot(*values) < 1e-6:
            raise UnusableError("a quaternion of zeros")
        if uses_angles != self._uses_angles:
            self._convert()
        self._uses_angles = uses_angles
        self._values.update(zip(fields, values, strict=True))
        self._update()

    def _angle(self, degrees: float) -> float:
        """The angle wrapped, as many trackers count from 0 to 360."""
        return math.remainder(degrees, 360)

    def _from_angles(self, angles: Floats) -> Floats:
        return _inverse(_about_axes(angles))

    def _to_angles(self, quaternion: Floats) -> Floats:
        return _angles_of(_inverse(quaternion))

    def _reordered(self, parts: Floats) -> Floats:
        """From the sender's w, x, y and z to a quaternion, or back."""
        return parts[[0, 3, 2, 1]]

    def _update(self) -> None:
        flips = self._flips
        if self._uses_angles:
            self._turn = self._from_angles(self._sent(_ANGLES) * flips[1:])
        elif math.hypot(*(parts := self._sent(_PARTS))) > 1e-6:  # parts can pass through zero
            self._turn = self._reordered(parts) * flips

    def _sent(self, names: Sequence[str]) -> Floats:
        return np.array([self._values[name] for name in names])

    def _convert(self) -> None:
        """Bring the form that was not in use up to date, as a message may set only part of it."""
        if self._uses_angles:
            names, values = _PARTS, self._reordered(self._turn * self._flips)
        else:
            names, values = _ANGLES, self._to_angles(self._turn) * self._flips[1:]
        self._values.update(zip(names, values.tolist(), strict=True))


class SceneRotator(Rotator):
    """IEM's plug-in, with its switches. Its angles turn the scene, not the head."""

    def __init__(self, settings: Osc) -> None:
        super().__init__(settings)
        self._switches = dict.fromkeys(
            (f"invert{name}" for name in (*_ANGLES, "quaternion")), False
        )
        self._switches["rotationsequence"] = True

    def hear(self, name: str, arguments: Sequence[Argument]) -> None:
        if name in self._switches:
            self._switches[name] = numbers(arguments, 1)[0] >= 0.5
            self._update()
        else:
            super().hear(name, arguments)

    @property
    def _signs(self) -> Floats:
        return np.array([-1.0 if self._switches[f"invert{name}"] else 1.0 for name in _ANGLES])

    def _from_angles(self, angles: Floats) -> Floats:
        if self._switches["rotationsequence"]:
            return _about_axes(angles * self._signs)
        return _inverse(_about_axes(-angles * self._signs))

    def _to_angles(self, quaternion: Floats) -> Floats:
        if self._switches["rotationsequence"]:
            return _angles_of(quaternion) * self._signs
        return -_angles_of(_inverse(quaternion)) * self._signs

    def _reordered(self, parts: Floats) -> Floats:
        return super()._reordered(_inverse(parts) if self._switches["invertquaternion"] else parts)


class Sparta(Rotator):
    """SPARTA, whose angles turn the head. Its quaternion turns the scene, with x up and z ahead."""

    def _reordered(self, parts: Floats) -> Floats:
        return parts


class AdmListener(Rotator):
    """ADM-OSC's listener, whose angles turn the head, with pitch upwards, and are clamped."""

    def _angle(self, degrees: float) -> float:
        return clamped(degrees, -180, 180)

    def _from_angles(self, angles: Floats) -> Floats:
        return super()._from_angles(angles * (1, -1, 1))


def _about_axes(angles: Floats) -> Floats:
    """The quaternion of Rz(yaw) Ry(pitch) Rx(roll)."""
    (ca, cb, cc), (sa, sb, sc) = (f(np.radians(angles) / 2).tolist() for f in (np.cos, np.sin))
    return np.array(
        [
            ca * cb * cc + sa * sb * sc,
            sa * cb * cc - ca * sb * sc,
            ca * sb * cc + sa * cb * sc,
            ca * cb * sc - sa * sb * cc,
        ]
    )


def _angles_of(quaternion: Floats) -> Floats:
    return np.multiply(head_angles(_matrix(quaternion).T), (1, -1, 1))


def _inverse(quaternion: Floats) -> Floats:
    return np.multiply(quaternion, (1, -1, -1, -1))


def _matrix(quaternion: Floats) -> Floats:
    w, z, y, x = (quaternion / math.hypot(*quaternion)).tolist()
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    rotation: Floats = np.eye(3) + 2 * (w * cross + cross @ cross)
    return rotation
