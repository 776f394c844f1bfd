"""Mono and stereo tracks that have a place: fader, distance and panner, for all of them at once."""

from collections.abc import Sequence

import numpy as np

from cupola.arrays import Floats, Samples
from cupola.dsp.levels import to_gain
from cupola.dsp.zero_phase import FftGrid
from cupola.render.output.output import Output
from cupola.render.playlist.arrangement import Part
from cupola.render.sources.allocentric import PANNED, AllocentricSources, is_allocentric
from cupola.render.sources.panning import Gains, pan, pans_by_amplitude, stereo_pair_of
from cupola.render.sources.virtual_sources import VirtualSources
from cupola.session.automation.curves import Curves
from cupola.session.model import Track
from cupola.spatial.coordinates import local_axes, offset_vectors
from cupola.spatial.panners.spread import within_cap
from cupola.spatial.sources.distance import NEAR, focus

_MOST_POINTS, _MOST_DIRECTIONS = 17, 2400
_THROUGH_THE_HEAD = 0.3  # of a unit vector: a source that is shorter fades to no direction


class SourcePanner:
    """Pans mono and stereo tracks onto the bus.

    `levels` (points, parts) and `gains` are those of the latest block.
    """

    levels: Floats
    gains: Gains

    def __init__(
        self,
        parts: Sequence[Part],
        tracks: Sequence[Track],
        trims: Floats,
        output: Output,
        grid: FftGrid,
    ) -> None:
        self.parts = parts
        allocentric = [is_allocentric(track, output) for track in tracks]
        self.virtual_sources = sources = VirtualSources(parts, tracks, grid, allocentric)
        self._is_allocentric = some = np.array(allocentric)[sources.owners]
        self._allocentric = None
        if output.layout and some.any():
            owners, sides = sources.owners[some], sources.sides[some]
            offsets = sources.offsets_deg[some]
            self._allocentric = AllocentricSources(tracks, owners, sides, offsets, output.layout)
        self._output = output
        self._trims = trims
        self._curves = Curves(tracks, PANNED)
        by_amplitude = [pans_by_amplitude(track, output) for track in tracks]
        self._by_amplitude = np.array(by_amplitude)[sources.owners]
        self._pair = stereo_pair_of(output)
        self._stereo = np.flatnonzero(sources.sides)
        self.move_to(np.zeros(1))
        self._rate = grid.rate
        self._points_ahead = min(_MOST_POINTS, _MOST_DIRECTIONS // len(sources.owners)) | 1
        self._ahead = range(0), self.levels, self.gains

    def mix(self, window: Samples, seconds: Floats, bus: Samples) -> None:
        if self._curves.moving or (self._allocentric and self._allocentric.changing):
            self._follow(seconds)
        self.gains.mix(self.virtual_sources.signals(window, seconds), self._output, bus)

    def _follow(self, seconds: Floats) -> None:
        """Update the gains, working ahead, as a short block's cost more in calls than in sums."""
        first, second, *_, last = (round(time * self._rate) for time in seconds.tolist())
        step, count = second - first, len(seconds)
        if count >= self._points_ahead or step <= 0 or last - first != step * (count - 1):
            self.move_to(seconds)
            return
        frames, levels, gains = self._ahead
        if frames.step != step or first not in frames or last not in frames:
            frames = range(first, first + step * self._points_ahead, step)
            self.move_to(np.array(frames) / self._rate)
            _, levels, gains = self._ahead = frames, self.levels, self.gains
        points = slice(frames.index(first), frames.index(last) + 1)
        self.levels, self.gains = levels[points], gains.at(points)

    def move_to(self, seconds: Floats) -> None:
        sources, values = self.virtual_sources, self._curves.at(seconds)
        self.levels = to_gain(values[0]) * self._trims / np.maximum(values[1], NEAR)
        values, levels = values[..., sources.owners], self.levels[:, sources.owners]
        some = self._is_allocentric
        if self._allocentric and some.all():
            gains = self._allocentric.gains(seconds, values) * levels
            self.gains = Gains(None, np.ascontiguousarray(gains, np.float32))
            return
        self.gains = self._by_direction(values, levels)
        if self._allocentric and (feeds := self.gains.feeds) is not None:
            feeds[..., some] = self._allocentric.gains(seconds, values[..., some]) * levels[:, some]

    def _by_direction(self, values: Floats, levels: Floats) -> Gains:
        sources, (_, distance, azimuth, elevation, width, spread) = self.virtual_sources, values
        offset = width * sources.sides + sources.offsets_deg
        directions = offset_vectors(_single(azimuth % 360), _single(elevation), _single(offset))
        sharpness = None
        if len(some := sources.spreading):
            own_axes = local_axes(azimuth[:, some], elevation[:, some], offset[:, some])
            in_cap = within_cap(sources.corners, spread[:, some])
            opened = (in_cap[..., None, :] @ own_axes)[..., 0, :]
            # Close to the listener the virtual sources part for their corners of the room, and
            # stay there while the track passes through.
            far = focus(distance[:, some])[..., None]
            opened = far * opened + (1 - far) * sources.corners
            lengths = np.linalg.norm(opened, axis=-1)
            directions[:, some] = opened / np.maximum(lengths, 1e-9)[..., None]
            if lengths.min() < _THROUGH_THE_HEAD:
                sharpness = np.ones(offset.shape)
                sharpness[:, some] = np.minimum(lengths / _THROUGH_THE_HEAD, 1)
        if self._pair and len(some := self._stereo):
            directions[:, some] = self._pair.fitted(directions[:, some])
        return pan(self._output, directions, levels, self._by_amplitude, sharpness)


def _single(degrees: Floats) -> Floats:
    """The angles in single precision, in which sines are several times faster."""
    return degrees.astype(np.float32)
