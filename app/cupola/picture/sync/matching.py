"""Where a camera starts in a recording, or why that cannot be said."""

import os
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from pathlib import Path

from cupola.arrays import Samples
from cupola.errors import CupolaError, FileError
from cupola.files.audio.reader import cut_short, probe
from cupola.files.video import probe as video_probe
from cupola.picture.sync.coarse_search import Line
from cupola.picture.sync.direct_sound import direct_shift
from cupola.picture.sync.match_choice import choose_match
from cupola.picture.sync.whitening import RATE, WhitenedSound, mixdown_gains
from cupola.progress import Progress, part, unheeded

NOTICED_SLIP_S = 0.005
"""A drift matters once it adds up to this: two copies of a sound then colour each other."""

_SHORTEST_S = 0.25
_SILENT = 0.1  # of the whitened version, in which any sound at all peaks above 1
_DOUBTFUL = 0.6


class NoMatchError(CupolaError):
    """Two sounds that have nothing in common, or that fit together in several ways."""


@dataclass(frozen=True, kw_only=True)
class SyncReport:
    """Where a camera starts in a recording, and how their clocks differ.

    Second t of the camera is second `offset_s + t * (1 + drift_ppm / 1e6)` of the recording.
    `drift_ppm` is None if the sounds cannot tell it. `confidence` is 0.5 for the weakest match that
    is given, and nears 1. `overlap_s` is for how long both were running.
    """

    offset_s: float
    confidence: float
    drift_ppm: float | None
    overlap_s: float
    warnings: tuple[str, ...]

    @property
    def slip_s(self) -> float:
        """What the drift adds up to while both are running."""
        return (self.drift_ppm or 0.0) * 1e-6 * self.overlap_s


def sync(
    recording: str | os.PathLike[str],
    camera: str | os.PathLike[str],
    *,
    streams: tuple[int, int] = (1, 1),
    progress: Progress | None = None,
) -> SyncReport:
    """Find the time in `recording` at which `camera` starts: its first frame, if it is a video.

    `streams` says which audio stream of each file is compared, counted from 1.
    """
    paths, tell = (Path(recording), Path(camera)), progress or unheeded
    sources = list(zip(paths, streams, strict=True))
    leads = [sound_start(*source) for source in sources]
    for path, stream in sources:
        if probe(path, stream).seconds < _SHORTEST_S:
            raise FileError(path, f"is too short to be matched: it has under {_SHORTEST_S:g} s")
    # If W of a bed finds nothing, the four channels may be four microphones.
    gains = [mixdown_gains(*source) for source in sources]
    try:
        return _matched(paths, streams, [gains[0][0], gains[1][0]], leads, tell)
    except NoMatchError:
        if max(map(len, gains)) > 1:
            with suppress(NoMatchError):
                return _matched(paths, streams, [gains[0][-1], gains[1][-1]], leads, tell)
        raise


def sound_start(path: Path, stream: int = 1) -> float:
    """When a video's sound begins, in seconds from its first frame. It is 0 for audio."""
    try:
        starts = video_probe.probe(path).sound_starts
    except FileError:  # the reader of its sound has the last word
        return 0.0
    if stream > len(starts) > 0:
        return 0.0
    if not starts or (start := starts[stream - 1]) is None:
        raise FileError(path, "has no sound, so there is nothing to match; place it by eye")
    return start


def _matched(
    paths: tuple[Path, Path],
    streams: tuple[int, int],
    gains: list[Samples],
    leads: list[float],
    progress: Progress,
) -> SyncReport:
    with ExitStack() as stack:
        recording, camera = (
            stack.enter_context(closing(WhitenedSound(*each)))
            for each in zip(paths, streams, gains, strict=True)
        )
        share = 0.5 * recording.frames / (recording.frames + camera.frames)
        for sound, start, end in ((recording, 0.0, share), (camera, share, 0.5)):
            sound.whiten(part(progress, start, end))
            if sound.peak < _SILENT:
                raise NoMatchError(f"No match: {sound.path} is silent.")
        short, long = sorted((camera, recording), key=lambda sound: sound.frames)
        choice = choose_match(short, long, recording, part(progress, 0.5, 0.95))

        def placed(line: Line) -> tuple[float, float]:
            """The offset, and the recording's seconds in one of the camera's."""
            start, speed = line.at(0) / RATE, 1 + line.drift
            if short is recording:
                start, speed = -start / speed, 1 / speed
            return leads[0] + start - leads[1] * speed, speed

        names = f"{paths[0]} and {paths[1]}"
        if choice is None:
            raise NoMatchError(f"No match: {names} have no sound in common that can be found.")
        best, tied, margin = choice
        if tied:
            offsets = sorted(placed(fit.line)[0] for fit in [best, *tied[:2]])
            times = ", ".join(f"{offset:z.3f} s" for offset in offsets)
            raise NoMatchError(
                f"No single match: the sound of {names} repeats, and fits as well at "
                f"{times}. Align them by a clap or by eye."
            )
        line = best.line
        shift = direct_shift(short, long, best, short is camera)
    progress(1.0)
    offset, speed = placed(Line(line.anchor, line.lag + shift, line.drift))
    drift_ppm, overlap_s = (speed - 1) * 1e6, len(best.span) / RATE
    confidence = 1 - 0.5 / margin**2
    cuts = zip(paths, map(cut_short, paths, streams), strict=True)
    warnings = [f"{path.name} {cut}." for path, cut in cuts if cut]
    if confidence < _DOUBTFUL:
        warnings.append("The match is weak. Check it by ear.")
    if (slip := abs(speed - 1) * overlap_s) >= NOTICED_SLIP_S:
        warnings.append(f"The clocks drift apart by {1000 * slip:.0f} ms while both are running.")
    return SyncReport(
        offset_s=round(offset, 6) + 0.0,
        confidence=round(confidence, 3),
        drift_ppm=round(drift_ppm, 3) + 0.0 if best.has_drift else None,
        overlap_s=round(overlap_s, 3),
        warnings=tuple(warnings),
    )
