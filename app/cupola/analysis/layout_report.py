"""How well a layout will play, in figures and in words, and its file for other programs."""

import os
from dataclasses import dataclass
from pathlib import Path

from cupola.errors import CupolaError
from cupola.files.disk.overwriting import protect_inputs
from cupola.files.layouts.decoder_cache import decoder_for
from cupola.files.layouts.layout_file import checked_suffix, layout_path, open_layout, save_layout
from cupola.files.layouts.reading import checked_layout
from cupola.files.text.reading import validated
from cupola.session.model import Session
from cupola.session.values import MAX_ORDER
from cupola.spatial.ambisonics.harmonics import order_of
from cupola.spatial.decoders.decoding import Decoding, Method
from cupola.spatial.decoders.measures import Summary, summarise_layout
from cupola.spatial.decoders.methods import chosen_method
from cupola.spatial.layouts.layout import Layout
from cupola.spatial.metrics.advice import Advice, advise
from cupola.spatial.panners.coverage import SpeakerCoverage


@dataclass(frozen=True, kw_only=True)
class LayoutReport:
    """How well a layout plays, over the share `coverage` of the sphere that it covers."""

    layout: Layout
    order: int
    decoder: Method
    useful_order: int
    coverage: float
    figures: Summary
    advice: tuple[Advice, ...]
    warnings: tuple[str, ...]


def check_output(path: Path, layout: str | os.PathLike[str] | Layout) -> str:
    """The suffix of `path`, if the layout may be saved there."""
    protect_inputs([path], [layout_path(layout)], "the layout that is being read")
    return checked_suffix(path)


def report_layout(
    layout: str | os.PathLike[str] | Layout,
    *,
    order: int | None = None,
    decoding: Decoding | None = None,
    output: str | os.PathLike[str] | None = None,
) -> LayoutReport:
    """Design a decoder and measure it. With `output`, save the layout and the decoder there.

    With no `order`, it is that of a new session, or that of the matrix if that is the decoder.
    """
    suffix = None if output is None else check_output(Path(output), layout)
    reading = open_layout(layout)
    venue = checked_layout(Path(reading.layout.name or "layout"), reading.layout)
    decoding = validated(decoding or Decoding(), Decoding)
    method = chosen_method(venue, decoding.method)
    if order is None:
        own = venue.matrix.rows[0] if venue.matrix and method == "imported" else ()
        order = max(order_of(len(own)) or 0, 1) if own else Session().order
    if not 1 <= order <= MAX_ORDER:
        raise CupolaError(f"order: expected 1 to {MAX_ORDER}")
    design, warnings = decoder_for(venue, order, decoding), reading.notes
    if output is not None:
        warnings += save_layout(venue, output, design)
    if decoding.near_field and suffix == ".json":
        warnings += ("Near-field compensation is a filter, and is not in the file's matrix.",)
    coverage = SpeakerCoverage(venue.directions())
    return LayoutReport(
        layout=venue,
        order=order,
        decoder=method,
        useful_order=coverage.useful_order,
        coverage=float(coverage.share),
        figures=summarise_layout(venue, design.matrix),
        advice=tuple(advise(venue, order, design, decoding)),
        warnings=warnings,
    )
