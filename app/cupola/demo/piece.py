"""The demo as a session: where each player is, how they move, and the balance."""

import io
import math
from functools import cache
from pathlib import Path

import numpy as np
import soundfile
from msgspec.structs import replace

from cupola.arrays import Samples
from cupola.demo import score
from cupola.demo.notation import BAR_S, TEMPO_BPM, Note
from cupola.demo.score import BUILD, CHORUS, END, ENDING, INTRO, VERSE, Phrase
from cupola.demo.synthesis import SAMPLE_RATE, faded, frames, plate, without_dc
from cupola.errors import FileError
from cupola.files.disk.atomic import write_atomically
from cupola.files.disk.folders import data_folder
from cupola.session.model import (
    Automation,
    Clip,
    Group,
    Lane,
    Marker,
    Position,
    RoomBus,
    Session,
    Tempo,
    Track,
)
from cupola.session.parts.imaging import Directivity

AUDIO_VERSION = 1
"""Raise this when the sound changes. Saved sessions may refer to the old files, so those stay."""

_SECTIONS = {"Intro": INTRO, "Verse": VERSE, "Build": BUILD, "Chorus": CHORUS, "Ending": ENDING}
_DRUMS = "Drums"

_Points = list[tuple[float, float]]


def demo_session(folder: Path | None = None) -> Session:
    """The demo, with its audio in `folder`. Files that are missing there are synthesised."""
    home = (folder or data_folder() / f"demo-{AUDIO_VERSION}").absolute()

    def clips(phrases: tuple[Phrase, ...]) -> tuple[Clip, ...]:
        return tuple(clip for phrase in phrases for clip in _clips(phrase, home))

    def drum(name: str, phrases: tuple[Phrase, ...], gain_db: float, position: Position) -> Track:
        return Track(
            name=name, group=_DRUMS, clips=clips(phrases), gain_db=gain_db, position=position
        )

    tracks = (
        # The rhythm section holds still in front, so that the rest has something to move against.
        replace(drum("Kick", score.KICK, -14, Position()), panner="vbap", room_db=-12),
        drum("Snare", score.SNARE, -13, _at(-20, 10, 1.1)),
        drum("Shaker", score.SHAKER, -15, _at(35, 10, 1.2)),
        Track(
            name="Bass", clips=clips(score.BASS), gain_db=-12, room_db=-18, position=_at(0, 0, 1.3)
        ),
        Track(
            name="Keys",
            clips=clips(score.KEYS),
            gain_db=-13,
            panner="vbap",
            position=_at(90, 10, 1.2),
        ),
        Track(
            name="Pad",
            clips=clips(score.PAD),
            gain_db=-22,
            position=_at(180, 25, 1.4),
            width=80,
            automation=_swell(),
        ),
        _moving("Harp", clips(score.HARP), -15, _spiral()),
        _moving("Bells", clips(score.BELLS), -13, _orbit()),
        replace(
            _moving("Flute", clips(score.FLUTE), -15, _stroll()),
            directivity=Directivity(model="bands"),
        ),
        replace(_moving("Wind", clips(score.WIND), -14, _gusts()), spread=30),
    )
    return Session(
        sample_rate=SAMPLE_RATE,
        order=5,
        layout="dome-24",
        tempo=Tempo(bpm=TEMPO_BPM),
        markers=tuple(Marker(time=bar * BAR_S, name=name) for name, bar in _SECTIONS.items()),
        rooms=(RoomBus(name="Hall", preset="hall", gain_db=-2),),
        groups=(Group(name=_DRUMS),),
        tracks=tracks,
    )


def _clips(phrase: Phrase, folder: Path) -> list[Clip]:
    path = folder / f"{phrase.name}.flac"
    try:
        recorded = path.is_file()
    except OSError as error:
        raise FileError(path, error) from error
    if not recorded:
        write_phrase(phrase, path)
    return [Clip(file=path, start=bar * BAR_S) for bar in phrase.entries]


def _moving(name: str, clips: tuple[Clip, ...], gain_db: float, path: Automation) -> Track:
    """A track that rests where its path begins, should its lanes be cleared."""
    start = _at(path.azimuth[0][1], path.elevation[0][1], path.distance[0][1])
    return Track(name=name, clips=clips, gain_db=gain_db, position=start, automation=path)


def _swell() -> Automation:
    """Open from behind the listener to both sides as the chorus arrives."""
    return Automation(
        gain_db=_lane(
            (INTRO, -22),
            (INTRO + 1, -18),
            (VERSE + 1, -24),
            (BUILD, -24),
            (CHORUS, -19),
            (ENDING, -19),
            (END, -30),
        ),
        width=_lane((BUILD, 80), (CHORUS, 150)),
    )


def _spiral() -> Automation:
    """Climb two turns to the zenith during the build, and unwind from it through the chorus."""
    return Automation(
        azimuth=_lane((BUILD, -100), (CHORUS, -820), (ENDING, -1180)),
        elevation=_lane((BUILD, 0), (CHORUS, 90), (CHORUS + 1, 90), (CHORUS + 2, 25), (ENDING, 15)),
        distance=_lane((BUILD, 1.4), (CHORUS, 1.0), (CHORUS + 2, 1.2)),
    )


def _orbit() -> Automation:
    """Circle overhead, against the harp: a turn in the intro, then one every four bars.

    The last chord opens out over the whole dome.
    """
    return Automation(
        azimuth=_lane((INTRO, 60), (VERSE, 420), (END, 1680)),
        elevation=_lane((INTRO, 55), (ENDING, 55), (ENDING + 1, 80)),
        spread=_lane((ENDING, 0), (END - 1, 240)),
        distance=_lane((INTRO, 1.1), (VERSE, 1.1), (VERSE + 1, 1.3)),
    )


def _stroll() -> Automation:
    """Start off to the right, opposite the keys, and take the centre for the chorus.

    The player begins turned away, faces the listener for the chorus, and spins at its end.
    """
    return Automation(
        azimuth=_lane((BUILD, -55), (CHORUS, 0)),
        elevation=_lane((BUILD, 20), (CHORUS, 35)),
        distance=_lane((BUILD, 1.3), (CHORUS, 1.2)),
        yaw=_lane((VERSE, 80), (BUILD, -50), (CHORUS, 0), (ENDING - 1, 0), (ENDING + 1, 360)),
    )


def _gusts() -> Automation:
    """Pass overhead from front to back, fly by on the left, and pass overhead once more."""
    # An arc through the zenith changes sides there, where azimuth makes no difference.
    turn = 0.02  # bars
    azimuth: _Points = [(INTRO + 1 - turn, 0), (INTRO + 1 + turn, 180)]
    elevation = _arch(INTRO, turn)
    distance: _Points = [(INTRO, 1.6), (INTRO + 1, 1.0), (VERSE, 1.6)]

    # A straight line at a steady speed, from behind to in front, nearest on the chorus's downbeat.
    azimuth.append((VERSE, 180))
    beside_m, half_path_m = 0.9, 1.75
    for step in range(-4, 5):
        bar, ahead_m = CHORUS + step / 4, half_path_m * step / 4
        azimuth.append((bar, round(math.degrees(math.atan2(beside_m, ahead_m)))))
        distance.append((bar, round(math.hypot(beside_m, ahead_m), 2)))

    azimuth += [(ENDING, 0), (ENDING + 1 - turn, 0), (ENDING + 1 + turn, 180)]
    elevation += _arch(ENDING, turn)
    distance += [(ENDING, 1.6), (ENDING + 1, 1.2), (END, 2.0)]
    return Automation(
        azimuth=_lane(*azimuth), elevation=_lane(*elevation), distance=_lane(*distance)
    )


def _arch(bar: float, turn: float) -> _Points:
    """Elevation up from the horizon and down again in two bars, with a moment at the top."""
    return [(bar, 0), (bar + 1 - turn, 90), (bar + 1 + turn, 90), (bar + 2, 0)]


def _lane(*points: tuple[float, float]) -> Lane:
    """A lane from points of (bar, value)."""
    return tuple((round(bar * BAR_S, 3), float(value)) for bar, value in points)


def _at(azimuth: float, elevation: float, distance: float) -> Position:
    return Position(azimuth=azimuth, elevation=elevation, distance=distance)


def render_phrase(phrase: Phrase) -> Samples:
    """The phrase as (channels, frames). It fills its bars exactly, so that clips butt together."""

    @cache  # most notes come round many times
    def play(note: Note) -> Samples:
        return without_dc(np.atleast_2d(phrase.instrument(note)))

    sounds = [(frames(start_s), play(note)) for start_s, note in phrase.part]
    audio = np.zeros((len(sounds[0][1]), frames(phrase.bars * BAR_S)), np.float32)
    for start, sound in sounds:
        audio[:, start : start + sound.shape[1]] += sound
    if phrase.plate_db is None:
        return audio
    # Notes end within the phrase, but the plate may still be ringing.
    return faded(plate(audio, phrase.plate_db), 0.001, 0.1)


def write_phrase(phrase: Phrase, path: Path) -> None:
    # Encoded in memory, so that a full disk is reported in words and not by libsndfile.
    encoded = io.BytesIO()
    audio = render_phrase(phrase).T
    soundfile.write(encoded, audio, SAMPLE_RATE, "PCM_24", format="FLAC", compression_level=0.0)
    write_atomically(path, encoded.getvalue())
