"""What the listening points hear of the sources."""

from collections.abc import Sequence

import numpy as np

from cupola.arrays import Floats, Spectra
from cupola.render.sources.radiation import Radiators, Smoothing, active_directivity
from cupola.session.automation.curves import OF_DIRECTIVITY, PLACE, Curves
from cupola.session.model import Position, Track
from cupola.session.panning.listening_points import point_places
from cupola.session.panning.orientation import Orientations
from cupola.session.parts.imaging import Directivity
from cupola.spatial.coordinates import offset_vectors
from cupola.spatial.sources.distance import NEAR, heard_from


class VirtualMicrophones:
    """The response from each channel of some tracks to each point, at the frequencies `hertz`.

    Each of `sources` is a track with its one or two channels, and `owners` has each channel's.
    """

    def __init__(
        self,
        sources: Sequence[tuple[Track, int]],
        points: Sequence[Position],
        hertz: Floats,
        smooth: Smoothing | None = None,
    ) -> None:
        tracks, counts = zip(*sources, strict=True)
        self.owners = np.repeat(range(len(tracks)), counts)
        self._sides = np.array([(n - 1) / 2 - channel for n in counts for channel in range(n)])
        self._places = point_places(points)
        models = [active_directivity(tracks[owner]) for owner in self.owners]
        self._is_directed = np.array([model is not None for model in models])
        per_point = [model or Directivity() for model in models for _ in points]
        self._radiators = Radiators(per_point, hertz, smooth)
        self._curves = Curves(tracks, (*PLACE, "width", *OF_DIRECTIVITY))
        self._orientations = Orientations(tracks)
        self.moving = self._curves.moving

    def at(self, seconds: Floats) -> tuple[Floats, Floats | Spectra]:
        """The gains (times, channels, points) of distance, and directivity's with hertz last."""
        values = self._curves.at(seconds)[..., self.owners]
        azimuth, elevation, distance, width, _, _, sharpness, amount = values
        sources = offset_vectors(azimuth, elevation, width * self._sides) * distance[..., None]
        axes = self._orientations.axes(seconds)[:, self.owners]
        cosine, metres, gains = heard_from(self._places, sources, axes)
        responses = self._radiators.responses(
            cosine.reshape(len(seconds), -1),
            np.maximum(metres, NEAR).reshape(len(seconds), -1),
            sharpness.repeat(len(self._places), axis=1),
            (amount * self._is_directed).repeat(len(self._places), axis=1),
        )
        return gains.astype(np.float32), responses.reshape(*gains.shape, -1)
