"""Who hides whom, at which frequency and time, and how the mix lies between two speakers."""

import numpy as np

from cupola.arrays import Floats, Indices
from cupola.automix.balance import balances
from cupola.automix.cost import maskers
from cupola.automix.similarity import likeness, similarities
from cupola.automix.sources import MixSources
from cupola.automix.transfer_functions import starting_gains, stereo_output
from cupola.progress import Progress, unheeded
from cupola.render.output.output import Output

_MOST_COLUMNS = 720
_CLEAREST = 3


class MaskingMap:
    """Of the ensemble's voices on one output. Tiles are (`seconds`, `hertz`).

    `indices` has each voice's track. `similarity` is (voices, voices), and so is `hides`: the mean
    share of the row's voice that the column's would hide by itself. `hidden` is each voice's share
    that all the others hide together.
    """

    def __init__(self, ensemble: MixSources, output: Output, progress: Progress = unheeded) -> None:
        self.indices, self.hertz = ensemble.indices, ensemble.bands.hertz
        step = -(-ensemble.powers.shape[1] // _MOST_COLUMNS)
        firsts = np.arange(0, ensemble.powers.shape[1], step)
        self.seconds: Floats = (firsts + step / 2) * ensemble.timeline.frame_s
        self._powers = np.add.reduceat(ensemble.powers, firsts, axis=1) / np.float32(step)
        self._active = np.logical_or.reduceat(ensemble.active, firsts, axis=1)
        self._maskers = maskers(self._powers, ensemble.bands)
        self._gains = starting_gains(ensemble, output).astype(np.float32) + 1e-9
        self.similarity = similarities(ensemble)
        self.hidden, self.hides = np.zeros(len(ensemble)), np.zeros_like(self.similarity)
        for voice in range(len(ensemble)):
            progress(voice / len(ensemble))
            ratios = self._ratios(voice)
            self.hidden[voice] = _share(ratios.sum(axis=0).min(axis=0)).mean()
            self.hides[voice] = _share(ratios.min(axis=1)).mean(axis=1)

        stereo = starting_gains(ensemble, stereo_output(ensemble.session, [output]))
        left, right = np.einsum("vtb,vbo->otb", self._powers, stereo, optimize=True)
        is_heard = self._active.any(axis=0)
        pans = (1 - likeness(left, right)) * np.sign(left - right) * is_heard
        self.panning: Floats = np.where(is_heard, pans, np.nan)
        """The stereo panning spectrum: 1 at the left, -1 at the right, and NaN in silence."""
        self.panning_rms: Floats = np.sqrt(
            (pans**2).sum(axis=1) / np.maximum(is_heard.sum(axis=1), 1)
        )
        self.balance = balances(np.transpose([left.sum(axis=0), right.sum(axis=0)]), ensemble.bands)
        """Over all, and then in each of `BANDS_HZ`."""

    def masked_by(self, voice: int, other: int | None = None) -> Floats:
        """The share of each tile that `other` hides, or all the rest. NaN where the voice rests."""
        ratios = self._ratios(voice)
        ratio = ratios.sum(axis=0) if other is None else ratios[other]
        tiles = np.full(self._active.shape[1:], np.nan)
        tiles[self._active[voice]] = _share(ratio.min(axis=0))
        return tiles

    def strongest_masker(self, voice: int) -> Indices:
        """For each tile, the voice that does most to hide it, or -1 where it rests."""
        tiles = np.full(self._active.shape[1:], -1)
        tiles[self._active[voice]] = self._ratios(voice).min(axis=1).argmax(axis=0)
        return tiles

    def _ratios(self, voice: int) -> Floats:
        """Of each masker to the voice, at its loudest outputs: (voices, outputs, active tiles)."""
        frames, bands = np.nonzero(self._active[voice])
        loudest = np.argsort(self._gains[voice].sum(axis=0))[-_CLEAREST:]
        relative = self._gains[..., loudest] / self._gains[voice][:, loudest]
        ratios = self._maskers[:, frames, bands] / self._powers[voice, frames, bands]
        ratios[voice] = 0
        at_outputs: Floats = ratios[:, None] * relative.transpose(0, 2, 1)[..., bands]
        return at_outputs


def _share(ratio: Floats) -> Floats:
    return ratio / (ratio + 1)
