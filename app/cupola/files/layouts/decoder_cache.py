"""Decoders that were designed before. The optimised ones take seconds, and are kept on disk."""

import hashlib
import io
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from zipfile import BadZipFile

import msgspec
import numpy as np
from msgspec.structs import replace

from cupola.errors import FileError
from cupola.files.disk.atomic import write_atomically
from cupola.files.disk.folders import cache_folder
from cupola.spatial.ambisonics.harmonics import channel_count
from cupola.spatial.decoders.decoding import DecoderDesign, Decoding
from cupola.spatial.decoders.design import design_decoder, design_panner
from cupola.spatial.layouts.layout import Layout, Speaker

_VERSION = 3  # raise it when the optimiser changes
_KEPT = 200


def decoder_for(layout: Layout, order: int, decoding: Decoding) -> DecoderDesign:
    """The decoder of a layout, cached so that changing trims, names or distances is free."""
    return _designed(*_cache_key(layout, order, decoding))


def is_slow(layout: Layout, order: int, decoding: Decoding) -> bool:
    """Whether `decoder_for` would keep a listener waiting."""
    is_optimised = decoding.method == "optimised"
    return is_optimised and not _path(*_cache_key(layout, order, decoding)).exists()


def _cache_key(layout: Layout, order: int, decoding: Decoding) -> tuple[Layout, int, Decoding]:
    places = tuple(
        Speaker(s.channel, s.azimuth, s.elevation, role=s.role)
        for s in layout.members
        if s.role in ("main", "imaginary")
    )
    bare = Layout(members=places, matrix=layout.matrix, estimated=layout.estimated)
    return bare, order, replace(decoding, near_field=False)


@lru_cache(maxsize=32)
def _designed(layout: Layout, order: int, decoding: Decoding) -> DecoderDesign:
    if decoding.method != "optimised":
        return design_decoder(layout, order, decoding)
    path = _path(layout, order, decoding)
    shape = len(layout.speakers), channel_count(order)
    with suppress(OSError, ValueError, EOFError, BadZipFile):
        bands = np.load(io.BytesIO(path.read_bytes()), allow_pickle=False)
        if bands.shape[1:] == shape and np.isfinite(bands).all():
            panner = design_panner(layout, decoding)
            if len(bands) > 1 and decoding.dual_band_hz:
                return DecoderDesign(bands[0], panner, bands[1], decoding.dual_band_hz)
            return DecoderDesign(bands[0], panner)
    design = design_decoder(layout, order, decoding)
    content = io.BytesIO()
    np.save(content, [band for band in (design.matrix, design.low_matrix) if band is not None])
    with suppress(FileError, OSError):
        write_atomically(path, content.getvalue())
        for old in sorted(path.parent.glob("*.npy"), key=lambda p: p.stat().st_mtime)[:-_KEPT]:
            old.unlink()
    return design


def _path(layout: Layout, order: int, decoding: Decoding) -> Path:
    digest = hashlib.sha256(msgspec.json.encode([_VERSION, layout, order, decoding])).hexdigest()
    return cache_folder() / "decoders" / f"{digest[:32]}.npy"
