"""What a file's signal says of its channels.

In a sound field, the first order has the energy of W in SN3D, twice that in FuMa and three times
that in N3D. This holds at every time and frequency, for one source or for any number of unrelated
ones. Speaker feeds have no such law: they can play what their first channel lacks.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from cupola.arrays import Floats, Samples
from cupola.spatial.ambisonics.transforms import Convention

EXCERPTS, EXCERPT_FRAMES = 16, 8192

_BANDS_HZ = 0, 100, 250, 500, 700, 1000, 1400, 2000, 4000, 8000
_TREBLE, _ACCURATE = slice(2, None), slice(1, 7)  # an array microphone is true in the middle bands
_ABSENT = 12.0  # the first order over W, where W cannot be said to have that sound
_FUMA_RATIOS = 1.6, 2.5
_STEADY_DB, _UNSTEADY_DB = 1.5, 4.0  # real recordings stray from their ratio by 0.4 to 2.4 dB
_SECOND_AXIS, _SILENT_AXIS = 0.03, 0.003  # shares of the energy of the next stronger axis
_SILENT = 1e-4  # of the energy of the first channel


@dataclass(frozen=True, eq=False)
class EnergyRatios:
    """Judges a file by `tiles` (excerpts, bands, 4, 4), covariances of its first four channels."""

    tiles: Floats

    @classmethod
    def of(cls, excerpts: Samples, rate: int) -> "EnergyRatios":
        """Measure (excerpts, 4, frames). The first window starts flat, for an impulse response."""
        frames = excerpts.shape[2]
        window = np.hanning(frames)
        windows = np.tile(window, (len(excerpts), 1))
        windows[0, : frames // 2] = 1
        spectra = np.fft.rfft(excerpts * windows[:, None])
        edges = np.searchsorted(np.fft.rfftfreq(frames, 1 / rate), _BANDS_HZ)
        bands = (spectra[..., low:high] for low, high in pairwise(edges))
        return cls(np.stack([(band @ band.conj().swapaxes(1, 2)).real for band in bands], axis=1))

    @classmethod
    def of_silence(cls) -> "EnergyRatios":
        return cls(np.zeros((1, len(_BANDS_HZ) - 1, 4, 4)))

    @cached_property
    def is_field(self) -> bool | None:
        """Whether it is Ambisonics rather than speaker feeds. None if it could be either."""
        if self._is_silent:
            return None
        if self._lacks_w or self._spread_db > _UNSTEADY_DB or not 0.2 < self._ratio < 8:
            return False
        exact = max(self._share(0.97 * ratio, 1.03 * ratio) for ratio in (1, 2))
        if exact > 0.8 and self._spread_db < 1:  # a mix's mono bass can have most of its energy
            return True
        left, right, third, fourth = self._energies
        is_steady = self._spread_db < _STEADY_DB
        if is_steady and abs(self._ratio - 1) < 0.06 and third + fourth > 0.15 * left:
            return True
        if self._has_phantom_centre:
            return False
        if _are_alike(left, right) and _are_alike(third, fourth):  # or FuMa with a source in front
            return None if _FUMA_RATIOS[0] < self._ratio < _FUMA_RATIOS[1] else False
        is_loud_field = self._is_directed and (is_steady or self._is_flat_fuma)
        return True if self._ratio < _FUMA_RATIOS[1] or is_loud_field else None

    @property
    def is_plainly_a_field(self) -> bool:
        """Whether it is surely enough a field to overrule a layout with an LFE in channel 4."""
        return self.has_full_range_fourth and self._share(0.6, 1.6) > 0.8

    @property
    def has_full_range_fourth(self) -> bool:
        treble, whole = self.tiles[:, _TREBLE, 3, 3].sum(), self._energies[3]
        return bool(treble > 0.2 * whole and whole > _SILENT * self._energies[0])

    @property
    def convention(self) -> Convention | None:
        """The field's convention, or None if the signal is no sound field, or does not tell."""
        if self.is_field is False and not self._is_directed:
            return None
        if self._is_flat_fuma:
            return "fuma"
        if self._is_silent or self._ratio < _FUMA_RATIOS[0]:
            return "ambix" if self.is_field else None
        if not self._is_directed or _are_alike(min(self._energies), max(self._energies)):
            return None
        if self._ratio >= _FUMA_RATIOS[1]:
            return "n3d"
        return None if self._may_be_ambix_with_weak_w else "fuma"

    @property
    def is_louder_than_sn3d(self) -> bool:
        return not self._is_silent and self._ratio > 2

    @cached_property
    def _powers(self) -> Floats:
        return np.diagonal(self.tiles, axis1=2, axis2=3)

    @cached_property
    def _energies(self) -> Floats:
        energies: Floats = self._powers.sum(axis=(0, 1))
        return energies

    @property
    def _is_silent(self) -> bool:
        return not self._energies.sum() > 1e-9

    @cached_property
    def _middle(self) -> tuple[Floats, Floats]:
        """W's energy and the first order's in each tile, of the middle bands if they have sound."""
        powers = self._powers[:, _ACCURATE]
        powers = powers if powers.sum() > 0.01 * self._energies.sum() else self._powers
        return powers[..., 0] + 1e-30, powers[..., 1:].sum(axis=-1) + 1e-30

    @cached_property
    def _ratio(self) -> float:
        """The energy of the first order over that of W."""
        pressure, velocity = self._middle
        return float(velocity.sum() / pressure.sum())

    @cached_property
    def _spread_db(self) -> float:
        """The mean deviation of the tiles' own ratios, weighted by their amplitudes."""
        pressure, velocity = self._middle
        ratios_db, weights = 10 * np.log10(velocity / pressure), np.sqrt(pressure + velocity)
        mean_db = np.average(ratios_db, weights=weights)
        return float(np.average(np.abs(ratios_db - mean_db), weights=weights))

    @property
    def _lacks_w(self) -> bool:
        """Whether W lacks much of the sound. Rumble in a steady recording does not count."""
        return self._share(_ABSENT, np.inf) > 0.2 and self._spread_db > _STEADY_DB

    @property
    def _has_phantom_centre(self) -> bool:
        """Whether a front pair carries most of a mix. As AmbiX, all would be hard left."""
        left, right, third, fourth = self._energies
        is_shared = self.tiles[..., 0, 1].sum() > 0.65 * np.sqrt(left * right)
        return bool(is_shared and 0.75 * left < right < 1.33 * left and third + fourth < left / 2)

    def _share(self, low: float, high: float) -> float:
        """How much of the energy is in tiles whose own ratio lies between these."""
        pressure, velocity = self._powers[..., 0], self._powers[..., 1:].sum(axis=-1)
        ratios = velocity / np.maximum(pressure, 1e-30)
        within = (pressure + velocity)[(low <= ratios) & (ratios <= high)]
        return float(within.sum() / max(self._energies.sum(), 1e-30))

    @property
    def _is_directed(self) -> bool:
        """Whether W shares its sound with the first order, as it does where there are sources."""
        shared = np.linalg.norm(self.tiles[..., 0, 1:], axis=-1).sum()
        most = np.sqrt(self._energies[0] * self._energies[1:].sum())
        return bool(shared > 0.35 * most and not self._lacks_w)

    @property
    def _may_be_ambix_with_weak_w(self) -> bool:
        """Whether the fourth channel outweighs the other two axes, in a recording.

        As FuMa the sound would be overhead, and as AmbiX it is in front, which is far likelier.
        A microphone's W can be 3 dB weak, but a panner's ratio is exact.
        """
        _, second, third, fourth = self._energies
        return bool(fourth > second + third and self._share(0.97 * 2, 1.03 * 2) <= 0.8)

    @property
    def _is_flat_fuma(self) -> bool:
        """Whether it is FuMa with no height, whose fourth channel is silent.

        In AmbiX that is X, which is silent only if nothing at all is in front or behind. One source
        at the side is so, but fills a single axis.
        """
        whole = self.tiles.sum(axis=(0, 1))
        lesser, greater = np.linalg.eigvalsh(whole[1:3, 1:3])
        return bool(lesser > max(_SECOND_AXIS * greater, whole[3, 3] / _SILENT_AXIS))


def _are_alike(first: float, second: float) -> bool:
    """Whether two energies are within 1.5 dB."""
    return max(first, second) <= 1.41 * min(first, second)
