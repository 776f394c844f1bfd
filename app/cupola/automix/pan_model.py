"""A quick model of what panning by frequency does on two speakers, for a whole swarm at once."""

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats
from cupola.automix.balance import BalanceLimits
from cupola.automix.linked_tracks import LinkedTracks
from cupola.automix.sources import MixSources
from cupola.automix.transfer_functions import gains_at, starting_gains
from cupola.render.output.output import Output
from cupola.session.automation.curves import extremes, value_at
from cupola.session.edits import change_tracks
from cupola.session.parts.imaging import SpectralPan
from cupola.spatial.coordinates import offset_vectors, wrapped
from cupola.spatial.panners.spectral import balance_gains, bass_envelope, erb_angle, split_by_angle

PLAIN = SpectralPan()

_PANS = np.linspace(-1, 1, 257)
_MIDDLE = len(_PANS) // 2
_VIRTUAL_SOURCE_STEP_DEG = 15.0
_FRONT_DEG, _WIDE_DEG = 15.0, 40.0
_NOTCH_DB, _COLOUR_DB = -3.1, 1.5


class PanModel:
    """The stereo gains of every source at every spectral pan, looked up in a table.

    `before` has the gains (sources, bands, 2) as the session is, and `unpanned` with no spectral
    pan. A wide pair in front already fills two speakers, so it `shifts_balance` instead of moving.
    Its channels may be unequal. So `pan_limits` (2, sources, bands) has the farthest pans to the
    right and the left at which a source keeps its tone, in stereo and in the mono sum.
    """

    def __init__(self, mix: MixSources, linked: LinkedTracks, output: Output) -> None:
        self.mix, self.linked = mix, linked
        session, sources, bands = mix.session, linked.sources, mix.bands
        self.before = starting_gains(mix, output)
        is_centred = all(extremes(track, "azimuth") == (0, 0) for track in mix.tracks)
        is_free = is_centred and len(sources) == len(mix)
        self.limits = BalanceLimits(self.energies(self.before), bands, is_free)
        self.shifts_balance = [self._is_wide_in_front(source) for source in range(len(mix))]
        indices = [mix.indices[source] for source in sources]
        bare = change_tracks(session, indices, lambda track: replace(track, spectral_pan=None))
        self.unpanned = self.before if bare == session else gains_at(mix, bare, output)
        table = np.repeat(self.unpanned[:, :, None], len(_PANS), axis=2)
        self.pan_limits = np.zeros((2, *table.shape[:2]))
        for source in sources:
            *sides, mono = self._by_pan(source, output)
            power = np.sum(sides, axis=0)
            level = self.unpanned[source].sum(axis=1) / power[:, _MIDDLE]
            table[source] = np.stack(sides, axis=-1) * level[:, None, None]
            self.pan_limits[:, source] = _pan_limits(power, mono, self.shifts_balance[source])
        self._table = table.astype(np.float32).reshape(-1, 2)
        self._rows = np.arange(0, len(self._table), len(_PANS)).reshape(len(mix), -1)
        self._angles = erb_angle(bands.hertz, 1).astype(np.float32)
        self._above_bass = bass_envelope(bands.hertz, PLAIN.bass_hz)

    def gains(self, places: Floats, envelope: Floats) -> Floats:
        """The power gains (..., sources, bands, 2) for lobes and phases (..., units, 2).

        Each source is panned between the two pans of the `envelope` (2, ..., sources, bands).
        """
        lobes, phases = np.moveaxis(places.astype(np.float32)[..., None], -2, 0)
        # A source that is in no unit has the same gains at every pan, so any unit's will do.
        waves = np.sin(self._angles * lobes + np.radians(phases))[..., self.linked.unit_of, :]
        low, high = (envelope * (self._above_bass * _MIDDLE / 2)).astype(np.float32)
        steps = (waves * (high - low) + (high + low + _MIDDLE + 0.5)).astype(np.intp)
        gains: Floats = self._table.take(self._rows + steps, axis=0)
        return gains

    def energies(self, gains: Floats, powers: Floats | None = None) -> Floats:
        """The mix's energies (..., bands, 2), for the mean powers or others (sources, bands)."""
        powers = self.mix.mean_powers if powers is None else powers
        # Broadcasting along the two outputs would take three times as long as the repeat.
        energies: Floats = (gains * powers.astype(np.float32)[..., None].repeat(2, -1)).sum(axis=-3)
        return energies

    def _place(self, source: int) -> tuple[float, float, float]:
        track, seconds = self.mix.tracks[source], float(self.mix.typical_s[source])
        azimuth, elevation, width = (
            value_at(track, name, seconds) for name in ("azimuth", "elevation", "width")
        )
        return wrapped(azimuth), elevation, width

    def _is_wide_in_front(self, source: int) -> bool:
        azimuth, _, width = self._place(source)
        is_pair = self.mix.spectra[source].main.channels == 2
        return is_pair and abs(azimuth) <= _FRONT_DEG and abs(width) >= _WIDE_DEG

    def _by_pan(self, source: int, output: Output) -> Floats:
        """Power gains (3, bands, pans): to the left, to the right, and to their sum."""
        assert output.panner
        coherence = self.mix.coherence(source)
        azimuth, elevation, width = self._place(source)
        sides = width * ((len(coherence) - 1) / 2 - np.arange(len(coherence)))
        if self.shifts_balance[source]:
            pair = output.panner.gains(offset_vectors(azimuth, elevation, sides))
            gains = pair[..., None] * balance_gains(_PANS)
        else:
            angles, shares = split_by_angle(_PANS * PLAIN.width / 2, _VIRTUAL_SOURCE_STEP_DEG)
            vectors = offset_vectors(azimuth, elevation, sides[:, None] + angles)
            gains = output.panner.gains(vectors) @ shares
        gains = np.concatenate([gains, gains.sum(axis=0, keepdims=True)])
        powers: Floats = np.einsum("ocp,odp,cdb->obp", gains, gains, coherence, optimize=True)
        return np.maximum(powers, 0) + 1e-9


def _pan_limits(power: Floats, mono: Floats, holds_colour: bool) -> Floats:
    """The limits (2, bands), from gains (bands, pans). Panning colours on two speakers only."""
    power_db, mono_db = (10 * np.log10(each / each[:, _MIDDLE, None]) for each in (power, mono))
    is_good = (mono_db > _NOTCH_DB) & ((np.abs(power_db) < _COLOUR_DB) | (not holds_colour))
    right, left = (is_good[:, _MIDDLE::way].cumprod(axis=1).sum(axis=1) - 1 for way in (-1, 1))
    return np.array([-right / _MIDDLE, left / _MIDDLE])
