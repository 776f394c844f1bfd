"""What the optimised decoder minimises, and its gradient."""

from dataclasses import dataclass

import numpy as np

from cupola.arrays import Floats

_SMOOTH = np.radians(1.0)  # an error under this counts by its square, and over it in proportion
_SHORTEST_RE = 0.02  # keeps the direction of rE defined where it vanishes, as above a ring
_SILENCE = 1e-9


@dataclass(frozen=True, eq=False)
class Objective:
    """A cost over P source `directions` (P, 3), with harmonics `encoded` (channels, P).

    The rest are (P,). `aim` weighs the direction error in radians, `focus` the length of rE
    towards the source, `hold` the square of what |rE| lacks of `lengths`, `even` the level, in
    units of `leeway` nepers, and `phase` the share of the energy that is in anti-phase.
    """

    speakers: Floats
    directions: Floats
    encoded: Floats
    aim: Floats
    focus: Floats
    hold: Floats
    lengths: Floats
    even: Floats
    leeway: Floats
    phase: Floats

    def __call__(self, matrix: Floats) -> tuple[float, Floats]:
        """The cost of a decoder (speakers, channels), and its derivative by each element."""
        # The large arrays keep the precision of `encoded`, and all others are double.
        precision = self.encoded.dtype
        gains = matrix.astype(precision) @ self.encoded
        moments = np.vstack([np.ones(len(self.speakers)), self.speakers.T]).astype(precision)
        sums = (moments @ np.square(gains)).astype(float)
        energy = sums[0] + _SILENCE
        vector, source = sums[1:] / energy, self.directions.T

        length = np.sqrt(np.square(vector).sum(axis=0) + _SILENCE)
        padded = np.hypot(length, _SHORTEST_RE)
        along = (vector * source).sum(axis=0)
        across = vector - along * source
        sine = np.sqrt(np.square(across).sum(axis=0) + np.square(_SMOOTH * padded))
        error = np.arctan2(sine, along)
        by_sine = (across + _SMOOTH**2 * vector) / sine
        by_vector = self.aim * (along * by_sine - sine * source) / (sine**2 + along**2)

        lack = np.maximum(self.lengths - length, 0)
        by_vector -= self.focus * source + 2 * self.hold * lack * vector / length

        # The fourth power is what narrows the range, by bearing on the few worst directions.
        squared = np.square(level := np.log(energy) / self.leeway)
        opposed = np.minimum(gains, 0)
        antiphase = np.einsum("lp,lp->p", opposed, opposed) / energy
        cost = self.aim @ error - self.focus @ along + self.hold @ np.square(lack)
        cost += self.even @ (squared + squared**2) + self.phase @ antiphase

        by_energy = self.even * level * (2 + 4 * squared) / self.leeway - self.phase * antiphase
        by_energy -= (by_vector * vector).sum(axis=0)
        by_sums = (2 * np.vstack([by_energy, by_vector]) / energy).astype(precision)
        gains *= moments.T @ by_sums
        opposed *= (2 * self.phase / energy).astype(precision)
        gains += opposed
        return float(cost), (gains @ self.encoded.T).astype(float)
