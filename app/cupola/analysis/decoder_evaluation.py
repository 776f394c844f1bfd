"""What a session's speakers and decoder will do. It is all too slow for the window's thread."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from cupola.bundle import DEFAULT_HRTF
from cupola.dsp.iacc import Iacc
from cupola.files.disk.stamp import Stamp, stamp_of
from cupola.files.headphones.sofa import read_sofa
from cupola.files.layouts.decoder_cache import decoder_for
from cupola.spatial.binaural.magls import Hrirs
from cupola.spatial.coordinates import normalised
from cupola.spatial.decoders.decoding import Decoding
from cupola.spatial.decoders.design import design_panner
from cupola.spatial.decoders.measures import paths_from
from cupola.spatial.decoders.methods import (
    DESCRIPTIONS,
    WEIGHT_NAMES,
    chosen_method,
    ignored_options,
)
from cupola.spatial.grids import even_rings
from cupola.spatial.layouts.layout import Layout
from cupola.spatial.metrics.advice import Advice, advise
from cupola.spatial.metrics.decoder_maps import (
    CoverageMap,
    DecoderMaps,
    Seat,
    coverage_map,
    map_decoder,
)
from cupola.spatial.metrics.envelopment import diffuse_iacc

Alternative = Decoding | Literal["vbap"]


@dataclass(frozen=True, eq=False)
class DecoderComparison:
    """The maps of the decoder that plays, and then of any that it is compared with."""

    layout: Layout
    order: int
    seat: Seat | None
    reach: CoverageMap
    decoders: Sequence[DecoderMaps]


class Envelopment(NamedTuple):
    """The IACC of a layout, and of sound from all round, as the head in `hrtf` hears them."""

    layout: Iacc
    all_round: Iacc
    hrtf: Path


def compare(
    layout: Layout, order: int, decoding: Decoding, other: Alternative | None, seat: Seat | None
) -> DecoderComparison:
    decoders = [
        map_decoder(decoder_name(layout, each), layout, decoder_for(layout, order, each), seat)
        for each in (decoding, other)
        if isinstance(each, Decoding)
    ]
    if other == "vbap":
        decoders.append(map_decoder("VBAP", layout, design_panner(layout, decoding), seat))
    return DecoderComparison(layout, order, seat, coverage_map(layout), decoders)


def advice_on(layout: Layout, order: int, playing: Decoding, wanted: Decoding) -> list[Advice]:
    """Advice on the `playing` decoder. If it stands in for `wanted`, that is not advised again."""
    return advise(layout, order, decoder_for(layout, order, playing), wanted)


def envelopment(layout: Layout, seat: Seat | None, hrtf: str | None) -> Envelopment:
    """The envelopment at a seat, which changes the speakers' directions but not their levels."""
    path = Path(hrtf) if hrtf else DEFAULT_HRTF
    hrirs, all_round = _head(path, stamp_of(path))
    speakers = normalised(paths_from(layout, seat or np.zeros(3)))
    return Envelopment(diffuse_iacc(speakers, hrirs), all_round, path)


def decoder_name(layout: Layout, decoding: Decoding) -> str:
    """A decoder's method, and those options that make a difference and are not defaults."""
    options = {
        "weights": decoding.weights != "max_re" and WEIGHT_NAMES[decoding.weights].lower(),
        "order": decoding.order is not None and f"order {decoding.order}",
        "vertical_order": decoding.vertical_order is not None and f"{decoding.vertical_order}V",
        "dimensions": decoding.dimensions != "auto" and decoding.dimensions.upper(),
        "dual_band_hz": decoding.dual_band_hz and "dual band",
    }
    ignored = ignored_options(layout, decoding)
    notes = [note for option, note in options.items() if note and option not in ignored]
    return ", ".join([DESCRIPTIONS[chosen_method(layout, decoding.method)][0], *notes])


@lru_cache(maxsize=1)
def _head(path: Path, _stamp: Stamp) -> tuple[Hrirs, Iacc]:
    hrirs = read_sofa(path)
    return hrirs, diffuse_iacc(even_rings(10)[0], hrirs)
