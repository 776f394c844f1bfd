"""From directions to gains on the bus."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cupola.arrays import Floats, Samples
from cupola.dsp.ramps import mix_ramped
from cupola.render.output.output import Output
from cupola.session.model import Track
from cupola.spatial.ambisonics.harmonics import channel_orders, harmonics
from cupola.spatial.coordinates import normalised
from cupola.spatial.layouts.stereo_pair import StereoPair


@dataclass(frozen=True, eq=False)
class Gains:
    """Gains (Ambisonic channels, points, inputs) and (feeds, points, inputs). None is all zero."""

    ambisonic: Samples | None
    feeds: Samples | None = None

    @classmethod
    def of_bus(cls, gains: Samples, output: Output) -> "Gains":
        """The gains in one array (bus, points, inputs)."""
        return cls(gains[output.ambisonic_rows], gains[output.feed_rows] if output.feeds else None)

    def by_rows(self, output: Output) -> list[tuple[Samples, slice]]:
        """The gains that there are, each with its rows of the bus."""
        pairs = (self.ambisonic, output.ambisonic_rows), (self.feeds, output.feed_rows)
        return [(gains, rows) for gains, rows in pairs if gains is not None]

    def mix(self, signals: Samples, output: Output, bus: Samples) -> None:
        """Add the `signals` (inputs, frames) to the bus."""
        for gains, rows in self.by_rows(output):
            mix_ramped(gains, signals, bus[rows])

    def at(self, points: slice) -> "Gains":
        return Gains(*(None if g is None else g[:, points] for g in (self.ambisonic, self.feeds)))

    def first(self, output: Output) -> Floats:
        """The matrix (bus, inputs) at the first point."""
        present = self.by_rows(output)
        matrix = np.zeros((output.bus_channels, present[0][0].shape[2]))
        for gains, rows in present:
            matrix[rows] = gains[:, 0]
        return matrix


def pans_by_amplitude(track: Track, output: Output) -> bool:
    """Whether a track uses VBAP. On stereo all do, so that a stem in front passes unchanged."""
    is_chosen = output.target == "speakers" and track.panner != "ambisonic"
    return is_chosen or stereo_pair_of(output) is not None


def stereo_pair_of(output: Output) -> StereoPair | None:
    """The output's speakers, if they are plain stereo."""
    return output.speaker_processing.pair if output.speaker_processing else None


def pan(
    output: Output,
    directions: Floats,
    levels: Floats,
    by_amplitude: NDArray[np.bool],
    focus: Floats | None = None,
) -> Gains:
    """Gains for unit vectors (points, inputs, 3) at `levels` (points, inputs).

    With a `focus` under 1, an input loses its direction.
    """
    ambisonic = feeds = None
    if not by_amplitude.all():
        ambisonic = np.asarray(harmonics(output.order, directions.astype(np.float32)), np.float32)
        if focus is not None:
            ambisonic *= focus ** channel_orders(output.order)[:, None, None]
        ambisonic *= (levels * ~by_amplitude).astype(np.float32)
    if output.layout and output.panner and by_amplitude.any():
        panned = output.panner.gains(directions)
        if focus is not None:
            panned = normalised((panned * focus + (1 - focus) / np.sqrt(len(panned))).T).T
        feeds = np.zeros((output.feeds, *levels.shape), np.float32)
        feeds[output.layout.rows()] = panned * (levels * by_amplitude)
    return Gains(ambisonic, feeds)


def low_frequency_effects(output: Output) -> Floats:
    """The gains (bus,) to the subwoofers. Where there is none, it is heard from all round."""
    gains = np.zeros(output.bus_channels)
    if output.layout and (subwoofers := output.layout.subwoofers):
        gains[output.feed_rows][output.layout.rows("subwoofer")] = 1 / len(subwoofers) ** 0.5
    else:
        gains[0] = 1
    return gains
