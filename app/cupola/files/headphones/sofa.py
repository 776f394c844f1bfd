"""Head-related impulse responses from SOFA files (AES69), which are HDF5 inside."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from cupola.arrays import Floats
from cupola.errors import FileError
from cupola.files.disk.stamp import Stamp, stamp_of
from cupola.files.text.reading import require_file
from cupola.spatial.binaural.hrir_checks import far_set, first_ear_side
from cupola.spatial.binaural.magls import Hrirs
from cupola.spatial.coordinates import local_axes, normalised, to_angles, to_vectors

_MAX_VALUES = 100_000_000
_MAX_TAPS = 16_384


class _UnusableError(Exception):
    """Why a SOFA file cannot be used for headphones."""


def read_sofa(path: Path) -> Hrirs:
    """The responses of one distance, left ear first, by their directions from the head."""
    import h5py  # slow to import, and only headphones need it

    require_file(path)
    try:
        with h5py.File(path, "r", locking=False) as sofa:
            return _hrirs(sofa)
    except _UnusableError as error:
        raise FileError(path, f"cannot be used for headphones: {error}") from error
    except (OSError, KeyError, TypeError, ValueError, RuntimeError) as error:
        raise FileError(path, "is not a SOFA file, or is damaged") from error


def hrtf_warnings(path: Path) -> tuple[str, ...]:
    """What is mended or left out in reading a file, in sentences that name it."""
    return _warnings(path, stamp_of(path))


@lru_cache(maxsize=8)
def _warnings(path: Path, _stamp: Stamp) -> tuple[str, ...]:
    return tuple(f"{path.name}: {note}" for note in read_sofa(path).notes)


def _hrirs(sofa: Any) -> Hrirs:
    if "Data.IR" not in sofa:
        convention = _text(sofa.attrs.get("SOFAConventions")) or "none"
        raise _UnusableError(
            f"it holds no impulse responses (its convention is {convention}, "
            "and SimpleFreeFieldHRIR is needed)"
        )
    responses = _numbers(sofa, "Data.IR")
    if responses.ndim != 3 or responses.shape[1] != 2:
        raise _UnusableError(f"Data.IR is shaped {responses.shape}, not (directions, 2 ears, taps)")
    if responses.shape[2] > _MAX_TAPS:
        raise _UnusableError(f"its responses are over {_MAX_TAPS} taps long, as a room's are")
    if not responses.any():
        raise _UnusableError("its responses are all silent")
    rate = float(_numbers(sofa, "Data.SamplingRate").flat[0])
    if not 8000 <= rate <= 768_000:
        raise _UnusableError(f"Data.SamplingRate is {rate:g} Hz")
    count, notes = len(responses), list[str]()
    directions, distances = _seen_by_listener(sofa, count, notes)
    delays = _numbers(sofa, "Data.Delay") if "Data.Delay" in sofa else np.zeros(2)
    delays_s = np.broadcast_to(delays, (count, 2)) / rate
    if not (far := far_set(directions, distances)).all():
        notes.append(
            f"It was measured at several distances, from {distances.min():.3g} to "
            f"{distances.max():.3g} m. Only the set at {np.median(distances[far]):.3g} m is used."
        )
    hrirs = Hrirs(rate, directions[far], responses[far], delays_s[far])
    hrirs = _left_ear_first(hrirs, _declared_side(sofa), notes)
    return replace(hrirs, notes=tuple(notes))


def _seen_by_listener(sofa: Any, count: int, notes: list[str]) -> tuple[Floats, Floats]:
    """The sources' directions (M, 3) in the head's own axes, and their distances (M,)."""

    def pose(name: str, default: list[float], is_spherical: bool = False) -> Floats:
        if name in sofa:
            try:
                return _points(sofa, name, count, is_spherical)
            except _UnusableError as error:
                notes.append(f"Its {error}, so SOFA's default is used.")
        return np.tile(default, (count, 1))

    listener = pose("ListenerPosition", [0.0, 0.0, 0.0])
    # Round a listener at the origin, a direction is often given with a radius of 0.
    sources = _points(sofa, "SourcePosition", count, True, needs_radius=bool(listener.any()))
    radii = np.linalg.norm(sources, axis=1)
    is_sphere = np.ptp(radii) < 0.02 * radii.max() and np.ptp(sources, axis=0).max() > radii.max()
    if is_sphere and np.linalg.norm(listener, axis=1).min() >= 0.99 * radii.max():
        notes.append(
            "Its ListenerPosition is outside the sphere of its sources, so their positions are "
            "taken to count from the head already."
        )
        return normalised(sources), radii
    sources = sources - listener
    view = pose("ListenerView", [1.0, 0.0, 0.0])
    up = pose("ListenerUp", [0.0, 0.0, 1.0], _is_up_spherical(sofa))
    directions = normalised(np.einsum("mij,mj->mi", _head_axes(view, up), sources))
    if len(np.unique(directions.round(4) + 0.0, axis=0)) < 4:
        raise _UnusableError("SourcePosition and ListenerView must give 4 or more directions")
    return directions, np.linalg.norm(sources, axis=1)


def _head_axes(view: Floats, up: Floats) -> Floats:
    """Rows (M, 3, 3) of ahead, left and up. Where `up` tells nothing, the head is not rolled."""
    ahead, unrolled, _ = np.moveaxis(local_axes(*to_angles(view)), 1, 0)
    left = np.cross(normalised(up), ahead)
    left = normalised(np.where(np.linalg.norm(left, axis=1, keepdims=True) > 1e-6, left, unrolled))
    return np.stack([ahead, left, np.cross(ahead, left)], axis=1)


def _is_up_spherical(sofa: Any) -> bool:
    """Whether ListenerUp is of ListenerView's spherical type. Writers leave it at (0, 0, 1)."""
    if "ListenerView" not in sofa or "ListenerUp" not in sofa:
        return False
    has_angles = np.abs(sofa["ListenerUp"][()]).max(initial=0) > 1.001
    return bool(has_angles) and _is_spherical(sofa["ListenerView"], False)


def _declared_side(sofa: Any) -> int:
    """Where ReceiverPosition puts the first ear: 1 is left, -1 right, and 0 that it is not said."""
    try:
        ears = _numbers(sofa, "ReceiverPosition").reshape(2, 3, -1)[:, :, 0]
    except (_UnusableError, ValueError):
        return 0
    if _is_spherical(sofa["ReceiverPosition"], False):
        ears = _from_spherical(sofa["ReceiverPosition"], ears, needs_radius=False)
    return int(np.sign(round(ears[0, 1] - ears[1, 1], 6)))


def _left_ear_first(hrirs: Hrirs, declared: int, notes: list[str]) -> Hrirs:
    """Order the ears by the responses, as many files have ReceiverPosition's signs reversed."""
    by_level, by_time = first_ear_side(hrirs)
    if by_level * by_time < 0:
        notes.append(
            "The louder ear is the later one, so its delays may belong to the other ears. "
            "Sources may be heard on the wrong side."
        )
    heard = by_level or by_time
    if declared < 0 and heard <= 0:
        if not heard:
            notes.append("The right ear is taken to be first, by ReceiverPosition alone.")
        return replace(hrirs, responses=hrirs.responses[:, ::-1], delays_s=hrirs.delays_s[:, ::-1])
    if heard < 0:
        notes.append(
            f"It is mirrored: the far ear is the {'louder' if by_level else 'earlier'} one. "
            "Left and right are exchanged to put that right."
        )
        return replace(hrirs, directions=hrirs.directions * [1, -1, 1])
    return hrirs


def _points(
    sofa: Any, name: str, count: int, is_spherical: bool, needs_radius: bool = True
) -> Floats:
    """Cartesian points (M, 3), from one point or one for each measurement.

    `is_spherical` holds if the variable does not say.
    """
    points = _numbers(sofa, name)
    if points.shape not in ((3,), (1, 3), (count, 3)):
        raise _UnusableError(f"{name} is shaped {points.shape}, not (1, 3) or ({count}, 3)")
    points = np.broadcast_to(points, (count, 3))
    if _is_spherical(sofa[name], is_spherical):
        return _from_spherical(sofa[name], points, needs_radius and name.endswith("Position"))
    return points


def _is_spherical(variable: Any, default: bool) -> bool:
    kind, units = (_text(variable.attrs.get(key)).lower() for key in ("Type", "Units"))
    if kind in ("cartesian", "spherical"):
        return kind == "spherical"
    return "deg" in units or "rad" in units or default


def _from_spherical(variable: Any, points: Floats, needs_radius: bool) -> Floats:
    """Cartesian points. Unless it `needs_radius`, one with none is a direction, of length 1."""
    is_in_radians = "rad" in _text(variable.attrs.get("Units")).lower().split(",")[0]
    angles, radii = np.degrees(points[:, :2]) if is_in_radians else points[:, :2], points[:, 2:]
    return to_vectors(*angles.T) * (radii if needs_radius else np.where(radii > 0, radii, 1))


def _numbers(sofa: Any, name: str) -> Floats:
    if name not in sofa:
        raise _UnusableError(f"it has no {name}")
    if not 0 < sofa[name].size <= _MAX_VALUES:
        raise _UnusableError(f"{name} holds {sofa[name].size} values")
    values = np.asarray(sofa[name][()], float)
    if not np.isfinite(values).all():
        raise _UnusableError(f"{name} holds values that are not numbers")
    return values


def _text(attribute: object) -> str:
    if isinstance(attribute, bytes):
        return attribute.decode(errors="replace").strip()
    return attribute.strip() if isinstance(attribute, str) else ""
