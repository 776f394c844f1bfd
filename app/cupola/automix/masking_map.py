"""Which source masks which, at what frequency and time, and how the mix lies in stereo."""

import numpy as np

from cupola.arrays import Floats, Indices
from cupola.automix.balance import balances
from cupola.automix.cost import maskers
from cupola.automix.similarity import power_similarity, similarities
from cupola.automix.sources import MixSources
from cupola.automix.transfer_functions import starting_gains, stereo_output
from cupola.progress import Progress, unheeded
from cupola.render.output.output import Output

_MOST_COLUMNS = 720
_CLEAREST = 3


class MaskingMap:
    """The masking among a mix's sources on one output, in tiles of (`seconds`, `hertz`).

    `indices` has each source's track. `similarity` is (sources, sources), and so is `hides`: the
    mean share of the row's source that the column's would hide by itself. `hidden` is each source's
    share that all the others hide together.
    """

    def __init__(self, mix: MixSources, output: Output, progress: Progress = unheeded) -> None:
        self.indices, self.hertz = mix.indices, mix.bands.hertz
        step = -(-mix.powers.shape[1] // _MOST_COLUMNS)
        firsts = np.arange(0, mix.powers.shape[1], step)
        self.seconds: Floats = (firsts + step / 2) * mix.time_grid.frame_s
        self._powers = np.add.reduceat(mix.powers, firsts, axis=1) / np.float32(step)
        self._active = np.logical_or.reduceat(mix.active, firsts, axis=1)
        self._maskers = maskers(self._powers, mix.bands)
        self._gains = starting_gains(mix, output).astype(np.float32) + 1e-9
        self.similarity = similarities(mix)
        self.hidden, self.hides = np.zeros(len(mix)), np.zeros_like(self.similarity)
        for source in range(len(mix)):
            progress(source / len(mix))
            ratios = self._ratios(source)
            self.hidden[source] = _share(ratios.sum(axis=0).min(axis=0)).mean()
            self.hides[source] = _share(ratios.min(axis=1)).mean(axis=1)

        stereo = starting_gains(mix, stereo_output(mix.session, [output]))
        left, right = np.einsum("vtb,vbo->otb", self._powers, stereo, optimize=True)
        is_heard = self._active.any(axis=0)
        pans = (1 - power_similarity(left, right)) * np.sign(left - right) * is_heard
        self.panning: Floats = np.where(is_heard, pans, np.nan)
        """The stereo panning spectrum: 1 at the left, -1 at the right, and NaN in silence."""
        heard_bands = np.maximum(is_heard.sum(axis=1), 1)
        self.panning_rms: Floats = np.sqrt((pans**2).sum(axis=1) / heard_bands)
        self.balance = balances(np.transpose([left.sum(axis=0), right.sum(axis=0)]), mix.bands)
        """Over all, and then in each of `BANDS_HZ`."""

    def masked_by(self, source: int, other: int | None = None) -> Floats:
        """The share of each tile masked by `other`, or by all the rest. NaN where it is silent."""
        ratios = self._ratios(source)
        ratio = ratios.sum(axis=0) if other is None else ratios[other]
        tiles = np.full(self._active.shape[1:], np.nan)
        tiles[self._active[source]] = _share(ratio.min(axis=0))
        return tiles

    def strongest_masker(self, source: int) -> Indices:
        """The source that masks it most in each tile, or -1 where it is silent."""
        tiles = np.full(self._active.shape[1:], -1)
        tiles[self._active[source]] = self._ratios(source).min(axis=1).argmax(axis=0)
        return tiles

    def _ratios(self, source: int) -> Floats:
        """Maskers over the source at its loudest outputs: (sources, outputs, active tiles)."""
        frames, bands = np.nonzero(self._active[source])
        loudest = np.argsort(self._gains[source].sum(axis=0))[-_CLEAREST:]
        relative = self._gains[..., loudest] / self._gains[source][:, loudest]
        ratios = self._maskers[:, frames, bands] / self._powers[source, frames, bands]
        ratios[source] = 0
        at_outputs: Floats = ratios[:, None] * relative.transpose(0, 2, 1)[..., bands]
        return at_outputs


def _share(ratio: Floats) -> Floats:
    return ratio / (ratio + 1)
