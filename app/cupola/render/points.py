"""Tracks that are heard through listening points (Tom, 2019, 5.5).

Each point is an omnidirectional microphone on the stage. It hears a source by its distance and by
the way that the source is turned, and is played from its own direction.
"""

from collections.abc import Sequence

import numpy as np

from cupola.arrays import Floats, Samples, Spectra
from cupola.dsp.levels import to_gain
from cupola.dsp.zero_phase import Grid
from cupola.render.arrangement import Part
from cupola.render.output import Output
from cupola.render.panning import pan, pans_by_amplitude
from cupola.session.automation import ALL_PARAMETERS, Curves
from cupola.session.imaging import Directivity
from cupola.session.model import Session
from cupola.session.radiation import Orientations, Radiators, working_directivity
from cupola.session.stage import point_places
from cupola.spatial.coordinates import normalised, swung
from cupola.spatial.distance import NEAR
from cupola.spatial.stage import heard_from


class ThroughPoints:
    """`levels` (control points, parts) are the faders in the latest block."""

    def __init__(
        self, parts: Sequence[Part], session: Session, trims: Floats, output: Output, grid: Grid
    ) -> None:
        self.parts = parts
        self.levels: Floats = np.zeros((1, len(parts)))
        tracks = [session.tracks[part.track] for part in parts]
        self._output, self._grid, self._trims = output, grid, trims
        self._places = point_places(session.listening_points)
        channels = [(i, part, c) for i, part in enumerate(parts) for c in range(part.channels)]
        self._owners = np.array([index for index, _, _ in channels])
        self._rows = [part.row + c for _, part, c in channels]
        self._sides = np.array([(part.channels - 1) / 2 - c for _, part, c in channels])
        self._firsts = np.flatnonzero(np.diff(self._owners, prepend=-1))
        models = [working_directivity(tracks[owner]) for owner in self._owners]
        self._is_directed = np.array([model is not None for model in models])
        self._radiators = Radiators(
            [model or Directivity() for model in models for _ in self._places],
            grid.hertz,
            lambda fixed: grid.shortened(fixed).real,
        )
        self._curves = Curves(
            tracks, ("gain_db", "azimuth", "elevation", "distance", "width", "sharpness", "amount")
        )
        self._orientations = Orientations(tracks)
        is_still = not Curves(tracks, ALL_PARAMETERS).moving
        self._still = self._responses(np.zeros(1)) if is_still else None
        by_amplitude = np.repeat([pans_by_amplitude(t, output) for t in tracks], len(self._places))
        directions = np.tile(normalised(self._places), (len(parts), 1))[None]
        self._gains = pan(output, directions, np.ones((1, len(by_amplitude))), by_amplitude)

    def mix(self, window: Samples, seconds: Floats, bus: Samples) -> None:
        self._gains.mix(self.signals(window, seconds), self._output, bus)

    def signals(self, window: Samples, seconds: Floats) -> Samples:
        """What each point hears of each part: (parts * points, frames)."""
        self.levels = to_gain(self._curves.at(seconds)[0]) * self._trims
        spectra = self._grid.analyse(window[self._rows]).repeat(len(self._places), axis=1)
        responses = self._still
        if responses is None:
            responses = self._responses(seconds[:: (len(seconds) - 1) // len(spectra)])
        heard = self._grid.synthesise(spectra, responses)
        by_channel = heard.reshape(len(self._rows), -1, heard.shape[1])
        return np.add.reduceat(by_channel, self._firsts).reshape(-1, heard.shape[1])

    def _responses(self, seconds: Floats) -> Floats | Spectra:
        """(times, channels * points, hertz)."""
        values = self._curves.at(seconds)[..., self._owners]
        fader_db, azimuth, elevation, distance, width, sharpness, amount = values
        sources = swung(azimuth, elevation, width * self._sides) * distance[..., None]
        axes = self._orientations.axes(seconds)[:, self._owners]
        cosine, metres, gains = heard_from(self._places, sources, axes)
        gains = gains * (to_gain(fader_db) * self._trims[self._owners])[..., None]
        per_point = (
            np.broadcast_to(value, cosine.shape).reshape(len(seconds), -1)
            for value in (
                cosine,
                np.maximum(metres, NEAR),
                sharpness[..., None],
                (amount * self._is_directed)[..., None],
            )
        )
        levels = gains.astype(np.float32).reshape(len(seconds), -1, 1)
        responses: Floats | Spectra = self._radiators.responses(*per_point) * levels
        return responses
