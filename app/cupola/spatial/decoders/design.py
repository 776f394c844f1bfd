"""Designs the decoder that is asked for."""

import numpy as np

from cupola.arrays import Floats, read_only
from cupola.errors import CupolaError
from cupola.spatial.ambisonics.harmonics import channel_count
from cupola.spatial.ambisonics.weights import Weights, channel_weights
from cupola.spatial.decoders.allrad import design_allrad
from cupola.spatial.decoders.basic import design_textbook
from cupola.spatial.decoders.decoding import DecoderDesign, Decoding, Panner
from cupola.spatial.decoders.downmix import FoldedPanner, blumlein, fold_down, nine_panner
from cupola.spatial.decoders.measures import speaker_gains
from cupola.spatial.decoders.methods import (
    TEXTBOOK,
    chosen_method,
    ignored_options,
    is_planar,
    suitable_methods,
    why_unsuitable,
)
from cupola.spatial.decoders.optimised import optimise
from cupola.spatial.decoders.planar import design_planar
from cupola.spatial.grids import even_rings
from cupola.spatial.layouts.layout import Layout, Rows
from cupola.spatial.panners.coverage import SpeakerCoverage
from cupola.spatial.panners.virtual_speakers import VirtualSpeakerVbap

_LOUDEST = 10.0  # in power: no direction may be more than 10 dB over unity
_CLOSE_ENOUGH_DB = 1.0


def design_decoder(layout: Layout, order: int, decoding: Decoding) -> DecoderDesign:
    """A decoder for AmbiX of this order, at about unit power where the layout has speakers.

    Raises CupolaError if the method does not suit the layout.
    """
    method = chosen_method(layout, decoding.method)
    if reason := why_unsuitable(layout, method):
        raise CupolaError(f"{reason} Choose one of {', '.join(suitable_methods(layout))}.")
    speakers, channels = layout.directions(), channel_count(order)
    panner = design_panner(layout, decoding)
    decoded = order if decoding.order is None else min(order, decoding.order)
    if method == "blumlein":
        pair = blumlein(speakers)
        assert pair is not None
        return DecoderDesign(_resized(pair, channels), panner)
    if method == "imported":
        return _imported(
            layout, panner, channel_weights("basic", decoded, decoding.vertical_order), channels
        )
    kind = "max_re" if method == "optimised" else decoding.weights
    matrix = _band(layout, panner, decoded, decoding, kind)
    if method == "optimised":
        matrix = optimise(matrix, speakers, SpeakerCoverage(speakers))
    if not decoding.dual_band_hz or "dual_band_hz" in ignored_options(layout, decoding):
        return DecoderDesign(_resized(matrix, channels), panner)
    low = _band(layout, panner, decoded, decoding, "basic")
    coverage = SpeakerCoverage(speakers)
    low = low * np.sqrt(_power(matrix, coverage) / _power(low, coverage))
    low = _resized(low, channels)
    return DecoderDesign(_resized(matrix, channels), panner, low, decoding.dual_band_hz)


def design_panner(layout: Layout, decoding: Decoding) -> VirtualSpeakerVbap | FoldedPanner:
    """The panner that plays the VBAP tracks."""
    speakers = layout.directions()
    if decoding.method == "downmix" and (fold := fold_down(speakers)) is not None:
        return FoldedPanner(fold)
    return VirtualSpeakerVbap(speakers, layout.directions("imaginary"))


def _band(
    layout: Layout,
    panner: VirtualSpeakerVbap | FoldedPanner,
    order: int,
    decoding: Decoding,
    kind: Weights,
) -> Floats:
    speakers, method = layout.directions(), chosen_method(layout, decoding.method)
    weights = channel_weights(kind, order, decoding.vertical_order)
    matrix: Floats
    if isinstance(panner, FoldedPanner):
        matrix = panner.fold @ design_allrad(nine_panner(), order, weights)
    elif is_planar(layout, decoding):
        matrix = design_planar(method, panner.plain, speakers, order, kind)
    elif method in TEXTBOOK:
        matrix = design_textbook(method, speakers, order, weights)
    else:
        return design_allrad(panner.plain, order, weights)
    return matrix * _to_unit_power(matrix, SpeakerCoverage(speakers))


def _imported(layout: Layout, panner: Panner, kept: Floats, channels: int) -> DecoderDesign:
    """The layout's own decoder. Both bands get one gain, which keeps the file's balance."""
    assert layout.matrix
    given = layout.matrix
    routing = np.equal.outer([speaker.channel for speaker in layout.speakers], given.channels)

    def placed(rows: Rows) -> Floats:
        return routing @ _resized(np.array(rows), len(kept)) * kept

    matrix = placed(given.rows)
    gain = _to_unit_power(matrix, SpeakerCoverage(layout.directions()))
    if abs(20 * np.log10(gain)) < _CLOSE_ENOUGH_DB:  # so that our own exports come back exactly
        gain = 1.0
    low = _resized(placed(given.low_rows) * gain, channels) if given.low_rows else None
    return DecoderDesign(_resized(matrix * gain, channels), panner, low, given.crossover_hz)


def _power(matrix: Floats, coverage: SpeakerCoverage) -> float:
    directions, weights = coverage.samples
    return float(np.square(speaker_gains(matrix, directions)).sum(axis=0) @ weights)


def _to_unit_power(matrix: Floats, coverage: SpeakerCoverage) -> float:
    """The gain to unit power, or less if some direction would then be far too loud."""
    loudest = np.square(speaker_gains(matrix, even_rings(5)[0])).sum(axis=0).max()
    power = max(_power(matrix, coverage), float(loudest) / _LOUDEST)
    return float(power**-0.5) if power > 1e-30 else 1.0


def _resized(matrix: Floats, channels: int) -> Floats:
    missing = max(channels - matrix.shape[1], 0)
    return read_only(np.pad(matrix[:, :channels], ((0, 0), (0, missing))))
