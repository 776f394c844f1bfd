"""What sources' directivity and the air let through to the listener."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cupola.arrays import Floats, Spectra
from cupola.dsp.levels import to_gain
from cupola.session.automation.curves import OF_DIRECTIVITY, PLACE, Curves, extremes
from cupola.session.model import Track
from cupola.session.panning.orientation import Orientations
from cupola.session.parts.imaging import Directivity
from cupola.spatial.sources import directivity as patterns
from cupola.spatial.sources.distance import NEAR, air_loss_db, focus

Smoothing = Callable[[Floats], Floats]


def active_directivity(track: Track) -> Directivity | None:
    return None if track.directivity is None or track.directivity.bypass else track.directivity


def is_coloured(track: Track) -> bool:
    """Whether its directivity or the air can change its tone."""
    is_far = track.air and extremes(track, "distance")[1] > 1
    return is_far or active_directivity(track) is not None


class Radiators:
    """Several directivities at the frequencies `hertz`. `smooth` is run on any fixed curve."""

    def __init__(
        self, models: Sequence[Directivity], hertz: Floats, smooth: Smoothing | None = None
    ) -> None:
        self._hertz = hertz.astype(np.float32)
        self._rear_db = np.array([model.rear_db for model in models])
        self._templates, self._arrays, self._banded = (
            np.flatnonzero([model.model == kind for model in models])
            for kind in ("template", "array", "bands")
        )
        sizes = [(models[index].elements, models[index].length) for index in self._arrays.tolist()]
        self._places, self._strengths = patterns.line_arrays(sizes)
        blends = [
            patterns.band_blend([(b.hz, b.pattern, b.amount) for b in models[index].bands], hertz)
            for index in self._banded.tolist()
        ]
        stacked = np.reshape(blends, (-1, len(patterns.PATTERNS), len(hertz)))
        self._blends = (smooth(stacked) if smooth and blends else stacked).astype(np.float32)

    def responses(
        self, cosine: Floats, distance: Floats, sharpness: Floats, amount: Floats
    ) -> Floats | Spectra:
        """Responses (points, models, hertz) from values (points, models). `cosine` is off axis."""
        shape = (*cosine.shape, len(self._hertz))
        gains: NDArray[Any] = np.empty(shape, np.complex64 if len(self._arrays) else np.float32)
        if len(some := self._templates):
            gains[:, some] = patterns.template(sharpness[:, some], cosine[:, some], self._hertz)
        if len(some := self._arrays):
            gains[:, some] = patterns.monopole_array(
                self._places, self._strengths, cosine[:, some], distance[:, some], self._hertz
            )
        if len(some := self._banded):
            pure = patterns.pure_patterns(cosine[:, some].T).astype(np.float32)
            gains[:, some] = (pure @ self._blends).transpose(1, 0, 2)
        if self._rear_db.any() or amount.min(initial=1) < 1:
            rear = to_gain(self._rear_db * np.minimum(cosine, 0) ** 2)
            gains *= (amount * rear).astype(np.float32)[..., None]
            gains += (1 - amount).astype(np.float32)[..., None]
        return gains


def radiated(
    model: Directivity, cosines: Floats, hertz: Floats, distance: Floats | float = 1.0
) -> Floats:
    """Magnitudes (cosines, hertz) for drawing. They leave out the loss with distance."""
    cosine = np.reshape(cosines, (-1, 1))
    far = np.broadcast_to(np.reshape(distance, (-1, 1)), cosine.shape)
    sharpness, amount = (np.full(cosine.shape, v) for v in (model.sharpness, model.amount))
    return np.abs(Radiators([model], hertz).responses(cosine, far, sharpness, amount))[:, 0]


class Radiation:
    """The response from each track to the listener: its directivity, and the air on the way."""

    def __init__(
        self, tracks: Sequence[Track], hertz: Floats, smooth: Smoothing | None = None
    ) -> None:
        models = {i: model for i, t in enumerate(tracks) if (model := active_directivity(t))}
        self._directed = np.array(list(models), np.intp)
        self._radiators = Radiators(list(models.values()), hertz, smooth)
        # One that faces the listener sounds the same from any direction.
        self._turning = self._directed[[model.facing != "listener" for model in models.values()]]
        turning = [tracks[index] for index in self._turning]
        self._orientations = Orientations(turning)
        self._curves = Curves(tracks, ("distance", *OF_DIRECTIVITY))
        self._air = np.array([track.air for track in tracks], bool)
        self._nepers_per_m = (air_loss_db(hertz) * (-np.log(10) / 20)).astype(np.float32)
        self.moving = self._curves.moving or Curves(turning, PLACE).moving

    def at(self, seconds: Floats) -> Floats | Spectra:
        """Responses (times, tracks, hertz). They have no delay."""
        distance, yaw, pitch, sharpness, amount = self._curves.at(seconds)
        cosine = np.cos(np.radians(yaw)) * np.cos(np.radians(pitch))
        if len(some := self._turning):
            # Passing through the listener, it would turn its back in an instant.
            turned_away = 1 - self._orientations.cosines(seconds)
            cosine[:, some] = 1 - turned_away * focus(distance[:, some])
        values = (cosine, np.maximum(distance, NEAR), sharpness, amount)
        responses = self._radiators.responses(*(v[:, self._directed] for v in values))
        if len(self._directed) < len(self._air):
            directed = responses
            responses = np.ones((*cosine.shape, len(self._nepers_per_m)), directed.dtype)
            responses[:, self._directed] = directed
        metres = (np.maximum(distance - 1, 0) * self._air).astype(np.float32)
        if metres.any():
            # The floor keeps the highest octave of a distant source from becoming denormal.
            responses *= np.exp(np.maximum(metres[..., None] * self._nepers_per_m, -20))
        return responses
