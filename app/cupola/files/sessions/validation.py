"""What a session must keep to beyond its schema, whether it comes from a file or from an edit."""

import math
from collections.abc import Iterator
from itertools import zip_longest
from operator import attrgetter
from pathlib import Path

import msgspec
from msgspec.structs import replace

from cupola.files.channels.bed_formats import CONVENTIONS, is_known_format
from cupola.files.text.reading import explain
from cupola.schema import MAX_NAME
from cupola.session.automation.curves import LIMITS
from cupola.session.model import Automation, Lane, Parameter, Point, Session, Track
from cupola.session.parts.picture import Video
from cupola.session.values import MAX_ROOMS, MAX_SECONDS
from cupola.spatial.layouts.layout import Layout
from cupola.spatial.video.framing import coverage_fault

MAX_TRACKS = 2048
MAX_CLIPS = 50_000
MAX_POINTS = 2_000_000
MAX_MARKERS = 10_000
MAX_CURVE_POINTS = 1000

_POINTS_PER_SPAN = 1024
_EMPTY = Track()
_lanes = attrgetter(*LIMITS)


def fault(session: Session) -> str | None:
    """The first rule that a session of the right types breaks, with the key at fault."""
    return next(_faults(session, Session()), None)


def fault_of_edit(before: Session, after: Session) -> str | None:
    """Why `after` could not be saved, given that `before` could.

    Only what differs is looked at, so that this can run on every step of a drag.
    """
    layout, video = _new_layout(before, after), _new_objects(before, after)
    if problem := _schema_fault(replace(after, tracks=(), layout=layout, video=video)):
        return problem
    for index, old, track in _changed_tracks(before, after):
        kept = set(map(id, old.clips))
        clips = tuple(clip for clip in track.clips if id(clip) not in kept)
        lanes = Automation(bypassed=track.automation.bypassed)
        if problem := _schema_fault(replace(track, clips=clips, automation=lanes)):
            return f"tracks[{index}].{problem}"
    return next(_faults(after, before), None)


def _new_layout(before: Session, after: Session) -> str | Layout:
    return "" if after.layout is before.layout else after.layout


def _new_objects(before: Session, after: Session) -> Video | None:
    """The video, without its objects if they are as they were."""
    if before.video and after.video and before.video.objects is after.video.objects:
        return replace(after.video, objects=())
    return after.video


def _schema_fault(value: Session | Track) -> str | None:
    def plain(item: object) -> object:
        return item.tolist() if hasattr(item, "tolist") else ""  # from numpy, or else a path

    anywhere = Path()
    try:
        members = msgspec.to_builtins(value, enc_hook=plain)
        msgspec.convert(members, type(value), dec_hook=lambda *_: anywhere)
    except msgspec.ValidationError as error:
        return explain(error, type(value))
    except UnicodeError:
        return "name: holds text that is not valid Unicode"
    return None


def _changed_tracks(before: Session, after: Session) -> Iterator[tuple[int, Track, Track]]:
    """Each track that is new, with its index and the track that had its place."""
    kept = set(map(id, before.tracks))
    for index, track in enumerate(after.tracks):
        if id(track) not in kept:
            yield index, before.tracks[index] if index < len(before.tracks) else _EMPTY, track


def _faults(session: Session, trusted: Session) -> Iterator[str]:
    """The rules that `session` breaks. What it shares with the `trusted` one is not checked."""
    yield from _excesses(session)
    if session.loop and session.loop[0] >= session.loop[1]:
        yield "loop: the end must come after the start"
    if not session.layout or (isinstance(session.layout, str) and "\0" in session.layout):
        yield "layout: expected a preset's name or the path of a file"
    if isinstance(layout := _new_layout(trusted, session), Layout) and (problem := layout.fault()):
        yield f"layout: {problem}"
    for key in ("tracks", "groups", "markers", "rooms"):
        for index, each in enumerate(getattr(session, key)):
            if len(each.name) > MAX_NAME:
                yield f"{key}[{index}].name: has over {MAX_NAME} characters"
    if (
        session.video
        and session.video.coverage
        and (problem := coverage_fault(session.video.coverage))
    ):
        yield f"video.coverage: {problem}"
    video = _new_objects(trusted, session)
    for index, seen in enumerate(video.objects if video else ()):
        if (times := [box[0] for box in seen.boxes]) != sorted(times):
            yield f"video.objects[{index}].boxes: times must rise"
    yield from _naming_faults(session, "group")
    yield from _naming_faults(session, "room")
    for index, old, track in _changed_tracks(trusted, session):
        for problem in _track_faults(track, old):
            yield f"tracks[{index}].{problem}"


def _naming_faults(session: Session, kind: str) -> Iterator[str]:
    """Faults in the names by which tracks refer to groups or to rooms."""
    names: set[str | None] = {None}
    for index, each in enumerate(getattr(session, f"{kind}s")):
        if each.name in names:
            yield f'{kind}s[{index}].name: there is a {kind} "{each.name}" already'
        names.add(each.name)
    for index, name in enumerate(map(attrgetter(kind), session.tracks)):
        if name not in names:
            yield f'tracks[{index}].{kind}: there is no "{name}" under "{kind}s"'


def _excesses(session: Session) -> Iterator[str]:
    tracks = session.tracks
    points = sum(sum(map(len, _lanes(track.automation))) for track in tracks)
    for things, count, most in (
        ("tracks", len(tracks), MAX_TRACKS),
        ("groups", len(session.groups), MAX_TRACKS),
        ("rooms", len(session.rooms), MAX_ROOMS),
        ("markers", len(session.markers), MAX_MARKERS),
        ("clips", sum(len(track.clips) for track in tracks), MAX_CLIPS),
        ("automation points", points, MAX_POINTS),
    ):
        if count > most:
            yield f"{count:,} {things} are too many; a session holds up to {most:,}"


def _track_faults(track: Track, trusted: Track) -> Iterator[str]:
    if isinstance(wanted := track.bed.format, Layout):
        if wanted is not trusted.bed.format and (problem := wanted.fault()):
            yield f"bed.format: {problem}"
    elif not is_known_format(wanted):
        yield f"bed.format: expected auto, {', '.join(CONVENTIONS)}, a layout, or a layout's name"
    if track.spectral_pan and len(track.spectral_pan.curve) > MAX_CURVE_POINTS:
        yield f"spectral_pan.curve: has over {MAX_CURVE_POINTS} points"
    lanes = zip(LIMITS, _lanes(track.automation), _lanes(trusted.automation), strict=True)
    for parameter, points, old in lanes:
        for start in range(0, len(points), _POINTS_PER_SPAN) if points is not old else ():
            # Spans overlap by a point, so that the order of the times is checked across them.
            span = slice(start, start + _POINTS_PER_SPAN + 1)
            if points[span] != old[span] and not _are_valid(points[span], parameter):
                for problem in _point_faults(points[span], start, parameter):
                    yield f"automation.{parameter}{problem}"


def _ranges(parameter: Parameter) -> tuple[tuple[float, float], ...]:
    low, high = LIMITS[parameter]
    return (0, MAX_SECONDS), (-1000 if parameter.endswith("_db") else low, high), (-1, 1)


def _are_valid(points: Lane, parameter: Parameter) -> bool:
    """Whether points keep to `_point_faults`. A column at a time is faster."""
    columns = list(zip_longest(*points, fillvalue=0.0))  # a point need not have a bend
    return list(columns[0]) == sorted(columns[0]) and all(
        low <= min(column) and max(column) <= high and not math.isnan(sum(column))
        for column, (low, high) in zip(columns, _ranges(parameter), strict=False)
    )


def _point_faults(points: tuple[Point, ...], first: int, parameter: Parameter) -> Iterator[str]:
    before, ranges = 0.0, _ranges(parameter)
    for index, point in enumerate(points, first):
        for place, (number, (low, high)) in enumerate(zip(point, ranges, strict=False)):
            if not low <= number <= high:
                yield f"[{index}][{place}]: expected a number from {low:g} to {high:g}"
        if point[0] < before:
            yield f"[{index}]: {point[0]:g} s comes after {before:g} s; times must rise"
        before = point[0]
