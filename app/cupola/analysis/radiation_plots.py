"""A source's radiation at one moment, as numbers to plot: round it, over a plane, and as heard.

Levels are in dB, relative to an omni in the same place with no air in the way.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats, Spectra, read_only
from cupola.dsp.zero_phase import FftGrid
from cupola.render.sources.radiation import Radiation, Radiators, radiated
from cupola.render.sources.virtual_microphones import VirtualMicrophones
from cupola.session.automation.curves import OF_DIRECTIVITY, PLACE, value_at
from cupola.session.model import Position, Track
from cupola.session.panning.directivity_edits import narrow_band, narrowing, nearest_band
from cupola.session.panning.listening_points import point_places
from cupola.session.panning.orientation import Orientations
from cupola.session.parts.imaging import Directivity
from cupola.spatial.coordinates import local_axes, normalised, to_angles, to_vectors
from cupola.spatial.sources.distance import NEAR, SPEED_OF_SOUND, air_loss_db

_EDGE_DB = -6.0
_HALF_TURN = read_only(np.linspace(0, 180, 721))
_SHARPNESSES = read_only(np.linspace(1, 10, 181))
_LENGTHS = read_only(np.geomspace(0.01, 4, 400))
_AMOUNTS = read_only(np.linspace(0, 1, 101))
_CLOSEST_M = 0.05
_OCTAVES = tuple(62.5 * 2**n for n in range(9))
_LEGIBLE_WAVELENGTHS = 3.5  # a longer array's pattern is a thicket of lobes


@dataclass(frozen=True)
class SourcePose:
    """A source with its automation read at one time.

    `axis` is a unit vector in the room. `bearing` is the azimuth that it would have if the source
    were level and not pitched, so that it turns one for one with the yaw. `points` are the
    listening points that it is heard through, in metres.
    """

    model: Directivity
    place: Position
    air: bool
    axis: tuple[float, ...]
    bearing: float
    points: tuple[tuple[float, ...], ...] = ()

    @property
    def distance(self) -> float:
        """The distance that is rendered, which is no less than `NEAR`."""
        return max(self.place.distance, NEAR)

    @property
    def listener_angle(self) -> float:
        """Degrees between the axis and the listener: positive if to the source's left."""
        return self._angle_of(-to_vectors(self.place.azimuth, self.place.elevation))

    @property
    def point_angles(self) -> list[float]:
        """Degrees between the axis and each listening point, as for the listener."""
        source = to_vectors(self.place.azimuth, self.place.elevation) * self.place.distance
        return [self._angle_of(normalised(point - source)) for point in self.points]

    def _angle_of(self, way: Floats) -> float:
        angle = float(np.degrees(np.arccos(np.clip(way @ self.axis, -1, 1))))
        return angle if way @ to_vectors(self.bearing + 90, 0) > -1e-9 else -angle

    def flattened(self, vectors: Floats) -> Floats:
        """Vectors as front and left (..., 2), on the floor tilted up through the source."""
        azimuth = self.place.azimuth
        tilted, level = local_axes(azimuth, self.place.elevation), local_axes(azimuth, 0)
        flat: Floats = (vectors @ tilted.T @ level)[..., :2]
        return flat

    @property
    def source(self) -> Floats:
        """Where the source is on that plane, in metres."""
        return to_vectors(self.place.azimuth, 0)[:2] * self.place.distance


def pose_at(track: Track, seconds: float, points: Sequence[Position] = ()) -> SourcePose:
    """A track's pose at a time. `points` are the listening points that it goes through."""
    now = {name: value_at(track, name, seconds) for name in OF_DIRECTIVITY}
    reference = Orientations([track]).references(np.array([seconds]))[0, 0]
    left, _ = to_angles(reference[1])  # which stays level, even if the source is overhead
    return SourcePose(
        replace(track.directivity or Directivity(), **now),
        Position(**{name: value_at(track, name, seconds) for name in PLACE}),
        track.air and not points,
        tuple((to_vectors(now["yaw"], now["pitch"]) @ reference).tolist()),
        float(left) - 90 + now["yaw"],
        tuple(map(tuple, point_places(points).tolist())),
    )


def polar_db(model: Directivity, degrees: Floats, hertz: Floats, distance: float) -> Floats:
    """Levels (degrees, hertz), at angles from the axis."""
    return _levels(radiated(model, np.cos(np.radians(degrees)), hertz, distance))


def shaping_frequencies(model: Directivity) -> tuple[float, ...]:
    """Up to six frequencies over which this pattern takes shape."""
    array_hz = _LEGIBLE_WAVELENGTHS * SPEED_OF_SOUND / model.length
    top = {"template": 16_000, "array": array_hz, "bands": 8000}[model.model]
    return tuple(hertz for hertz in _OCTAVES if hertz <= top)[-6:]


def field_db(pose: SourcePose, hertz: float, points: Floats) -> Floats:
    """Levels at points (..., 2) of the pose's plane, relative to an omni's at the listener."""
    offsets = points - pose.source
    metres = np.maximum(np.hypot(offsets[..., 0], offsets[..., 1]), 1e-3)
    cosines = np.clip(offsets @ pose.flattened(np.array(pose.axis)) / metres, -1, 1)
    metres = metres.clip(_CLOSEST_M)
    gains = radiated(pose.model, cosines, np.array([hertz]), metres).reshape(metres.shape)
    spreading = max(pose.place.distance, _CLOSEST_M) / metres
    air = pose.air * air_loss_db(np.array(hertz)) * np.maximum(metres - 1, 0)
    levels: Floats = _levels(gains * spreading) - air
    return levels


class HeardResponse:
    """What a track's directivity and the air do to the frequencies `hertz`, as it is rendered."""

    def __init__(self, track: Track, hertz: Floats, rate: int) -> None:
        grid = FftGrid(rate)
        self._hertz = hertz
        # Bands are smoothed on the renderer's grid, which shows in the bass.
        is_smoothed = track.directivity and track.directivity.model == "bands"
        self._known = grid.hertz if is_smoothed else hertz
        self._radiation = Radiation([track], self._known, lambda fixed: grid.shortened(fixed).real)

    def levels_db(self, seconds: float) -> Floats:
        response = self._radiation.at(np.array([seconds]))[0, 0]
        return _levels(np.interp(self._hertz, self._known, response))


class HeardAtPoints:
    """What a track's directivity does at each listening point, as it is rendered."""

    def __init__(
        self, track: Track, channels: int, points: Sequence[Position], hertz: Floats, rate: int
    ) -> None:
        grid = FftGrid(rate)
        self._hertz, self._known = hertz, grid.hertz
        self._pickup = VirtualMicrophones(
            [(track, channels)], points, grid.hertz, lambda fixed: grid.shortened(fixed).real
        )

    def levels_db(self, seconds: float) -> Floats:
        """Levels (1 + points, hertz). The first is of their summed power."""
        gains, shapes = (each[0] for each in self._pickup.at(np.array([seconds])))
        omni = np.square(gains)[..., None]
        heard, omni = (omni * np.abs(shapes) ** 2).sum(axis=0), omni.sum(axis=0)
        rows = np.sqrt(np.vstack([heard.sum(axis=0) / omni.sum(), heard / omni]))
        return _levels(np.array([np.interp(self._hertz, self._known, row) for row in rows]))


@lru_cache(maxsize=16)
def lobe_edge(model: Directivity, hertz: float, distance: float) -> float:
    """Degrees from the axis at which the main lobe is 6 dB down, or else is at its lowest."""
    levels = polar_db(model, _HALF_TURN, np.array([hertz]), distance)[:, 0]
    if np.ptp(levels) < 0.05:
        return 90.0
    below = np.flatnonzero(levels <= levels[0] + _EDGE_DB)
    lowest = 1 + levels[1:].argmin()
    return float(_HALF_TURN[below[0] if len(below) else lowest])


class Lobe:
    """The main lobe at one frequency, taken hold of at its edge.

    Pulling it changes the sharpness, the array's length, or the amount of the nearest band.
    """

    def __init__(self, model: Directivity, hertz: float, distance: float) -> None:
        if model.model == "template":
            present = _SHARPNESSES - model.sharpness
            self._trials = [replace(model, sharpness=v) for v in _SHARPNESSES.round(2).tolist()]
        elif model.model == "array":
            present = _LENGTHS - model.length
            self._trials = [replace(model, length=v) for v in _LENGTHS.round(2).tolist()]
        else:
            index = nearest_band(model.bands, hertz)
            present = _AMOUNTS - narrowing(model.bands[index])
            self._trials = [
                replace(model, bands=narrow_band(model.bands, index, v)) for v in _AMOUNTS.tolist()
            ]
        self._radiators = Radiators(self._trials, np.array([hertz]))
        self._values = np.array([(distance, t.sharpness, t.amount) for t in self._trials]).T
        # Close to an array, a shorter one may have the same edge. Taking hold must not jump to it.
        edge, held = lobe_edge(model, hertz, distance), int(np.abs(present).argmin())
        fitting = self._fitting(edge, self._levels(edge)[held])
        self._offset = 0 if fitting is None else held - fitting

    def pulled(self, degrees: float, level_db: float) -> Directivity | None:
        """The lobe pulled towards that level at that angle, or None if nothing changes."""
        if (fitting := self._fitting(degrees, level_db)) is None:
            return None
        return self._trials[min(max(fitting + self._offset, 0), len(self._trials) - 1)]

    def _fitting(self, degrees: float, level_db: float) -> int | None:
        levels = self._levels(degrees)
        if np.ptp(levels) < 1e-4:
            return None
        # The trials grow narrower. Once the level has fallen and risen again, it is a side lobe's.
        lowest = np.minimum.accumulate(levels)
        risen = np.flatnonzero((levels > lowest + 0.1) & (lowest < levels[0] - 1))
        main = levels[: risen[0]] if len(risen) else levels
        return int(np.abs(main - level_db).argmin())

    def _levels(self, degrees: float) -> Floats:
        cosines = np.full((1, len(self._trials)), np.cos(np.radians(degrees)))
        return _levels(self._radiators.responses(cosines, *self._values[:, None])[0, :, 0])


def _levels(gains: Floats | Spectra) -> Floats:
    levels: Floats = 20 * np.log10(np.maximum(np.abs(gains), 1e-6))
    return levels
