"""How each measure is coloured and explained, and which colour each decoder has."""

from collections.abc import Sequence

from cupola.spatial.metrics.decoder_maps import MEASURE_SCALES, DecoderMaps, Measure, common_span
from cupola.ui import theme
from cupola.ui.widgets.plots import ColourScale

SIDE_COLOURS = (theme.ACCENT, theme.WARNING)

MEANINGS: dict[Measure, str] = {
    "error": "How far from its place a source is heard. Bright is worse.",
    "energy": "How loud a source is, beside the mean. 0 dB is best.",
    "re": "How sharp a source is: under 0.5 it is hard to place. Bright is worse.",
    "rv": "How true the bass is in direction. A real source has 1.",
    "width": "How wide a point source sounds. Bright is worse.",
}


def scale_of(decoders: Sequence[DecoderMaps], which: Measure) -> ColourScale:
    low, high = common_span(decoders, which)
    unit = MEASURE_SCALES[which].unit.replace("dB", " dB")
    decimals = 2 if not unit else int(high < 2)
    return ColourScale(low, high, unit, decimals, reverse=which == "re")
