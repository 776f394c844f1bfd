"""The decoding methods: what each is for, which layouts it suits, and which options it takes."""

from typing import Literal

from cupola.spatial.ambisonics.weights import Weights
from cupola.spatial.decoders.decoding import METHODS, Decoding, Method
from cupola.spatial.decoders.downmix import blumlein, fold_down
from cupola.spatial.layouts.layout import Layout
from cupola.spatial.panners.coverage import is_ring

Option = Literal["weights", "order", "vertical_order", "dimensions", "dual_band_hz"]
"""The fields of `Decoding` that a method may ignore."""

TEXTBOOK: tuple[Method, ...] = ("sampling", "mode_matching", "epad")

DESCRIPTIONS: dict[Method, tuple[str, str]] = {
    "auto": ("Automatic", "AllRAD, or the file's matrix if the file does not place its speakers."),
    "allrad": ("AllRAD", "Even in loudness on any layout."),
    "optimised": ("Optimised", "AllRAD, tuned to this layout for truer directions."),
    "sampling": ("Sampling", "Each speaker plays its own direction. For even layouts."),
    "mode_matching": ("Mode matching", "Rebuilds the field at the centre. For even layouts."),
    "epad": ("EPAD", "Constant energy, given at least as many speakers as channels."),
    "imported": ("Imported", "The matrix that came with the layout."),
    "downmix": ("Downmix", "Plays on 9.0, and folds that down to 5.0, stereo or mono."),
    "blumlein": ("Blumlein", "Two figures of eight at ±45°, or W alone for mono."),
}
"""A name and a sentence for each."""

WEIGHT_NAMES: dict[Weights, str] = {"max_re": "Max-rE", "basic": "Basic", "in_phase": "In-phase"}


def chosen_method(layout: Layout, method: Method) -> Method:
    """What "auto" stands for on this layout. Any other method is itself."""
    if method != "auto":
        return method
    return "imported" if layout.estimated and not why_unsuitable(layout, "imported") else "allrad"


def why_unsuitable(layout: Layout, method: Method) -> str | None:
    """A sentence on why the method does not suit the layout, or None if it does."""
    if method == "imported":
        if not layout.matrix:
            return "This layout came with no decoder matrix."
        playing = {speaker.channel for speaker in layout.speakers}
        rows = zip(layout.matrix.channels, layout.matrix.rows, strict=True)
        if not any(channel in playing and any(row) for channel, row in rows):
            return "This layout's decoder matrix feeds none of its speakers."
    if method == "downmix" and fold_down(layout.directions()) is None:
        return "A downmix needs a mono, stereo or 5.0 layout."
    if method == "blumlein" and blumlein(layout.directions()) is None:
        return "A Blumlein pair needs a stereo or mono layout."
    return None


def suitable_methods(layout: Layout) -> tuple[Method, ...]:
    return tuple(method for method in METHODS if not why_unsuitable(layout, method))


def is_planar(layout: Layout, decoding: Decoding) -> bool:
    """Whether the decoder is designed in 2D."""
    method = chosen_method(layout, decoding.method)
    if method not in ("allrad", *TEXTBOOK) or not is_ring(layout.directions()):
        return False
    return method in TEXTBOOK if decoding.dimensions == "auto" else decoding.dimensions == "2d"


def ignored_options(layout: Layout, decoding: Decoding) -> frozenset[Option]:
    """The options that make no difference, with the rest as they are."""
    method = chosen_method(layout, decoding.method)
    ignored: set[Option] = set()
    if method not in ("allrad", *TEXTBOOK) or not is_ring(layout.directions()):
        ignored.add("dimensions")
    if method in ("optimised", "imported", "blumlein"):
        ignored.add("weights")
    if "weights" not in ignored and decoding.weights == "basic":
        ignored.add("dual_band_hz")
    if method in ("imported", "blumlein"):
        ignored.add("dual_band_hz")
    if method == "blumlein":
        ignored |= {"order", "vertical_order"}
    if is_planar(layout, decoding):
        ignored.add("vertical_order")
    return frozenset(ignored)


def why_ignored(layout: Layout, decoding: Decoding, option: Option) -> str | None:
    """A sentence on why the option makes no difference, or None if it makes one."""
    if option not in ignored_options(layout, decoding):
        return None
    method = chosen_method(layout, decoding.method)
    if option == "dimensions":
        if is_ring(layout.directions()):
            return "Only AllRAD, sampling, mode matching and EPAD have a 2D design."
        return "2D is for rings, whose speakers are all at one height."
    if method == "blumlein":
        return "A Blumlein pair is of the first order, and has one band and no weights."
    if option == "vertical_order":
        return "A 2D design has no vertical order."
    if method == "imported":
        return "An imported matrix brings its own weights and bands."
    if option == "weights":
        return "The optimised decoder finds its own weights."
    return "The low band has basic weights, so the two bands would be the same."
