"""Beds: Ambisonic sound fields, and channels for speaker layouts."""

from functools import lru_cache, partial

import numpy as np

from cupola.arrays import Floats, Samples, read_only
from cupola.dsp.levels import to_gain
from cupola.dsp.ramps import ramped
from cupola.dsp.zero_phase import FftGrid
from cupola.render.output.output import Output
from cupola.render.playlist.arrangement import Part
from cupola.render.sources.allocentric import allocentric_panner, cube_directions, is_allocentric
from cupola.render.sources.direct_outs import head_locked_gains
from cupola.render.sources.panning import (
    Gains,
    low_frequency_effects,
    pan,
    pans_by_amplitude,
    stereo_pair_of,
)
from cupola.session.automation.curves import Curves
from cupola.session.model import Track
from cupola.session.parts.imaging import Bed, Zone, own_axes, zone_gains
from cupola.spatial.ambisonics import transforms
from cupola.spatial.ambisonics.bed_format import BedFormat
from cupola.spatial.ambisonics.harmonics import channel_count, order_of
from cupola.spatial.coordinates import angle_between, local_axes, to_angles, to_vectors
from cupola.spatial.layouts.layout import Layout, Speaker
from cupola.spatial.layouts.stereo_pair import fold_down_gains
from cupola.spatial.panners.cube import to_cube

_LEAVING_DEG = 10.0


class BedPanner:
    """Turns a bed and mixes it onto the bus.

    `levels` (points, 1) and `gains` are those of the latest block.
    """

    def __init__(
        self, part: Part, track: Track, trim: float, output: Output, grid: FftGrid
    ) -> None:
        assert part.bed
        self.parts = [part]
        self._output, self._trim, self._lookahead = output, trim, grid.lookahead
        self._fader = Curves([track], ("gain_db",))
        self._front = Curves([track], ("azimuth", "elevation"))
        kind = _FieldGains if part.bed.is_ambisonic else _ChannelGains
        self._gains_for = kind(part, track, output)
        self._head_locked = head_locked_gains(2, output) if part.bed.head_locked else None
        self.levels: Floats = np.zeros((1, 1))
        self.move_to(np.zeros(1))

    def mix(self, window: Samples, seconds: Floats, bus: Samples) -> None:
        if self._front.moving:
            self.move_to(seconds)
        self.levels = to_gain(self._fader.at(seconds)[0]) * self._trim
        fader = ramped(self.levels.T.astype(np.float32), bus.shape[1])
        signals = window[self.parts[0].rows, self._lookahead : -self._lookahead] * fader
        self.gains.mix(signals, self._output, bus)

    def move_to(self, seconds: Floats) -> None:
        self.gains = self._gains_for(*self._front.at(seconds)[..., 0])
        if self._head_locked is not None:
            output = self._output
            shape = output.bus_channels, len(seconds), self.parts[0].channels
            gains = np.zeros(shape, np.float32)
            for some, rows in self.gains.by_rows(output):
                gains[rows, :, : some.shape[2]] = some
            gains[..., -2:] = self._head_locked[:, None]
            self.gains = Gains.of_bus(gains, output)


class _FieldGains:
    """The matrices that put an Ambisonic bed on the bus."""

    def __init__(self, part: Part, track: Track, output: Output) -> None:
        assert part.bed
        self._own = _own_matrix(part.bed, part.channels, track.bed)
        self._order = order_of(len(self._own)) or 0
        self._channels = channel_count(output.order)
        zones = track.bed.zones
        self._zone_matrix = _zone_matrix(self._order, output.order, zones) if zones else None

    def __call__(self, azimuth: Floats, elevation: Floats) -> Gains:
        matrices = np.broadcast_to(self._own, (len(azimuth), *self._own.shape))
        if azimuth.any() or elevation.any():
            matrices = transforms.rotation_matrix(self._order, azimuth, elevation) @ self._own
        if self._zone_matrix is not None:
            matrices = self._zone_matrix @ matrices
        kept = matrices[:, : self._channels].transpose(1, 0, 2)
        gains = np.zeros((self._channels, *kept.shape[1:]), np.float32)
        gains[: len(kept)] = kept
        return Gains(gains)


class _ChannelGains:
    """Pans each channel from its speaker's direction, or on plain stereo folds it down."""

    def __init__(self, part: Part, track: Track, output: Output) -> None:
        assert part.bed
        speakers = part.bed.speakers
        angles = np.transpose([(s.azimuth, s.elevation) if s else (0, 0) for s in speakers])
        self._directions, self._axes = to_vectors(angles[0], angles[1]), own_axes(track.bed)
        self._allocentric = None
        if output.layout and is_allocentric(track, output):
            self._allocentric = allocentric_panner(output.layout)
        self._homes = self._directions
        if self._allocentric and not stereo_pair_of(output):
            self._homes = cube_directions(speakers)
        is_lfe = np.array([bool(speaker and speaker.role == "subwoofer") for speaker in speakers])
        self._is_placed = np.array([speaker is not None for speaker in speakers]) & ~is_lfe
        self._by_amplitude = np.full(len(speakers), pans_by_amplitude(track, output))
        self._zones, self._output, self._pair = track.bed.zones, output, stereo_pair_of(output)
        lfe = np.outer(low_frequency_effects(output), is_lfe)
        if self._pair:
            lfe[output.ambisonic_rows] = 0  # with no subwoofer, BS.775 drops it
        self._to_own: Floats | None = None
        if output.layout and (to_outputs := _routing(speakers, output.layout)) is not None:
            routing = np.zeros_like(lfe)
            routing[output.feed_rows] = to_outputs
            lfe = routing * is_lfe
            if self._by_amplitude.all():
                self._to_own = routing[:, None] - self._panned(self._homes[None])
        self._lfe = lfe[:, None]

    def __call__(self, azimuth: Floats, elevation: Floats) -> Gains:
        turn = self._axes @ local_axes(azimuth, elevation)
        directions = self._homes @ turn
        gains = self._panned(directions)
        if self._to_own is not None:
            # No panner reaches a direct speaker, or one of two in one place. The difference fades
            # as a channel leaves its speaker, so that a bed begins to turn without a click.
            away = np.linalg.norm(directions - self._homes, axis=-1)
            gains += self._to_own * np.maximum(1 - away / np.radians(_LEAVING_DEG), 0)
        gains *= zone_gains(self._zones, self._directions @ turn) * self._is_placed
        gains += self._lfe
        return Gains.of_bus(gains, self._output)

    def _panned(self, directions: Floats) -> Samples:
        """The gains (bus, points, channels) for unit vectors (points, channels, 3)."""
        output, levels = self._output, np.ones(directions.shape[:2])
        gains = np.zeros((output.bus_channels, *levels.shape), np.float32)
        if self._pair:
            gains[output.feed_rows][self._pair.rows] = fold_down_gains(directions)
        elif self._allocentric:
            panner, outputs = self._allocentric
            panned = panner.gains(to_cube(*to_angles(directions)).reshape(-1, 3))
            gains[output.feed_rows][outputs] = panned.T.reshape(-1, *levels.shape)
        else:
            for some, rows in pan(output, directions, levels, self._by_amplitude).by_rows(output):
                gains[rows] = some
        return gains


@lru_cache(maxsize=64)
def _routing(speakers: tuple[Speaker | None, ...], layout: Layout) -> Floats | None:
    """The matrix (outputs, channels) from each to its own speaker, if they are the layout's."""
    free = list(layout.wired)
    if len(free) != sum(speaker is not None for speaker in speakers):
        return None
    matrix = np.zeros((layout.outputs, len(speakers)))
    for column, speaker in enumerate(speakers):
        if speaker:
            mismatch, _, index = min(
                (_mismatch_deg(speaker, other), other.channel != speaker.channel, index)
                for index, other in enumerate(free)
            )
            if mismatch == np.inf:
                return None
            matrix[free.pop(index).channel - 1, column] = 1
    return read_only(matrix)


def _mismatch_deg(speaker: Speaker, other: Speaker) -> float:
    """The angle between two speakers, or infinity if they differ. Subwoofers always match."""
    ways = (to_vectors(each.azimuth, each.elevation) for each in (speaker, other))
    degrees = round(float(angle_between(*ways)), 1)
    fits = speaker.role == other.role and (not degrees or speaker.role == "subwoofer")
    return degrees if fits else np.inf


@lru_cache(maxsize=64)
def _own_matrix(bed_format: BedFormat, channels: int, bed: Bed) -> Floats:
    """The matrix from a bed's channels to AmbiX, mirrored and rolled."""
    matrix = bed_format.to_ambix(channels)
    if bed.mirror or bed.roll:
        matrix = transforms.axes_matrix(order_of(len(matrix)) or 0, own_axes(bed)) @ matrix
    return read_only(matrix)


@lru_cache(maxsize=16)
def _zone_matrix(order: int, to_order: int, zones: tuple[Zone, ...]) -> Floats:
    return read_only(transforms.weighting_matrix(order, to_order, partial(zone_gains, zones)))
