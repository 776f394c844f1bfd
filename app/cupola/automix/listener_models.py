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

STEP_DEG = 5
"""Degrees between the directions that are tried."""

_AZIMUTHS, _ELEVATIONS = np.arange(0, 360, STEP_DEG), np.arange(-90, 91, STEP_DEG)


class SourcePoses(NamedTuple):
    """Where the sources are and how they radiate. Each field is (particles, sources)."""

    azimuth: Floats
    elevation: Floats
    distance: Floats
    yaw: Floats
    pitch: Floats
    sharpness: Floats


class ListenerModel(Protocol):
    """What hears a placement. `before` has the present gains (sources, bands, outputs)."""

    before: Floats

    def radiated(self, pose: SourcePoses, hertz: Floats) -> Floats:
        """The power that reaches it: (..., particles, sources, hertz, outputs or 1).

        The pose's sharpness may have more axes in front.
        """

    def panned(self, pose: SourcePoses) -> Floats | float:
        """The power gains from there to its outputs: (particles, sources, bands or 1, outputs)."""


class MonitorModel:
    """A model of both ears or a venue's speakers. Distance is ignored, as level is held."""

    def __init__(self, mix: MixSources, output: Output, bands: Indices) -> None:
        self.before = starting_gains(mix, output)
        tables, products = [], dict[object, Floats]()
        for source, track in enumerate(mix.tracks):
            key = _offsets_deg(mix, source), pans_by_amplitude(track, output)
            if key not in products:
                products[key] = _response_products(mix, output, *key)
            if output.layout:
                table = np.einsum("cdbxo,cd->xbo", products[key], _broad_coherence(mix, source))
            else:
                coherence = mix.coherence(source)[..., bands].astype(np.float32)
                table = np.einsum("cdbxo,cdb->xbo", products[key][:, :, bands], coherence)
            tables.append(np.maximum(table, 0, dtype=np.float32))
        self._table = np.array(tables)

    def radiated(self, pose: SourcePoses, hertz: Floats) -> Floats:
        cosines = np.cos(np.radians(pose.yaw)) * np.cos(np.radians(pose.pitch))
        return np.square(template(pose.sharpness, cosines, hertz))[..., None]

    def panned(self, pose: SourcePoses) -> Floats | float:
        round_ = np.rint(pose.azimuth / STEP_DEG).astype(np.intp) % len(_AZIMUTHS)
        up = np.rint((pose.elevation + 90) / STEP_DEG).astype(np.intp)
        return self._table[range(len(self._table)), round_ * len(_ELEVATIONS) + up]


def _response_products(
    mix: MixSources, output: Output, sides: tuple[float, ...], by_amplitude: bool
) -> Floats:
    """The channels' cross-spectra (channels, channels, bands or 1, directions, outputs)."""
    directions = offset_vectors(_AZIMUTHS[:, None], _ELEVATIONS, np.reshape(sides, (-1, 1, 1)))
    flat = directions.reshape(1, -1, 3)
    bus = pan(output, flat, np.ones(flat.shape[:2]), np.full(flat.shape[1], by_amplitude))
    gains, decoder = bus.first(output).astype(np.float32), decoder_response(output, mix.bands)
    members = [[0]] if output.layout else map(np.flatnonzero, mix.bands.members.T)
    by_band = []
    for bins in members:
        some = decoder[bins[:: len(bins) // 4 + 1]]
        parts = np.concatenate([some.real, some.imag]) @ gains
        parts = parts.reshape(*parts.shape[:2], len(sides), -1)
        by_band.append(np.einsum("focx,fodx->cdxo", parts, parts) / len(some))
    return np.stack(by_band, axis=2)


class ListeningPointsModel:
    """A model of the listening points. All hear alike a source that bypasses them."""

    def __init__(self, mix: MixSources, output: Output) -> None:
        self._places = point_places(mix.session.listening_points)
        shared = starting_gains(mix, output).sum(axis=2, keepdims=True)
        self.before: Floats = shared.repeat(len(self._places), axis=2) / len(self._places)
        self._offsets_deg = np.zeros((2, 1, len(mix)))
        self._coherences = np.zeros((2, 2, len(mix)), np.float32)
        for source in range(len(mix)):
            sides = _offsets_deg(mix, source)
            self._offsets_deg[: len(sides), 0, source] = sides
            self._coherences[: len(sides), : len(sides), source] = _broad_coherence(mix, source)

    def radiated(self, pose: SourcePoses, hertz: Floats) -> Floats:
        unit_vectors = offset_vectors(pose.azimuth, pose.elevation, self._offsets_deg)
        channels = unit_vectors * pose.distance[..., None]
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


def _offsets_deg(mix: MixSources, source: int) -> tuple[float, ...]:
    """Each channel's degrees from the source. Rounded, so that sources share their tables."""
    width = value_at(mix.tracks[source], "width", float(mix.typical_s[source]))
    half = round(width / 2 / STEP_DEG) * STEP_DEG
    return (half, -half) if len(mix.spectra[source].covariance) == 2 else (0.0,)


def _broad_coherence(mix: MixSources, source: int) -> Floats:
    loud = mix.loud_powers[source]
    coherence: Floats = mix.coherence(source) @ loud / loud.sum()
    return coherence
