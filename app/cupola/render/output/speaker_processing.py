"""From the bus to a venue's outputs: decoder, bass management, trims and alignment."""

from dataclasses import dataclass

import numpy as np

from cupola.arrays import Floats, Indices, Samples
from cupola.dsp.crossover import Cascade, dual_band_pair, linkwitz_riley_pair
from cupola.dsp.delay import ChannelDelays
from cupola.dsp.equaliser import FilterBank
from cupola.spatial.ambisonics.harmonics import channel_orders, order_of
from cupola.spatial.decoders.decoding import DecoderDesign, Decoding
from cupola.spatial.decoders.near_field import compensation
from cupola.spatial.layouts.layout import Layout
from cupola.spatial.layouts.stereo_pair import StereoPair, stereo_pair

_RING_S = 0.05


@dataclass(frozen=True, eq=False)
class SpeakerProcessing:
    """The design of a venue's processing. A bank that is not needed is None, and costs nothing.

    `matrix` is (outputs, Ambisonic channels). With two bands, `bass_change` is what the low
    band's matrix differs from it by, and `bands` has a low-pass and then an all-pass per output.
    `high_passes` has one per output, and then the low-pass for the subwoofers.
    `pair` is there if the speakers are plain stereo, with no decoder chosen for them.
    """

    matrix: Samples
    near_field: FilterBank | None
    bass_change: Samples | None
    bands: FilterBank | None
    high_passes: FilterBank | None
    gather_bass: Samples
    share_bass: Samples
    gains: Samples
    delays: Indices
    tail: int
    pair: StereoPair | None


def design_speaker_processing(
    layout: Layout, design: DecoderDesign, decoding: Decoding, rate: int, is_virtual: bool
) -> SpeakerProcessing:
    """The processing for a layout. Virtual speakers, all equally far, get no alignment or NFC."""

    def on_outputs(matrix: Floats) -> Samples:
        rows = np.zeros((layout.outputs, matrix.shape[1]), np.float32)
        rows[layout.rows()] = matrix
        return rows

    near_field = bass_change = bands = None
    if decoding.near_field and not is_virtual:
        metres = 1 / np.mean([1 / speaker.distance for speaker in layout.speakers])
        orders = channel_orders(order_of(design.matrix.shape[1]) or 0).tolist()
        near_field = FilterBank([compensation(n, float(metres), rate) for n in orders])
    if design.low_matrix is not None:
        bass_change = on_outputs(design.low_matrix - design.matrix)
        pair = dual_band_pair(design.crossover_hz, rate)
        bands = FilterBank([cascade for cascade in pair for _ in range(layout.outputs)])
    high_passes = _high_passes(layout, rate)
    gather_bass, share_bass = np.zeros((2, layout.outputs), np.float32)
    if layout.bass_hz and layout.subwoofers:
        gather_bass[layout.rows()] = 1
        share_bass[layout.rows("subwoofer")] = 1 / len(layout.subwoofers)
    gains, delays_s = layout.trims()
    if not is_virtual:
        matching, aligning_s = layout.alignment()
        gains, delays_s = gains * matching, delays_s + aligning_s
    delays = np.rint(delays_s * rate).astype(np.intp)
    rings = bool(near_field or bands or high_passes)
    return SpeakerProcessing(
        on_outputs(design.matrix),
        near_field,
        bass_change,
        bands,
        high_passes,
        gather_bass[None],
        share_bass[:, None],
        gains.astype(np.float32)[:, None],
        delays,
        tail=int(delays.max()) + rings * round(_RING_S * rate),
        pair=stereo_pair(layout) if decoding.method == "auto" and not layout.matrix else None,
    )


def _high_passes(layout: Layout, rate: int) -> FilterBank | None:
    bass_hz = layout.bass_hz if layout.subwoofers else None
    cascades: list[Cascade] = [()] * layout.outputs
    for speaker in layout.wired:
        managed_hz = bass_hz if speaker.role == "main" else None
        if hz := max(speaker.high_pass_hz or 0, managed_hz or 0):
            cascades[speaker.channel - 1] = linkwitz_riley_pair(hz, rate)[1]
    cascades.append(linkwitz_riley_pair(bass_hz, rate)[0] if bass_hz else ())
    return FilterBank(cascades) if any(cascades) else None


class SpeakerProcessor:
    """Runs a `SpeakerProcessing`, from the field and the feeds to (outputs, frames)."""

    def __init__(self, design: SpeakerProcessing) -> None:
        self._design = design
        banks = design.near_field, design.bands, design.high_passes
        self._states = {bank: bank.initial_state() for bank in banks if bank}
        self._is_trimmed = bool((design.gains != 1).any())
        self._delays = ChannelDelays(design.delays) if design.delays.any() else None

    def process(self, field: Samples, feeds: Samples) -> Samples:
        design = self._design
        if design.near_field:
            field = self._filtered(design.near_field, field)
        outputs = design.matrix @ field + feeds
        if design.bands and design.bass_change is not None:
            # The feeds go through the all-pass too, so that they stay in phase with the field.
            both = self._filtered(design.bands, np.vstack([design.bass_change @ field, outputs]))
            outputs = both[: len(feeds)] + both[len(feeds) :]
        if design.high_passes:
            split = np.vstack([outputs, design.gather_bass @ outputs])
            split = self._filtered(design.high_passes, split)
            outputs = split[:-1] + design.share_bass * split[-1]
        if self._is_trimmed:
            outputs = outputs * design.gains
        return self._delays.process(outputs) if self._delays else outputs

    def _filtered(self, bank: FilterBank, block: Samples) -> Samples:
        return bank.process(block, self._states[bank])
