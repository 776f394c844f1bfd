"""A first listen to a segment: its likely pair, what is odd about it, and a digest of it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cupola.errors import FileError
from cupola.progress import Progress
from cupola.upmix.pair_detection import guess_pair
from cupola.upmix.segments import ClipStereo, Segment, write_scratch
from cupola.upmix.settings import PairName

_EXCERPT_S = 0.5
_EXCERPTS = 8


@dataclass(frozen=True)
class SegmentSurvey:
    """A segment's pair and oddity. `digest` is a few seconds from where its energy is."""

    pair: PairName
    digest: Path
    oddity: str


def survey_segment(segment: Segment, digest: Path, progress: Progress) -> SegmentSurvey:
    """Survey a segment and write its digest. Raises FileError if it is silent."""
    size = round(_EXCERPT_S * segment.rate)
    with ClipStereo(segment.clip, segment.rate) as stereo:
        products = []
        for start in range(0, stereo.frames, size):
            progress(start / stereo.frames)
            excerpt = stereo.read(start, size)
            products.append(excerpt @ excerpt.T)
        so_far = np.cumsum(np.trace(products, axis1=1, axis2=2), dtype=float)
        if not so_far[-1]:
            raise FileError(segment.file, "is silent where the clip plays it")
        quantiles = so_far[-1] * (np.arange(_EXCERPTS) + 0.5) / _EXCERPTS
        chosen = np.unique(np.searchsorted(so_far, quantiles))
        pair = guess_pair(stereo)
        excerpts = (stereo.read(index * size, size) for index in chosen.tolist())
        write_scratch(digest, excerpts, 2, segment.rate)
    (left, both), (_, right) = np.sum(products, axis=0, dtype=float).tolist()
    return SegmentSurvey(pair, digest, _oddity(segment.file.name, left, right, both))


def _oddity(name: str, left: float, right: float, both: float) -> str:
    mid, side = left + right + 2 * both, left + right - 2 * both
    if min(left, right) < 1e-6 * mid:
        return f"One channel of {name} is silent, so all of it is to one side."
    if side < 1e-5 * mid:
        return f"Both channels of {name} are the same, so all of it is in front."
    if mid < 0.1 * side:
        return f"The channels of {name} are out of phase. Is one of them inverted?"
    return ""
