"""How well speakers play a direction: Gerzon's vectors, and what follows from them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cupola.arrays import Floats
from cupola.spatial.ambisonics.harmonics import harmonics, order_of
from cupola.spatial.coordinates import degrees_between, normalised
from cupola.spatial.decoders.decoding import Panner
from cupola.spatial.layouts.layout import Layout
from cupola.spatial.panners.coverage import SpeakerCoverage
from cupola.spatial.sources.distance import SPEED_OF_SOUND

_SILENCE = 1e-12
_CLOSEST_M = 0.1


@dataclass(frozen=True, eq=False)
class GerzonMeasures:
    """Gerzon's measures of sources that should be heard from `directions` (..., 3).

    `energy` is Σg² and `pressure` is Σg. `energy_vector` is rE, which predicts what is heard above
    some 700 Hz, and `velocity_vector` is rV, for below. All are finite, even in silence.
    """

    directions: Floats
    energy: Floats
    pressure: Floats
    energy_vector: Floats
    velocity_vector: Floats

    @property
    def level_db(self) -> Floats:
        return 10 * np.log10(np.maximum(self.energy, _SILENCE))

    @property
    def re_length(self) -> Floats:
        """|rE|, which is 1 for a single speaker, and 0 for sound from all round."""
        length: Floats = np.linalg.norm(self.energy_vector, axis=-1)
        return length

    @property
    def rv_length(self) -> Floats:
        """|rV|, which is 1 for a real source. Speakers in anti-phase can make it longer."""
        length: Floats = np.linalg.norm(self.velocity_vector, axis=-1)
        return length

    @property
    def error_deg(self) -> Floats:
        """The angle between rE and the source."""
        return degrees_between(self.energy_vector, self.directions)

    @property
    def width_deg(self) -> Floats:
        """The apparent source width: 5/8 of 2 arccos |rE| (Piller, 2023)."""
        return 5 / 8 * 2 * np.degrees(np.arccos(np.minimum(self.re_length, 1)))


@dataclass(frozen=True)
class Summary:
    """A decoder in a few numbers. The loudness range is the loudest direction less the quietest."""

    mean_error_deg: float
    max_error_deg: float
    mean_level_db: float
    loudness_range_db: float
    mean_re: float
    min_re: float
    mean_rv: float
    mean_width_deg: float


def speaker_gains(decoder: Floats | Panner, directions: Floats) -> Floats:
    """Gains (speakers, ...) for unit vectors (..., 3), from an AmbiX matrix or from a panner."""
    if not isinstance(decoder, np.ndarray):
        return decoder.gains(directions)
    return np.tensordot(decoder, harmonics(order_of(decoder.shape[1]) or 0, directions), 1)


def measure_gains(gains: Floats, speakers: Floats, directions: Floats) -> GerzonMeasures:
    """Measure `gains` (L, ...) on unit `speakers` (L, 3), meant for `directions` (..., 3)."""
    powers = np.square(gains)
    energy, pressure = powers.sum(axis=0), gains.sum(axis=0)
    # Where the pressure cancels, rV has no meaning.
    divisor = np.where(np.square(pressure) > _SILENCE * energy, pressure, np.inf)
    return GerzonMeasures(
        directions,
        energy,
        pressure,
        np.tensordot(powers, speakers, (0, 0)) / np.maximum(energy, _SILENCE)[..., None],
        np.tensordot(gains, speakers, (0, 0)) / divisor[..., None],
    )


def measure(
    layout: Layout, decoder: Floats | Panner, directions: Floats, seat: ArrayLike | None = None
) -> GerzonMeasures:
    """Measure a design's matrix or panner, for unit vectors (..., 3).

    Without a `seat`, all speakers count as equally far away. With one, in metres from the centre,
    each is heard from where it stands, at the level that its distance and the layout's alignment
    give it, and a source should be heard from its own place among the speakers.
    """
    gains, speakers = speaker_gains(decoder, directions), layout.directions()
    if seat is None:
        return measure_gains(gains, speakers, directions)
    seat = np.asarray(seat, float)
    metres = np.array([speaker.distance for speaker in layout.speakers])
    paths = paths_from(layout, seat)
    aligned = layout.alignment()[0][layout.rows()]
    arriving = aligned / np.maximum(np.linalg.norm(paths, axis=1), _CLOSEST_M)
    arriving /= np.sqrt(np.mean(np.square(aligned / np.maximum(metres, _CLOSEST_M))))
    powers = np.square(gains) + _SILENCE
    radius = np.tensordot(metres, powers, 1) / powers.sum(axis=0)
    meant = normalised(directions * radius[..., None] - seat)
    return measure_gains((gains.T * arriving).T, normalised(paths), meant)


def arrival_spread_ms(layout: Layout, seat: ArrayLike = (0, 0, 0)) -> float:
    """The time from the first speaker's sound to the last's, with alignment and delay trims."""
    delays_s = (layout.alignment()[1] + layout.trims()[1])[layout.rows()]
    travel_s = np.linalg.norm(paths_from(layout, seat), axis=1) / SPEED_OF_SOUND
    return float(np.ptp(delays_s + travel_s) * 1000)


def summarise(measures: GerzonMeasures, weights: Floats | None = None) -> Summary:
    """The summary of all the measured directions. `weights` are the areas that they stand for."""

    def mean(values: Floats) -> float:
        return float(np.average(values, weights=weights))

    errors, lengths = measures.error_deg, measures.re_length
    return Summary(
        mean_error_deg=mean(errors),
        max_error_deg=float(errors.max()),
        mean_level_db=float(10 * np.log10(max(mean(measures.energy), _SILENCE))),
        loudness_range_db=float(np.ptp(measures.level_db)),
        mean_re=mean(lengths),
        min_re=float(lengths.min()),
        mean_rv=mean(measures.rv_length),
        mean_width_deg=mean(measures.width_deg),
    )


def summarise_layout(
    layout: Layout, decoder: Floats | Panner, seat: ArrayLike | None = None
) -> Summary:
    """The summary of the directions that the layout covers."""
    directions, weights = SpeakerCoverage(layout.directions()).samples
    return summarise(measure(layout, decoder, directions, seat), weights)


def paths_from(layout: Layout, seat: ArrayLike) -> Floats:
    """The vectors (L, 3) from the seat to each speaker, in metres."""
    metres = np.array([speaker.distance for speaker in layout.speakers])
    paths: Floats = layout.directions() * metres[:, None] - np.asarray(seat, float)
    return paths
