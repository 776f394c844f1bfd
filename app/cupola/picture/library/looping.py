"""Clips of one sound that cover a stretch of time: cut, looped, or played once."""

import math
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats
from cupola.errors import CupolaError
from cupola.files.audio.reader import AudioReader, probe
from cupola.schema import MAX_NAME
from cupola.session.clips.crossfades import CUT_FADE_S
from cupola.session.model import Clip, Track
from cupola.session.parts.picture import SeenObject, Video
from cupola.session.values import MAX_SECONDS
from cupola.session.video.object_paths import follower
from cupola.session.video.objects import span_of

_STEP_S = 0.01
_MOST_EXAMINED_S = 120.0
_LONGEST_LEAD_S = 15.0
_SILENCE = 1e-4  # of the greatest power: 40 dB down
_SHORTEST_LOOP_S = 1.0
_PARTS = 4
_STEADY = 10 ** (9 / 10)
_CROSSFADE_S = 0.25
_ENTRY_S = 0.1
_SHORTEST_S = 0.5  # a glimpse still gets a sound that can be heard


def covering_clips(file: Path, start: float, end: float) -> tuple[Clip, ...]:
    """Clips that fill a time with a sound, less its silence. A short, steady sound is looped.

    Steady means that its quarters are within 9 dB, which footsteps are and a door slam is not. Of a
    file with more than two channels the first is taken, as only a point can follow anything.
    """
    info = probe(file)
    examined_s = min(end - start + _LONGEST_LEAD_S, _MOST_EXAMINED_S)
    powers = _powers(file, examined_s)
    heard = np.flatnonzero(powers >= _SILENCE * powers.max())
    first, last = int(heard[0]), int(heard[-1]) + 1
    offset = round(first * _STEP_S, 6)
    until = info.seconds if info.seconds > examined_s else min(last * _STEP_S, info.seconds)
    length, wanted = until - offset, end - start
    is_steady = length >= _SHORTEST_LOOP_S and _is_steady(powers[first:last])
    stride = length - _CROSSFADE_S
    count = max(math.ceil((wanted - _CROSSFADE_S) / stride - 1e-9), 1) if is_steady else 1
    clips = []
    for turn in range(count):
        lasts = min(length, wanted - turn * stride)
        is_cut = is_steady or lasts < length
        # A steady sound comes in gently. Any other keeps its attack.
        fade_in = _CROSSFADE_S if turn else _ENTRY_S if is_steady else CUT_FADE_S * (offset > 0)
        fade_out = _CROSSFADE_S if turn + 1 < count else _ENTRY_S if is_cut else CUT_FADE_S
        lead = 0.0 if is_steady else min(offset, CUT_FADE_S, start)
        clip = Clip(
            file=file,
            channels=(1,) if info.channels > 2 else (),
            start=round(start + turn * stride - lead, 6),
            offset=round(offset - lead, 6),
            length=round(lasts + lead, 6),
            fade_in=min(fade_in, lasts),
            fade_out=min(fade_out, lasts),
        )
        clips.append(clip)
    return tuple(clips)


def _powers(file: Path, seconds: float) -> Floats:
    """The energy (steps,) of each 10 ms, in the channels that will play."""
    info = probe(file)
    step = _STEP_S * info.rate
    edges = np.round(np.arange(0, min(info.frames, seconds * info.rate), step)).astype(int)
    rows = [0, 1] if info.channels == 2 else [0]
    with AudioReader(file, info.rate) as reader:
        audio = reader.read_rows(0, int(edges[-1] + step), rows)
    return np.add.reduceat(np.square(audio, out=audio).sum(axis=0), edges).astype(float)


def _is_steady(powers: Floats) -> bool:
    means = [float(part.mean()) for part in np.array_split(powers, _PARTS)]
    return 0 < max(means) <= _STEADY * min(means)


def sounding_track(file: Path, title: str, video: Video, seen: SeenObject) -> Track:
    """A track on which the sound follows the object, for the time that it is seen."""
    first, last = (video.start + seconds for seconds in span_of(seen))
    if last < 0:
        raise CupolaError(f"“{seen.name}” is seen only before the timeline begins")
    start = min(max(first, 0.0), MAX_SECONDS - _SHORTEST_S)
    clips = covering_clips(file, start, min(max(last, start + _SHORTEST_S), MAX_SECONDS))
    name = f"{seen.name or seen.label}: {title}"[:MAX_NAME]
    return replace(follower(video, seen), name=name, clips=clips)
