"""From the strips to the rooms: after the fader, and before distance and directivity.

A room's send has 2 * order + 1 channels: the plain sum of its sources, and then for each degree m
their sum weighted by cos(m * azimuth), and by sin(m * azimuth).
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace
from numpy.polynomial.legendre import leggauss

from cupola.arrays import Floats, Samples, read_only
from cupola.dsp.levels import SILENT_DB, smooth_rise, to_gain
from cupola.dsp.ramps import mix_ramped
from cupola.dsp.zero_phase import FftGrid
from cupola.render.mixer import STEP, track_trims
from cupola.render.playlist.arrangement import Arrangement, Part, row_index
from cupola.render.sources.direct_outs import is_direct
from cupola.render.sources.radiation import Radiators, active_directivity
from cupola.session.automation.curves import LIMITS, Curves, extremes
from cupola.session.mixing.rooms import room_of
from cupola.session.model import Session, Track
from cupola.session.parts.imaging import Directivity
from cupola.session.parts.processing import Master
from cupola.spatial.coordinates import offset_vectors
from cupola.spatial.sources.distance import focus

_OVERHEAD = 0.5  # the cosine of the elevation from which an azimuth means less and less
_POINTS_AHEAD = 17
_RINGS = 64
_FAR_M = 100.0
_SHARPNESSES = np.linspace(*LIMITS["sharpness"], 37)


def send_channels(order: int) -> int:
    return 2 * order + 1


def senders(session: Session, arrangement: Arrangement) -> dict[int, list[Part]]:
    """By the index of each room that has any, the parts that are heard and send to it."""
    found: dict[int, list[Part]] = {}
    trims = _trims(session) if session.rooms else ()
    for part in arrangement.parts if session.rooms else ():
        track = session.tracks[part.track]
        room = room_of(session, track, as_bed=part.bed is not None)
        if room is not None and trims[part.track] and extremes(track, "room_db")[1] > SILENT_DB:
            found.setdefault(room, []).append(part)
    return found


def _trims(session: Session) -> Floats:
    """The trims without the master's fader, which acts on the return so as to take the tail too."""
    return track_trims(replace(session, master=Master()))


class _Channel(NamedTuple):
    """A row of the strips. `side` is its share of the track's width."""

    row: int
    track: int
    weight: float
    side: float
    turns: bool
    grid: FftGrid | None


class RoomSend:
    """Mixes some parts into one room's send. What it gives depends on the times and the window."""

    def __init__(self, parts: Sequence[Part], session: Session, order: int, rate: int) -> None:
        by_grid: dict[FftGrid | None, list[_Channel]] = {}
        for part in parts:
            for channel in _channels(part, session, rate):
                by_grid.setdefault(channel.grid, []).append(channel)
        channels = [channel for some in by_grid.values() for channel in some]
        self._batches = [
            (
                row_index(channel.row for channel in some),
                grid and _RadiatedPower([session.tracks[channel.track] for channel in some], grid),
            )
            for grid, some in by_grid.items()
        ]
        self._order, self._rate, self._lookahead = order, rate, FftGrid(rate).lookahead
        owners = [channel.track for channel in channels]
        self._trims = _trims(session)[owners] * [channel.weight for channel in channels]
        self._sides = np.array([channel.side for channel in channels])
        self._turns = np.array([channel.turns for channel in channels])
        self._curves = Curves(
            [session.tracks[owner] for owner in owners],
            ("gain_db", "room_db", "azimuth", "elevation", "distance", "width", "spread"),
        )
        self._ahead: list[int] = []
        self._known = self._gains(np.zeros(1))

    def process(self, window: Samples, seconds: Floats) -> Samples:
        """The send for the middle of the strips' `window`."""
        lookahead = self._lookahead
        batches = [
            power.process(window[rows], seconds) if power else window[rows, lookahead:-lookahead]
            for rows, power in self._batches
        ]
        signals = batches[0] if len(batches) == 1 else np.concatenate(batches)
        send = np.zeros((send_channels(self._order), signals.shape[1]), np.float32)
        mix_ramped(self._follow(seconds) if self._curves.moving else self._known, signals, send)
        return send

    def _follow(self, seconds: Floats) -> Samples:
        """The gains for a live block, which are worked out with those of the next few."""
        points = [round(time * self._rate) for time in seconds.tolist()]
        if points != self._ahead[: len(points)]:
            beyond = (points[-1] + STEP * n for n in range(1, _POINTS_AHEAD - len(points) + 1))
            self._ahead = [*points, *beyond]
            self._known = self._gains(np.array(self._ahead) / self._rate)
        gains, passed = self._known[:, : len(points)], len(points) - 1
        self._ahead, self._known = self._ahead[passed:], self._known[:, passed:]
        return gains

    def _gains(self, seconds: Floats) -> Samples:
        """Gains (send channels, points, inputs). What does not turn is sent from the front."""
        fader_db, send_db, azimuth, elevation, distance, width, spread = self._curves.at(seconds)
        levels = to_gain(fader_db) * to_gain(send_db) * self._trims
        angles = np.array([azimuth % 360, elevation, width * self._sides], np.float32)
        x, y, _ = np.moveaxis(offset_vectors(*angles), -1, 0)
        turning = smooth_rise(np.hypot(x, y) / _OVERHEAD) * smooth_rise(1 - spread / 360)
        turned = (levels * turning * focus(distance) * self._turns).astype(np.float32)
        phases = np.arange(1, self._order + 1, dtype=np.float32)[:, None, None] * np.arctan2(y, x)
        gains = np.empty((send_channels(self._order), *levels.shape), np.float32)
        gains[0] = levels
        gains[1::2] = gains[0] + turned * (np.cos(phases) - 1)
        gains[2::2] = turned * np.sin(phases)
        return gains


def _channels(part: Part, session: Session, rate: int) -> list[_Channel]:
    track = session.tracks[part.track]
    if part.bed:
        weights = zip(part.omni_rows, _bed_weights(part), strict=True)
        return [_Channel(row, part.track, weight, 0, False, None) for row, weight in weights]
    is_placed = not is_direct(track, session)
    model = active_directivity(track) if is_placed else None
    grid = FftGrid(rate, coarse=model.model == "template") if model else None
    return [
        _Channel(row, part.track, 1, (part.channels - 1) / 2 - index, is_placed, grid)
        for index, row in enumerate(part.omni_rows)
    ]


def _bed_weights(part: Part) -> list[float]:
    """The weights of a bed's rows: a sound field's pressure, or all speakers but the LFE."""
    assert part.bed
    if part.bed.is_ambisonic:
        pressure = part.bed.to_ambix(part.channels)[0]
        return [float(pressure[row - part.row]) for row in part.omni_rows]
    return [float(bool(speaker and speaker.role != "subwoofer")) for speaker in part.bed.speakers]


class _RadiatedPower:
    """Filters each channel by its directivity's root mean square over the sphere."""

    def __init__(self, tracks: Sequence[Track], grid: FftGrid) -> None:
        self._grid = grid
        self._curves = Curves(tracks, ("sharpness", "amount"))
        patterns = [_pattern(track.directivity or Directivity()) for track in tracks]
        kinds = {pattern: index for index, pattern in enumerate(dict.fromkeys(patterns))}
        self._means = np.array([_means(pattern, grid) for pattern in kinds])
        self._kinds = np.array([kinds[pattern] for pattern in patterns])
        self._still = None if self._curves.moving else self._responses(np.zeros(1))

    def process(self, window: Samples, seconds: Floats) -> Samples:
        spectra, responses = self._grid.analyse(window), self._still
        if responses is None:
            responses = self._responses(seconds[:: (len(seconds) - 1) // len(spectra)])
        return self._grid.synthesise(spectra, responses)

    def _responses(self, seconds: Floats) -> Samples:
        """Responses (times, channels, hertz) of the pattern, blended with an omni by `amount`."""
        sharpness, amount = self._curves.at(seconds)
        last = self._means.shape[1] - 1
        place = np.interp(sharpness, _SHARPNESSES, np.linspace(0, last, len(_SHARPNESSES)))
        below = place.astype(np.intp)
        low, high = (self._means[self._kinds, np.minimum(below + n, last)] for n in (0, 1))
        means = low + (high - low) * (place - below)[..., None, None]
        share = amount[..., None]
        cross, mean_square = 2 * share * means[..., 0, :], means[..., 1, :]
        power = share**2 * mean_square + (1 - share) * (cross + 1 - share)
        return np.asarray(np.sqrt(np.maximum(power, 0)), np.float32)


def _pattern(model: Directivity) -> Directivity:
    """The model without what does not change the radiated power, or can be automated."""
    return replace(model, sharpness=1.0, amount=1.0, facing="listener", yaw=0.0, pitch=0.0)


@lru_cache(maxsize=256)
def _means(pattern: Directivity, grid: FftGrid) -> Samples:
    """The means (sharpnesses, 2, hertz) over the sphere of the gain, and of its square."""
    cosines, weights = leggauss(_RINGS)
    radiator = Radiators([pattern], grid.hertz)
    cosine, ones = cosines[:, None], np.ones((_RINGS, 1))
    means = []
    for sharpness in _SHARPNESSES if pattern.model == "template" else _SHARPNESSES[:1]:
        gains = radiator.responses(cosine, ones * _FAR_M, ones * sharpness, ones)[:, 0]
        means.append([weights @ gains.real / 2, weights @ np.abs(gains) ** 2 / 2])
    return read_only(grid.shortened(np.array(means)).real.astype(np.float32))
