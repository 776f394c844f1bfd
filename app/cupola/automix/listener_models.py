"""Quick models of what a placement is heard on: a monitor, or listening points."""

from typing import NamedTuple, Protocol

import numpy as np

from cupola.arrays import Floats, Indices
from cupola.automix.sources import MixSources
from cupola.automix.transfer_functions import decoder_response, starting_gains
from cupola.render.output.output import Output
from cupola.render.sources.panning import pan, pans_by_amplitude
from cupola.session.automation.curves import value_at
from cupola.session.panning.listening_points import point_places
from cupola.spatial.coordinates import local_axes, offset_vectors, to_vectors
from cupola.spatial.sources.directivity import template
from cupola.spatial.sources.distance import heard_from

STEP = 5
"""Degrees between the directions that are tried."""

_AZIMUTHS, _ELEVATIONS = np.arange(0, 360, STEP), np.arange(-90, 91, STEP)


class SourcePoses(NamedTuple):
    """Each is (particles, voices)."""

    azimuth: Floats
    elevation: Floats
    distance: Floats
    yaw: Floats
    pitch: Floats
    sharpness: Floats


class ListenerModel(Protocol):
    """`before` has the power gains (voices, bands, outputs) as the session is."""

    before: Floats

    def radiated(self, pose: SourcePoses, hertz: Floats) -> Floats:
        """The power that reaches it: (..., particles, voices, hertz, outputs or 1).

        The pose's sharpness may have more axes in front.
        """

    def panned(self, pose: SourcePoses) -> Floats | float:
        """The power gains from there to its outputs: (particles, voices, bands or 1, outputs)."""


class MonitorModel:
    """Both ears, or a venue's speakers. Distance only changes the level, which is held anyway."""

    def __init__(self, ensemble: MixSources, output: Output, bands: Indices) -> None:
        self.before = starting_gains(ensemble, output)
        tables, products = [], dict[object, Floats]()
        for voice, track in enumerate(ensemble.tracks):
            key = _sides(ensemble, voice), pans_by_amplitude(track, output)
            if key not in products:
                products[key] = _products(ensemble, output, *key)
            if output.layout:
                table = np.einsum("cdbxo,cd->xbo", products[key], _broad_coherence(ensemble, voice))
            else:
                coherence = ensemble.coherence(voice)[..., bands].astype(np.float32)
                table = np.einsum("cdbxo,cdb->xbo", products[key][:, :, bands], coherence)
            tables.append(np.maximum(table, 0, dtype=np.float32))
        self._table = np.array(tables)

    def radiated(self, pose: SourcePoses, hertz: Floats) -> Floats:
        cosines = np.cos(np.radians(pose.yaw)) * np.cos(np.radians(pose.pitch))
        return np.square(template(pose.sharpness, cosines, hertz))[..., None]

    def panned(self, pose: SourcePoses) -> Floats | float:
        round_ = np.rint(pose.azimuth / STEP).astype(np.intp) % len(_AZIMUTHS)
        up = np.rint((pose.elevation + 90) / STEP).astype(np.intp)
        return self._table[range(len(self._table)), round_ * len(_ELEVATIONS) + up]


def _products(
    ensemble: MixSources, output: Output, sides: tuple[float, ...], by_amplitude: bool
) -> Floats:
    """Of the channels' responses: (channels, channels, bands or 1, directions, outputs)."""
    directions = offset_vectors(_AZIMUTHS[:, None], _ELEVATIONS, np.reshape(sides, (-1, 1, 1)))
    flat = directions.reshape(1, -1, 3)
    bus = pan(output, flat, np.ones(flat.shape[:2]), np.full(flat.shape[1], by_amplitude))
    gains, decoder = bus.first(output).astype(np.float32), decoder_response(output, ensemble.bands)
    members = [[0]] if output.layout else map(np.flatnonzero, ensemble.bands.members.T)
    by_band = []
    for bins in members:
        some = decoder[bins[:: len(bins) // 4 + 1]]
        parts = np.concatenate([some.real, some.imag]) @ gains
        parts = parts.reshape(*parts.shape[:2], len(sides), -1)
        by_band.append(np.einsum("focx,fodx->cdxo", parts, parts) / len(some))
    return np.stack(by_band, axis=2)


class ListeningPointsModel:
    """Listening points. A voice that does not go through them is taken to be heard by all alike."""

    def __init__(self, ensemble: MixSources, output: Output) -> None:
        self._places = point_places(ensemble.session.listening_points)
        shared = starting_gains(ensemble, output).sum(axis=2, keepdims=True)
        self.before: Floats = shared.repeat(len(self._places), axis=2) / len(self._places)
        self._sides = np.zeros((2, 1, len(ensemble)))
        self._coherences = np.zeros((2, 2, len(ensemble)), np.float32)
        for voice in range(len(ensemble)):
            sides = _sides(ensemble, voice)
            self._sides[: len(sides), 0, voice] = sides
            self._coherences[: len(sides), : len(sides), voice] = _broad_coherence(ensemble, voice)

    def radiated(self, pose: SourcePoses, hertz: Floats) -> Floats:
        channels = (
            offset_vectors(pose.azimuth, pose.elevation, self._sides) * pose.distance[..., None]
        )
        facing_in = local_axes(pose.azimuth + 180, -pose.elevation)
        axes = (to_vectors(pose.yaw, pose.pitch)[..., None, :] @ facing_in)[..., 0, :]
        cosines, _, gains = heard_from(self._places, channels, axes)
        left, right = (
            template(pose.sharpness[..., None], cosine, hertz) * gain.astype(np.float32)[..., None]
            for cosine, gain in zip(cosines, gains, strict=True)
        )
        (lefts, both), (_, rights) = self._coherences[..., None, None]
        powers: Floats = left * (lefts * left + 2 * both * right) + rights * right * right
        return np.maximum(powers, 1e-9).swapaxes(-1, -2)

    def panned(self, pose: SourcePoses) -> Floats | float:
        return 1.0


def _sides(ensemble: MixSources, voice: int) -> tuple[float, ...]:
    """Each channel's degrees from the voice. Rounded, so that voices share their tables."""
    width = value_at(ensemble.tracks[voice], "width", float(ensemble.typical_s[voice]))
    half = round(width / 2 / STEP) * STEP
    return (half, -half) if len(ensemble.spectra[voice].covariance) == 2 else (0.0,)


def _broad_coherence(ensemble: MixSources, voice: int) -> Floats:
    loud = ensemble.loud_powers[voice]
    coherence: Floats = ensemble.coherence(voice) @ loud / loud.sum()
    return coherence
