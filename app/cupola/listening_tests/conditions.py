"""A test's conditions as sessions, checked and ready to be rendered."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import msgspec
import numpy as np
from msgspec.structs import replace

from cupola.dsp.levels import smooth_rise
from cupola.dsp.noise import pink_loop
from cupola.errors import CupolaError, FileError
from cupola.files.audio.writer import AudioWriter, encoding_for
from cupola.files.layouts.layout_file import load_layout
from cupola.files.sessions.session_file import open_session
from cupola.listening_tests.design import MAX_EXCERPT_S, Design, Direction, Stimulus, System
from cupola.listening_tests.speaker_mapping import (
    Routes,
    playable_on,
    routes_on,
    uncalibrated,
    virtual_room,
    virtual_routes,
)
from cupola.render.playlist.arrangement import arrange
from cupola.session.model import PLACING_PANNERS, Automation, Clip, Position, Session, Track
from cupola.spatial.decoders.decoding import Decoding
from cupola.spatial.decoders.methods import why_unsuitable
from cupola.spatial.layouts.layout import Layout

DEFAULT_EXCERPT_S = 30.0
_SHORTEST_S = 0.5  # a loudness takes 0.4 s
_HASHED_BYTES = 2**16
_BURSTS_RATE = 48_000
_BURSTS, _BURST_S, _GAP_S, _FADE_S = 3, 2.0, 0.3, 0.05
_BURSTS_RMS = 0.1

BURSTS_S = _BURSTS * (_BURST_S + _GAP_S)


@dataclass(frozen=True)
class Condition:
    """One stimulus on one system: a `session` with its `layout` and decoder, and a range."""

    stimulus: str
    system: str
    session: Session
    layout: Layout
    start: float
    end: float


@dataclass(frozen=True)
class Programme:
    """All the conditions, and the `room` that plays them: the real one, or a virtual one."""

    design: Design
    room: Layout
    is_virtual: bool
    conditions: tuple[Condition, ...]
    routes: dict[Layout, Routes]


def why_unfinished(design: Design) -> str | None:
    """What a test still needs before it can be run, or None. No file is looked at."""
    fewest = 2 if design.kind in ("ab", "abx", "rating") else 1
    if not design.stimuli:
        return "Add a stimulus: a stretch of a session."
    if len(design.systems) < fewest:
        return f"Add a system: this kind of test needs {fewest} or more."
    for stimulus in design.stimuli:
        has_versions = all(stimulus.name in system.versions for system in design.systems)
        if design.kind == "localisation" and not stimulus.target:
            return f"Give “{stimulus.name}” a target."
        if design.kind != "localisation" and not (stimulus.session or has_versions):
            return f"Choose a session for “{stimulus.name}”."
        length_s = DEFAULT_EXCERPT_S if stimulus.end is None else stimulus.end - stimulus.start
        if not _SHORTEST_S <= length_s <= MAX_EXCERPT_S:
            return f"“{stimulus.name}” must last from {_SHORTEST_S:g} to {MAX_EXCERPT_S:g} s."
    return None


def identical_systems(design: Design) -> tuple[str, str] | None:
    """Two systems that are set up alike. That is right only for a control."""
    for index, system in enumerate(design.systems):
        for other in design.systems[:index]:
            if replace(other, name=system.name, anchor=system.anchor) == system:
                return other.name, system.name
    return None


def plan_programme(design: Design, dome: Layout | None, bursts: Path) -> Programme:
    """A test's conditions, set up for the real `dome` or, with None, for headphones.

    `bursts` is the file of the localisation noise. A CupolaError says what cannot be played.
    """
    if reason := why_unfinished(design):
        raise CupolaError(reason)
    opened = cache(open_session)
    conditions = [
        condition
        for stimulus in design.stimuli
        for condition in _conditions_of(stimulus, design, dome, opened, bursts)
    ]
    room = dome or virtual_room(condition.layout for condition in conditions)
    routes = {}
    for each in conditions:
        try:
            routes[each.layout] = (routes_on if dome else virtual_routes)(each.layout, room)
        except CupolaError as error:
            raise CupolaError(f"“{each.system}” cannot be played here. {error}.") from error
    return Programme(design, room, dome is None, tuple(conditions), routes)


def sound_fingerprint(programme: Programme) -> str:
    """A hash that changes if a session is edited or a file replaced, and not if they move."""

    @cache
    def partial_hash(file: Path) -> str:
        with suppress(OSError), file.open("rb") as opened:
            opened.seek((size := file.stat().st_size) // 2)
            return f"{size} {hashlib.sha256(opened.read(_HASHED_BYTES)).hexdigest()}"
        return ""

    sessions = [each.session for each in programme.conditions]
    content = repr(msgspec.to_builtins(sessions, enc_hook=partial_hash)).encode(errors="replace")
    return hashlib.sha256(content).hexdigest()[:16]


def _conditions_of(
    stimulus: Stimulus,
    design: Design,
    dome: Layout | None,
    opened: Callable[[Path], Session],
    bursts: Path,
) -> list[Condition]:
    """A stimulus on each system. All last equally long, or the length would tell them apart."""
    sessions, ends = [], []
    for system in design.systems:
        if file := system.versions.get(stimulus.name, stimulus.session):
            session = opened(file)
            ends.append(_checked_end(file, session, stimulus, design))
        else:
            session = Session(tracks=(Track(clips=(Clip(file=bursts),)),))
            ends.append(BURSTS_S)
        if design.kind == "localisation" and stimulus.target:
            session = _placed_at(session, stimulus.target)
        sessions.append(_set_up(session, system, dome))
    start = stimulus.start if min(ends) > stimulus.start else 0.0
    end = min(start + DEFAULT_EXCERPT_S, *ends) if stimulus.end is None else stimulus.end
    return [
        Condition(stimulus.name, system.name, session, load_layout(session.layout), start, end)
        for system, session in zip(design.systems, sessions, strict=True)
    ]


def _checked_end(file: Path, session: Session, stimulus: Stimulus, design: Design) -> float:
    arrangement = arrange(session, session.sample_rate)
    if arrangement.problems or not arrangement.parts:
        raise FileError(file, f"cannot be played: {arrangement.why_empty}")
    end = arrangement.frames / session.sample_rate
    if end < stimulus.start + _SHORTEST_S:
        raise FileError(file, f"ends at {end:.1f} s, too soon for “{stimulus.name}”")
    if design.kind == "matching" and not (session.video and session.video.projection != "flat"):
        raise FileError(file, "has no 360° video, which the matching game needs")
    return end


def _placed_at(session: Session, target: Direction) -> Session:
    """The session with every track as a still point at the target."""
    place = Position(azimuth=target.azimuth, elevation=target.elevation)
    tracks = (
        replace(
            track,
            position=place,
            panner=track.panner if track.panner in PLACING_PANNERS else "ambisonic",
            width=0.0,
            spread=0.0,
            spectral_pan=None,
            through_points=False,
            automation=Automation(
                gain_db=track.automation.gain_db, bypassed=track.automation.bypassed
            ),
        )
        for track in session.tracks
    )
    return replace(session, tracks=tuple(tracks))


def _set_up(session: Session, system: System, dome: Layout | None) -> Session:
    layout = uncalibrated(load_layout(system.layout or dome or session.layout))
    if dome:
        layout = playable_on(layout, dome)
    decoding = system.decoding or session.decoding
    if reason := why_unsuitable(layout, decoding.method):
        if system.decoding:
            raise CupolaError(f"“{system.name}” cannot be played. {reason}")
        decoding = Decoding()
    if not dome:  # virtual speakers are far away
        decoding = replace(decoding, near_field=False)
    order = max(session.order, decoding.order or 0)
    return replace(session, layout=layout, decoding=decoding, order=order)


def write_bursts(path: Path) -> None:
    """Write Power's localisation signal: three faded bursts of pink noise."""
    seconds = np.arange(round(BURSTS_S * _BURSTS_RATE)) / _BURSTS_RATE % (_BURST_S + _GAP_S)
    envelope = smooth_rise(np.clip(np.minimum(seconds, _BURST_S - seconds) / _FADE_S, 0, 1))
    samples = _BURSTS_RMS * envelope * np.resize(pink_loop(_BURSTS_RATE), len(seconds))
    with AudioWriter(path, path, encoding_for(path, 1, _BURSTS_RATE, len(samples))) as writer:
        writer.write(samples[None].astype(np.float32))
